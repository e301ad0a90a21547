//! MATLAB's `.mat` files of versions 5 to 7. They are read whole, and only matrices are written.

use std::io::{Cursor, Read};

use flate2::read::ZlibDecoder;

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
/// Classes of matrix.
const SPARSE: usize = 5;
const DOUBLE: u32 = 6;
/// The flag of a matrix that has an imaginary part.
const COMPLEX: usize = 0x800;
/// That of one of true and false.
const LOGICAL: usize = 0x200;

/// A real matrix, stored column after column.
pub struct Matrix {
    bytes: Vec<u8>,
    number: Number,
    pub shape: Vec<u64>,
}

/// A real matrix of either kind.
pub enum Stored {
    Full(Matrix),
    /// Each entry is a row and a column, which lie within the shape, and the value there.
    Sparse {
        shape: [u64; 2],
        entries: Vec<(usize, usize, f32)>,
    },
}

/// Like [`Matrix::read`], but sparse variables count too.
pub fn read_full_or_sparse(mut input: Box<dyn Input>, variable: Option<&str>) -> Outcome<Stored> {
    Ok(pick(numeric_variables(&mut input, true)?, variable)?.matrix)
}

/// The variable of that name, or the only one.
fn pick(mut variables: Vec<Variable>, variable: Option<&str>) -> Outcome<Variable> {
    let names = variables.iter().map(|found| quoted(&found.name)).collect::<Vec<_>>().join(", ");
    let place = match (variable, variables.len()) {
        (_, 0) => return Err(failure!("it holds no full numeric matrix; cells, structs and text are not read")),
        (Some(name), _) => variables
            .iter()
            .position(|found| found.name == name)
            .ok_or_else(|| failure!("it has no numeric variable {}, only {names}", quoted(name)))?,
        (None, 1) => 0,
        (None, _) => return Err(failure!("it holds several variables, {names}; pick one with --variable")),
    };
    let picked = variables.swap_remove(place);
    if picked.is_complex {
        return Err(failure!("{} is complex; expected real numbers", quoted(&picked.name)));
    }
    Ok(picked)
}

/// A file with one matrix of doubles, which are the `bytes`, column after column. They are stored as bytes.
pub fn of_bytes(name: &str, shape: [usize; 2], bytes: impl Iterator<Item = u8>) -> Vec<u8> {
    fn element(file: &mut Vec<u8>, element_type: u32, contents: impl IntoIterator<Item = u8>) {
        file.extend(element_type.to_le_bytes().into_iter().chain([0; 4]));
        let start = file.len();
        file.extend(contents);
        let size = (file.len() - start) as u32;
        file[start - 4..start].copy_from_slice(&size.to_le_bytes());
        file.resize(file.len().next_multiple_of(8), 0);
    }
    let mut matrix = Vec::new();
    element(&mut matrix, 6, [DOUBLE, 0].into_iter().flat_map(u32::to_le_bytes));
    element(&mut matrix, 5, shape.into_iter().flat_map(|size| (size as u32).to_le_bytes()));
    element(&mut matrix, 1, name.bytes());
    element(&mut matrix, 2, bytes);
    let mut file = format!("{:116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, from convpolar").into_bytes();
    element(&mut file, MATRIX as u32, matrix);
    file
}

impl Matrix {
    /// Reads the variable of that name, or the only full numeric one.
    pub fn read(mut input: Box<dyn Input>, variable: Option<&str>) -> Outcome<Self> {
        match pick(numeric_variables(&mut input, false)?, variable)? {
            Variable { matrix: Stored::Full(matrix), class, .. } => Ok(matrix.widened(class)),
            Variable { matrix: Stored::Sparse { .. }, .. } => unreachable!("sparse variables were left out"),
        }
    }

