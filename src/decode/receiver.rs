//! A worker's part in decoding a code with a [`Framing`]: before the passes it gathers each block's
//! LLRs from those that were sent, and after them it joins the blocks' messages.

use std::sync::Arc;

use convpolar_batch::{Group, Wiring};
use convpolar_lanes::shuffles::Line;
use convpolar_lanes::{GROUP, InstructionSet, Llrs};

use super::LlrBuffer;
use crate::code::Framing;
use crate::error::zeroed;
use crate::{Precision, Result};

/// What the receivers of one decoder share.
pub(super) struct Reception {
    pub framing: Arc<Framing>,
    wiring: Wiring,
    set: InstructionSet,
}

impl Reception {
    pub fn new(framing: &Arc<Framing>, set: InstructionSet) -> Arc<Self> {
        Arc::new(Self { framing: framing.clone(), wiring: Wiring::new(&framing.carried, &framing.is_known), set })
    }
}

pub(super) struct Receiver {
    pub shared: Arc<Reception>,
    room: Vec<Line>,
    /// The LLRs of the wires, block after block: of a lane-major group, or of one frame.
    wires: LlrBuffer,
    /// The message of a group.
    pub message: Vec<u64>,
    /// That of one block of a single frame.
    bits: Vec<u8>,
}

impl Receiver {
    pub fn new(shared: &Arc<Reception>, precision: Precision) -> Result<Self> {
        let framing = &shared.framing;
        Ok(Self {
            shared: shared.clone(),
            room: zeroed(shared.wiring.room())?,
            wires: LlrBuffer::new(precision, GROUP * framing.is_known.len())?,
            message: zeroed(framing.dimension)?,
            bits: zeroed(framing.block.dimension())?,
        })
    }

    /// Calls `decode` with the number and the LLRs of each block of `group`.
    pub fn split_group(
        &mut self,
        group: Group<'_>,
        mut decode: impl FnMut(usize, Group<'_>) -> Result<()>,
    ) -> Result<()> {
        let Reception { framing, wiring, set } = &*self.shared;
        wiring.gather_group(*set, group, &mut self.room, self.wires.after(0));
        let (all, size) = (self.wires.group(group.frames, true), GROUP * framing.block.length());
        let block = |number: usize| Group { llrs: all.llrs.slice(number * size..(number + 1) * size), ..all };
        (0..framing.blocks).try_for_each(|number| decode(number, block(number)))
    }

    /// Decodes one frame, whose LLRs are at the start of `received`, by calling `decode` with the LLRs
    /// of each block and room for its message. Returns whether all CRCs hold.
    pub fn decode_frame(
        &mut self,
        received: &mut LlrBuffer,
        message: &mut [u8],
        mut decode: impl FnMut(Llrs<'_>, &mut [u8]) -> Result<bool>,
    ) -> Result<bool> {
        let Reception { framing, wiring, set } = &*self.shared;
        wiring.gather_frame(*set, received.after(0), self.wires.after(0));
        let (all, size, mut crc_holds) = (self.wires.group(1, false).llrs, framing.block.length(), true);
        for number in 0..framing.blocks {
            crc_holds &= decode(all.slice(number * size..(number + 1) * size), &mut self.bits)?;
            framing.join(&self.bits, number, message);
        }
        Ok(crc_holds)
    }
}
