//! One thread's memory for a folded program, and the loop that runs its instructions.

use std::cell::Cell;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_frames::Target;
use convpolar_lanes::{Across, Arena, Element, Isa, Lanes, OutOfMemory, Unaligned, Word, cells, run_on, zeroed};
use convpolar_paths::permutation;

use super::folding::Folding;
use super::instruction::{Loop, OnRows, Split, Then, Visit, Work};
use super::lower::Listing;
use super::rows::Sum;
use crate::algebra::{self, Algebra, Lane, Reg};
use crate::row_sums::sum_rows;
use crate::runners::Compiled;
use crate::site::{Call, Site};

/// A listing, with the code that it names.
pub(super) struct Program<A: Algebra> {
    pub algebra: A,
    pub listing: Listing,
    pub compiled: Compiled<A>,
    pub target: Target,
}

/// What takes over at each input of a list's plan. The defaults are for plans without a list.
pub(super) trait Visitor<L: Lanes> {
    /// Goes past an input whose values have these penalties.
    #[inline(always)]
    fn visit(&mut self, _visit: Visit, _penalties: [L::Reg; 2], _words: &[Cell<L::Word>]) {}

    /// The permutation that `tracker` has gathered, if any path has moved since its start.
    #[inline(always)]
    fn moved_since(&self, _tracker: u16) -> Option<L::Reg> {
        None
    }
}

impl<L: Lanes> Visitor<L> for () {}

pub(super) struct Machine<A: Algebra> {
    pub program: Arc<Program<A>>,
    tables: Arena<Reg<A>>,
    /// The decided bits, in whole registers. Their number of words is a power of two, so that a mask
    /// can stand in for a bounds check.
    words: Vec<Reg<A>>,
    /// Where the routines work.
    space: Vec<Reg<A>>,
    /// The permutation that gives each of a register's first LLRs a span of lanes.
    spread: Reg<A>,
}

impl<A: Algebra> Machine<A> {
    /// If it `takes_columns`, it has room for [those](Self::columns).
    pub fn new(program: Arc<Program<A>>, takes_columns: bool) -> Result<Self, OutOfMemory> {
        let listing = &program.listing;
        let word_bytes = listing.short_words.end.next_power_of_two() * size_of::<algebra::Word<A>>();
        let columns = if takes_columns { listing.channel * listing.folding.capacity } else { 0 };
        Ok(Self {
            tables: Arena::new(listing.registers.max(columns))?,
            words: zeroed(word_bytes.div_ceil(size_of::<Reg<A>>()))?,
            space: zeroed(program.compiled.space())?,
            spread: permutation::<A::Lanes>(|lane| lane / listing.folding.span),
            program,
        })
    }

    /// Fills the channel from [all of a frame](convpolar_frames::Frame::all). All lanes of a node get the same LLR.
    pub fn load_frame(&mut self, llrs: &[Lane<A>]) {
        let l = self.program.algebra.lanes();
        let Listing { folding, channel, .. } = self.program.listing;
        run_on!(l, || {
            for (number, register) in self.tables.registers()[..channel].iter_mut().enumerate() {
                let llrs = Unaligned::load(llrs, number * folding.capacity);
                *register = if folding.span == 1 { llrs } else { l.permute(&[llrs], self.spread, A::Lanes::COUNT) };
            }
        });
    }

    /// Room for the channel as a batch has it, with a register for each output that is sent.
    pub fn columns(&mut self) -> &mut [Reg<A>] {
        &mut self.tables.registers()[..self.program.target.sent]
    }

    /// Fills the channel from the first span of lanes of each of those registers.
    pub fn fold_columns(&mut self) {
        let l = self.program.algebra.lanes();
        let Listing { folding: Folding { span, capacity, .. }, channel, .. } = self.program.listing;
        let tables = self.tables.registers();
        run_on!(l, || {
            tables[self.program.target.sent..channel * capacity].fill(l.splat(Lane::<A>::SURE));
            for number in 0..channel {
                // Each column is stored over the spare lanes of the one before.
                for node in 0..capacity {
                    let column = tables[number * capacity + node];
                    let lane = number * A::Lanes::COUNT + node * span;
                    Unaligned::at_mut(cast_slice_mut::<_, Lane<A>>(tables), lane, 1)[0] = Unaligned(column);
                }
            }
        });
    }

    /// Without a list, a word for each information input. Its first bits are those of the frames.
    pub fn decided(&self) -> &[algebra::Word<A>] {
        &cast_slice(&self.words)[..self.program.listing.information]
    }

