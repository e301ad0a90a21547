//! An *assessor* is the part of a soft pass that does not depend on what runs the list.

use std::sync::Arc;

use convpolar_frames::{Group, Verdict};
use convpolar_lanes::{GROUP, InstructionSet, LlrsMut, bits, low_bits, set_bits};
use convpolar_paths::{Finalists, Inquiry, Odds, Tally};

use super::outputs::SoftOutputs;
use crate::code::{Code, Encoder};
use crate::decode::buffer::LlrBuffer;
use crate::decode::headroom;
use crate::decode::options::DecoderOptions;
use crate::error::zeroed;
use crate::{Precision, Result};

/// What goes with a group through a pass. Only a soft pass looks at it.
pub(in crate::decode) struct Escort<'a, 'b> {
    /// For each frame, the value in the lanes that stands for the LLR 1.
    pub units: &'a [f32; GROUP],
    /// Where the result of a frame belongs: `slot * GROUP + lane`.
    pub owner: &'a dyn Fn(usize) -> usize,
    pub outputs: Option<&'a mut SoftOutputs<'b>>,
}

pub(in crate::decode) struct Assessor {
    code: Arc<Code>,
    set: InstructionSet,
    precision: Precision,
    /// A frame with a higher risk goes on to the next pass, unless this is the last.
    most_risk: f64,
    is_last: bool,
    near_share: f64,
    odds: [Odds; GROUP],
    /// It is made by the first call that asks for LLRs.
    workshop: Option<Box<Workshop>>,
}

/// Room for finding the LLRs of a frame's bits.
struct Workshop {
    encoder: Encoder,
    /// The frame's LLRs, in the precision of the lanes, and as they came in.
    rounded: LlrBuffer,
    received: Vec<f32>,
    wires: Side,
    message: Side,
}

/// The same for one kind of bit.
struct Side {
    /// The bits of 64 paths, a byte for each.
    paths: Vec<u8>,
    tally: Tally,
    /// The LLRs of a frame by the channel alone, as the lanes had them; and given the code.
    channel: Vec<f32>,
    llrs: Vec<f32>,
}

impl Side {
    fn new(set: InstructionSet, bits: usize) -> Result<Self> {
        Ok(Self {
            paths: zeroed(GROUP * bits)?,
            tally: Tally::new(set, bits)?,
            channel: zeroed(bits)?,
            llrs: zeroed(bits)?,
        })
    }

    /// Takes the first `count` paths out of their `words`.
    fn unslice(&mut self, set: InstructionSet, words: &[u64], count: usize) {
        bits::unslice(set, words, &mut self.paths[..count * words.len()]);
    }

    /// Adds the paths from number `first` on.
    fn add(&mut self, first: usize, shares: &[f64]) {
        self.tally.add(&self.paths[first * self.llrs.len()..], shares);
    }
}

impl Assessor {
    /// For the pass with this `list`, among those of `options`. One that `has_successor` is not the last, even if
    /// its list is the longest.
    pub fn new(code: &Arc<Code>, options: &DecoderOptions, list: usize, has_successor: bool) -> Self {
        Self {
            code: code.clone(),
            set: options.backend.instruction_set(),
            precision: options.precision,
            most_risk: options.risk.unwrap_or(1.0),
            is_last: list == options.list && !has_successor,
            near_share: code.near_share(list),
            odds: [Odds::default(); GROUP],
            workshop: None,
        }
    }

