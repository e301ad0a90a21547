//! Lists of inputs: frozen sets and reliability orders, plain or in AFF3CT's `.pc` format.

use std::io::Read;
use std::path::Path;

use convpolar::Channel;
use convpolar::limits::MAX_LENGTH;

use super::lines::Lines;
use super::mat::Matrix;
use super::npy::Array;
use super::{Input, extension, fields, open, quoted};
use crate::failure::{At, Outcome, failure};

/// No circuit has more inputs, and no table of rank and index for the longest code has more cells.
const MAX_ENTRIES: usize = 2 * MAX_LENGTH;

/// Numbers, each with the line (or, in an array, the position) that it stands at.
struct Entries {
    numbers: Vec<(usize, f64)>,
    unit: &'static str,
    /// The line and value of the count in a `.pc` header.
    declared: Option<(usize, usize)>,
}

/// What the user has said about a file.
#[derive(Clone, Copy, Default)]
pub struct Reading<'a> {
    pub is_one_based: bool,
    /// The name of the list in a `.mat` file.
    pub variable: Option<&'a str>,
}

/// Some of `inputs` inputs, from their indices or from a flag for each input.
pub fn read_set(path: &Path, inputs: usize, reading: Reading) -> Outcome<Vec<usize>> {
    parse_set(open(path)?, &extension(path), inputs, reading).at(path.display())
}

/// An order of at least `length` inputs.
pub fn read_order(path: &Path, length: usize, reading: Reading) -> Outcome<Vec<usize>> {
    parse_order(open(path)?, &extension(path), length, reading).at(path.display())
}

pub fn parse_set(input: Box<dyn Input>, extension: &str, inputs: usize, reading: Reading) -> Outcome<Vec<usize>> {
    let entries = Entries::read(input, extension, Some(inputs), reading.variable)?;
    if let Some((line, _)) = entries.declared {
        return Err(failure!("line {line}: this is a reliability order, not a frozen set; give it to --reliability"));
    }
    if entries.numbers.is_empty() {
        return Err(failure!("it lists no inputs; for a code with none frozen, give -K equal to N instead"));
    }
    let flags = || entries.numbers.iter().map(|&(_, number)| number);
    if flags().len() == inputs && flags().all(|flag| flag == 0.0 || flag == 1.0) {
        // As indices these would repeat, except for 0 and 1 alone.
        if inputs == 2 && flags().sum::<f64>() == 1.0 {
            return Err(failure!(
                "0 and 1 may be two indices or two flags; list the one frozen index, or write 1 1 for both"
            ));
        }
        return Ok(flags().enumerate().filter(|&(_, flag)| flag == 1.0).map(|(input, _)| input).collect());
    }
    entries.indices(inputs, reading.is_one_based)
}

pub fn parse_order(input: Box<dyn Input>, extension: &str, length: usize, reading: Reading) -> Outcome<Vec<usize>> {
    let mut entries = Entries::read(input, extension, None, reading.variable)?;
    if entries.declared.is_none() && entries.has_ranks() {
        entries.numbers = entries.numbers.into_iter().skip(1).step_by(2).collect();
    }
    let count = entries.numbers.len();
    match entries.declared {
        Some((line, declared)) if declared != count => {
            Err(failure!("line {line} declares {declared} inputs, but {count} are listed"))
        }
        _ if count < length => Err(failure!("the order has {count} inputs, but N = {length}")),
        _ => entries.indices(count, reading.is_one_based),
    }
}

