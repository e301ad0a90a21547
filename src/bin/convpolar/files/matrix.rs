//! Binary matrices, as text, `.npy`, `.mat` or alist.

use std::path::Path;

use convpolar::limits::{MAX_CHECK_COLUMNS, MAX_CHECK_ROWS};

use super::mat::{self, Stored};
use super::npy::{self, Array};
use super::{Input, alist, extension, open, rows};
use crate::failure::{At, Outcome, failure};

#[derive(Debug, PartialEq)]
pub struct Binary {
    pub columns: usize,
    /// A byte, 0 or 1, for each entry, row after row.
    pub entries: Vec<u8>,
}

impl Binary {
    /// Fails if a parity-check matrix cannot have this size.
    pub(super) fn zeros(rows: u64, columns: u64) -> Outcome<Self> {
        check_size(rows, columns)?;
        Ok(Self { columns: columns as usize, entries: vec![0; (rows * columns) as usize] })
    }

    pub fn rows(&self) -> usize {
        self.entries.len() / self.columns
    }

    /// The entries of a column, from the top.
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = u8> {
        self.entries.iter().skip(column).step_by(self.columns).copied()
    }

    fn set(&mut self, row: usize, column: usize, value: f32) -> Outcome {
        if value != 0.0 && value != 1.0 {
            return Err(failure!("the matrix is not binary: row {}, column {} is {value}", row + 1, column + 1));
        }
        self.entries[row * self.columns + column] = value as u8;
        Ok(())
    }
}

pub(super) fn check_size(rows: u64, columns: u64) -> Outcome {
    if columns == 0 {
        Err(failure!("the matrix has no columns"))
    } else if columns > MAX_CHECK_COLUMNS as u64 {
        Err(failure!("the matrix has more than the limit of {MAX_CHECK_COLUMNS} columns"))
    } else if rows > MAX_CHECK_ROWS as u64 {
        Err(failure!("the matrix has more than the limit of {MAX_CHECK_ROWS} rows"))
    } else {
        Ok(())
    }
}

/// A parity-check matrix. `variable` is its name in a `.mat` file.
pub fn read(path: &Path, variable: Option<&str>) -> Outcome<Binary> {
    parse(open(path)?, &extension(path), variable).at(path.display())
}

pub fn parse(input: Box<dyn Input>, extension: &str, variable: Option<&str>) -> Outcome<Binary> {
    match extension {
        "alist" => alist::parse(input),
        "npy" | "npz" => from_array(Array::open(input)?),
        "mat" => match mat::read_full_or_sparse(input, variable)? {
            Stored::Full(matrix) => from_array(matrix.by_rows()?),
            Stored::Sparse { shape: [rows, columns], entries } => {
                let mut matrix = Binary::zeros(rows, columns)?;
                entries.into_iter().try_for_each(|(row, column, value)| matrix.set(row, column, value))?;
                Ok(matrix)
            }
        },
        _ => rows::parse(input),
    }
}

fn from_array(mut array: Array) -> Outcome<Binary> {
    const ROWS_AT_ONCE: usize = 1024;
    let mut matrix = match array.shape[..] {
        [columns] => Binary::zeros(1, columns)?,
        [rows, columns] => Binary::zeros(rows, columns)?,
        _ => return Err(failure!("the array's shape is {:?}, but a matrix has two axes", array.shape)),
    };
    let columns = matrix.columns;
    let mut values = Vec::new();
    for first in (0..matrix.rows()).step_by(ROWS_AT_ONCE) {
        values.clear();
        array.read(ROWS_AT_ONCE * columns, &mut values)?;
        for (row, values) in (first..).zip(values.chunks(columns)) {
            values.iter().enumerate().try_for_each(|(column, &value)| matrix.set(row, column, value))?;
        }
    }
    Ok(matrix)
}

/// Fails unless the name of `path` tells a format.
pub fn check_path(path: &Path) -> Outcome {
    match extension(path).as_str() {
        "" | "txt" | "dat" | "csv" | "tsv" | "npy" | "mat" | "alist" => Ok(()),
        _ => Err(failure!("{}: a matrix's name must end in .txt, .csv, .tsv, .npy, .mat or .alist", path.display())),
    }
}

/// The contents of a file. `name` is that of the variable in a `.mat` file.
pub fn format(matrix: &Binary, extension: &str, name: &str) -> Vec<u8> {
    let shape = [matrix.rows(), matrix.columns];
    let separator = match extension {
        "alist" => return alist::format(matrix).into_bytes(),
        "npy" => return [&npy::header("|u1", &shape.map(|size| size as u64)), &matrix.entries[..]].concat(),
        "mat" => return mat::of_bytes(name, shape, (0..matrix.columns).flat_map(|column| matrix.column(column))),
        "csv" => b',',
        "tsv" => b'\t',
        _ => b' ',
    };
    let mut text = Vec::with_capacity(2 * matrix.entries.len());
    for row in matrix.entries.chunks(matrix.columns) {
        text.extend(row.iter().flat_map(|entry| [b'0' + entry, separator]));
        text.pop();
        text.push(b'\n');
    }
    text
}
