//! A worker's part in decoding a code with a [`Framing`]: before the passes it gathers each block's
//! LLRs from those that were sent, and after them it joins the blocks' messages.

use std::sync::Arc;

use convpolar_frames::{Group, Wiring};
use convpolar_lanes::shuffles::Line;
use convpolar_lanes::{GROUP, InstructionSet, Llrs};

use super::buffer::LlrBuffer;
use super::intake::Intake;
use super::options::DecoderOptions;
use super::range::Frames;
use crate::code::Framing;
use crate::error::zeroed;
use crate::{Code, Precision, Result};

/// What the receivers of one decoder share.
pub(super) struct Reception {
    pub framing: Arc<Framing>,
    wiring: Wiring,
    set: InstructionSet,
    /// What the LLRs that were sent are added up in.
    sum_precision: Precision,
    /// What takes the sums to `i8`, if the decoder [rounds late](DecoderOptions::rounds_late).
    rounding: Option<Intake>,
}

impl Reception {
    /// The reception of `code`, if it has a framing. `options` must be resolved.
    pub fn new(code: &Code, options: &DecoderOptions, has_default_scale: bool) -> Option<Arc<Self>> {
        let framing = code.framing()?;
        Some(Arc::new(Self {
            framing: framing.clone(),
            wiring: Wiring::new(&framing.carried, &framing.is_known),
            set: options.backend.instruction_set(),
            sum_precision: options.sent_precision(code),
            rounding: options.rounds_late(code).then(|| Intake::of_wires(code, options, has_default_scale)),
        }))
    }
}

pub(super) struct Receiver {
    pub shared: Arc<Reception>,
    room: Vec<Line>,
    /// The LLRs of the wires, block after block: of a lane-major group, or of one frame.
    wires: LlrBuffer,
    /// Those of one block of a group, after a late rounding.
    rounded: LlrBuffer,
    /// The message of a group.
    pub message: Vec<u64>,
    /// That of one block of a single frame.
    bits: Vec<u8>,
}

impl Receiver {
    pub fn new(shared: &Arc<Reception>) -> Result<Self> {
        let framing = &shared.framing;
        let rounded_length = if shared.rounding.is_some() { framing.block.length() } else { 0 };
        Ok(Self {
            shared: shared.clone(),
            room: zeroed(shared.wiring.room())?,
            wires: LlrBuffer::new(shared.sum_precision, GROUP * framing.is_known.len())?,
            rounded: LlrBuffer::new(Precision::I8, GROUP * rounded_length)?,
            message: zeroed(framing.dimension)?,
            bits: zeroed(framing.block.dimension())?,
        })
    }

    /// Calls `decode` with the number, the LLRs and the `units` of each block of `group`.
    pub fn split_group(
        &mut self,
        group: Group<'_>,
        units: &[f32; GROUP],
        mut decode: impl FnMut(usize, Group<'_>, &[f32; GROUP]) -> Result<()>,
    ) -> Result<()> {
        let Reception { framing, wiring, set, rounding, .. } = &*self.shared;
        wiring.gather_group(*set, group, &mut self.room, self.wires.after(0));
        let all = self.wires.group(group.frames, true);
        let length = framing.block.length();
        for number in 0..framing.blocks {
            let llrs = all.llrs.slice(number * length * GROUP..(number + 1) * length * GROUP);
            let Some(intake) = rounding else {
                decode(number, Group { llrs, ..all }, units)?;
                continue;
            };
            // The terms were checked for NaN and clipped, so no sum is refused.
            let mut scales = [0.0; GROUP];
            intake.take(
                Frames { llrs, count: group.frames, length, is_lane_major: true },
                &mut self.rounded,
                &mut scales,
            );
            scales.iter_mut().zip(units).for_each(|(scale, unit)| *scale *= unit);
            decode(number, self.rounded.group(group.frames, true), &scales)?;
        }
        Ok(())
    }

    /// Decodes one frame, whose LLRs are at the start of `received`, by calling `decode` with the LLRs
    /// of each block, their scale, and room for its message. Returns whether all CRCs hold.
    pub fn decode_frame(
        &mut self,
        received: &mut LlrBuffer,
        message: &mut [u8],
        mut decode: impl FnMut(Llrs<'_>, f32, &mut [u8]) -> Result<bool>,
    ) -> Result<bool> {
        let Reception { framing, wiring, set, rounding, .. } = &*self.shared;
        wiring.gather_frame(*set, received.after(0), self.wires.after(0));
        let all = self.wires.group(1, false).llrs;
        let length = framing.block.length();
        let mut crc_holds = true;
        for number in 0..framing.blocks {
            let llrs = all.slice(number * length..(number + 1) * length);
            let block = Frames { llrs, count: 1, length, is_lane_major: false };
            let scale = rounding.as_ref().map_or(1.0, |intake| intake.scale_of(block));
            crc_holds &= decode(llrs, scale, &mut self.bits)?;
            framing.join(&self.bits, number, message);
        }
        Ok(crc_holds)
    }
}
