//! What `encode` and `decode` share: a code, and a stream of frames in and out.

use std::path::{Path, PathBuf};

use convpolar::{Code, GROUP};

use crate::failure::{Outcome, failure};
use crate::files::frames::{Content, Format, FrameReader};
use crate::files::output;
use crate::files::writer::FrameWriter;
use crate::import;
use crate::nr::NrOptions;

#[derive(clap::Args)]
pub struct Files {
    /// The code file
    #[arg(long, value_name = "FILE", required_unless_present = "nr", conflicts_with_all = ["nr", "rnti"])]
    code: Option<PathBuf>,
    /// .npy; .mat; text (.txt, .csv, .tsv) with a frame on each line; raw .f32, .f64, .i16, .i8 or .u8; or - for a pipe
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Likewise, but not .mat
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// The format of IN, for a pipe or another extension
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<Format>,
    /// The format of OUT, for a pipe or another extension
    #[arg(long, value_name = "FORMAT")]
    output_format: Option<Format>,
    /// Messages are bytes of eight bits, the first in the highest place; each frame starts a new byte
    #[arg(long)]
    pub packed: bool,
    /// The variable to take from a .mat file that has several
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    #[command(flatten)]
    nr: NrOptions,
    /// With --nr, the message bits A
    #[arg(short = 'K', long, value_name = "A", conflicts_with = "code")]
    dimension: Option<usize>,
    /// With --nr, the bits E that are sent
    #[arg(short = 'N', long, value_name = "E", conflicts_with = "code")]
    length: Option<usize>,
}

impl Files {
    /// Checks the paths, with any further outputs, and reads the code.
    pub fn code<'a>(&'a self, also_written: impl IntoIterator<Item = &'a PathBuf>) -> Outcome<Code> {
        let read: Vec<_> = self.code.iter().chain([&self.input]).map(PathBuf::as_path).collect();
        output::check(&read, also_written.into_iter().chain([&self.output]))?;
        match &self.code {
            Some(path) => import::read_code(path),
            None => self.nr.code(self.dimension, self.length)?.ok_or_else(|| failure!("give --code or --nr")),
        }
    }

    /// The values in a file for each message.
    pub fn message_width(&self, code: &Code) -> usize {
        if self.packed { code.dimension().div_ceil(8) } else { code.dimension() }
    }

    pub fn reader(&self, content: Content, width: usize) -> Outcome<FrameReader> {
        let format = Format::of(&self.input, self.input_format, "--input-format")?;
        FrameReader::open(&self.input, format, self.variable.as_deref(), content, width)
    }

    pub fn writer(&self, content: Content, width: usize) -> Outcome<FrameWriter> {
        let format = Format::of(&self.output, self.output_format, "--output-format")?;
        if (content, format) == (Content::Bytes, Format::I8) {
            return Err(failure!("{}: packed bytes have no sign; write them as .u8", self.output.display()));
        }
        FrameWriter::create(&self.output, format, width)
    }

    /// The format of a file beside OUT. Its extension tells it, or else --output-format does.
    pub fn further_format(&self, path: &Path) -> Outcome<Format> {
        let of = |given| Format::of(path, given, "--output-format");
        of(None).or_else(|_| of(self.output_format))
    }

    /// What a file of messages holds.
    pub fn message_content(&self) -> Content {
        if self.packed { Content::Bytes } else { Content::Bits }
    }
}

/// How many frames to hold at once.
pub fn chunk(code: &Code) -> usize {
    ((1 << 21) / code.length()).min(1 << 14).next_multiple_of(GROUP)
}
