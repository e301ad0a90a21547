//! The *instructions* of a folded program. Tables are given by their first register, and rows by their
//! first word.
//!
//! Near the root a loop of contractions is little work, and going from one instruction to the next costs
//! as much. So all that goes with a loop is in the same instruction.

use convpolar_lanes::SumPair;
use convpolar_schedule::Action;

use crate::algebra::doubt::Bookkeeping;
use crate::runners::Runner;
use crate::site::Site;

/// Some sums of single words, and then one larger job.
pub(super) struct Instruction {
    /// How many of the listing's next sums come first.
    pub sums: u32,
    pub work: Work,
}

pub(super) enum Work {
    Loop(Loop),
    OnRows(OnRows),
    Bookkeeping(Bookkeeping),
}

#[derive(Clone, Copy)]
pub(super) enum OnRows {
    /// Does a pair of sums on rows of this `length`.
    Sum { pair: SumPair, length: u32, zero_row: u32 },
    /// Brings a row that is not short into the paths' present lanes.
    Align(Stale),
    /// There are only the sums of single words.
    Nothing,
}

/// A loop of contractions over a whole level.
pub(super) struct Loop {
    /// The registers of the children. There are none if no path can have moved since they were made.
    pub stale: Stale,
    pub runner: Runner,
    pub site: Site,
    pub then: Then,
}

/// Registers or words that are in the order of the paths when `tracker` was started.
#[derive(Clone, Copy, Default)]
pub(super) struct Stale {
    pub tracker: u16,
    pub first: u32,
    pub count: u32,
}

impl Stale {
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + self.count as usize
    }
}

/// What is done with the new tables.
#[derive(Clone, Copy)]
pub(super) enum Then {
    Keep,
    Split(Split),
    Visit(Visit),
}

/// Takes the paths of a list past an input, by the root's table.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    /// A charge or a fork, and the word that it reads or writes.
    pub action: Action,
    pub word: u32,
    /// Whether the next input is an information input.
    pub precedes_fork: bool,
}

/// Moves each child down to the lanes of its parent, which is in a top level. The `entries` registers
/// of the tables are followed by `copies` more, each made from the one `entries` before it.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub entries: u16,
    pub copies: u16,
    /// The lanes of the parents, which is how far each copy is moved.
    pub distance: u8,
    /// A power of two that is at least the lanes of the children.
    pub reach: u8,
}