    /// The same values in the type of their `class`. MATLAB stores whole numbers in the least type that holds them.
    fn widened(self, class: Number) -> Self {
        if self.number.kind == Kind::Float || self.number.size >= class.size && class.kind != Kind::Float {
            return self;
        }
        let mut bytes = Vec::with_capacity(self.bytes.len() / self.number.size * class.size);
        for stored in self.bytes.chunks_exact(self.number.size) {
            let value = self.number.whole(stored);
            match (class.kind, class.size) {
                (Kind::Float, 4) => bytes.extend((value as f32).to_le_bytes()),
                (Kind::Float, _) => bytes.extend((value as f64).to_le_bytes()),
                _ => bytes.extend(&value.to_le_bytes()[..class.size]),
            }
        }
        Self { bytes, number: class, shape: self.shape }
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

/// A numeric matrix of a file.
struct Variable {
    name: String,
    /// The type that it has in MATLAB, which may be wider than that of its stored values.
    class: Number,
    is_complex: bool,
    /// Its real part, as it is stored.
    matrix: Stored,
}

/// The byte order of a file.
#[derive(Clone, Copy)]
struct Order {
    is_big_endian: bool,
}

impl Order {
    /// Takes four bytes off the front of `bytes`.
    fn word(self, bytes: &mut &[u8]) -> Outcome<usize> {
        let (&word, rest) = bytes.split_first_chunk().ok_or_else(damaged)?;
        *bytes = rest;
        Ok(if self.is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) } as usize)
    }

    /// Takes an element off the front of `bytes`, and gives its type and its contents.
    fn element<'a>(self, bytes: &mut &'a [u8]) -> Outcome<(usize, &'a [u8])> {
        let tag = self.word(bytes)?;
        // A small element has its size in the upper half of its type, and four bytes of room.
        let is_small = tag >> 16 != 0;
        let size = if is_small { tag >> 16 } else { self.word(bytes)? };
        let contents = bytes.get(..size).filter(|_| !is_small || size <= 4).ok_or_else(damaged)?;
        let room = if is_small { 4 } else { size.next_multiple_of(8) };
        *bytes = bytes.get(room..).unwrap_or_default();
        Ok((tag & 0xFFFF, contents))
    }

    /// The variable in the `contents` of a matrix element, unless it is text, a cell or the like.
    fn variable(self, mut contents: &[u8], takes_sparse: bool) -> Outcome<Option<Variable>> {
        let flags = self.word(&mut self.element(&mut contents)?.1)?;
        let has_sparse_class = flags & 0xFF == SPARSE;
        let Some(class) = class(if has_sparse_class { DOUBLE as usize } else { flags & 0xFF }) else { return Ok(None) };
        let (_, sizes) = self.element(&mut contents)?;
        let shape = self.words(sizes)?.into_iter().map(|size| size as u64).collect();
        let name = String::from_utf8_lossy(self.element(&mut contents)?.1).into_owned();
        // Octave gives a sparse logical matrix the class of a full one, but then its rows come first, as 32-bit numbers.
        let is_sparse = has_sparse_class || (flags & LOGICAL != 0 && self.element(&mut &contents[..])?.0 == 5);
        if is_sparse && !takes_sparse {
            return Ok(None);
        }
        let matrix = if is_sparse { self.sparse(shape, contents)? } else { self.full(shape, contents)? };
        // MATLAB keeps the contents of objects in a matrix without a name.
        Ok((!name.is_empty()).then_some(Variable { name, class, is_complex: flags & COMPLEX != 0, matrix }))
    }

    fn words(self, bytes: &[u8]) -> Outcome<Vec<usize>> {
        bytes.chunks(4).map(|mut word| self.word(&mut word)).collect()
    }

    /// The matrix whose values begin `contents`.
    fn full(self, shape: Vec<u64>, mut contents: &[u8]) -> Outcome<Stored> {
        let (stored, bytes) = self.element(&mut contents)?;
        let number = Number { is_big_endian: self.is_big_endian, ..number(stored).ok_or_else(damaged)? };
        let size = shape.iter().try_fold(number.size as u64, |bytes, &size| bytes.checked_mul(size));
        if size != Some(bytes.len() as u64) {
            return Err(damaged());
        }
        Ok(Stored::Full(Matrix { bytes: bytes.to_vec(), number, shape }))
    }

    /// The same for a sparse one. It has the row of each entry, where the entries of each column start, and the values.
    fn sparse(self, shape: Vec<u64>, mut contents: &[u8]) -> Outcome<Stored> {
        let shape: [u64; 2] = shape.try_into().map_err(|_| damaged())?;
        let rows = self.words(self.element(&mut contents)?.1)?;
        let starts = self.words(self.element(&mut contents)?.1)?;
        let (stored, bytes) = self.element(&mut contents)?;
        let count = *starts.last().ok_or_else(damaged)?;
        // MATLAB stores logical values as bytes, but calls them doubles.
        let is_mislabelled = stored == 9 && bytes.len() / 8 < count;
        let number = number(if is_mislabelled { 2 } else { stored }).ok_or_else(damaged)?;
        let mut values = Vec::new();
        let whole = &bytes[..bytes.len() - bytes.len() % number.size];
        Number { is_big_endian: self.is_big_endian, ..number }.decode(whole, &mut values);
        let is_sound =
            starts.len() as u64 == shape[1] + 1 && starts.is_sorted() && count <= rows.len().min(values.len());
        if !is_sound || rows[..count].iter().any(|&row| row as u64 >= shape[0]) {
            return Err(damaged());
        }
        let mut entries = Vec::new();
        for (column, ends) in starts.windows(2).enumerate() {
            entries.extend((ends[0]..ends[1]).map(|entry| (rows[entry], column, values[entry])));
        }
        Ok(Stored::Sparse { shape, entries })
    }
}

