//! MacKay's alist format for binary matrices.
//!
//! It has the numbers of columns and rows, the most ones in a column and in a row, the ones in each column, and those in
//! each row. Then come the rows of each column's ones, and the columns of each row's. Those count from 1, and zeros may
//! fill a list up.

use std::fmt::Write;

use super::lines::Lines;
use super::matrix::Binary;
use super::{Input, fields, quoted};
use crate::failure::{Outcome, failure};

/// The numbers of a file, one by one.
struct Numbers {
    lines: Lines<Box<dyn Input>>,
    /// Those that are left of the present line.
    left: std::vec::IntoIter<u32>,
}

impl Numbers {
    fn next(&mut self) -> Outcome<Option<usize>> {
        loop {
            if let Some(number) = self.left.next() {
                return Ok(Some(number as usize));
            }
            let Some(line) = self.lines.next()? else { return Ok(None) };
            let at = self.lines.number;
            let number = |text: &str| {
                text.parse().map_err(|_| failure!("line {at}: an alist has whole numbers, not {}", quoted(text)))
            };
            self.left =
                fields::values(fields::content(&line), false).map(number).collect::<Outcome<Vec<_>>>()?.into_iter();
        }
    }

    fn take(&mut self, count: usize, what: &str) -> Outcome<Vec<usize>> {
        (0..count).map(|_| self.next()?.ok_or_else(|| failure!("the alist is cut short in {what}"))).collect()
    }

    /// The next number that is not 0.
    fn next_index(&mut self) -> Outcome<Option<usize>> {
        loop {
            match self.next()? {
                Some(0) => {}
                other => return Ok(other),
            }
        }
    }

    /// The list of the row or column `what`, as indices from 0 and rising. It has `weight` of them, below `count`.
    fn list(&mut self, what: &str, weight: usize, count: usize) -> Outcome<Vec<usize>> {
        let mut list = Vec::new();
        for _ in 0..weight.min(count + 1) {
            let index = self.next_index()?.ok_or_else(|| failure!("the alist is cut short in the list of {what}"))?;
            if index > count {
                return Err(failure!(
                    "line {}: {what} lists {index}, but they count from 1 to {count}",
                    self.lines.number
                ));
            }
            list.push(index - 1);
        }
        list.sort_unstable();
        match list.windows(2).find(|two| two[0] == two[1]) {
            Some(two) => Err(failure!("line {}: {what} lists {} twice", self.lines.number, two[0] + 1)),
            None => Ok(list),
        }
    }
}

/// The places of the ones among `entries`.
fn ones(entries: impl IntoIterator<Item = u8>) -> Vec<usize> {
    entries.into_iter().enumerate().filter(|&(_, entry)| entry == 1).map(|(place, _)| place).collect()
}

pub(super) fn parse(input: Box<dyn Input>) -> Outcome<Binary> {
    let mut numbers = Numbers { lines: Lines::new(input)?, left: Default::default() };
    let sizes = numbers.take(2, "its first line")?;
    let mut matrix = Binary::zeros(sizes[1] as u64, sizes[0] as u64)?;
    let columns = matrix.columns;
    let rows = matrix.rows();
    numbers.take(2, "its second line")?;
    let column_weights = numbers.take(columns, "the weights of the columns")?;
    let row_weights = numbers.take(rows, "the weights of the rows")?;
    for (column, &weight) in column_weights.iter().enumerate() {
        for row in numbers.list(&format!("column {}", column + 1), weight, rows)? {
            matrix.entries[row * columns + column] = 1;
        }
    }
    for (row, (entries, &weight)) in matrix.entries.chunks(columns).zip(&row_weights).enumerate() {
        let what = format!("row {}", row + 1);
        if numbers.list(&what, weight, columns)? != ones(entries.iter().copied()) {
            let line = numbers.lines.number;
            return Err(failure!("line {line}: the alist contradicts itself: {what} is not as the columns have it"));
        }
    }
    match numbers.next_index()? {
        Some(_) => Err(failure!("line {}: the alist goes on after its last row", numbers.lines.number)),
        None => Ok(matrix),
    }
}

pub(super) fn format(matrix: &Binary) -> String {
    let of_column = |column| ones(matrix.column(column));
    let of_row = |row: usize| ones(matrix.entries[row * matrix.columns..][..matrix.columns].iter().copied());
    let column_weights: Vec<usize> = (0..matrix.columns).map(|column| of_column(column).len()).collect();
    let row_weights: Vec<usize> = (0..matrix.rows()).map(|row| of_row(row).len()).collect();
    let most = [&column_weights, &row_weights].map(|weights| weights.iter().copied().max().unwrap_or(0));

    let mut text = String::new();
    let mut write_line = |numbers: &[usize]| {
        for (place, number) in numbers.iter().enumerate() {
            let _ = write!(text, "{}{number}", if place == 0 { "" } else { " " });
        }
        text.push('\n');
    };
    let filled = |list: Vec<usize>, length: usize| {
        let mut numbers: Vec<usize> = list.into_iter().map(|index| index + 1).collect();
        numbers.resize(length, 0);
        numbers
    };
    write_line(&[matrix.columns, matrix.rows()]);
    write_line(&most);
    write_line(&column_weights);
    write_line(&row_weights);
    (0..matrix.columns).for_each(|column| write_line(&filled(of_column(column), most[0])));
    (0..matrix.rows()).for_each(|row| write_line(&filled(of_row(row), most[1])));
    text
}
