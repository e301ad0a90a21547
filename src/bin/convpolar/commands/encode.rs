//! `convpolar encode`

use convpolar::Code;

use super::transcode::{Files, chunk};
use crate::failure::Outcome;
use crate::files::frames::Content;
use crate::files::output::Output;
use crate::table::warn;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let code = self.files.code(None)?;
        let mut reader = self.files.reader(self.files.message_content(), self.files.message_width(&code))?;
        let mut writer = self.files.writer(Content::Bits, code.length())?;
        let encode = if self.files.packed { Code::encode_packed } else { Code::encode };
        let mut values = Vec::new();
        let mut codewords = Vec::new();
        while let frames @ 1.. = reader.read(chunk(&code), &mut values)? {
            codewords.resize(frames * code.length(), 0);
            encode(&code, &values.iter().map(|&value| value as u8).collect::<Vec<_>>(), &mut codewords)?;
            writer.write(frames, &codewords)?;
        }
        if let Some(warning) = reader.warning() {
            warn(&warning);
        }
        Output::commit(vec![writer.finish(reader.leading_axes().as_deref())?])
    }
}