/// The text of a `.pc` file. `noise` is the standard deviation, or the probability.
pub fn format_order(order: &[usize], channel: Channel, noise: Option<f64>) -> String {
    let inputs: Vec<String> = order.iter().map(usize::to_string).collect();
    let noise = noise.map_or("*".into(), |noise| format!("{noise:.6}"));
    format!("{}\n{channel}\n{noise}\n{}\n", order.len(), inputs.join(" "))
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

impl Entries {
    /// `flags` is the number of inputs if the file holds a set, and `None` if it holds an order.
    fn read(input: Box<dyn Input>, extension: &str, flags: Option<usize>, variable: Option<&str>) -> Outcome<Self> {
        let mut array = match extension {
            "npy" => Array::open(input)?,
            "mat" => Matrix::read(input, variable)?.by_rows()?,
            _ => return Self::from_text(input, extension == "pc", flags),
        };
        let is_row = array.shape.iter().filter(|&&size| size > 1).count() <= 1;
        let shape = array.shape.clone();
        let bad_shape =
            || failure!("the array's shape is {shape:?}; expected one row, within the limit of {MAX_ENTRIES} entries");
        if array.count > MAX_ENTRIES as u64 {
            return Err(bad_shape());
        }
        let mut numbers = Vec::new();
        array.read(MAX_ENTRIES, &mut numbers)?;
        let numbers = numbers.into_iter().map(f64::from).enumerate().collect();
        let entries = Self { numbers, unit: "position", declared: None };
        if is_row || (flags.is_none() && entries.has_ranks()) { Ok(entries) } else { Err(bad_shape()) }
    }

    /// Whether the numbers are pairs of a rank, counting up from 0 or 1, and an index. As a plain
    /// order, such numbers would repeat.
    fn has_ranks(&self) -> bool {
        let (rows @ [[(_, first), _], _, ..], []) = self.numbers.as_chunks::<2>() else { return false };
        let fits = |(row, [(_, rank), (_, index)]): (usize, &[(usize, f64); 2])| {
            *rank == first + row as f64 && *index <= rows.len() as f64
        };
        [0.0, 1.0].contains(first) && rows.iter().enumerate().all(fits)
    }

    /// Digits that are run together count as flags if there are exactly `flags` of them.
    fn from_text(input: impl Read, is_pc: bool, flags: Option<usize>) -> Outcome<Self> {
        let mut entries = Self { numbers: Vec::new(), unit: "line", declared: None };
        let (mut lines, mut is_noise_next, mut has_text) = (Lines::new(input)?, false, false);
        while let Some(line) = lines.next()? {
            let (line, at) = (fields::content(&line), lines.number);
            let values = fields::values(line, false);
            let Some(first) = values.clone().next() else { continue };
            let is_alone = values.clone().nth(1).is_none();
            let is_at_start = entries.numbers.is_empty() && entries.declared.is_none();
            if is_at_start && let Some((count, rest)) = header_in_one_line(line) {
                entries.declared = Some((at, count));
                entries.take_numbers(rest, at)?;
            } else if is_alone && entries.declared.is_none() && is_channel(first) {
                let [(line, count)] = entries.numbers[..] else {
                    return Err(failure!(
                        "line {at}: found the channel {first:?}, but not N alone on the line before it, as in a .pc file"
                    ));
                };
                (entries.numbers, entries.declared, is_noise_next) = (Vec::new(), Some((line, count as usize)), true);
            } else if std::mem::take(&mut is_noise_next) {
                if first != "*" && fields::values(line, true).nth(1).is_some() {
                    return Err(failure!("line {at}: expected the noise level of a .pc file alone, or *"));
                }
            } else if is_at_start && fields::is_title(line, None) {
                has_text = true;
            } else if is_alone && flags == Some(first.len()) && first.bytes().all(|digit| matches!(digit, b'0' | b'1'))
            {
                entries.numbers.extend(first.bytes().map(|digit| (at, f64::from(digit - b'0'))));
            } else {
                entries.take_numbers(line, at)?;
            }
            if entries.numbers.len() > MAX_ENTRIES {
                return Err(failure!("line {at}: there are more than the limit of {MAX_ENTRIES} entries"));
            }
        }
        match entries.numbers.first() {
            Some((line, _)) if is_pc && entries.declared.is_none() => {
                Err(failure!("line {line}: a .pc file starts with three lines: N, the channel and the noise level"))
            }
            None if has_text => Err(failure!("found text, but no indices")),
            _ => Ok(entries),
        }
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
        for text in fields::values(line, has_decimal_commas).take(MAX_ENTRIES + 1) {
            self.numbers.push((
                at,
                fields::number(text).ok_or_else(|| failure!("line {at}: {} is not an index", quoted(text)))?,
            ));
        }
        Ok(())
    }

    /// The numbers as distinct indices from 0, below `count`.
    fn indices(&self, count: usize, is_one_based: bool) -> Outcome<Vec<usize>> {
        let (mut seen_at, unit) = (vec![None; count], self.unit);
        let index = |&(at, number): &(usize, f64)| {
            if number < 0.0 || number.fract() != 0.0 {
                return Err(failure!("{unit} {at}: {number} is not an index"));
            }
            let Some(index) = (number as usize).checked_sub(is_one_based.into()) else {
                return Err(failure!("{unit} {at}: there is an index 0, but --one-based counts from 1"));
            };
            let hint = if number == count as f64 {
                "; indices start at 0: were these counted from 1, as in MATLAB? Then give --one-based"
            } else {
                ""
            };
            let seen = seen_at.get_mut(index);
            match seen
                .ok_or_else(|| failure!("{unit} {at}: index {number} is out of range for {count} inputs{hint}"))?
                .replace(at)
            {
                Some(first) => Err(failure!("{unit} {at}: index {number} appears twice, first at {unit} {first}")),
                None => Ok(index),
            }
        };
        self.numbers.iter().map(index).collect()
    }
}