    /// Runs the instructions on the loaded channel. Returns the lanes with a decision that must not be used.
    #[inline(never)]
    pub fn run(&mut self, visitor: impl Visitor<A::Lanes>) -> u64 {
        self.program.algebra.prepare(&mut self.tables.registers()[..self.program.listing.channel]);
        run_on!(self.program.algebra.lanes(), move || self.run_instructions(visitor))
    }

    #[inline(always)]
    fn run_instructions(&mut self, mut visitor: impl Visitor<A::Lanes>) -> u64 {
        let program = &*self.program;
        let algebra = program.algebra;
        let l = algebra.lanes();
        let listing = &program.listing;
        let words = cells(cast_slice_mut::<_, algebra::Word<A>>(&mut self.words));
        let mut call = Call {
            site: &Site::default(),
            tables: self.tables.registers(),
            words,
            rows: &listing.rows,
            permutation: None,
        };
        let span = listing.folding.span;
        let holds_llrs = listing.runners.holds_llrs;
        let mut later_sums = &listing.sums[..];
        let mut unsure = 0;
        for instruction in &listing.instructions {
            let sums;
            (sums, later_sums) = later_sums.split_at(instruction.sums as usize);
            sum_words(words, sums);
            let Loop { stale, runner, site, then } = match &instruction.work {
                Work::Loop(each) => each,
                Work::Bookkeeping(bookkeeping) => {
                    unsure |= algebra.keep_books(bookkeeping, call.tables);
                    continue;
                }
                Work::OnRows(work) => {
                    work_on_rows(l, work, words, &visitor, span);
                    continue;
                }
            };
            if stale.count > 0
                && let Some(permutation) = visitor.moved_since(stale.tracker)
            {
                l.permute_all(&mut call.tables[stale.range()], permutation, span);
            }
            call.site = site;
            program.compiled.run(algebra, *runner, &mut call, &mut self.space);
            let made = &mut call.tables[site.tables as usize..];
            match *then {
                Then::Keep => {}
                Then::Split(how) => split(l, made, how),
                Then::Visit(visit) => visitor.visit(visit, algebra.penalties(made, holds_llrs), words),
            }
        }
        unsure
    }
}

#[inline(always)]
fn sum_words<W: Word>(words: &[Cell<W>], sums: &[Sum]) {
    assert!(!words.is_empty());
    let word = |index: u32| &words[index as usize & (words.len() - 1)];
    let bits = |index: u32| -> u64 { word(index).get().into() };
    for &Sum { target, terms: [a, b, c], rotation, kept } in sums {
        let sum = bits(a) ^ bits(b) ^ bits(c).rotate_left(rotation.into());
        word(target).set(W::low(sum & kept));
    }
}

/// Work on long rows is rare, and out of line it leaves the registers to the other instructions.
#[inline(never)]
fn work_on_rows<L: Across>(l: L, work: &OnRows, words: &[Cell<L::Word>], visitor: &impl Visitor<L>, span: usize) {
    run_on!(l, move || match *work {
        OnRows::Sum { ref pair, length, zero_row } => sum_rows(words, pair, length as usize, zero_row),
        OnRows::Align(stale) => {
            let Some(permutation) = visitor.moved_since(stale.tracker) else { return };
            for word in &words[stale.range()] {
                word.set(l.permute_bits(word.get(), permutation, span));
            }
        }
        OnRows::Nothing => {}
    });
}

/// Makes the copies that follow the new `tables`.
#[inline(always)]
fn split<L: Across>(l: L, tables: &mut [L::Reg], how: Split) {
    let entries = usize::from(how.entries);
    let copies = usize::from(how.copies);
    let distance = usize::from(how.distance);
    if const { L::IS_PORTABLE } {
        for number in 0..copies {
            tables[entries + number] = Unaligned::load(cast_slice::<_, L::Llr>(tables), number * L::COUNT + distance);
        }
        return;
    }
    // A load across two recent stores would have to wait for both. The permutation takes some lanes from
    // beyond the reach, but only for lanes that nothing reads.
    let permutation = Unaligned::load(cast_slice::<_, L::Llr>(&L::UNMOVED), distance);
    let tables = cells(&mut tables[..entries + copies]);
    for (from, to) in tables.iter().zip(&tables[entries..]) {
        to.set(l.permute(&[from.get()], permutation, how.reach.into()));
    }
}
