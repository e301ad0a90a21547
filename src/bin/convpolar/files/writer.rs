//! Streams frames of bits or bytes to a file of any format.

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
        Ok(Self { output, format, width, frames: 0, buffer: Vec::new() })
    }

    pub fn write(&mut self, frames: usize, values: &[u8]) -> Outcome {
        self.frames += frames as u64;
        self.buffer.clear();
        match self.format {
            Format::Npy | Format::Mat | Format::I8 | Format::U8 => self.buffer.extend(values),
            Format::F32 => self.buffer.extend(values.iter().flat_map(|&value| f32::from(value).to_le_bytes())),
            Format::F64 => self.buffer.extend(values.iter().flat_map(|&value| f64::from(value).to_le_bytes())),
            Format::I16 => self.buffer.extend(values.iter().flat_map(|&value| i16::from(value).to_le_bytes())),
            Format::Txt => self.spell(frames, values, b' '),
            Format::Csv => self.spell(frames, values, b','),
            Format::Tsv => self.spell(frames, values, b'\t'),
        }
        self.output.write_all(&self.buffer).at(self.output.name())
    }

    fn spell(&mut self, frames: usize, values: &[u8], separator: u8) {
        for frame in 0..frames {
            for &value in &values[frame * self.width..][..self.width] {
                let digits = [value / 100, value / 10 % 10, value % 10].map(|digit| b'0' + digit);
                self.buffer.extend(&digits[usize::from(value < 100) + usize::from(value < 10)..]);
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
            let mut header = npy::header(&[leading_axes.unwrap_or(&[self.frames]), &[self.width as u64]].concat());
            if header.len() > npy::HEADER_SIZE {
                header = npy::header(&[self.frames, self.width as u64]);
            }
            self.output.write_header(&header)?;
        }
        Ok(self.output)
    }
}
