//! Binary matrices, as text, `.npy`, `.mat` or alist.

use std::path::Path;

use convpolar::limits::{MAX_CHECK_COLUMNS, MAX_CHECK_ROWS};

use super::fields::{self, Field};
use super::lines::Lines;
use super::mat::{self, Stored};
use super::npy::{self, Array};
use super::{Input, alist, extension, open, quoted};
use crate::failure::{At, Failure, Outcome, failure};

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

fn check_size(rows: u64, columns: u64) -> Outcome {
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
        _ => from_text(input),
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

/// The rows of a text so far.
#[derive(Default)]
struct Rows {
    entries: Vec<u8>,
    /// The length of the first row, once it has ended, and the rows that have.
    columns: usize,
    ended: usize,
    /// The brackets that are open.
    depth: usize,
}

impl Rows {
    /// A row ends with its line, unless it has brackets of its own inside those of the matrix, as NumPy prints it.
    fn take_line(&mut self, line: &str) -> Outcome {
        let is_bracketed = self.depth > 0 || line.contains(['[', '{']);
        let all = fields::split(line, !is_bracketed && line.contains(';'));
        let is_value = |field: &Field| matches!(field, Field::Value(_));
        // A spreadsheet may put a semicolon after each entry, and MATLAB puts one after each row.
        let semicolon_ends_row =
            is_bracketed || all.clone().zip(all.clone().skip(1)).any(|(a, b)| is_value(&a) && is_value(&b));
        let is_alone = all.clone().filter(is_value).nth(1).is_none();
        for field in all {
            match field {
                Field::Value(digits) if is_alone && digits.bytes().all(|digit| matches!(digit, b'0' | b'1')) => {
                    digits.bytes().try_for_each(|digit| self.push(digit - b'0'))?;
                }
                Field::Value(text) => match fields::number(text) {
                    Some(0.0) => self.push(0)?,
                    Some(1.0) => self.push(1)?,
                    _ => return Err(self.not_binary(text)),
                },
                Field::Open => self.depth += 1,
                Field::Close => {
                    self.depth = self.depth.saturating_sub(1);
                    self.end_row()?;
                }
                Field::Semicolon if semicolon_ends_row => self.end_row()?,
                Field::Semicolon => {}
            }
        }
        if self.depth < 2 { self.end_row() } else { Ok(()) }
    }

    /// The entries of the row that has not ended.
    fn pending(&self) -> usize {
        self.entries.len() - self.ended * self.columns
    }

    fn not_binary(&self, text: &str) -> Failure {
        let is_header = self.entries.is_empty() && fields::number(text).is_some_and(|number| number > 1.0);
        let hint = if is_header { "; if this is an alist file, its name must end in .alist" } else { "" };
        let place = format!("row {}, column {}", self.ended + 1, self.pending() + 1);
        failure!("the matrix is not binary: {place} is {}{hint}", quoted(text))
    }

    fn push(&mut self, entry: u8) -> Outcome {
        self.entries.push(entry);
        check_size(self.ended as u64 + 1, self.pending() as u64)
    }

    fn end_row(&mut self) -> Outcome {
        let found = self.pending();
        if self.ended == 0 {
            self.columns = found;
        } else if found > 0 && found != self.columns {
            let row = self.ended + 1;
            return Err(failure!(
                "the matrix is ragged: row {row} has {found} entries, but row 1 has {}",
                self.columns
            ));
        }
        self.ended += usize::from(found > 0);
        Ok(())
    }
}

fn from_text(input: Box<dyn Input>) -> Outcome<Binary> {
    let mut lines = Lines::new(input)?;
    let mut rows = Rows::default();
    // The last title. Once the rows are known, it may turn out to be a damaged one.
    let mut title = None;
    while let Some(line) = lines.next()? {
        let line = fields::content(&line);
        if rows.entries.is_empty() && rows.depth == 0 && fields::is_title(line, None) {
            title = Some((lines.number, line.to_owned()));
        } else {
            rows.take_line(line).at(format_args!("line {}", lines.number))?;
        }
    }
    if rows.depth > 0 {
        return Err(failure!("the matrix is cut short: a bracket is still open at its end"));
    } else if rows.ended == 0 {
        return Err(failure!("it holds no matrix; for a code without checks, give a row of zeros"));
    }
    match title.filter(|(_, line)| !fields::is_title(line, Some(rows.columns))) {
        Some((number, line)) => Err(failure!("line {number}: the matrix is not binary: found {}", quoted(&line))),
        None => Ok(Binary { columns: rows.columns, entries: rows.entries }),
    }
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
