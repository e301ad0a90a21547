//! A *listing* is the part of a program that is plain data.

use std::ops::Range;

use convpolar_lanes::{SumPair, WordSums};
use convpolar_schedule::Action;

use crate::algebra::doubt::Bookkeeping;
use crate::runners::Runner;
use crate::site::Site;

/// One job of a program. Tables are given by their first register, and rows by their first word.
// A tag of its own is quicker to branch on than one in the spare values of a field.
#[repr(u32)]
pub(crate) enum Instruction {
    /// A loop of contractions.
    Loop(Runner, Site),
    /// See [`Action::Subtree`].
    Subtree { tables: u32, frozen: u32, inputs: u32, encoded: u32 },
    /// Does a range of [`Listing::sums`].
    SumWords(Range<u32>),
    /// Does a pair of sums on longer rows.
    SumRows { pair: SumPair, length: u32 },
    /// See [`Algebra::keep_books`](crate::algebra::Algebra::keep_books).
    Bookkeeping(Bookkeeping),
    /// Asks for the next share of the LLRs that follow this batch.
    Prefetch,
    /// Hands over to a list or the genie. `row` is the row that it reads or writes, if any.
    /// Aligning no `nodes` of tables leaves that to the next loop; see [`Call::permutation`](crate::site::Call::permutation).
    Hook { action: Action, tables: u32, nodes: u32, row: u32 },
}

#[derive(Default)]
pub(crate) struct Listing {
    pub instructions: Vec<Instruction>,
    /// The first words of the rows that the loops of contractions use; see [`Site::rows`].
    pub rows: Vec<u32>,
    pub sums: WordSums,
    /// The row of zeros.
    pub zero_row: u32,
    /// How many registers side by side make up one batch. Each node counts that many times.
    pub parts: usize,
    /// See [`holds_llrs`](crate::holds_llrs).
    pub holds_llrs: bool,
    /// The registers of the channel's LLRs, which come first in a machine's tables.
    pub channel: usize,
    /// All registers of a machine's tables.
    pub registers: usize,
    /// The words of all rows.
    pub words: usize,
    /// For a list, how many trackers it needs, and how often its paths fork.
    pub trackers: usize,
    pub forks: usize,
    /// The most registers of one table.
    pub most_entries: usize,
    /// The tables and words near the root that a list moves at once: the first of each node. No instruction aligns them.
    pub near_tables: Range<usize>,
    pub near_words: Vec<u32>,
    /// The same for the [notes](crate::algebra::doubt) of a list on probabilities. The first is the root's.
    pub near_notes: Range<usize>,
}

impl Listing {
    /// The registers that a table of this many `entries` takes in each part.
    #[inline(always)]
    pub fn registers_of(&self, entries: u16) -> usize {
        if self.holds_llrs { 1 } else { entries.into() }
    }
}