/// The numbers in an element of this type.
fn number(element_type: usize) -> Option<Number> {
    let (kind, size) = match element_type {
        1 => (Kind::Signed, 1),
        2 => (Kind::Unsigned, 1),
        3 => (Kind::Signed, 2),
        4 => (Kind::Unsigned, 2),
        5 => (Kind::Signed, 4),
        6 => (Kind::Unsigned, 4),
        7 => (Kind::Float, 4),
        9 => (Kind::Float, 8),
        12 => (Kind::Signed, 8),
        13 => (Kind::Unsigned, 8),
        _ => return None,
    };
    Some(Number::little(kind, size))
}

/// The numbers in a matrix of this class: double, single, and then the integers in the order of their elements.
fn class(class: usize) -> Option<Number> {
    number(*[9, 7, 1, 2, 3, 4, 5, 6, 12, 13].get(class.checked_sub(6)?)?)
}

fn read_header(input: &mut dyn Input) -> Outcome<Order> {
    let mut header = Vec::new();
    fill(input, HEADER_SIZE, &mut header)?;
    match header.get(HEADER_SIZE - 4..) {
        Some(b"\0\x01IM") => Ok(Order { is_big_endian: false }),
        Some(b"\x01\0MI") => Ok(Order { is_big_endian: true }),
        Some(b"\0\x02IM" | b"\x02\0MI") => {
            Err(failure!("this .mat file has version 7.3, which is HDF5; save it with -v7"))
        }
        _ => Err(failure!("not a .mat file of version 5 to 7; save it with -v7")),
    }
}

/// Reads a file. The `matfile` crate would unpack it without a limit, and panics on some damaged ones.
fn numeric_variables(input: &mut dyn Input, takes_sparse: bool) -> Outcome<Vec<Variable>> {
    let too_large = || failure!("it holds more than the limit of {MAX_SIZE} bytes; write a raw file with fwrite");
    let order = read_header(input)?;
    let mut variables = Vec::new();
    let mut room = MAX_SIZE;
    let mut element = Vec::new();
    let mut body = Vec::new();
    loop {
        fill(input, 8, &mut element)?;
        if element.is_empty() {
            return Ok(variables);
        }
        let mut tag = &element[..];
        let is_compressed = order.word(&mut tag)? == COMPRESSED;
        let size = order.word(&mut tag)?;
        if size > MAX_SIZE {
            return Err(too_large());
        }
        fill(input, size, &mut body)?;
        if is_compressed {
            element.clear();
            ZlibDecoder::new(&body[..]).take(MAX_SIZE as u64 + 1).read_to_end(&mut element).map_err(|_| damaged())?;
        } else {
            element.append(&mut body);
        }
        if element.len() > room {
            return Err(too_large());
        }
        let (MATRIX, contents) = order.element(&mut &element[..])? else { return Err(damaged()) };
        if let Some(variable) = order.variable(contents, takes_sparse)? {
            room -= element.len();
            variables.push(variable);
        }
    }
}
