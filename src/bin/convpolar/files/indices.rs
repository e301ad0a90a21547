//! Lists of inputs: frozen sets and reliability orders.

use std::path::Path;

use convpolar::Channel;

use super::entries::{Entries, Entry, Remark};
use super::{Input, extension, open, tables};
use crate::failure::{At, Failure, Outcome, failure};

/// What the user has said about a file.
#[derive(Clone, Copy, Default)]
pub struct Reading<'a> {
    pub is_one_based: bool,
    /// Whether an order is given as the rank of each input.
    pub are_ranks: bool,
    /// The name of the list in a `.mat` file.
    pub variable: Option<&'a str>,
}

/// Some inputs, and any doubt about how their file was read.
pub struct Set {
    pub inputs: Vec<usize>,
    pub warning: Option<String>,
}

/// Some of `inputs` inputs, from their indices or from a flag for each input.
pub fn read_set(path: &Path, inputs: usize, reading: Reading) -> Outcome<Set> {
    parse_set(open(path)?, &extension(path), inputs, reading).at(path.display())
}

/// An order of at least `length` inputs.
pub fn read_order(path: &Path, length: usize, reading: Reading) -> Outcome<Vec<usize>> {
    parse_order(open(path)?, &extension(path), length, reading).at(path.display())
}

pub fn parse_set(input: Box<dyn Input>, extension: &str, inputs: usize, reading: Reading) -> Outcome<Set> {
    let entries = Entries::read(input, extension, Some(inputs), reading.variable)?;
    let set = set_of(&entries, inputs, reading).map_err(|fault| blame_remark(&entries, fault))?;
    // Nothing would show that an index is missing from a set.
    let is_lost = |number: f64| could_be_added(number, &entries, inputs, reading);
    entries.remarks.iter().find(|remark| is_lost(remark.number)).map_or(Ok(set), |remark| Err(remark.refusal()))
}

fn set_of(entries: &Entries, inputs: usize, reading: Reading) -> Outcome<Set> {
    const EXPECTED: &str = "a set is one list of indices, or of a flag for each input";
    if let Some((line, _)) = entries.declared {
        return Err(failure!("line {line}: this is a reliability order, not a frozen set; give it to --reliability"));
    }
    if entries.all.is_empty() {
        return Err(failure!("it lists no inputs; for a code with none frozen, give -K equal to N instead"));
    }
    if tables::has_row_numbers(entries) {
        return Err(failure!(
            "this is a table whose first column numbers the rows, but {EXPECTED}; remove that column"
        ));
    }
    if entries.is_matrix() {
        return Err(wrong_layout(entries, EXPECTED));
    }
    let flags = || entries.all.iter().map(|entry| entry.number);
    if flags().len() == inputs && flags().all(|flag| flag == 0.0 || flag == 1.0) {
        // As indices these would repeat, except for 0 and 1 alone.
        if inputs == 2 && flags().sum::<f64>() == 1.0 {
            return Err(failure!(
                "0 and 1 may be two indices or two flags; list the one frozen index, or write 1 1 for both"
            ));
        }
        let inputs = flags().enumerate().filter(|&(_, flag)| flag == 1.0).map(|(input, _)| input).collect();
        return Ok(Set { inputs, warning: None });
    }
    let listed = indices(entries, inputs, reading.is_one_based, EXPECTED)?;
    Ok(Set { warning: indices_in_title(entries, inputs, reading), inputs: listed })
}

pub fn parse_order(input: Box<dyn Input>, extension: &str, length: usize, reading: Reading) -> Outcome<Vec<usize>> {
    const EXPECTED: &str = "an order is one list of indices, or pairs of a rank and an index, where the ranks count \
                            up or are headed \"rank\"";
    let mut entries = Entries::read(input, extension, None, reading.variable)?;
    let mut are_ranks = reading.are_ranks;
    if let Some(listed) = tables::list_of_pairs(&entries).filter(|_| entries.declared.is_none()) {
        are_ranks |= listed.are_ranks;
        entries = Entries { all: listed.entries, columns: None, ..entries };
    }
    if entries.is_matrix() {
        return Err(wrong_layout(&entries, EXPECTED));
    }
    let count = entries.all.len();
    let listed = match entries.declared {
        Some((line, declared)) if declared != count => {
            Err(failure!("line {line} declares {declared} inputs, but {count} are listed"))
        }
        _ if count < length => Err(failure!("the order has {count} inputs, but N = {length}")),
        _ => indices(&entries, count, reading.is_one_based, EXPECTED),
    };
    let listed = listed.map_err(|fault| blame_remark(&entries, fault))?;
    if !are_ranks {
        return Ok(listed);
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&input| listed[input]);
    Ok(order)
}

