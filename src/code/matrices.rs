//! A code as a matrix, and a matrix as a code.
//!
//! The circuit is invertible, so any linear code is also a set of words on its inputs. In a basis of those in reduced
//! echelon form, the pivots are the information inputs, and every other input is a sum of earlier ones.

use std::ops::Range;

use convpolar_lanes::{GROUP, InstructionSet};

use super::{BitMatrix, Circuit, Code, Encoder};
use crate::error::ensure;
use crate::limits::{MAX_CHECK_COLUMNS, MAX_CHECK_ROWS, MAX_MATRIX_ENTRIES, MAX_MATRIX_LENGTH};
use crate::{Error, Result};

/// The method that a code file records for the code of a matrix.
const METHOD: &str = "parity-check";

impl Code {
    /// The K × N generator matrix G of the bits that are sent: a byte (0 or 1) for each entry, row after row. The
    /// codeword of the message m is m·G, with any CRC, precoder and rate matching in it.
    ///
    /// A [DCI](crate::Nr::Dci) code has none, as it is not linear.
    pub fn generator_matrix(&self) -> Result<Vec<u8>> {
        self.check_matrix(self.dimension())?;
        self.differences(0..self.dimension())?.to_bytes()
    }

    /// An (N − K) × N parity-check matrix H, laid out as the [generator matrix](Self::generator_matrix) is. H·x is 0
    /// for the codewords x, and for no others.
    pub fn parity_check_matrix(&self) -> Result<Vec<u8>> {
        self.check_matrix(self.length() - self.dimension())?;
        self.check_matrix_length("a parity-check matrix")?;
        self.differences(0..self.dimension())?.null_space()?.to_bytes()
    }

    /// The code whose parity-check matrix is `matrix`, as [parity inputs](Self::with_parity) on `circuit`. The matrix has
    /// a column for each bit of the circuit's length, and a byte (0 or 1) for each entry, row after row. Rows may
    /// depend on each other.
    ///
    /// The codewords are the same on every circuit, but the list that decodes them well is not: that depends on the
    /// circuit and on the order of the columns. [`warnings`](Self::warnings) tells of a poor fit. The message is on the
    /// information inputs, as ever.
    ///
    /// ```
    /// use convpolar::{Circuit, Code};
    ///
    /// let hamming = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]];
    /// let code = Code::from_parity_check(Circuit::new(2, 1, 7)?, hamming.as_flattened())?;
    /// assert_eq!((code.dimension(), code.distance()?.distance), (4, 3));
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    pub fn from_parity_check(circuit: Circuit, matrix: &[u8]) -> Result<Self> {
        let length = circuit.length();
        check_entries(matrix, length)?;
        let mut basis = circuit.inputs_of(&BitMatrix::from_bytes(matrix, length)?.null_space()?)?;
        let information = basis.reduce();
        let mut sums: Vec<Vec<usize>> = (0..length).map(|input| vec![input]).collect();
        for (row, &term) in information.iter().enumerate() {
            basis.ones(row).skip(1).for_each(|input| sums[input].push(term));
        }
        sums.retain(|sum| sum.len() > 1);
        let frozen: Vec<usize> = (0..length).filter(|input| information.binary_search(input).is_err()).collect();
        let code = Self::new(circuit, &frozen)?.with_parity(&sums)?;
        Ok(code.with_design(serde_json::json!({ "method": METHOD })))
    }

    pub(crate) fn is_from_matrix(&self) -> bool {
        self.design.as_ref().is_some_and(|design| design["method"] == METHOD)
    }

    /// Fails unless it has a matrix of this many `rows`.
    fn check_matrix(&self, rows: usize) -> Result<()> {
        ensure!(
            self.is_linear(),
            Unsupported,
            "{self} is affine, not linear, so it has no matrix: a constant and the RNTI are added to its CRC"
        );
        let length = self.length();
        ensure!(
            rows.saturating_mul(length) <= MAX_MATRIX_ENTRIES,
            Limit,
            "a matrix of {rows} rows and {length} columns is above the limit of {MAX_MATRIX_ENTRIES} entries"
        );
        Ok(())
    }

    /// Fails if it is too long for `what`.
    pub(crate) fn check_matrix_length(&self, what: &str) -> Result<()> {
        let length = self.length();
        ensure!(
            length <= MAX_MATRIX_LENGTH,
            Limit,
            "N = {length} is above the limit of {MAX_MATRIX_LENGTH} for {what}"
        );
        Ok(())
    }

    /// A row for each of these `bits` of the message: what it changes in a codeword.
    pub(crate) fn differences(&self, bits: Range<usize>) -> Result<BitMatrix> {
        let mut matrix = BitMatrix::zeros(bits.len(), self.length())?;
        let mut encoder = Encoder::new(self, InstructionSet::widest());
        let mut message = vec![0; self.dimension()];
        let of_zeros = encoder.encode(self, &message).to_vec();
        for first in (0..bits.len()).step_by(GROUP) {
            message.fill(0);
            for (lane, bit) in bits.clone().skip(first).take(GROUP).enumerate() {
                message[bit] = 1 << lane;
            }
            let words = encoder.encode(self, &message).iter().zip(&of_zeros);
            matrix.write_group(first, &words.map(|(word, constant)| word ^ constant).collect::<Vec<_>>());
        }
        Ok(matrix)
    }
}

impl Circuit {
    /// The inputs that give each row of `outputs`.
    pub(crate) fn inputs_of(&self, outputs: &BitMatrix) -> Result<BitMatrix> {
        let mut inputs = BitMatrix::zeros(outputs.rows(), self.live_wires())?;
        let mut wires = vec![0; self.inputs()];
        for first in (0..outputs.rows()).step_by(GROUP) {
            outputs.read_group(first, &mut wires);
            self.undo(&mut wires);
            inputs.write_group(first, &wires);
        }
        Ok(inputs)
    }
}

fn check_entries(matrix: &[u8], columns: usize) -> Result<()> {
    let entries = matrix.len();
    let rows = entries / columns;
    ensure!(
        columns <= MAX_CHECK_COLUMNS,
        Limit,
        "the matrix has {columns} columns, which is above the limit of {MAX_CHECK_COLUMNS}"
    );
    ensure!(rows * columns == entries, Length, "the matrix is ragged: {entries} entries do not fill rows of {columns}");
    ensure!(rows <= MAX_CHECK_ROWS, Limit, "the matrix has {rows} rows, which is above the limit of {MAX_CHECK_ROWS}");
    match matrix.iter().position(|&entry| entry > 1) {
        None => Ok(()),
        Some(place) => Err(Error::Parameter(format!(
            "the matrix is not binary: row {}, column {} is {} (both count from 0)",
            place / columns,
            place % columns,
            matrix[place]
        ))),
    }
}
