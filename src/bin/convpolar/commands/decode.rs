//! `convpolar decode`

use std::path::PathBuf;

use convpolar::{Decoder, Llr, Outputs, Precision};

use super::soft::SoftFlags;
use super::transcode::{Files, chunk};
use crate::failure::{Outcome, failure};
use crate::files::frames::Content;
use crate::files::output::Output;
use crate::files::writer::FrameWriter;
use crate::options::DecoderFlags;
use crate::table::{note, spinner, warn};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Write a flag for each frame: 1 if it passed the CRC, 0 if not
    #[arg(long, value_name = "FILE", help_heading = "Further results")]
    crc_status: Option<PathBuf>,
    /// Write the codeword of each decoded message
    #[arg(long, value_name = "FILE", help_heading = "Further results")]
    codewords: Option<PathBuf>,
    /// Decode dci for any RNTI, and write each frame's. --crc-status then tells which frames to trust
    #[arg(long, value_name = "FILE", conflicts_with = "rnti", help_heading = "5G NR")]
    find_rnti: Option<PathBuf>,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    soft: SoftFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let further = || self.crc_status.iter().chain(&self.codewords).chain(&self.find_rnti).chain(self.soft.paths());
        let code = self.files.code(further())?;
        let written = further().chain([&self.files.output]);
        if super::takes_stdout(self.soft.paths()) && written.filter(|&path| super::takes_stdout([path])).count() > 1 {
            return Err(failure!("a soft result cannot share standard output with another file"));
        }
        if self.crc_status.is_some() && code.crc().is_none() {
            return Err(failure!("--crc-status needs a code with a CRC"));
        }
        if self.find_rnti.is_some() && code.rnti().is_none() {
            return Err(failure!("--find-rnti needs a dci code of 5G NR, not {code}"));
        }
        let mut reader = self.files.reader(Content::Llrs, code.length())?;
        let options = self.decoder.options();
        let lacks_unit = reader.holds_integers() && self.soft.input_scale.is_none();
        let is_quantised = lacks_unit && options.precision != Precision::F32 && options.scale.is_none();
        let decoder = Decoder::new(&code, options)?;
        let needs_unit =
            self.soft.paths().next().is_some() || decoder.options().risk.is_some() || self.find_rnti.is_some();
        let unit = decoder.options().scale.filter(|_| is_quantised).unwrap_or(1.0);
        let is_usual_unit = unit == 6.0 && reader.holds_bytes();
        let width = self.files.message_width(&code);
        let mut writer = self.files.writer(self.files.message_content(), width)?;
        let further = |path: &Option<PathBuf>, width| {
            path.as_ref().map(|path| FrameWriter::create(path, self.files.further_format(path)?, width)).transpose()
        };
        let mut status_writer = further(&self.crc_status, 1)?;
        let mut codeword_writer = further(&self.codewords, code.length())?;
        let numbers = |path: &PathBuf| FrameWriter::of_numbers(path, self.files.further_format(path)?);
        let mut rnti_writer = self.find_rnti.as_ref().map(numbers).transpose()?;
        let mut soft = self.soft.create(&self.files, &code)?;

        let mut llrs = Vec::new();
        let mut messages = Vec::new();
        let mut crc_ok = Vec::new();
        let mut codewords = Vec::new();
        let mut rntis = Vec::new();
        let progress = spinner("decoding".into());
        let mut total = 0;
        let mut failed = 0;
        let mut has_warned = false;
        while let frames @ 1.. = reader.read(chunk(&code), &mut llrs)? {
            messages.resize(frames * width, 0);
            crc_ok.resize(frames, false);
            rntis.resize(frames, 0);
            let wanted_rntis = rnti_writer.is_some().then_some(&mut rntis[..]);
            let mut outputs = Outputs::new().crc_ok(&mut crc_ok);
            outputs = if self.files.packed { outputs.packed(&mut messages) } else { outputs.messages(&mut messages) };
            if codeword_writer.is_some() {
                codewords.resize(frames * code.length(), 0);
                outputs = outputs.codewords(&mut codewords);
            }
            soft.lend(frames, &mut outputs);
            if let Some(scale) = self.soft.input_scale {
                llrs.iter_mut().for_each(|llr| *llr /= scale);
            }
            if is_quantised {
                if needs_unit && llrs.chunks(code.length()).any(|frame| divisor(frame) != 1.0) {
                    return Err(failure!(
                        "the integers of IN are too large for true LLRs times {unit}; give --input-scale"
                    ));
                }
                let llrs: Vec<i16> = llrs.chunks(code.length()).flat_map(narrow).collect();
                decode(&decoder, &llrs, outputs, wanted_rntis)?;
            } else {
                decode(&decoder, &llrs, outputs, wanted_rntis)?;
            }
            if total == 0 && lacks_unit && needs_unit && !is_usual_unit {
                let text =
                    format!("the integers of IN are taken for true LLRs times {unit}; --input-scale says otherwise");
                progress.suspend(|| warn(&text));
            }
            if !has_warned && let Some(warning) = decoder.scale_warning(&llrs) {
                progress.suspend(|| warn(&warning.to_string()));
                has_warned = true;
            }
            progress.suspend(|| writer.write(frames, &messages))?;
            status_writer.iter_mut().try_for_each(|writer| writer.write(frames, bytemuck::cast_slice(&crc_ok)))?;
            codeword_writer.iter_mut().try_for_each(|writer| writer.write(frames, &codewords))?;
            rnti_writer.iter_mut().try_for_each(|writer| writer.write_numbers(&rntis))?;
            soft.write(frames)?;
            total += frames;
            failed += crc_ok.iter().filter(|&&ok| !ok).count();
            progress.set_message(format!("decoded {total} frames"));
        }
        drop(progress);
        if let Some(warning) = reader.warning() {
            warn(&warning);
        }
        let axes = reader.leading_axes();
        Output::commit(
            status_writer
                .into_iter()
                .chain(codeword_writer)
                .chain(rnti_writer)
                .chain(soft.into_writers())
                .chain([writer])
                .map(|writer| writer.finish(axes.as_deref()))
                .collect::<Outcome<_>>()?,
        )?;
        if failed > 0 {
            let fault = if self.find_rnti.is_some() { "are too unsure to trust their RNTI" } else { "failed the CRC" };
            note(&format!("{failed} of {total} frames {fault}"));
        }
        Ok(())
    }
}

