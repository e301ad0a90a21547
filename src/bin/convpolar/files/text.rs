//! Frames from text: one on each line or in each pair of brackets, or all values in one column.

use std::collections::VecDeque;
use std::io::Read;

use super::fields::{self, Field};
use super::frames::Content;
use super::lines::Lines;
use super::quoted;
use crate::failure::{At, Failure, Outcome, failure};

pub struct TextFrames<R> {
    lines: Lines<R>,
    content: Content,
    width: usize,
    /// Values that are not yet handed out. The last `row` of them are of an unfinished row.
    values: VecDeque<f32>,
    row: usize,
    /// The values in finished rows.
    total: usize,
    /// Whether rows have one value each, once the first has shown it.
    is_column: Option<bool>,
    brackets: usize,
    /// Whether the unfinished row began on an earlier line.
    is_wrapped: bool,
    /// The decimal mark, once one has been seen.
    decimal_mark: Option<char>,
    /// The line of a first row 0, 1, 2, …, which may be column numbers.
    counting_row: Option<usize>,
    has_title: bool,
    /// The refusal of a title that starts with one value. It stands if the values turn out to be a column.
    remark_in_column: Option<Failure>,
}

impl<R: Read> TextFrames<R> {
    pub fn new(reader: R, content: Content, width: usize) -> Outcome<Self> {
        Ok(Self {
            lines: Lines::new(reader)?,
            content,
            width,
            values: VecDeque::new(),
            row: 0,
            total: 0,
            is_column: None,
            brackets: 0,
            is_wrapped: false,
            decimal_mark: None,
            counting_row: None,
            has_title: false,
            remark_in_column: None,
        })
    }

    /// Appends up to `frames` frames to `out`.
    pub fn read(&mut self, frames: usize, out: &mut Vec<f32>) -> Outcome {
        while self.values.len() - self.row < frames * self.width || self.counting_row.is_some() {
            let Some(line) = self.lines.next()? else {
                self.finish()?;
                break;
            };
            let line = fields::content(&line);
            (self.take_line(line).and_then(|()| without_gap(line)))
                .map_err(|failure| with_suspect(failure, line))
                .at(format_args!("line {}", self.lines.number))?;
            if let Some(refusal) = self.remark_in_column.take_if(|_| self.is_column == Some(true)) {
                return Err(refusal);
            }
        }
        let ready = (self.values.len() - self.row) / self.width;
        out.extend(self.values.drain(..frames.min(ready) * self.width));
        Ok(())
    }

    fn finish(&mut self) -> Outcome {
        self.counting_row = None;
        let line = self.lines.number - 1;
        let left = self.total % self.width;
        if self.brackets > 0 {
            Err(failure!("line {line}: the file ends before its brackets close"))
        } else if left > 0 {
            Err(failure!("line {line}: the column ends {left} values into a frame of {}", self.width))
        } else if self.total == 0 && self.has_title {
            Err(failure!("found text, but no {}", self.content))
        } else {
            Ok(())
        }
    }

    fn take_line(&mut self, line: &str) -> Outcome {
        let has_decimal_commas = self.has_decimal_commas(line);
        if fields::values(line, has_decimal_commas).next().is_some() && self.is_header(line, has_decimal_commas)? {
            return Ok(());
        }
        if let Some(number) = fields::parenthesised(line, has_decimal_commas) {
            return Err(failure!("{} is in parentheses; if it is negative, write a minus sign", quoted(number)));
        }
        for field in fields::split(line, has_decimal_commas) {
            match field {
                Field::Value(text) => self.take_value(text)?,
                Field::Open => self.brackets += 1,
                Field::Close => {
                    self.brackets =
                        self.brackets.checked_sub(1).ok_or_else(|| failure!("a bracket closes that never opened"))?;
                    self.end_row()?;
                }
                Field::Semicolon if self.brackets > 0 => self.end_row()?,
                Field::Semicolon => {}
            }
        }
        // In brackets, NumPy wraps a long row over lines, while MATLAB gives each row a line.
        if self.brackets == 0 || (self.row >= self.width && !self.is_wrapped) {
            self.end_row()?;
        }
        self.is_wrapped = self.row > 0;
        Ok(())
    }

    /// Whether the line comes before the data.
    fn is_header(&mut self, line: &str, has_decimal_commas: bool) -> Outcome<bool> {
        let mut values = fields::values(line, has_decimal_commas);
        if let Some(counting) = self.counting_row.take() {
            if values.all(|value| value.parse::<i64>().is_ok()) {
                return Err(failure!(
                    "line {counting} counts 0, 1, 2, ... and may be column numbers or a frame: delete it, or write 0.0 if it is a frame"
                ));
            }
            self.total = 0;
            self.is_column = None;
            self.values.clear();
        } else if self.total + self.row + self.brackets == 0 {
            if fields::is_title(line, Some(self.width)) && !self.has_a_frame(fields::words(line, has_decimal_commas)) {
                if self.content == Content::Bytes && values.all(|value| u8::from_str_radix(value, 16).is_ok()) {
                    return Err(failure!("these bytes are in hexadecimal; write them in decimal, or raw as .u8"));
                }
                if line.starts_with("Column") && line.contains(" through ") {
                    return Err(failure!(
                        "MATLAB's display splits rows into blocks of columns; save with writematrix instead"
                    ));
                }
                let mut words = fields::words(line, has_decimal_commas);
                if let (Some(1), Some(word)) = (words.next().map(|first| self.count_of(first)), words.next()) {
                    self.remark_in_column = Some(failure!("line {}: {}", self.lines.number, not_a_number(word)));
                }
                self.has_title = true;
                return Ok(true);
            }
            if self.width > 2 && !line.contains('[') && values.map(str::parse).eq((0..self.width).map(Ok)) {
                self.counting_row = (self.content != Content::Bits).then_some(self.lines.number);
                return Ok(self.content == Content::Bits);
            }
        }
        Ok(false)
    }

