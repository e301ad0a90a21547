//! Code files and result files, also after a person has edited them.

use std::io::Read;
use std::path::Path;

use convpolar::{Code, Report};

use super::lines::{Lines, MAX_LINE};
use super::open;
use crate::failure::{At, Outcome, failure};

pub fn read_code(path: &Path) -> Outcome<Code> {
    Code::from_json(&strict(open(path)?).at(path.display())?).at(path.display())
}

pub fn read_report(path: &Path) -> Outcome<Report> {
    Report::from_json(&strict(open(path)?).at(path.display())?).at(path.display())
}

/// The text without a title, comments or trailing commas. Lines keep their numbers, for messages.
pub fn strict(input: impl Read) -> Outcome<String> {
    let mut lines = Lines::new(input)?;
    let mut text = String::new();
    let mut has_begun = false;
    let mut last_comma = None;
    while let Some(line) = lines.next()? {
        has_begun |= line.trim_start().starts_with(['{', '[']);
        let mut in_string = false;
        let mut is_escaped = false;
        for (at, character) in line.char_indices().filter(|_| has_begun) {
            if in_string {
                in_string = is_escaped || character != '"';
                is_escaped = !is_escaped && character == '\\';
            } else if character.is_whitespace() {
                text.push(' ');
                continue;
            } else if matches!(character, '#' | '%') || line[at..].starts_with("//") {
                break;
            } else {
                if let (Some(comma), ']' | '}') = (last_comma, character) {
                    text.replace_range(comma..=comma, " ");
                }
                in_string = character == '"';
                last_comma = (character == ',').then_some(text.len());
            }
            text.push(character);
        }
        text.push('\n');
        if text.len() > MAX_LINE {
            return Err(failure!("the file is longer than the limit of {MAX_LINE} characters"));
        }
    }
    Ok(text)
}