/// It finds the RNTIs if there is room for them.
fn decode<T: Llr>(decoder: &Decoder, llrs: &[T], outputs: Outputs<'_>, rntis: Option<&mut [u16]>) -> Outcome {
    match rntis {
        Some(rntis) => Ok(decoder.find_rnti(llrs, outputs, rntis)?),
        None => Ok(decoder.decode_into(llrs, outputs)?),
    }
}

/// What a frame of whole numbers is divided by to fit in 16 bits. A few that do not fit are left to be clipped.
/// If the typical one is large too, it becomes 1024.
fn divisor(frame: &[f32]) -> f32 {
    if !frame.iter().any(|llr| llr.abs() > 32768.0) {
        return 1.0;
    }
    let mut sizes: Vec<f32> = frame.iter().map(|llr| llr.abs()).filter(|&size| size > 0.0).collect();
    let middle = (sizes.len() - 1) / 2;
    let median = *sizes.select_nth_unstable_by(middle, f32::total_cmp).1;
    if median > 2048.0 { median / 1024.0 } else { 1.0 }
}

fn narrow(frame: &[f32]) -> impl Iterator<Item = i16> {
    let divisor = divisor(frame);
    frame.iter().map(move |llr| (llr / divisor).round_ties_even().clamp(-32767.0, 32767.0) as i16)
}