    /// Whether a whole frame stands among the `words` of a line, which then is data with a remark.
    fn has_a_frame<'a>(&self, words: impl Iterator<Item = &'a str>) -> bool {
        let mut in_a_row = 0;
        words.map(|word| self.count_of(word)).any(|count| {
            in_a_row = if count > 0 { in_a_row + count } else { 0 };
            in_a_row >= self.width
        })
    }

    /// How many values `word` holds.
    fn count_of(&self, word: &str) -> usize {
        if self.is_run_of_bits(word) {
            return word.len();
        }
        fields::number(word).is_some_and(|value| self.content.allows(value)).into()
    }

    fn is_run_of_bits(&self, word: &str) -> bool {
        self.content == Content::Bits && word.bytes().all(|digit| matches!(digit, b'0' | b'1'))
    }

    /// Whether the line's commas are decimal marks: they are if something else separates the
    /// values and each is a number, or if a line has one number and is no row of two.
    fn has_decimal_commas(&self, line: &str) -> bool {
        let mut values = fields::values(line, true);
        let is_decimal = |value: &str| {
            value.split_once(',').is_none_or(|(whole, fraction)| !whole.is_empty() && !fraction.is_empty())
        };
        self.brackets == 0
            && line.contains(',')
            && !line.contains(['[', '{'])
            && values.clone().all(|value| is_decimal(value) && fields::number(value).is_some())
            && (self.width != 2 || values.nth(1).is_some())
    }

    fn take_value(&mut self, text: &str) -> Outcome {
        if let Some(mark) = text.chars().find(|c| matches!(c, '.' | ','))
            && *self.decimal_mark.get_or_insert(mark) != mark
            && fields::number(text).is_some()
        {
            return Err(failure!("{} has another decimal mark than the numbers before it", quoted(text)));
        }
        if self.is_run_of_bits(text) {
            return text.bytes().try_for_each(|digit| self.push(f32::from(digit - b'0')));
        }
        match fields::number(text) {
            Some(value) => {
                let index = self.total + self.row;
                self.content.check(value, index / self.width, index % self.width)?;
                self.push(value as f32)
            }
            None if text == "..." => {
                Err(failure!("\"...\" stands for values that were not printed; save the array in full"))
            }
            None => Err(failure!("{}", not_a_number(text))),
        }
    }

    fn push(&mut self, value: f32) -> Outcome {
        // A row that is too long is only counted, for the message.
        if self.row < self.width {
            self.values.push_back(value);
        }
        self.row += 1;
        if self.is_wrapped && self.row > self.width {
            return Err(failure!("a row in brackets has more than the {} {} of a frame", self.width, self.content));
        }
        Ok(())
    }

    fn end_row(&mut self) -> Outcome {
        if self.row == 0 {
            return Ok(());
        }
        let row = self.row;
        let width = self.width;
        let content = self.content;
        let is_column = *self.is_column.get_or_insert(row == 1);
        if is_column && row != 1 {
            return Err(failure!("{row} values, after lines of 1; a frame has {width} {content}"));
        } else if !is_column && row != width {
            let hint = if row == width + 1 { " (is there a column of row numbers?)" } else { "" };
            return Err(failure!("{row} value(s), but a frame has {width} {content}{hint}"));
        }
        self.total += row;
        self.row = 0;
        self.is_wrapped = false;
        Ok(())
    }
}

fn not_a_number(word: &str) -> String {
    let hint = if word.starts_with(char::is_alphabetic) { "; if it is a remark, put # before it" } else { "" };
    format!("{} is not a number{hint}", quoted(word))
}

/// Refuses a row that has the right number of values, but an empty cell between two of them.
fn without_gap(line: &str) -> Outcome {
    let has_gap = |separator: char| {
        let cells = line.trim_matches(|c: char| c == separator || c.is_whitespace());
        cells.split(separator).skip(1).any(|cell| cell.trim().is_empty())
    };
    if has_gap(',') || has_gap(';') { Err(failure!("a value is missing")) } else { Ok(()) }
}

/// Adds to the refusal of a line what in it may be the cause.
fn with_suspect(failure: Failure, line: &str) -> Failure {
    match (failure, fields::suspect(line)) {
        (Failure::Message(message), Some(suspect)) => failure!("{message}; {suspect}"),
        (failure, _) => failure,
    }
}
