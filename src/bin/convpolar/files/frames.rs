//! Streams frames of LLRs or bits from a file of any format.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::mat::Matrix;
use super::npy::{self, Array};
use super::raw::{Kind, Number, fill};
use super::text::TextFrames;
use super::{Input, extension};
use crate::failure::{At, Failure, Outcome, failure};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Npy,
    Mat,
    #[value(alias = "text")]
    Txt,
    Csv,
    Tsv,
    F32,
    F64,
    I16,
    I8,
    U8,
}

impl Format {
    /// The format that `flag` gave, or else that of the extension.
    pub fn of(path: &Path, given: Option<Self>, flag: &str) -> Outcome<Self> {
        given.or_else(|| clap::ValueEnum::from_str(&extension(path), true).ok()).ok_or_else(|| {
            failure!(
                "{}: cannot tell the format; end the name in .npy, .mat, .txt, .csv, .tsv, .f32, .f64, .i16, .i8 or .u8, or give {flag}",
                path.display()
            )
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Llrs,
    Bits,
    /// Packed bits.
    Bytes,
}

impl Content {
    pub(super) fn allows(self, value: f64) -> bool {
        match self {
            Self::Llrs => !value.is_nan(),
            Self::Bits => value == 0.0 || value == 1.0,
            Self::Bytes => value == f64::from(value as u8),
        }
    }

    pub(super) fn check(self, value: f64, frame: usize, position: usize) -> Outcome {
        match self {
            _ if self.allows(value) => Ok(()),
            Self::Llrs => Err(convpolar::Error::NotANumber { frame, position }.into()),
            Self::Bits => Err(failure!(
                "the bit at position {position} of frame {frame} is {value}, not 0 or 1 (both count from 0)"
            )),
            Self::Bytes => Err(failure!(
                "the byte at position {position} of frame {frame} is {value}, not from 0 to 255 (both count from 0)"
            )),
        }
    }
}

impl std::fmt::Display for Content {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Llrs => "LLRs",
            Self::Bits => "bits",
            Self::Bytes => "bytes",
        })
    }
}

pub struct FrameReader {
    name: String,
    content: Content,
    width: usize,
    input: FrameInput,
    /// The frames read so far.
    done: usize,
    /// Whether all values so far were 0 or 1, and whether each occurred. With a 1 they look like bits,
    /// but without a 0 they may also be the LLRs of the zero word.
    is_binary: bool,
    has_zero: bool,
    has_one: bool,
    /// Whether the format is one that programs keep bits in, so that such LLRs are refused.
    suits_bits: bool,
}

enum FrameInput {
    Text(Box<TextFrames<Box<dyn Input>>>),
    Npy(Array),
    Raw(Box<dyn Input>, Number),
}