    /// Has `decode` answer an inquiry about `group`, and writes the outputs of the frames that end here. The `unsure`
    /// ones go on in any case.
    pub fn assess(
        &mut self,
        group: Group<'_>,
        unsure: u64,
        escort: Escort<'_, '_>,
        decode: impl FnOnce(Inquiry<'_>) -> Result<Verdict>,
    ) -> Result<Verdict> {
        let Escort { units, owner, mut outputs } = escort;
        let wants_llrs = outputs.as_ref().is_some_and(|outputs| outputs.wants_wires() || outputs.wants_message());
        if wants_llrs && self.workshop.is_none() {
            self.workshop = Some(Box::new(Workshop::new(&self.code, self.set, self.precision)?));
        }
        let Self { code, set, most_risk, is_last, near_share, odds, workshop, .. } = self;
        let mut show = |finalists: Finalists<'_>| {
            let (Some(workshop), Some(outputs)) = (workshop.as_mut(), outputs.as_mut()) else { return };
            let is_safe = |frame: usize| finalists.odds[frame].risk <= *most_risk;
            let ends_here =
                |&frame: &usize| *is_last || ((finalists.failed | unsure) >> frame & 1 == 0 && is_safe(frame));
            workshop.unslice(code, *set, &finalists, outputs);
            for frame in finalists.frames.clone().filter(ends_here) {
                workshop.add(&finalists, frame, outputs);
                if finalists.is_last {
                    workshop.finish(*set, group, frame, units[frame], finalists.odds[frame].risk, outputs);
                    workshop.write(owner(frame), outputs);
                }
            }
        };
        let show = wants_llrs.then_some(&mut show as &mut dyn FnMut(Finalists<'_>));
        let mut verdict = decode(Inquiry { units, near_share: *near_share, odds, show })?;
        verdict.unsure = unsure;
        for (frame, odds) in odds[..group.frames].iter().enumerate() {
            verdict.unsure |= u64::from(odds.risk > *most_risk) << frame;
        }
        if let Some(outputs) = outputs {
            let going_on = if *is_last { 0 } else { verdict.failed | verdict.unsure };
            for frame in set_bits(!going_on & low_bits(group.frames)) {
                outputs.add_error(owner(frame), odds[frame].error);
            }
        }
        Ok(verdict)
    }
}

impl Workshop {
    fn new(code: &Code, set: InstructionSet, precision: Precision) -> Result<Self> {
        headroom::for_encoder(code.circuit())?;
        Ok(Self {
            encoder: Encoder::new(code, set),
            rounded: LlrBuffer::new(precision, code.length())?,
            received: zeroed(code.length())?,
            wires: Side::new(set, code.length())?,
            message: Side::new(set, code.dimension())?,
        })
    }

    /// Spells out the bits of `finalists`, as far as `outputs` needs them.
    fn unslice(&mut self, code: &Code, set: InstructionSet, finalists: &Finalists<'_>, outputs: &SoftOutputs<'_>) {
        let count = finalists.frames.len() * finalists.span;
        let message = &finalists.blocks[..code.dimension()];
        if outputs.wants_wires() {
            self.wires.unslice(set, self.encoder.encode(code, message), count);
        }
        if outputs.wants_message() {
            self.message.unslice(set, message, count);
        }
    }

    /// Adds those of them that belong to `frame`.
    fn add(&mut self, finalists: &Finalists<'_>, frame: usize, outputs: &SoftOutputs<'_>) {
        let first = (frame - finalists.frames.start) * finalists.span;
        let shares = &finalists.shares[first..][..finalists.span];
        if outputs.wants_wires() {
            self.wires.add(first, shares);
        }
        if outputs.wants_message() {
            self.message.add(first, shares);
        }
    }

    /// Finds the LLRs of a frame whose paths are all added.
    fn finish(
        &mut self,
        set: InstructionSet,
        group: Group<'_>,
        frame: usize,
        unit: f32,
        risk: f64,
        outputs: &SoftOutputs<'_>,
    ) {
        if outputs.wants_wires() {
            let wires = &mut self.wires;
            self.rounded.copy_frame(group, frame, 0..wires.llrs.len());
            let rounded = self.rounded.group(1, false).llrs;
            let has_no_nan = set.convert(rounded, unit.recip().min(f32::MAX), LlrsMut::F32(&mut wires.channel));
            debug_assert!(has_no_nan);
            wires.tally.finish(risk, &mut wires.channel, &mut wires.llrs);
        }
        if outputs.wants_message() {
            self.message.tally.finish(risk, &mut self.message.channel, &mut self.message.llrs);
        }
    }

    /// Hands those LLRs to the `owner` of the frame.
    fn write(&mut self, owner: usize, outputs: &mut SoftOutputs<'_>) {
        if outputs.wants_wires() {
            outputs.write_wires(owner, &self.wires.channel, &mut self.wires.llrs, &mut self.received);
        }
        if outputs.wants_message() {
            outputs.write_message(owner, &self.message.llrs);
        }
    }
}
