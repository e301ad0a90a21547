//! A *machine* is one thread's memory for a program, and the loop that runs the program on a batch.

use std::cell::Cell;
use std::sync::Arc;

use convpolar_frames::{BatchMachine, Group, ReadMessage, Verdict};
use convpolar_lanes::{Arena, Element, Entry, Isa, Lanes, OutOfMemory, cells, here, run_on, zeroed};
use convpolar_schedule::Action;

use super::listing::{Instruction, Listing};
use super::program::Program;
use super::{prefetch, subtree};
use crate::algebra::{Algebra, Lane, Reg, Word};
use crate::row_sums::sum_rows;
use crate::site::{Call, Site};

pub(crate) struct Machine<A: Algebra> {
    pub program: Arc<Program<A>>,
    tables: Arena<Reg<A>>,
    /// The rows of decided bits, in whole registers for alignment.
    words: Vec<Reg<A>>,
    /// Where the routines work.
    space: Vec<Reg<A>>,
}

/// What a list or the genie sees when its turn comes.
pub(crate) struct Hook<'a, L: Lanes> {
    pub action: Action,
    pub listing: &'a Listing,
    pub tables: &'a mut [L::Reg],
    pub words: &'a [Cell<L::Word>],
    /// See [`Call::permutation`].
    pub permutation: &'a mut Option<L::Reg>,
    /// The first register of the action's tables, and the first word of the row that it reads or writes.
    pub first: usize,
    pub row: usize,
    pub nodes: usize,
}

impl<A: Algebra> Machine<A> {
    pub fn new(program: Arc<Program<A>>) -> Result<Self, OutOfMemory> {
        let listing = &program.listing;
        let sent = program.target.sent;
        let mut tables = Arena::new(listing.registers)?;
        // The outputs that are not sent are surely 0.
        let unsent = &mut tables.registers()[sent * listing.parts..listing.channel];
        unsent.fill(program.algebra.lanes().splat(Lane::<A>::SURE));
        program.algebra.prepare(unsent);
        let word_bytes = listing.words * size_of::<Word<A>>();
        Ok(Self {
            tables,
            words: zeroed(word_bytes.div_ceil(size_of::<Reg<A>>()))?,
            space: zeroed(program.compiled.space())?,
            program,
        })
    }

    /// For each output of the circuit, a register for each part.
    pub fn channel(&mut self) -> &mut [Reg<A>] {
        &mut self.tables.registers()[..self.program.listing.channel]
    }

    /// Loads the frames of `group` from number `first` on.
    pub fn load(&mut self, group: Group<'_>, first: usize) {
        group.load(self.program.algebra.lanes(), first, &mut self.tables.registers()[..self.program.target.sent]);
        self.prepare();
    }

    /// [Prepares](Algebra::prepare) the LLRs that were just put into the channel.
    pub fn prepare(&mut self) {
        let sent = self.program.target.sent * self.program.listing.parts;
        self.program.algebra.prepare(&mut self.tables.registers()[..sent]);
    }

    /// Runs the program on the loaded batch. Returns the lanes whose result must not be used.
    /// Meanwhile it brings `ahead`, the next batch's LLRs, into the cache.
    #[inline(always)]
    pub fn run(&mut self, entry: impl Entry, ahead: &[u8], mut hook: impl FnMut(Hook<'_, A::Lanes>)) -> u64 {
        let program = &*self.program;
        let algebra = program.algebra;
        let lanes = program.algebra.lanes();
        let tables = self.tables.registers();
        let space = &mut self.space[..];
        let words = cells(bytemuck::cast_slice_mut(&mut self.words));
        run_on!(lanes, entry, move || {
            let mut unsure = 0;
            let listing = &program.listing;
            let mut call = Call { site: &Site::default(), tables, words, rows: &listing.rows, permutation: None };
            let mut ahead = prefetch::Shares::of(ahead);
            for instruction in &listing.instructions {
                match *instruction {
                    Instruction::Loop(runner, ref site) => {
                        call.site = site;
                        program.compiled.run(algebra, runner, &mut call, space);
                    }
                    Instruction::SumWords(ref numbers) => listing.sums.run(numbers, words),
                    Instruction::SumRows { ref pair, length } => {
                        sum_rows(words, pair, length as usize, listing.zero_row)
                    }
                    Instruction::Subtree { tables: start, frozen, inputs, encoded } if const { A::IS_MAX_LOG } => {
                        let inputs = &words[inputs as usize..];
                        let encoded = &words[encoded as usize..];
                        subtree::decode(lanes, &call.tables[start as usize..], frozen, inputs, encoded);
                    }
                    Instruction::Subtree { .. } => {}
                    Instruction::Prefetch => ahead.fetch_next(lanes),
                    Instruction::Bookkeeping(ref bookkeeping) => unsure |= algebra.keep_books(bookkeeping, call.tables),
                    Instruction::Hook { action, tables: first, nodes, row } => {
                        let first = first as usize;
                        let row = row as usize;
                        let nodes = nodes as usize;
                        hook(Hook {
                            action,
                            listing,
                            tables: call.tables,
                            words,
                            permutation: &mut call.permutation,
                            first,
                            row,
                            nodes,
                        });
                    }
                }
            }
            unsure
        })
    }
}

/// Successive cancellation: a batch is as many frames as a register has lanes.
impl<A: Algebra> BatchMachine for Machine<A> {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict {
        let llrs = group.llrs.typed::<Lane<A>>();
        let sent = self.program.target.sent;
        let mut unsure = 0;
        let frame_bytes = sent * size_of::<Lane<A>>();
        for first in (0..group.frames).step_by(A::Lanes::COUNT) {
            self.load(group, first);
            let frames = if group.is_lane_major { &[] } else { bytemuck::cast_slice(llrs) };
            let ahead = prefetch::next_batch(frames, first * frame_bytes, A::Lanes::COUNT * frame_bytes);
            unsure |= self.run(here!(), ahead, |_| {}) << first;
            // The first words are the information inputs.
            let decided: &[Word<A>] = bytemuck::cast_slice(&self.words);
            let kept = if first == 0 { 0 } else { !0 };
            for (word, &decided) in block.iter_mut().zip(decided) {
                *word = *word & kept | decided.into() << first;
            }
        }
        Verdict { failed: read(block), unsure }
    }
}
