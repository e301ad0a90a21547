//! The numbers in the file of a frozen set or an order, plain or in AFF3CT's `.pc` format.

use std::io::Read;

use convpolar::Channel;
use convpolar::limits::MAX_LENGTH;

use super::lines::Lines;
use super::mat::Matrix;
use super::npy::Array;
use super::{Input, fields, quoted};
use crate::failure::{Failure, Outcome, failure};

/// No circuit has more inputs, and no table of rank and index for the longest code has more cells.
const MAX_ENTRIES: usize = 2 * MAX_LENGTH;

/// A number, with the line (or, in an array, the position) that it stands at.
#[derive(Clone, Copy)]
pub struct Entry {
    pub at: usize,
    pub number: f64,
}

#[derive(Default)]
pub struct Entries {
    pub all: Vec<Entry>,
    /// What [`Entry::at`] counts.
    pub unit: &'static str,
    /// The numbers in each row, if there are several rows of that one length.
    pub columns: Option<usize>,
    /// The line and value of the count in a `.pc` header.
    pub declared: Option<(usize, usize)>,
    /// The last line of words before the numbers, with its number.
    pub title: Option<(usize, String)>,
    /// The titles that start with a number.
    pub remarks: Vec<Remark>,
    /// The numbers that titles end in, which may be indices with a label.
    pub labelled: Vec<Entry>,
}

/// A line that was skipped as a title, but may be an index with a remark.
pub struct Remark {
    pub number: f64,
    at: usize,
    word: String,
}

impl Remark {
    fn of(line: &str, at: usize) -> Option<Self> {
        let number = fields::number(fields::words(line, false).next()?)?;
        let word = fields::values(line, false).find(|value| fields::number(value).is_none())?;
        Some(Self { number, at, word: word.to_owned() })
    }

    /// What it would get on any later line.
    pub fn refusal(&self) -> Failure {
        not_an_index(&self.word, self.at, 1)
    }
}

impl Entries {
    /// `flags` is the number of inputs if the file holds a set, and `None` if it holds an order.
    pub fn read(input: Box<dyn Input>, extension: &str, flags: Option<usize>, variable: Option<&str>) -> Outcome<Self> {
        match extension {
            "npy" => Self::from_array(Array::open(input)?),
            "mat" => Self::from_array(Matrix::read(input, variable)?.by_rows()?),
            _ => Self::from_text(input, extension == "pc", flags),
        }
    }

    /// Whether they come from an array that is neither a row nor a column.
    pub fn is_matrix(&self) -> bool {
        self.unit == "position" && self.columns.is_some()
    }

    fn from_array(mut array: Array) -> Outcome<Self> {
        let shape = &array.shape;
        if array.count > MAX_ENTRIES as u64 {
            return Err(failure!("the array's shape is {shape:?}, beyond the limit of {MAX_ENTRIES} entries"));
        }
        let long_axes: Vec<u64> = shape.iter().copied().filter(|&size| size > 1).collect();
        let columns = long_axes.last().filter(|_| long_axes.len() > 1).map(|&size| size as usize);
        let mut numbers = Vec::new();
        array.read(MAX_ENTRIES, &mut numbers)?;
        let all = numbers.into_iter().enumerate().map(|(at, number)| Entry { at, number: number.into() }).collect();
        Ok(Self { all, unit: "position", columns, ..Self::default() })
    }

    fn from_text(input: impl Read, is_pc: bool, flags: Option<usize>) -> Outcome<Self> {
        let mut entries = Self { unit: "line", ..Self::default() };
        let mut lines = Lines::new(input)?;
        let mut is_noise_next = false;
        // The refusal of a first word that may be a profile without its `0x`. It stands unless indices follow.
        let mut bare_profile = None;
        while let Some(line) = lines.next()? {
            let line = fields::content(&line);
            let at = lines.number;
            let values = fields::values(line, false);
            let Some(first) = values.clone().next() else { continue };
            let is_alone = values.clone().nth(1).is_none();
            let is_at_start = entries.all.is_empty() && entries.declared.is_none();
            if is_at_start && is_alone && flags.is_some_and(|inputs| is_bare_profile(first, inputs)) {
                let refusal = failure!("line {at}: if {} is a profile in hexadecimal, put 0x before it", quoted(first));
                if fields::number(first).is_none() && !fields::is_title(line, None) {
                    return Err(refusal);
                }
                bare_profile = Some(refusal);
            }
            if is_at_start && let Some((count, rest)) = header_in_one_line(line) {
                entries.declared = Some((at, count));
                entries.take_numbers(rest, at)?;
            } else if is_alone && entries.declared.is_none() && is_channel(first) {
                let [count] = entries.all[..] else {
                    return Err(failure!(
                        "line {at}: found the channel {first:?}, but not N alone on the line before it, as in a .pc file"
                    ));
                };
                entries.all.clear();
                entries.declared = Some((count.at, count.number as usize));
                is_noise_next = true;
            } else if std::mem::take(&mut is_noise_next) {
                if first != "*" && fields::values(line, true).nth(1).is_some() {
                    return Err(failure!("line {at}: expected the noise level of a .pc file alone, or *"));
                }
            } else if let (Some(inputs), Some(digits), true) = (flags, hexadecimal(first), is_at_start && is_alone) {
                entries.take_profile(digits, inputs, at)?;
            } else if is_at_start && (line == UNNAMED_COLUMNS || fields::is_title(line, None)) {
                entries.remarks.extend(Remark::of(line, at));
                entries.labelled.extend(labelled_numbers(line).into_iter().map(|number| Entry { at, number }));
                entries.title = Some((at, line.to_owned()));
            } else if is_alone && flags == Some(first.len()) && first.bytes().all(|digit| matches!(digit, b'0' | b'1'))
            {
                entries.all.extend(first.bytes().map(|digit| Entry { at, number: f64::from(digit - b'0') }));
            } else {
                entries.take_numbers(line, at)?;
            }
            if entries.all.len().max(entries.labelled.len()) > MAX_ENTRIES {
                return Err(failure!("line {at}: there are more than the limit of {MAX_ENTRIES} entries"));
            }
        }
        if let Some(refusal) = bare_profile.filter(|_| entries.all.len() <= 1) {
            return Err(refusal);
        }
        match entries.all.first() {
            Some(Entry { at, .. }) if is_pc && entries.declared.is_none() => {
                Err(failure!("line {at}: a .pc file starts with three lines: N, the channel and the noise level"))
            }
            None if !entries.remarks.is_empty() => Err(entries.remarks[0].refusal()),
            None if entries.title.is_some() => Err(failure!("found text, but no indices")),
            _ => Ok(Self { columns: common_length(&entries.all), ..entries }),
        }
    }