struct Pipe(io::Stdin);

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Pipe {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

impl FrameReader {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path, format: Format, variable: Option<&str>, content: Content, width: usize) -> Outcome<Self> {
        if super::is_standard_stream(path) {
            return Self::new("standard input".into(), Box::new(Pipe(io::stdin())), format, variable, content, width);
        }
        Self::new(path.display().to_string(), super::open(path)?, format, variable, content, width)
    }

    pub fn new(
        name: String,
        input: Box<dyn Input>,
        format: Format,
        variable: Option<&str>,
        content: Content,
        width: usize,
    ) -> Outcome<Self> {
        if width == 0 {
            return Err(failure!("{name}: a file cannot hold frames of no {content}"));
        }
        let input = match format {
            Format::Txt | Format::Csv | Format::Tsv => {
                FrameInput::Text(Box::new(TextFrames::new(input, content, width).at(&name)?))
            }
            Format::Npy => {
                FrameInput::Npy(Array::open(input).and_then(|array| check_shape(array, content, width)).at(&name)?)
            }
            Format::Mat => {
                let array = Matrix::read(input, variable).and_then(|matrix| matrix.by_frames(width as u64));
                FrameInput::Npy(array.and_then(|array| check_shape(array, content, width)).at(&name)?)
            }
            Format::F32 => FrameInput::Raw(input, Number::little(Kind::Float, 4)),
            Format::F64 => FrameInput::Raw(input, Number::little(Kind::Float, 8)),
            Format::I16 => FrameInput::Raw(input, Number::little(Kind::Signed, 2)),
            Format::I8 => FrameInput::Raw(input, Number::little(Kind::Signed, 1)),
            Format::U8 => FrameInput::Raw(input, Number::little(Kind::Unsigned, 1)),
        };
        let suits_bits = match &input {
            FrameInput::Text(_) => true,
            FrameInput::Npy(Array { number, .. }) => {
                number.size > 2 && (number.kind == Kind::Signed || format == Format::Mat)
            }
            FrameInput::Raw(..) => false,
        };
        let reader =
            Self { name, content, width, input, done: 0, is_binary: true, has_zero: false, has_one: false, suits_bits };
        if content == Content::Llrs && reader.kind() == Kind::Unsigned {
            return Err(reader.not_llrs());
        }
        Ok(reader)
    }

    fn not_llrs(&self) -> Failure {
        failure!("{}: it holds bits or unsigned numbers, but LLRs have a sign", self.name)
    }

    fn has_bits_for_llrs(&self) -> bool {
        self.content == Content::Llrs && self.is_binary && self.has_one
    }

    /// A doubt about a file that has been read to its end.
    pub fn warning(&self) -> Option<String> {
        if self.done == 0 {
            return Some(format!("{}: it holds no frames", self.name));
        }
        self.has_bits_for_llrs()
            .then(|| format!("{}: all values are 0 or 1 like bits, but LLRs have a sign", self.name))
    }

    fn kind(&self) -> Kind {
        match &self.input {
            FrameInput::Text(_) => Kind::Float,
            FrameInput::Npy(Array { number, .. }) | FrameInput::Raw(_, number) => number.kind,
        }
    }

    /// Whether the file's type is an integer one, so that its LLRs are quantised already.
    pub fn holds_integers(&self) -> bool {
        self.kind() != Kind::Float
    }

    /// Whether each of the file's values takes one byte.
    pub fn holds_bytes(&self) -> bool {
        matches!(&self.input, FrameInput::Npy(Array { number, .. }) | FrameInput::Raw(_, number) if number.size == 1)
    }

    /// The axes of an `.npy` array before that of the frames' values, if it has that axis.
    pub fn leading_axes(&self) -> Option<Vec<u64>> {
        let FrameInput::Npy(array) = &self.input else { return None };
        array.shape.split_last().filter(|&(&last, _)| last == self.width as u64).map(|(_, leading)| leading.to_vec())
    }

    /// Replaces `out` with up to `frames` frames, and returns how many. 0 is the end.
    pub fn read(&mut self, frames: usize, out: &mut Vec<f32>) -> Outcome<usize> {
        out.clear();
        self.append(frames, out).at(&self.name)?;
        if let Some(index) = out.iter().position(|&value| !self.content.allows(value.into())) {
            self.content.check(out[index].into(), self.done + index / self.width, index % self.width).at(&self.name)?;
        }
        self.is_binary = self.is_binary && out.iter().all(|&value| Content::Bits.allows(value.into()));
        self.has_zero |= self.is_binary && out.contains(&0.0);
        self.has_one |= self.is_binary && out.contains(&1.0);
        let is_last = out.len() < frames * self.width;
        if is_last && self.suits_bits && self.has_zero && self.has_bits_for_llrs() {
            return Err(self.not_llrs());
        }
        self.done += out.len() / self.width;
        Ok(out.len() / self.width)
    }

    fn append(&mut self, frames: usize, out: &mut Vec<f32>) -> Outcome {
        match &mut self.input {
            FrameInput::Text(text) => text.read(frames, out),
            FrameInput::Npy(array) => array.read(frames * self.width, out),
            FrameInput::Raw(input, number) => {
                let mut bytes = Vec::new();
                let frame = self.width * number.size;
                fill(input, frames * frame, &mut bytes)?;
                if self.done == 0 && bytes.starts_with(npy::MAGIC) {
                    return Err(failure!("this is an .npy file, not a raw one"));
                } else if !bytes.len().is_multiple_of(frame) {
                    let total = self.done * frame + bytes.len();
                    let extra = bytes.len() % frame;
                    return Err(failure!(
                        "its {total} bytes are not a whole number of frames of {frame} bytes: {extra} are left over"
                    ));
                }
                number.decode(&bytes, out);
                Ok(())
            }
        }
    }
}

fn check_shape(array: Array, content: Content, width: usize) -> Outcome<Array> {
    let shape = &array.shape;
    let width = width as u64;
    let is_flat = shape.iter().filter(|&&size| size != 1).count() <= 1 && array.count.is_multiple_of(width);
    if is_flat || shape.last() == Some(&width) {
        return Ok(array);
    }
    let hint = if shape.len() == 2 && shape[0] == width { "; transpose it, so that each row is a frame" } else { "" };
    Err(failure!("the array's shape is {shape:?}, but a frame has {width} {content}{hint}"))
}
