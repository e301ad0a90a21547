//! The *steps* of a folded program. Tables are given by their first register, and rows by their
//! first word.
//!
//! Near the root a loop of contractions is little work, and going from one step to the next costs
//! as much. So all that goes with a loop is in the same step.

use crate::codelets::Site;

/// Some sums of single words, and then one larger piece of work. `C` names a codelet: by its number
/// in a listing, and by its address in a program.
pub(super) struct Step<C = usize> {
    /// How many of the listing's next sums come first.
    pub sums: u32,
    pub work: Work<C>,
}

impl Step {
    /// The same step, with a codelet's number turned into its address by `find`.
    pub fn link<C>(self, find: impl FnOnce(usize) -> C) -> Step<C> {
        let work = match self.work {
            Work::Loop(codelet, each) => Work::Loop(codelet.map(find), each),
            Work::OnRows(work) => Work::OnRows(work),
        };
        Step { sums: self.sums, work }
    }
}

pub(super) enum Work<C> {
    /// Without a codelet, the loop runs its routine.
    Loop(Option<C>, Loop),
    OnRows(OnRows),
}

#[derive(Clone, Copy)]
pub(super) enum OnRows {
    /// Sums the first `count` of the rows `terms` into the row `target`.
    Sum { target: u32, terms: [u32; 3], count: u8, words: u32 },
    /// Brings a row that is not short into the paths' present order.
    Align(Stale),
    /// There are only the sums of single words.
    Nothing,
}

/// A loop of contractions over a whole level.
pub(super) struct Loop {
    /// The registers of the children. There are none if no path can have moved since they were made.
    pub stale: Stale,
    pub routine: u32,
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

/// What is done with the new tables.
#[derive(Clone, Copy)]
pub(super) enum Then {
    Keep,
    Split(Split),
    /// See [`Action::Penalise`](convpolar_schedule::Action::Penalise).
    Penalise {
        precedes_fork: bool,
    },
    /// The same for a parity input, whose value is in this word.
    PenaliseParity {
        precedes_fork: bool,
        word: u32,
    },
    Fork(Fork),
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

/// See [`Action::Fork`](convpolar_schedule::Action::Fork).
#[derive(Clone, Copy)]
pub(super) struct Fork {
    /// How many forks come before it.
    pub number: u32,
    /// The tracker that it starts.
    pub tracker: u16,
    /// Where the paths' bits go.
    pub word: u32,
}
