//! One thread's memory for a folded program, and the loop that runs its instructions.

use std::cell::Cell;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_frames::{Check, FrameMachine};
use convpolar_lanes::{Across, Arena, Llrs, OutOfMemory, Unaligned, Word, cells, low_bits, run_on, set_bits, zeroed};
use convpolar_paths::{ShortList, every, offer, permutation};

use super::folding::Folding;
use super::instruction::{Loop, OnRows, Split, Then, Work};
use super::lower::Listing;
use super::rows::{CHUNK, Sum};
use crate::algebra::{Algebra, MaxLog};
use crate::row_sums::sum_rows;
use crate::runners::Compiled;
use crate::site::{Call, Site};

/// A listing, with the code that it names.
pub(super) struct Program<L: Across> {
    pub lanes: L,
    pub listing: Listing,
    pub compiled: Compiled<MaxLog<L>>,
}

pub(super) struct Machine<L: Across> {
    program: Arc<Program<L>>,
    tables: Arena<L::Reg>,
    /// The decided bits, in whole registers. Their number of words is a power of two, so that a mask
    /// can stand in for a bounds check.
    words: Vec<L::Reg>,
    /// Where the routines work.
    space: Vec<L::Reg>,
    /// The permutation that gives each of a register's first LLRs a span of lanes.
    spread: L::Reg,
    /// The paths move within each node's lanes, and alike in all. Of the root's table and of the costs, only
    /// the first node's lanes mean anything.
    list: ShortList<L, 1, false>,
    /// The information inputs of all paths, with a bit for each lane.
    paths: Vec<u64>,
    /// Where a path other than the best one is checked.
    spare: Vec<u64>,
}

impl<L: Across> Machine<L> {
    pub fn new(program: Arc<Program<L>>) -> Result<Self, OutOfMemory> {
        let listing = &program.listing;
        let word_bytes = listing.short_words.end.next_power_of_two() * size_of::<L::Word>();
        let Folding { list, span, .. } = listing.folding;
        let forks = if list > 1 { listing.information } else { 0 };
        Ok(Self {
            tables: Arena::new(listing.registers)?,
            words: zeroed(word_bytes.div_ceil(size_of::<L::Reg>()))?,
            space: zeroed(program.compiled.space())?,
            spread: permutation::<L>(|lane| lane / span),
            list: ShortList::new(program.lanes, list, span, listing.trackers, forks)?,
            paths: zeroed(forks)?,
            spare: zeroed(listing.information.div_ceil(64) + 1)?,
            program,
        })
    }

    /// Fills the channel, where all paths of a node have the same LLR.
    #[inline(always)]
    fn load(&mut self, llrs: &[L::Llr]) {
        let l = self.program.lanes;
        let listing = &self.program.listing;
        for (number, register) in self.tables.registers()[..listing.channel].iter_mut().enumerate() {
            let llrs = Unaligned::load(llrs, number * listing.folding.capacity);
            *register = if listing.folding.span == 1 { llrs } else { l.permute(&[llrs], self.spread, L::COUNT) };
        }
    }

    /// Runs the instructions on the loaded channel.
    #[inline(never)]
    fn run(&mut self) {
        run_on!(self.program.lanes, || self.run_instructions());
    }

    #[inline(always)]
    fn run_instructions(&mut self) {
        let program = &*self.program;
        let list = &mut self.list;
        let l = program.lanes;
        let listing = &program.listing;
        let words = cells(cast_slice_mut::<_, L::Word>(&mut self.words));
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
        list.restart();
        for instruction in &listing.instructions {
            let sums;
            (sums, later_sums) = later_sums.split_at(instruction.sums as usize);
            sum_words(words, sums);
            let Loop { stale, runner, site, then } = match &instruction.work {
                Work::Loop(each) => each,
                Work::OnRows(work) => {
                    work_on_rows(l, work, words, list, span);
                    continue;
                }
            };
            if stale.count > 0
                && let Some([permutation]) = list.moved_since(stale.tracker)
            {
                l.permute_all(&mut call.tables[stale.range()], permutation, span);
            }
            call.site = site;
            program.compiled.run(MaxLog(l), *runner, &mut call, &mut self.space);
            let made = &mut call.tables[site.tables as usize..];
            match *then {
                Then::Keep => {}
                Then::Split(how) => split(l, made, how),
                Then::Charge { precedes_fork } => {
                    list.charge([MaxLog(l).penalties(made, holds_llrs)[0]], precedes_fork)
                }
                Then::ChargeParity { precedes_fork, word } => {
                    let [zero, one] = MaxLog(l).penalties(made, holds_llrs);
                    list.charge([l.select(l.mask(words[word as usize].get()), zero, one)], precedes_fork);
                }
                Then::Fork { tracker, word } => {
                    let [zero, one] = MaxLog(l).penalties(made, holds_llrs);
                    let bits = list.fork(
                        false,
                        [[zero], [one]],
                        tracker,
                        #[inline(always)]
                        |[permutation], taken| {
                            follow::<L>(permutation, taken, span, &words[listing.short_words.clone()])
                        },
                    );
                    words[word as usize].set(L::Word::low(bits));
                }
            }
        }
    }
}

/// Moves the `short` words, after copies have come into the `taken` lanes by `permutation`.
#[inline(always)]
fn follow<L: Across>(permutation: L::Reg, taken: u64, span: usize, short: &[Cell<L::Word>]) {
    // No path that is copied loses its lane, so the copies can be made one after another.
    for lane in set_bits(taken & low_bits(span)) {
        let source =
            bytemuck::bytes_of(&permutation)[lane % L::COUNT * size_of::<L::Llr>()] / size_of::<L::Llr>() as u8;
        let copies = every(span) << lane;
        for chunk in short.as_chunks::<CHUNK>().0 {
            for word in chunk {
                let bits: u64 = word.get().into();
                word.set(L::Word::low(bits & !copies | bits >> source << lane & copies));
            }
        }
    }
}

/// Packs the bit of `lane` in each of `words` into `block`.
#[inline(never)]
fn pack_lane<L: Across, W: Word>(l: L, words: &[W], lane: usize, block: &mut [u64]) {
    run_on!(l, move || {
        block.fill(0);
        for (bits, words) in block.iter_mut().zip(words.chunks(64)) {
            *bits = words.iter().enumerate().fold(0, |bits, (bit, &word)| bits | (word.into() >> lane & 1) << bit);
        }
    });
}

impl<L: Across> FrameMachine for Machine<L> {
    fn decode(&mut self, llrs: Llrs<'_>, block: &mut [u64], check: &mut Check<'_>) -> bool {
        let llrs = llrs.typed::<L::Llr>();
        let l = self.program.lanes;
        run_on!(l, || self.load(llrs));
        self.run();
        if self.program.listing.folding.list == 1 {
            // The information inputs are in the first lane of the first words.
            let decided: &[L::Word] = cast_slice(&self.words);
            pack_lane(l, &decided[..self.program.listing.information], 0, block);
            return check(block);
        }
        self.list.read_back(&mut self.paths);
        let mut read = |lane, block: &mut [u64]| pack_lane(l, &self.paths, lane, block);
        offer(self.list.paths.costs(), &mut read, check, block, &mut self.spare)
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
fn work_on_rows<L: Across>(l: L, work: &OnRows, words: &[Cell<L::Word>], list: &ShortList<L, 1, false>, span: usize) {
    run_on!(l, move || match *work {
        OnRows::Sum { ref pair, length, zero_row } => sum_rows(words, pair, length as usize, zero_row),
        OnRows::Align(stale) => {
            let Some([permutation]) = list.moved_since(stale.tracker) else { return };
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
