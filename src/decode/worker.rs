//! A *worker* is one thread's decoder: a [relay](super::relay) of passes, and what comes before and after it.
//!
//! A frame of several blocks has its result in as many of the relay's slots.

use std::sync::Arc;

use convpolar_frames::Group;
use convpolar_lanes::{GROUP, InstructionSet, Llrs};

use super::buffer::LlrBuffer;
use super::options::DecoderOptions;
use super::outputs::Scratch;
use super::pass::MakePass;
use super::receiver::{Receiver, Reception};
use super::relay::Relay;
use super::soft::SoftOutputs;
use super::sparse::Rules;
use crate::{Code, Result};

/// What the workers of one decoder are made from.
pub(super) struct Blueprint {
    pub code: Arc<Code>,
    pub options: DecoderOptions,
    pub passes: Vec<MakePass>,
    pub reception: Option<Arc<Reception>>,
    pub rules: Option<Rules>,
    pub slots: usize,
}

pub(crate) struct Worker {
    relay: Relay,
    /// Room for one group, for a caller who has to make or convert its LLRs.
    staging: LlrBuffer,
    receiver: Option<Receiver>,
    /// It is here except while it is lent.
    scratch: Option<Box<Scratch>>,
}

impl Worker {
    pub(super) fn new(blueprint: &Blueprint) -> Result<Self> {
        let Blueprint { code, options, passes, reception, rules, slots } = blueprint;
        let slots = slots * code.framing().map_or(1, |framing| framing.blocks);
        Ok(Self {
            relay: Relay::new(code.block(), options, passes, *rules, slots)?,
            staging: LlrBuffer::new(options.sent_precision(code), GROUP * code.length())?,
            receiver: reception.as_ref().map(Receiver::new).transpose()?,
            scratch: Some(Box::default()),
        })
    }

    /// Gets ready for a call, and forgets any frames that an error has left waiting.
    #[inline]
    pub(super) fn begin(&mut self, wants_status: bool) {
        self.relay.begin(wants_status);
    }

    /// Lends `work` the room for writing outputs, beside the rest of the worker.
    #[inline]
    pub(super) fn with_scratch<R>(&mut self, work: impl FnOnce(&mut Self, &mut Scratch) -> R) -> R {
        let mut scratch = self.scratch.take().unwrap_or_default();
        let result = work(self, &mut scratch);
        self.scratch = Some(scratch);
        result
    }

    /// Starts on `group`. Its result is in `slot` after [`finish`](Self::finish). For each frame, `units` has the
    /// value that stands for the LLR 1. Only soft passes need that, and they write to `soft` as they go.
    pub(super) fn decode(
        &mut self,
        slot: usize,
        group: Group<'_>,
        units: &[f32; GROUP],
        soft: Option<&mut SoftOutputs<'_>>,
    ) -> Result<()> {
        receive(&mut self.relay, self.receiver.as_mut(), slot, group, units, soft)
    }

    /// Room for the LLRs of a group, to be decoded by [`decode_staged`](Self::decode_staged).
    pub fn staging(&mut self) -> &mut LlrBuffer {
        &mut self.staging
    }

    pub fn decode_staged(
        &mut self,
        slot: usize,
        frames: usize,
        is_lane_major: bool,
        units: &[f32; GROUP],
        soft: Option<&mut SoftOutputs<'_>>,
    ) -> Result<()> {
        receive(&mut self.relay, self.receiver.as_mut(), slot, self.staging.group(frames, is_lane_major), units, soft)
    }

    /// Sends one frame through the passes, of which the first must take single frames, and writes its
    /// message. Returns whether its CRC holds, or nothing if an LLR is NaN.
    pub(super) fn decode_single(
        &mut self,
        set: InstructionSet,
        llrs: Llrs<'_>,
        scale: f32,
        message: &mut [u8],
    ) -> Result<Option<bool>> {
        let Some(receiver) = &mut self.receiver else { return self.relay.decode_single(set, llrs, scale, message) };
        if !self.staging.convert(set, llrs, scale) {
            return Ok(None);
        }
        let decode = |llrs: Llrs<'_>, scale: f32, bits: &mut [u8]| {
            Ok(self.relay.decode_single(set, llrs, scale, bits)? == Some(true))
        };
        receiver.decode_frame(&mut self.staging, message, decode).map(Some)
    }

    /// Decodes the frames that still wait.
    pub fn finish(&mut self, soft: Option<&mut SoftOutputs<'_>>) -> Result<()> {
        self.relay.finish(soft)
    }

    /// Words that begin with the message of the group in `slot`, and its frames that fail the CRC.
    pub fn result(&mut self, slot: usize) -> (&[u64], u64) {
        let Some(receiver) = &mut self.receiver else { return self.relay.result(slot) };
        let framing = &receiver.shared.framing;
        let mut any_failed = 0;
        for number in 0..framing.blocks {
            let (block, failed) = self.relay.result(slot * framing.blocks + number);
            framing.join(block, number, &mut receiver.message);
            any_failed |= failed;
        }
        (&receiver.message, any_failed)
    }

    /// The paths that later passes took for frame `lane` of `slot`, or for its block that took the most.
    pub fn further_paths(&self, slot: usize, lane: usize) -> u16 {
        let blocks = self.receiver.as_ref().map_or(1, |receiver| receiver.shared.framing.blocks);
        (0..blocks).map(|number| self.relay.further_paths(slot * blocks + number)[lane]).max().unwrap_or(0)
    }
}

/// Gives `group` to `relay`, block by block if there is a `receiver`.
fn receive(
    relay: &mut Relay,
    receiver: Option<&mut Receiver>,
    slot: usize,
    group: Group<'_>,
    units: &[f32; GROUP],
    mut soft: Option<&mut SoftOutputs<'_>>,
) -> Result<()> {
    let Some(receiver) = receiver else { return relay.start(slot, group, units, soft) };
    let first = slot * receiver.shared.framing.blocks;
    receiver.split_group(group, units, |number, block, units| {
        relay.start(first + number, block, units, soft.as_deref_mut())
    })
}
