//! Streams frames of bits, whole numbers or floats to a file of any format.

use std::io::Write;
use std::path::Path;

use super::frames::Format;
use super::npy;
use super::output::Output;
use crate::failure::{At, Outcome, failure};

pub struct FrameWriter {
    output: Output,
    format: Format,
    width: usize,
    frames: u64,
    /// What NumPy calls the type of the values.
    descr: &'static str,
    buffer: Vec<u8>,
}

impl FrameWriter {
    pub fn create(path: &Path, format: Format, width: usize) -> Outcome<Self> {
        let output = match format {
            // The header has the number of frames, which is known only at the end.
            Format::Npy => Output::with_header(path, npy::HEADER_SIZE)?,
            Format::Mat => {
                return Err(failure!("{}: .mat files are only read; write .csv or .u8 for MATLAB", path.display()));
            }
            _ => Output::create(path)?,
        };
        Ok(Self { output, format, width, frames: 0, descr: "|u1", buffer: Vec::new() })
    }

    /// A writer for [`write_floats`](Self::write_floats).
    pub fn of_floats(path: &Path, format: Format, width: usize) -> Outcome<Self> {
        Ok(Self { descr: "<f4", ..Self::create(path, format, width)? })
    }

    /// A writer for [`write_numbers`](Self::write_numbers), with one for each frame.
    pub fn of_numbers(path: &Path, format: Format) -> Outcome<Self> {
        if matches!(format, Format::I16 | Format::I8 | Format::U8 | Format::Mat) {
            return Err(failure!(
                "{}: this format is not for numbers up to 65535; write .npy, .f32 or text",
                path.display()
            ));
        }
        Ok(Self { descr: "<u2", ..Self::create(path, format, 1)? })
    }

    pub fn write_numbers(&mut self, values: &[u16]) -> Outcome {
        self.frames += values.len() as u64;
        self.buffer.clear();
        match self.format {
            Format::F32 => self.buffer.extend(values.iter().flat_map(|&value| f32::from(value).to_le_bytes())),
            Format::F64 => self.buffer.extend(values.iter().flat_map(|&value| f64::from(value).to_le_bytes())),
            Format::Txt | Format::Csv | Format::Tsv => {
                self.spell(values.len(), values, |value, text| text.extend(value.to_string().bytes()));
            }
            _ => self.buffer.extend(values.iter().flat_map(|value| value.to_le_bytes())),
        }
        self.output.write_all(&self.buffer).at(self.output.name())
    }

    /// A format of integers gets them rounded and clipped.
    pub fn write_floats(&mut self, frames: usize, values: &[f32]) -> Outcome {
        self.frames += frames as u64;
        self.buffer.clear();
        let rounded = |most: f32| values.iter().map(move |value| value.round_ties_even().clamp(-most, most));
        let digits = |value: f32, text: &mut Vec<u8>| text.extend(format!("{value:?}").bytes());
        match self.format {
            Format::Npy | Format::Mat | Format::F32 => {
                self.buffer.extend(values.iter().flat_map(|value| value.to_le_bytes()))
            }
            Format::F64 => self.buffer.extend(values.iter().flat_map(|&value| f64::from(value).to_le_bytes())),
            Format::I16 => self.buffer.extend(rounded(32767.0).flat_map(|value| (value as i16).to_le_bytes())),
            Format::I8 | Format::U8 => self.buffer.extend(rounded(127.0).map(|value| (value as i8).cast_unsigned())),
            Format::Txt | Format::Csv | Format::Tsv => self.spell(frames, values, digits),
        }
        self.output.write_all(&self.buffer).at(self.output.name())
    }

    pub fn write(&mut self, frames: usize, values: &[u8]) -> Outcome {
        self.frames += frames as u64;
        self.buffer.clear();
        match self.format {
            Format::Npy | Format::Mat | Format::I8 | Format::U8 => self.buffer.extend(values),
            Format::F32 => self.buffer.extend(values.iter().flat_map(|&value| f32::from(value).to_le_bytes())),
            Format::F64 => self.buffer.extend(values.iter().flat_map(|&value| f64::from(value).to_le_bytes())),
            Format::I16 => self.buffer.extend(values.iter().flat_map(|&value| i16::from(value).to_le_bytes())),
            Format::Txt | Format::Csv | Format::Tsv => self.spell(frames, values, |value, text| {
                let digits = [value / 100, value / 10 % 10, value % 10].map(|digit| b'0' + digit);
                text.extend(&digits[usize::from(value < 100) + usize::from(value < 10)..]);
            }),
        }
        self.output.write_all(&self.buffer).at(self.output.name())
    }

    /// Makes a line of text for each frame. `digits` appends one value.
    fn spell<T: Copy>(&mut self, frames: usize, values: &[T], digits: impl Fn(T, &mut Vec<u8>)) {
        let separator = match self.format {
            Format::Csv => b',',
            Format::Tsv => b'\t',
            _ => b' ',
        };
        for frame in 0..frames {
            for &value in &values[frame * self.width..][..self.width] {
                digits(value, &mut self.buffer);
                self.buffer.push(separator);
            }
            if self.width > 0 {
                self.buffer.pop();
            }
            self.buffer.push(b'\n');
        }
    }

    /// Completes the contents. An `.npy` file gets the `leading_axes`, if any, or one for the frames.
    pub fn finish(mut self, leading_axes: Option<&[u64]>) -> Outcome<Output> {
        if self.format == Format::Npy {
            let descr = self.descr;
            let mut header =
                npy::header(descr, &[leading_axes.unwrap_or(&[self.frames]), &[self.width as u64]].concat());
            if header.len() > npy::HEADER_SIZE {
                header = npy::header(descr, &[self.frames, self.width as u64]);
            }
            self.output.write_header(&header)?;
        }
        Ok(self.output)
    }
}
