//! A *program* is a plan made ready for one algebra on one back end: a list of instructions in
//! which every table has its address, and every contraction the code that computes it.
//!
//! [`lower`] turns the plan's loops into instructions. On the way, [`runners`] chooses their code,
//! [`tiling`] cuts the long loops into tiles and [`placement`] finds room for their tables. [`sums`]
//! pairs the sums of rows. Last, [`prefetch`] spreads requests for the next batch among them. All
//! that is plain data, a [`Listing`], and is compiled once.

mod lower;
mod placement;
pub(crate) mod prefetch;
pub(crate) mod runners;
mod sums;
mod tiling;

use std::ops::Range;
use std::sync::Arc;

use convpolar_lanes::{Isa, Lanes, OutOfMemory, SumPair, WordSums};
use convpolar_schedule::{Action, Arithmetic, Plan};

use runners::Runners;
pub use runners::holds_llrs;
pub(crate) use sums::sum_rows;

use crate::algebra::{Algebra, Reg};
use crate::codelets::{self, Codelet, Site};
use crate::exact::doubt::Bookkeeping;
use crate::indexed::Routine;
use crate::machine::Machine;
use crate::{AnyMachine, AnyProgram, list};

/// One step of a program. `C` names a codelet: by its number in a listing, and by its address in a
/// program. Tables are given by their first register, and rows by their first word.
// A tag of its own is quicker to branch on than one in the spare values of a field.
#[repr(u32)]
pub(crate) enum Instruction<C = usize> {
    /// A loop of contractions, by a codelet.
    Unrolled(C, Site),
    /// A loop of contractions, by the routine with this number.
    Indexed(u32, Site),
    /// See [`Action::Subtree`].
    Subtree { tables: u32, frozen: u32, inputs: u32, encoded: u32 },
    /// Does a range of [`Listing::sums`].
    SumWords(Range<u32>),
    /// Does a pair of sums on longer rows.
    SumRows { pair: SumPair, length: u32 },
    /// See [`Algebra::keep_books`].
    Bookkeeping(Bookkeeping),
    /// Asks for the next share of the LLRs that follow this batch.
    Prefetch,
    /// Hands over to a list or the genie. `row` is the row that it reads or writes, if any.
    /// Aligning no `nodes` of tables leaves that to the next loop; see [`Call::order`](codelets::Call::order).
    Hook { action: Action, tables: u32, nodes: u32, row: u32 },
}

impl Instruction {
    /// The same instruction, with a codelet's number turned into its address by `find`.
    fn link<C>(self, find: impl FnOnce(usize) -> C) -> Instruction<C> {
        match self {
            Self::Unrolled(number, site) => Instruction::Unrolled(find(number), site),
            Self::Indexed(routine, site) => Instruction::Indexed(routine, site),
            Self::Subtree { tables, frozen, inputs, encoded } => {
                Instruction::Subtree { tables, frozen, inputs, encoded }
            }
            Self::SumWords(numbers) => Instruction::SumWords(numbers),
            Self::SumRows { pair, length } => Instruction::SumRows { pair, length },
            Self::Bookkeeping(bookkeeping) => Instruction::Bookkeeping(bookkeeping),
            Self::Prefetch => Instruction::Prefetch,
            Self::Hook { action, tables, nodes, row } => Instruction::Hook { action, tables, nodes, row },
        }
    }
}

/// The part of a program that is plain data.
#[derive(Default)]
pub(crate) struct Listing {
    /// The instructions, until the program takes them over.
    pub instructions: Vec<Instruction>,
    /// The first words of the rows that the loops of contractions use; see [`Site::rows`].
    pub rows: Vec<u32>,
    pub sums: WordSums,
    /// The row of zeros.
    pub zero_row: u32,
    /// How many registers side by side make up one batch. Each node counts that many times.
    pub parts: usize,
    /// See [`holds_llrs`].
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
    /// The tables and words near the root that a narrow list moves at once. No instruction aligns them.
    pub near_tables: Range<usize>,
    pub near_words: Vec<u32>,
}

/// It is shared between threads, each with a machine of its own.
pub(crate) struct Program<A: Algebra> {
    pub algebra: A,
    pub instructions: Vec<Instruction<Codelet<A>>>,
    pub routines: Vec<Routine<Reg<A>>>,
    pub listing: Listing,
    /// See [`Target`](crate::Target).
    pub sent: usize,
    pub list: usize,
}

impl<A: Algebra> Program<A> {
    pub fn new(algebra: A, plan: &Plan, sent: usize, list: usize) -> Self {
        let parts = list.next_power_of_two().div_ceil(A::Lanes::COUNT);
        let mut runners = Runners::new(plan, A::ARITHMETIC, A::Lanes::UNROLLS_ALL);
        let mut listing = lower::lower(plan, A::ARITHMETIC, &mut runners, size_of::<Reg<A>>(), A::Lanes::COUNT, parts);
        let link = |instruction: Instruction| instruction.link(codelets::numbered::<A>);
        let instructions = std::mem::take(&mut listing.instructions).into_iter().map(link).collect();
        Self { algebra, instructions, routines: runners.routines(plan), listing, sent, list }
    }
}

impl<A: Algebra> AnyProgram for Program<A> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn AnyMachine>, OutOfMemory> {
        if self.list == 1 {
            Ok(Box::new(Machine::new(self)?))
        } else if const { matches!(A::ARITHMETIC, Arithmetic::Likelihood) } {
            // Being constant, the condition keeps such a list from being compiled.
            unreachable!("the paths of a list have costs, not probabilities")
        } else {
            list::machine(self)
        }
    }
}
