//! A binary matrix as text. What could be read in two ways is refused.

use super::fields::{self, Field};
use super::lines::Lines;
use super::matrix::{Binary, check_size};
use super::{Input, quoted};
use crate::failure::{At, Outcome, failure};

/// The rows of a text so far.
#[derive(Default)]
struct Rows {
    entries: Vec<u8>,
    /// The length of the first row, once it has ended, and the rows that have.
    columns: usize,
    ended: usize,
    /// The brackets that are open, and the rows that had ended before the outermost.
    depth: usize,
    before_bracket: usize,
    /// Whether a bracket round several rows has closed, which ends the matrix.
    is_complete: bool,
}

fn is_bits(text: &str) -> bool {
    text.bytes().all(|digit| matches!(digit, b'0' | b'1'))
}

impl Rows {
    /// A row ends with its line, unless it has brackets of its own inside those of the matrix, as NumPy prints it.
    fn take_line(&mut self, line: &str) -> Outcome {
        // Parentheses are the brackets of a tuple, unless they are those of a call round a list.
        let line = &if line.contains(['[', ']']) { line.to_owned() } else { line.replace('(', "[").replace(')', "]") };
        let is_bracketed = self.depth > 0 || line.contains(['[', '{']);
        if let Some(fault) = fields::suspect(line).filter(|_| !is_bracketed) {
            return Err(failure!("the matrix is not binary: {fault}"));
        }
        let has_decimal_commas = !is_bracketed && line.contains(';');
        let all = fields::split(line, has_decimal_commas);
        let values: Vec<&str> = fields::values(line, has_decimal_commas).collect();
        // A spreadsheet may put a semicolon after each entry, and MATLAB puts one after each row.
        let has_neighbours =
            all.clone().zip(all.clone().skip(1)).any(|two| matches!(two, (Field::Value(_), Field::Value(_))));
        let are_whole_rows = is_bracketed && values.iter().all(|value| value.len() > 2 && is_bits(value));
        for field in all {
            match field {
                Field::Value(_) if self.is_complete => {
                    return Err(failure!(
                        "more follows the matrix's closing bracket: a second matrix, or rows that wrap"
                    ));
                }
                Field::Value(digits) if are_whole_rows || (values.len() == 1 && is_bits(digits)) => {
                    digits.bytes().try_for_each(|digit| self.push(digit - b'0'))?;
                    if are_whole_rows {
                        self.end_row()?;
                    }
                }
                Field::Value(text) => self.take_value(text, values.len())?,
                Field::Open => self.open(),
                Field::Close => self.close()?,
                Field::Semicolon if is_bracketed || has_neighbours => self.end_row()?,
                Field::Semicolon => {}
            }
        }
        if self.depth < 2 { self.end_row() } else { Ok(()) }
    }

    /// Takes one of this many `values` of a line.
    fn take_value(&mut self, text: &str, values: usize) -> Outcome {
        match fields::number(text) {
            Some(0.0) => self.push(0),
            Some(1.0) => self.push(1),
            number => {
                let is_header = self.entries.is_empty() && values == 2 && number.is_some() && !is_bits(text);
                let hint = if is_header { "; if this is an alist file, its name must end in .alist" } else { "" };
                let place = format!("row {}, column {}", self.ended + 1, self.pending() + 1);
                Err(failure!("the matrix is not binary: {place} is {}{hint}", quoted(text)))
            }
        }
    }

    fn open(&mut self) {
        if self.depth == 0 {
            self.before_bracket = self.ended;
        }
        self.depth += 1;
    }

    fn close(&mut self) -> Outcome {
        self.end_row()?;
        self.is_complete |= self.depth == 1 && self.ended > self.before_bracket + 1;
        self.depth = self.depth.saturating_sub(1);
        Ok(())
    }

    /// The entries of the row that has not ended.
    fn pending(&self) -> usize {
        self.entries.len() - self.ended * self.columns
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

/// Whether a line gives a variable its name, as MATLAB and Octave write it.
fn names_variable(line: &str) -> bool {
    let name = line.split_once('=').map_or("", |(name, _)| name.trim());
    line.starts_with("# name:") || (name != "dtype" && fields::is_name(name))
}

/// Whether a `title` is more likely a damaged row of this many `columns`, or the header of a table with row numbers.
fn is_damaged_row(title: &str, columns: usize) -> bool {
    let is_mostly_bits =
        |word: &str| word.len() + 1 >= columns && 3 * word.matches(['0', '1']).count() > 2 * word.len();
    title.starts_with(',') || !fields::is_title(title, Some(columns)) || fields::words(title, false).any(is_mostly_bits)
}

pub(super) fn parse(input: Box<dyn Input>) -> Outcome<Binary> {
    let mut lines = Lines::new(input)?;
    let mut rows = Rows::default();
    let mut titles = Vec::new();
    while let Some(whole) = lines.next()? {
        let line = fields::content(&whole);
        if rows.entries.is_empty() && rows.depth == 0 && fields::is_title(line, None) {
            titles.push((lines.number, line.to_owned()));
        } else if !rows.entries.is_empty() && names_variable(&whole) {
            return Err(failure!("line {}: a second variable starts here; keep only the matrix", lines.number));
        } else {
            rows.take_line(line).at(format_args!("line {}", lines.number))?;
        }
    }
    if rows.depth > 0 {
        return Err(failure!("the matrix is cut short: a bracket is still open at its end"));
    } else if rows.ended == 0 {
        return Err(failure!("it holds no matrix; for a code without checks, give a row of zeros"));
    }
    match titles.iter().find(|(_, title)| is_damaged_row(title, rows.columns)) {
        Some((number, title)) => Err(failure!("line {number}: the matrix is not binary: found {}", quoted(title))),
        None => Ok(Binary { columns: rows.columns, entries: rows.entries }),
    }
}
