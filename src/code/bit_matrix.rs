//! Matrices over GF(2), with 64 columns in a word.

use convpolar_lanes::{GROUP, set_bits};

use super::bytes::transpose;
use crate::Result;
use crate::error::zeroed;

pub(crate) struct BitMatrix {
    rows: usize,
    columns: usize,
    /// Row after row. Each starts a new word, and has its first column in the lowest bit.
    words: Vec<u64>,
}

impl BitMatrix {
    pub fn zeros(rows: usize, columns: usize) -> Result<Self> {
        Ok(Self { rows, columns, words: zeroed(rows * columns.div_ceil(64))? })
    }

    /// From a byte, 0 or 1, for each entry, row after row.
    pub fn from_bytes(bytes: &[u8], columns: usize) -> Result<Self> {
        let mut matrix = Self::zeros(bytes.len() / columns, columns)?;
        let stretches = bytes.chunks(columns).flat_map(|row| row.chunks(64));
        for (word, bits) in matrix.words.iter_mut().zip(stretches) {
            *word = bits.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit));
        }
        Ok(matrix)
    }

    /// The reverse of [`from_bytes`](Self::from_bytes).
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = zeroed(self.rows * self.columns)?;
        for (row, bytes) in bytes.chunks_mut(self.columns).enumerate() {
            self.ones(row).for_each(|column| bytes[column] = 1);
        }
        Ok(bytes)
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The words of a row.
    pub fn width(&self) -> usize {
        self.columns.div_ceil(64)
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width()..][..self.width()]
    }

    /// The columns in which `row` has a 1, rising.
    pub fn ones(&self, row: usize) -> impl Iterator<Item = usize> {
        self.row(row).iter().enumerate().flat_map(|(number, &word)| set_bits(word).map(move |bit| 64 * number + bit))
    }

    fn get(&self, row: usize, column: usize) -> bool {
        self.words[row * self.width() + column / 64] >> (column % 64) & 1 == 1
    }

    fn set(&mut self, row: usize, column: usize) {
        let word = row * self.width() + column / 64;
        self.words[word] |= 1 << (column % 64);
    }

    /// Writes a group of rows from `first` on as the encoder has its frames: a word for each column.
    pub fn read_group(&self, first: usize, columns: &mut [u64]) {
        for (number, columns) in columns[..self.columns].chunks_mut(64).enumerate() {
            let mut square = [0; GROUP];
            for (word, row) in square.iter_mut().zip(first..self.rows) {
                *word = self.row(row)[number];
            }
            transpose(&mut square);
            columns.copy_from_slice(&square[..columns.len()]);
        }
    }

    /// The reverse of [`read_group`](Self::read_group).
    pub fn write_group(&mut self, first: usize, columns: &[u64]) {
        let width = self.width();
        for (number, columns) in columns[..self.columns].chunks(64).enumerate() {
            let mut square = [0; GROUP];
            square[..columns.len()].copy_from_slice(columns);
            transpose(&mut square);
            for (word, row) in square.into_iter().zip(first..self.rows) {
                self.words[row * width + number] = word;
            }
        }
    }

    /// Brings it into echelon form, and drops the rows that depend on others. Returns the *pivot* of each row, which is
    /// the column of its first 1. They are rising.
    pub fn echelon(&mut self) -> Vec<usize> {
        let mut pivots = Vec::new();
        for column in 0..self.columns {
            let top = pivots.len();
            let Some(found) = (top..self.rows).find(|&row| self.get(row, column)) else { continue };
            if found != top {
                self.add_row(found, top, column);
            }
            self.clear_column(top, column, found.max(top + 1)..self.rows);
            pivots.push(column);
        }
        self.rows = pivots.len();
        self.words.truncate(self.rows * self.width());
        pivots
    }

    /// The same, and leaves no other 1 in the column of a pivot.
    pub fn reduce(&mut self) -> Vec<usize> {
        let pivots = self.echelon();
        for (row, &pivot) in pivots.iter().enumerate().rev() {
            self.clear_column(row, pivot, 0..row);
        }
        pivots
    }

    /// Adds `source` to those of `rows` that have a 1 in `column`, its pivot.
    fn clear_column(&mut self, source: usize, column: usize, rows: std::ops::Range<usize>) {
        for row in rows {
            if self.get(row, column) {
                self.add_row(source, row, column);
            }
        }
    }

    /// Adds row `source`, which has no 1 before `column`, to row `target`.
    fn add_row(&mut self, source: usize, target: usize, column: usize) {
        let width = self.width();
        let words_of = |row: usize| row * width + column / 64..(row + 1) * width;
        let [source, target] =
            self.words.get_disjoint_mut([words_of(source), words_of(target)]).expect("the rows are not the same");
        target.iter_mut().zip(source).for_each(|(target, source)| *target ^= *source);
    }

    /// A basis of the vectors that are orthogonal to all rows.
    pub fn null_space(mut self) -> Result<Self> {
        let pivots = self.reduce();
        let is_free = |column: &usize| pivots.binary_search(column).is_err();
        let mut basis = Self::zeros(self.columns - pivots.len(), self.columns)?;
        // Each column without a pivot gives a vector, and the pivots make up for it.
        let mut vectors = vec![None; self.columns];
        for (vector, column) in (0..self.columns).filter(is_free).enumerate() {
            basis.set(vector, column);
            vectors[column] = Some(vector);
        }
        for (row, &pivot) in pivots.iter().enumerate() {
            self.ones(row).filter_map(|column| vectors[column]).for_each(|vector| basis.set(vector, pivot));
        }
        Ok(basis)
    }
}
