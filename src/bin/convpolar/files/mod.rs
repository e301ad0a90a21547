//! Reading files as people save them, and writing them so that a failure loses nothing.

mod alist;
mod entries;
mod fields;
pub mod frames;
pub mod indices;
pub mod json;
mod lines;
mod mat;
pub mod matrix;
mod npy;
pub mod output;
mod raw;
mod rows;
mod tables;
mod text;
pub mod writer;

use std::io::{Read, Seek};
use std::path::Path;

use crate::failure::{At, Outcome};

/// A file or a pipe. Seeking fails on a pipe.
pub trait Input: Read + Seek {}

impl<T: Read + Seek> Input for T {}

fn open(path: &Path) -> Outcome<Box<dyn Input>> {
    Ok(Box::new(std::fs::File::open(path).at(path.display())?))
}

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// The extension, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().map_or(String::new(), |extension| extension.to_string_lossy().to_lowercase())
}

/// The start of `text`, quoted, for a message.
fn quoted(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