/// The text of a `.pc` file. `noise` is the standard deviation, or the probability.
pub fn format_order(order: &[usize], channel: Channel, noise: Option<f64>) -> String {
    let inputs: Vec<String> = order.iter().map(usize::to_string).collect();
    let noise = noise.map_or("*".into(), |noise| format!("{noise:.6}"));
    format!("{}\n{channel}\n{noise}\n{}\n", order.len(), inputs.join(" "))
}

/// The likelier cause of a `fault`: a first line of data that was skipped for its remark.
fn blame_remark(entries: &Entries, fault: Failure) -> Failure {
    let could_be_data = |remark: &&Remark| remark.number <= entries.all.len() as f64;
    entries.remarks.iter().find(could_be_data).map_or(fault, Remark::refusal)
}

/// Whether `number` is an index that the set lacks.
fn could_be_added(number: f64, entries: &Entries, inputs: usize, reading: Reading) -> bool {
    let index = number - f64::from(reading.is_one_based);
    let is_index = index.fract() == 0.0 && (0.0..inputs as f64).contains(&index);
    is_index && entries.all.len() < inputs && entries.all.iter().all(|entry| entry.number != number)
}

/// A warning if a title ends in indices that are not listed, as a first line with a label does.
fn indices_in_title(entries: &Entries, inputs: usize, reading: Reading) -> Option<String> {
    const MOST_NAMED: usize = 8;
    let mut lost = entries.labelled.iter().filter(|entry| could_be_added(entry.number, entries, inputs, reading));
    let first = lost.next()?;
    let others = lost.take(MOST_NAMED).take_while(|entry| entry.at == first.at);
    let others: String = others.map(|entry| format!(", nor is its {}", entry.number)).collect();
    Some(format!("line {} is skipped as a title, so its {} is not in the set{others}", first.at, first.number))
}

fn wrong_layout(entries: &Entries, expected: &str) -> Failure {
    let columns = entries.columns.unwrap_or(1);
    failure!("this is a table or matrix of {} rows and {columns} columns, but {expected}", entries.all.len() / columns)
}

/// The numbers as distinct indices from 0, below `count`. `expected` says what the file should hold.
fn indices(entries: &Entries, count: usize, is_one_based: bool, expected: &str) -> Outcome<Vec<usize>> {
    let unit = entries.unit;
    let mut seen_at = vec![None; count];
    let mut index = |&Entry { at, number }: &Entry| {
        if number < 0.0 || number.fract() != 0.0 {
            return Err(failure!("{unit} {at}: {number} is not an index"));
        }
        let Some(index) = (number as usize).checked_sub(is_one_based.into()) else {
            return Err(failure!("{unit} {at}: there is an index 0, but --one-based counts from 1"));
        };
        let Some(seen) = seen_at.get_mut(index) else {
            let hint = match number == count as f64 {
                true => "; indices start at 0: were these counted from 1, as in MATLAB? Then give --one-based",
                false => "",
            };
            return Err(failure!("{unit} {at}: index {number} is out of range for {count} inputs{hint}"));
        };
        match seen.replace(at) {
            Some(first) => Err(failure!("{unit} {at}: index {number} appears twice, first at {unit} {first}")),
            None => Ok(index),
        }
    };
    let mut rest = entries.all.iter();
    let first_fault = match rest.by_ref().map(&mut index).collect() {
        Ok(indices) => return Ok(indices),
        Err(fault) => fault,
    };
    // One fault is a slip. Where a whole column is at fault, the layout is.
    let faults = 1 + rest.filter(|entry| index(entry).is_err()).count();
    match entries.columns {
        Some(columns) if faults > 1 && 2 * faults * columns >= entries.all.len() => {
            Err(wrong_layout(entries, expected))
        }
        _ => Err(first_fault),
    }
}
