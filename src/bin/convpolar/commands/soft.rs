//! The files of `convpolar decode` that tell how sure the decoder is.

use std::path::PathBuf;

use convpolar::{Code, Outputs};

use super::transcode::Files;
use crate::failure::{Outcome, failure};
use crate::files::frames::Format;
use crate::files::writer::FrameWriter;

#[derive(clap::Args)]
#[command(next_help_heading = "Soft output, which needs true LLRs")]
pub struct SoftFlags {
    /// Write the chance that each frame's message is wrong
    #[arg(long, value_name = "FILE")]
    error_probability: Option<PathBuf>,
    /// Write the LLRs of the N sent bits, in the unit and sign of IN
    #[arg(long, value_name = "FILE")]
    soft_output: Option<PathBuf>,
    /// Take the LLRs of IN out of those of --soft-output
    #[arg(long, requires = "soft_output")]
    extrinsic: bool,
    /// Write the LLRs of the K message bits
    #[arg(long, value_name = "FILE")]
    soft_message: Option<PathBuf>,
    /// IN holds true LLRs times this [default: 1, but for a binary file of integers 6 in i8 and 256 in i16]
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_parser = positive)]
    pub input_scale: Option<f32>,
}

fn positive(text: &str) -> Result<f32, String> {
    text.parse()
        .ok()
        .filter(|scale| (1e-30..=1e30).contains(scale))
        .ok_or_else(|| "expected a number from 1e-30 to 1e30".into())
}

/// One of those files, and its values for some frames.
struct SoftFile {
    writer: FrameWriter,
    width: usize,
    values: Vec<f32>,
}

/// Those that were asked for.
pub struct SoftFiles {
    errors: Option<SoftFile>,
    sent: Option<SoftFile>,
    is_extrinsic: bool,
    message: Option<SoftFile>,
    /// What the LLRs are multiplied by.
    scale: f32,
}

impl SoftFlags {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.error_probability.iter().chain(&self.soft_output).chain(&self.soft_message)
    }

    pub fn create(&self, files: &Files, code: &Code) -> Outcome<SoftFiles> {
        let create = |path: &Option<PathBuf>, width: usize, what: &str, refused: &[Format]| {
            let Some(path) = path else { return Ok(None) };
            let advice = |fault: &str| failure!("{}: {fault}; write .npy, .f32 or text", path.display());
            let format = files.further_format(path).map_err(|_| advice("cannot tell the format"))?;
            if format == Format::Mat {
                return Err(advice("a .mat file is only read"));
            } else if refused.contains(&format) {
                return Err(advice(&format!("this format is not for {what}")));
            }
            Ok(Some(SoftFile { writer: FrameWriter::of_floats(path, format, width)?, width, values: Vec::new() }))
        };
        Ok(SoftFiles {
            errors: create(&self.error_probability, 1, "a probability", &[Format::U8, Format::I8, Format::I16])?,
            sent: create(&self.soft_output, code.length(), "LLRs, which have a sign", &[Format::U8])?,
            is_extrinsic: self.extrinsic,
            scale: self.input_scale.unwrap_or(1.0),
            message: create(&self.soft_message, code.dimension(), "LLRs, which have a sign", &[Format::U8])?,
        })
    }
}

/// The room of `file` for this many `frames`.
fn room(file: &mut Option<SoftFile>, frames: usize) -> Option<&mut [f32]> {
    let SoftFile { values, width, .. } = file.as_mut()?;
    values.resize(frames * *width, 0.0);
    Some(values)
}

impl SoftFiles {
    /// Adds room for this many `frames` to `outputs`.
    pub fn lend<'a>(&'a mut self, frames: usize, outputs: &mut Outputs<'a>) {
        outputs.error_probabilities = room(&mut self.errors, frames);
        outputs.soft_message = room(&mut self.message, frames);
        if self.is_extrinsic {
            outputs.extrinsic = room(&mut self.sent, frames);
        } else {
            outputs.soft_output = room(&mut self.sent, frames);
        }
    }

    /// Writes what was put in the room for `frames` frames.
    pub fn write(&mut self, frames: usize) -> Outcome {
        for file in self.sent.iter_mut().chain(&mut self.message) {
            file.values.iter_mut().for_each(|llr| *llr *= self.scale);
        }
        let mut files = self.errors.iter_mut().chain(&mut self.sent).chain(&mut self.message);
        files.try_for_each(|file| file.writer.write_floats(frames, &file.values))
    }

    pub fn into_writers(self) -> impl Iterator<Item = FrameWriter> {
        self.errors.into_iter().chain(self.sent).chain(self.message).map(|file| file.writer)
    }
}
