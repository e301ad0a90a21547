//! Splits a line of numbers into its fields, however they are separated or bracketed.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field<'a> {
    Value(&'a str),
    Open,
    Close,
    Semicolon,
}

/// What a line says, without its comment and without a name that is assigned to (`llr = [`).
pub fn content(line: &str) -> &str {
    let comment = line.match_indices(['#', '%']).map(|(at, _)| at).find(|&at| !is_error_cell(&line[at..]));
    let line = &line[..comment.unwrap_or(line.len())];
    let line = line.split("//").next().unwrap_or(line).trim();
    match line.split_once('=').map(|(name, rest)| (name.trim_end(), rest.trim_start())) {
        Some((name, rest)) if is_name(name) && (rest.is_empty() || rest.contains('[')) => rest,
        _ => line,
    }
}

/// Whether `text` starts with what a spreadsheet writes in place of a value. As a comment, it
/// would drop its row without a word.
fn is_error_cell(text: &str) -> bool {
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"].iter().any(|cell| text.starts_with(cell))
}

/// A number alone in parentheses, which may be an accountant's negative.
pub fn parenthesised(line: &str, has_decimal_commas: bool) -> Option<&str> {
    let mut openings = line.split('(').zip(line.split('(').skip(1));
    openings.find_map(|(before, after)| {
        let (inside, _) = after.split_once(')')?;
        let is_call = before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let is_one_number = (has_decimal_commas || !inside.contains(',')) && number(inside).is_some();
        (!is_call && is_one_number).then_some(inside)
    })
}

/// What in a refused row may be the cause: an empty cell, or a number with a thousands separator.
pub fn suspect(line: &str) -> Option<String> {
    let is_grouped = |value: &&str| {
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let parts: Vec<&str> = value.trim_start_matches(['-', '+']).split(['.', ',']).collect();
        let has_both_marks = value.contains('.') && value.contains(',');
        has_both_marks && parts.iter().all(|part| is_digits(part)) && parts.len() == 3 && parts[1].len() == 3
    };
    if let Some(value) = values(line, true).find(is_grouped) {
        return Some(format!("{} seems to have a thousands separator", super::quoted(value)));
    }
    let separator = [';', '\t', ','].into_iter().find(|&separator| line.contains(separator))?;
    let mut cells = line.strip_suffix(separator).unwrap_or(line).split(separator);
    cells.position(|cell| cell.trim().is_empty()).map(|cell| format!("cell {} is empty", cell + 1))
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// The words that NumPy and PyTorch print around numbers.
fn is_wrapping(word: &str) -> bool {
    matches!(word, "array" | "tensor") || word.starts_with("np.") || word.starts_with("dtype=")
}

/// The fields of the [`content`] of a line.
pub fn split(line: &str, has_decimal_commas: bool) -> impl Iterator<Item = Field<'_>> + Clone {
    let mark = |c: char| match c {
        '[' | '{' => Some(Field::Open),
        ']' | '}' => Some(Field::Close),
        ';' => Some(Field::Semicolon),
        _ => None,
    };
    let ends_field = move |c: char| {
        c.is_whitespace()
            || mark(c).is_some()
            || matches!(c, '"' | '\'' | '(' | ')' | '|')
            || (c == ',' && !has_decimal_commas)
    };
    line.split_inclusive(ends_field).flat_map(move |piece| {
        let value = piece.strip_suffix(ends_field).unwrap_or(piece);
        let is_value = !value.is_empty() && value != "," && !is_wrapping(value);
        is_value.then_some(Field::Value(value)).into_iter().chain(piece.chars().next_back().and_then(mark))
    })
}

pub fn values(line: &str, has_decimal_commas: bool) -> impl Iterator<Item = &str> + Clone {
    split(line, has_decimal_commas).filter_map(|field| if let Field::Value(value) = field { Some(value) } else { None })
}

/// The values of a line that may be a title, freed from what joins them to a label: `3:`, `3.` and `x=3` all give 3.
pub fn words(line: &str, has_decimal_commas: bool) -> impl Iterator<Item = &str> + Clone {
    let pieces = values(line, has_decimal_commas).flat_map(|value| value.split([':', '=']));
    pieces.map(|piece| piece.trim_end_matches(['.', '!', '?'])).filter(|word| !word.is_empty())
}

/// A number as any program prints it; also `true` and `false`.
pub fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| match text.to_lowercase().as_str() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        other => other.replace(['−', '–'], "-").replace(',', ".").replace('d', "e").replace('∞', "inf").parse().ok(),
    })
}

/// Whether a line before the data is a title or a row of column names. It must look like no
/// damaged row of `width` values, which would otherwise be dropped without a word.
pub fn is_title(line: &str, width: Option<usize>) -> bool {
    let is_number = |value: &&str| number(value).is_some();
    let all = values(line, false).count();
    let numbers = values(line, false).filter(is_number).count();
    let starts_like_number = |value: &str| value.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    let has_word = values(line, false).any(|value| !is_number(&value) && !starts_like_number(value));
    let starts_with_word = values(line, false).next().is_some_and(|value| !is_number(&value));
    let is_mostly_words = 2 * numbers <= all || (starts_with_word && numbers <= 2 * (all - numbers));
    has_word && is_mostly_words && (numbers == 0 || width != Some(all) || all - numbers > 1)
}