    /// Takes a flag for each of `inputs` from hexadecimal `digits`, the first from the highest bit.
    fn take_profile(&mut self, digits: &str, inputs: usize, at: usize) -> Outcome {
        if !inputs.is_multiple_of(4) {
            return Err(failure!("line {at}: {inputs} inputs do not fill whole hexadecimal digits; list them instead"));
        }
        let needed = inputs / 4;
        if digits.len() != needed {
            return Err(failure!(
                "line {at}: a profile of {inputs} inputs is one number of {needed} hexadecimal digits, with any \
                 leading zeros, not of {}",
                digits.len()
            ));
        }
        let values = digits.chars().filter_map(|digit| digit.to_digit(16));
        let flags = values.flat_map(|value| [3, 2, 1, 0].map(|bit| value >> bit & 1));
        self.all.extend(flags.map(|flag| Entry { at, number: flag.into() }));
        Ok(())
    }

    fn take_numbers(&mut self, line: &str, at: usize) -> Outcome {
        // A spreadsheet with decimal commas writes the index 3 as 3,0. An index is listed once,
        // so one such pair may be two indices, but a second cannot.
        let is_decimal = |value: &str| {
            value
                .split_once(',')
                .is_some_and(|(_, zeros)| !zeros.is_empty() && zeros.bytes().all(|digit| digit == b'0'))
        };
        let values = fields::values(line, true);
        let has_decimal_commas = values.clone().all(is_decimal) && values.clone().nth(1).is_some();
        for (column, text) in fields::values(line, has_decimal_commas).take(MAX_ENTRIES + 1).enumerate() {
            let number = fields::number(text).ok_or_else(|| not_an_index(text, at, column))?;
            self.all.push(Entry { at, number });
        }
        Ok(())
    }
}

/// The header that pandas writes above row numbers and one column without a name.
const UNNAMED_COLUMNS: &str = ",0";

/// The numbers that a title ends in, unless it gives a parameter of the code, as `K = 4` does.
fn labelled_numbers(title: &str) -> Vec<f64> {
    const PARAMETERS: [&str; 13] =
        ["n", "k", "a", "e", "r", "d", "length", "size", "rate", "crc", "snr", "eb/n0", "sigma"];
    let words: Vec<&str> = fields::words(title, false).collect();
    let Some(label) = words.iter().rposition(|word| fields::number(word).is_none()) else { return Vec::new() };
    if PARAMETERS.contains(&words[label].to_lowercase().as_str()) {
        return Vec::new();
    }
    words[label + 1..].iter().filter_map(|word| fields::number(word)).collect()
}

fn not_an_index(text: &str, at: usize, column: usize) -> Failure {
    let hint = if hexadecimal(text).is_some() {
        "; indices are decimal, and a profile in hexadecimal is one number, for --information or --frozen"
    } else if column > 0 && text.starts_with(char::is_alphabetic) {
        "; remove a remark or a column of notes, or put # before it"
    } else {
        ""
    };
    failure!("line {at}: {} is not an index{hint}", quoted(text))
}

/// The digits of a number that starts with `0x`.
fn hexadecimal(word: &str) -> Option<&str> {
    let digits = word.strip_prefix("0x").or_else(|| word.strip_prefix("0X"))?;
    digits.bytes().all(|digit| digit.is_ascii_hexdigit()).then_some(digits)
}

/// Whether `word` has just the hexadecimal digits for `inputs`. A single digit is an index.
fn is_bare_profile(word: &str, inputs: usize) -> bool {
    inputs > 4 && 4 * word.len() == inputs && word.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The length of the rows of text, if there are several, of one length above 1.
fn common_length(entries: &[Entry]) -> Option<usize> {
    let mut lengths = entries.chunk_by(|one, next| one.at == next.at).map(<[_]>::len);
    let first = lengths.next()?;
    (first > 1 && first < entries.len() && lengths.all(|length| length == first)).then_some(first)
}

/// Whether a word is the channel of a `.pc` header. AFF3CT writes `unkn` if it does not know it.
fn is_channel(word: &str) -> bool {
    let word = word.to_lowercase();
    word.parse::<Channel>().is_ok() || matches!(word.as_str(), "unkn" | "unknown")
}

/// N and the rest of the line, if it starts with all three fields of a `.pc` header.
fn header_in_one_line(line: &str) -> Option<(usize, &str)> {
    let mut rest = line;
    let [count, channel, noise] = [(); 3].map(|()| {
        let word;
        (word, rest) = rest.trim_start().split_once(char::is_whitespace).unwrap_or((rest.trim_start(), ""));
        word
    });
    let is_header = is_channel(channel) && (noise == "*" || fields::number(noise).is_some());
    count.parse().ok().filter(|_| is_header).map(|count| (count, rest))
}
