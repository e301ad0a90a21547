//! MATLAB's `.mat` files of versions 5 to 7. They are read whole.

use std::io::{Cursor, Read};

use flate2::read::ZlibDecoder;
use matfile::{MatFile, NumericData};

use super::npy::Array;
use super::raw::{Kind, Number, fill};
use super::{Input, quoted};
use crate::failure::{Failure, Outcome, failure};

/// The most bytes in a file, and in its variables once they are unpacked.
const MAX_SIZE: usize = 256 << 20;
const HEADER_SIZE: usize = 128;
/// Types of element.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
/// Classes of matrix. Those from `DOUBLE` to `UINT64` are plain numbers.
const DOUBLE: u8 = 6;
const INT32: u8 = 12;
const INT64: u8 = 14;
const UINT64: u8 = 15;

/// A real matrix, stored column after column.
pub struct Matrix {
    bytes: Vec<u8>,
    number: Number,
    pub shape: Vec<u64>,
}

impl Matrix {
    /// Reads the variable of that name, or the only numeric one.
    pub fn read(mut input: Box<dyn Input>, variable: Option<&str>) -> Outcome<Self> {
        let file = MatFile::parse(&numeric_part(&mut input)?[..]).map_err(|_| damaged())?;
        let names = || file.arrays().iter().map(|array| quoted(array.name())).collect::<Vec<_>>().join(", ");
        let array = match (variable, &file.arrays()[..]) {
            (_, []) => return Err(failure!("it holds no full numeric matrix; cells, structs and text are not read")),
            (Some(name), _) => file
                .find_by_name(name)
                .ok_or_else(|| failure!("it has no numeric variable {}, only {}", quoted(name), names()))?,
            (None, [only]) => only,
            (None, _) => return Err(failure!("it holds several variables, {}; pick one with --variable", names())),
        };
        macro_rules! stored {
            ($($class:ident: $kind:ident $size:literal),+) => {
                match array.data() {
                    $(NumericData::$class { real, imag: None } => {
                        (real.iter().flat_map(|value| value.to_le_bytes()).collect(), Number::little(Kind::$kind, $size))
                    })+
                    _ => return Err(failure!("{} is complex; expected real numbers", quoted(array.name()))),
                }
            };
        }
        let (bytes, number) = stored!(
            Double: Float 8, Single: Float 4,
            Int8: Signed 1, Int16: Signed 2, Int32: Signed 4, Int64: Signed 8,
            UInt8: Unsigned 1, UInt16: Unsigned 2, UInt32: Unsigned 4, UInt64: Unsigned 8
        );
        Ok(Self { bytes, number, shape: array.size().iter().map(|&size| size as u64).collect() })
    }

    /// The array that gives the values row by row.
    pub fn by_rows(self) -> Outcome<Array> {
        Array::new(Box::new(Cursor::new(self.bytes)), 0, self.number, self.shape, true)
    }

    /// The array whose last axis is a frame of `width` values, be that a row or a column here.
    pub fn by_frames(mut self, width: u64) -> Outcome<Array> {
        if self.bytes.is_empty() {
            self.shape = vec![0, width];
        }
        match (self.shape.first() == Some(&width), self.shape.last() == Some(&width)) {
            (true, true) if width > 1 => Err(failure!(
                "the matrix's size is {:?}, so a frame may be a row or a column; save one vector, frame after frame",
                self.shape
            )),
            (true, false) => {
                self.shape.reverse();
                Array::new(Box::new(Cursor::new(self.bytes)), 0, self.number, self.shape, false)
            }
            _ => self.by_rows(),
        }
    }
}

fn damaged() -> Failure {
    failure!("the .mat file is damaged or cut short")
}

/// The file with only its numeric matrices, unpacked. Given the file as it is, `matfile` would
/// unpack without a limit, and fail on any string or table beside the wanted variable.
fn numeric_part(input: &mut dyn Input) -> Outcome<Vec<u8>> {
    let too_large = || failure!("it holds more than the limit of {MAX_SIZE} bytes; write a raw file with fwrite");
    let mut file = Vec::new();
    fill(input, HEADER_SIZE, &mut file)?;
    let is_big_endian = match file.get(HEADER_SIZE - 4..) {
        Some(b"\0\x01IM") => false,
        Some(b"\x01\0MI") => true,
        Some(b"\0\x02IM" | b"\x02\0MI") => {
            return Err(failure!("this .mat file has version 7.3, which is HDF5; save it with -v7"));
        }
        _ => return Err(failure!("not a .mat file of version 5 to 7; save it with -v7")),
    };
    let word = |bytes: &[u8], at: usize| -> Outcome<usize> {
        let word = *bytes.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(damaged)?;
        Ok(if is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) } as usize)
    };
    let mut element = Vec::new();
    let mut body = Vec::new();
    loop {
        fill(input, 8, &mut element)?;
        if element.is_empty() {
            return Ok(file);
        }
        let size = word(&element, 4)?;
        if size > MAX_SIZE {
            return Err(too_large());
        }
        fill(input, size, &mut body)?;
        if word(&element, 0)? == COMPRESSED {
            element.clear();
            ZlibDecoder::new(&body[..]).take(MAX_SIZE as u64).read_to_end(&mut element).map_err(|_| damaged())?;
        } else {
            element.append(&mut body);
        }
        if file.len() + element.len() > MAX_SIZE {
            return Err(too_large());
        } else if word(&element, 0)? != MATRIX || word(&element, 4)? != element.len() - 8 {
            return Err(damaged());
        }
        // After the element's tag come the flags with the class, the sizes and the name.
        let class = word(&element, 16)? as u8;
        if !(DOUBLE..=UINT64).contains(&class) {
            continue;
        }
        let sizes = word(&element, 28)?.min(MAX_SIZE);
        let mut count: usize = 1;
        for at in (32..32 + sizes).step_by(4) {
            count = count.saturating_mul(word(&element, at)?.max(1));
        }
        if count > MAX_SIZE {
            return Err(too_large());
        }
        // `matfile` refuses the class int32, but reads the same data as int64.
        if class == INT32 {
            element[if is_big_endian { 19 } else { 16 }] = INT64;
        }
        // MATLAB keeps the contents of objects in a matrix without a name.
        let name = 32 + sizes.next_multiple_of(8);
        if (word(&element, name)?, word(&element, name + 4)?) != (1, 0) {
            element.resize(element.len().next_multiple_of(8), 0);
            file.append(&mut element);
        }
    }
}
