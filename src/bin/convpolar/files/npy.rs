//! NumPy's `.npy` files, of any usual type, byte order and memory order.

use std::io::{Cursor, SeekFrom};

use super::raw::{Kind, Number, fill};
use super::{Input, quoted};
use crate::failure::{Outcome, failure};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: usize = 4096;
/// An array in Fortran order that cannot be read piecewise is read whole, up to this size.
const MAX_WHOLE: u64 = 256 << 20;
/// Of the headers that we write. It leaves room to fill in the shape at the end.
pub const HEADER_SIZE: usize = 256;

pub struct Array {
    input: Box<dyn Input>,
    pub number: Number,
    pub shape: Vec<u64>,
    is_fortran: bool,
    /// Where the data starts in `input`.
    start: u64,
    /// The values in the array, and how many have been read.
    pub count: u64,
    done: u64,
}

impl Array {
    pub fn open(mut input: Box<dyn Input>) -> Outcome<Self> {
        let (header, start) = read_header(&mut input)?;
        let (number, is_fortran, shape) = parse_header(&header)?;
        Self::new(input, start, number, shape, is_fortran)
    }

    /// The array whose data is all of `input` from `start` on.
    pub fn new(input: Box<dyn Input>, start: u64, number: Number, shape: Vec<u64>, is_fortran: bool) -> Outcome<Self> {
        let bytes = shape.iter().try_fold(number.size as u64, |bytes, &size| bytes.checked_mul(size));
        let bytes = bytes.ok_or_else(|| failure!("the header's shape {shape:?} is beyond the limit of 2^64 bytes"))?;
        let axes = shape.iter().filter(|&&size| size > 1).count();
        let is_fortran = is_fortran && axes > 1;
        let count = bytes / number.size as u64;
        let mut array = Self { input, number, shape, is_fortran, start, count, done: 0 };
        let size = array.input.seek(SeekFrom::End(0)).ok();
        if let Some(size) = size {
            array.check_size(size.saturating_sub(start))?;
            array.input.seek(SeekFrom::Start(start))?;
        }
        if is_fortran && (size.is_none() || axes > 2 || array.shape.last() == Some(&1)) {
            array.reorder_whole(bytes)?;
        }
        Ok(array)
    }

    fn check_size(&self, found: u64) -> Outcome {
        let claimed = self.count * self.number.size as u64;
        if found == claimed {
            return Ok(());
        }
        Err(failure!("the header's shape {:?} needs {claimed} bytes of data, but the file has {found}", self.shape))
    }

    fn reorder_whole(&mut self, size: u64) -> Outcome {
        if size > MAX_WHOLE {
            return Err(failure!(
                "{size} bytes in Fortran order, from a pipe or with more than two axes, are above the limit of {MAX_WHOLE}; \
                 save the array in C order"
            ));
        }
        let mut stored = Vec::new();
        fill(&mut self.input, size as usize + 1, &mut stored)?;
        self.check_size(stored.len() as u64)?;
        let mut ordered = Vec::with_capacity(stored.len());
        for index in 0..self.count {
            let (place, _) = self
                .shape
                .iter()
                .rev()
                .fold((0, index), |(place, rest), size| (place * size + rest % size, rest / size));
            ordered.extend(&stored[place as usize * self.number.size..][..self.number.size]);
        }
        self.input = Box::new(Cursor::new(ordered));
        self.is_fortran = false;
        Ok(())
    }

    /// Appends the next `wanted` values, in C order, or those that are left. `wanted` must be a
    /// multiple of the last axis.
    pub fn read(&mut self, wanted: usize, out: &mut Vec<f32>) -> Outcome {
        let count = (self.count - self.done).min(wanted as u64) as usize;
        let size = self.number.size;
        let mut bytes = Vec::new();
        if self.is_fortran && count > 0 {
            let width = self.shape.last().map_or(1, |&width| width as usize);
            let rows = count / width;
            let first = out.len();
            let mut column = Vec::new();
            out.resize(first + count, 0.0);
            for position in 0..width {
                let index = (position as u64 * (self.count / width as u64)) + self.done / width as u64;
                self.input.seek(SeekFrom::Start(self.start + index * size as u64))?;
                bytes.resize(rows * size, 0);
                self.input.read_exact(&mut bytes)?;
                column.clear();
                self.number.decode(&bytes, &mut column);
                out[first + position..].iter_mut().step_by(width).zip(&column).for_each(|(out, &value)| *out = value);
            }
        } else if !self.is_fortran {
            // One byte more at the end shows whether a pipe has more than its header said.
            let is_last = self.done + count as u64 == self.count;
            fill(&mut self.input, count * size + usize::from(is_last), &mut bytes)?;
            if bytes.len() != count * size {
                self.check_size(self.done * size as u64 + bytes.len() as u64)?;
            }
            self.number.decode(&bytes, out);
        }
        self.done += count as u64;
        Ok(())
    }
}

