//! What a program is made of.
//!
//! Near the root nearly everything waits for what came just before, and memory would add ten cycles
//! to each wait. So a machine *holds* three things in registers: the last tables that were made, the
//! last bank of changes, and the root's last choice.

use std::sync::Arc;

use crate::carry::Carry;
use crate::collect::Collect;
use crate::commit::Commit;
use crate::flip::Flip;
use crate::loops::Loop;
use crate::memory::Tables;
use crate::parity::Parity;

#[repr(u8)]
pub(super) enum Instruction {
    /// A loop of one register, which holds its tables.
    Tables(Loop),
    /// A loop of one register, which holds its choices in the place of changes.
    Choices(Loop),
    /// The root's loop. It holds its choice, and appends that many inputs to the decided ones.
    Decide(Loop, u8),
    /// The same, if all terms fit in the words of a bank. It also has the bits of a term's number.
    DecideOnU16(Loop, u8, u8),
    /// Two registers of a short loop, which it holds.
    Pair(Loop),
    /// A loop over many registers. Nothing is held after it.
    Loop(Loop),
    /// A carry from held bytes to held changes: of two children with narrow windows, or any other.
    PlainCarry(Carry),
    HeldCarry(Carry),
    /// A carry in memory.
    Carry(Carry),
    Flip(Flip),
    Parity(Parity),
    Collect(Collect),
    /// Holds the root's choice in the place of changes.
    HoldChoice,
    /// Holds the bank at this place.
    Recall(u32),
    /// A commit from held changes to held changes.
    ShortCommit(Commit),
    /// Any other. Nothing is held after it.
    Commit(Commit),
}

pub(super) struct Listing {
    /// In order. Equal ones are shared.
    pub instructions: Vec<Arc<Instruction>>,
    pub channel: Tables,
    /// The memory of a machine, and the words of the longest trace.
    pub bytes: usize,
    pub words: usize,
}