/// The header's text, and where it ends.
fn read_header(input: &mut dyn Input) -> Outcome<(String, u64)> {
    let mut header = Vec::new();
    let mut rest = Vec::new();
    fill(input, 12, &mut header)?;
    let size = match header.strip_prefix(MAGIC) {
        Some(&[1, _, low, high, _, _]) => 10 + usize::from(u16::from_le_bytes([low, high])),
        Some(&[2 | 3, _, a, b, c, d]) => (u32::from_le_bytes([a, b, c, d]) as usize).saturating_add(12),
        _ if header.starts_with(b"PK") => {
            return Err(failure!("this is an .npz archive; save one array with numpy.save"));
        }
        _ => return Err(failure!("not an .npy file: it does not start with NumPy's signature")),
    };
    if !(12..=MAX_HEADER).contains(&size) {
        return Err(failure!("the .npy header has {size} bytes; the limit is {MAX_HEADER}"));
    }
    fill(input, size - 12, &mut rest)?;
    if rest.len() < size - 12 {
        return Err(failure!("the file ends inside its .npy header"));
    }
    header.extend(&rest);
    Ok((String::from_utf8_lossy(&header[if header[6] == 1 { 10 } else { 12 }..]).into_owned(), size as u64))
}

/// Reads a header such as `{'descr': '<f4', 'fortran_order': False, 'shape': (2, 8), }`.
fn parse_header(header: &str) -> Outcome<(Number, bool, Vec<u64>)> {
    let text: String = header.replace('"', "'").split_whitespace().collect();
    let value = |key: &str, end: &[char]| {
        let rest = text.split_once(&format!("'{key}':")).map(|(_, rest)| rest);
        rest.and_then(|rest| rest.split(end).next()).ok_or_else(|| failure!("the .npy header has no {key}"))
    };
    let bad = |key: &str, value: &str| {
        failure!("the .npy header's {key} is malformed or beyond the limit: {}", quoted(value))
    };
    let is_fortran = match value("fortran_order", &[',', '}'])? {
        "True" => true,
        "False" => false,
        other => return Err(bad("fortran_order", other)),
    };
    let shape = value("shape", &[')'])?;
    // Python 2 wrote an L after a long integer.
    let sizes = shape
        .strip_prefix('(')
        .map(|sizes| sizes.split_terminator(',').map(|size| size.trim_end_matches('L').parse().ok()));
    let sizes = sizes.and_then(Iterator::collect).ok_or_else(|| bad("shape", shape))?;
    Ok((number(value("descr", &[',', '}'])?.trim_matches('\''))?, is_fortran, sizes))
}

fn number(descr: &str) -> Outcome<Number> {
    let (kind, size) = match *descr.trim_start_matches(['<', '>', '|']).as_bytes() {
        [b'f', size @ (b'2' | b'4' | b'8')] => (Kind::Float, size),
        [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Signed, size),
        [b'u' | b'b', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Unsigned, size),
        _ => return Err(failure!("the array's type is {}; expected plain real numbers or booleans", quoted(descr))),
    };
    Ok(Number { kind, size: usize::from(size - b'0'), is_big_endian: descr.starts_with('>') })
}

/// The header of an array whose type NumPy calls `descr`.
pub fn header(descr: &str, shape: &[u64]) -> Vec<u8> {
    let sizes: String = shape.iter().map(|size| format!("{size},")).collect();
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({sizes}), }}");
    let room = HEADER_SIZE - 11;
    [MAGIC, &[1, 0], &(room as u16 + 1).to_le_bytes(), format!("{text:room$}\n").as_bytes()].concat()
}
