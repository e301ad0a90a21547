//! One thread's memory for a folded program, and the loop that runs its steps.

use std::cell::Cell;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{Across, Arena, OutOfMemory, Unaligned, Word, here, zeroed};

use super::Program;
use super::list::List;
use super::rows::Sum;
use super::step::{Loop, OnRows, Split, Then, Work};
use crate::algebra::MaxLog;
use crate::codelets::{Call, Site};
use crate::unrolled::unrolled;

pub(super) struct Machine<L: Across> {
    program: Arc<Program<L>>,
    tables: Arena<L::Reg>,
    /// The decided bits, in whole registers. Their number of words is a power of two, so that a mask
    /// can stand in for a bounds check.
    words: Vec<L::Reg>,
    /// Where the routines work.
    space: Vec<L::Reg>,
    /// The order that gives each of a register's first LLRs a group of lanes.
    spread: L::Reg,
    list: List<L>,
    /// Where a path other than the best one is checked.
    spare: Vec<u64>,
}

impl<L: Across> Machine<L> {
    pub fn new(program: Arc<Program<L>>) -> Result<Self, OutOfMemory> {
        let listing = &program.listing;
        let word_bytes = listing.short_words.end.next_power_of_two() * size_of::<L::Word>();
        let (unmoved, mut spread) = ([L::UNMOVED[0]], [L::CLEAR]);
        for (lane, source) in cast_slice_mut::<_, L::Llr>(&mut spread).iter_mut().enumerate() {
            *source = cast_slice(&unmoved)[lane / listing.folding.span];
        }
        Ok(Self {
            tables: Arena::new(listing.registers)?,
            words: zeroed(word_bytes.div_ceil(size_of::<L::Reg>()))?,
            space: zeroed(program.routines.iter().map(|routine| routine.space).max().unwrap_or(0))?,
            spread: spread[0],
            list: List::new(program.lanes, listing)?,
            spare: zeroed(listing.information.div_ceil(64) + 1)?,
            program,
        })
    }

    /// Fills the channel, where all paths of a node have the same LLR.
    #[inline(always)]
    fn load(&mut self, llrs: &[L::Llr]) {
        let (l, listing) = (self.program.lanes, &self.program.listing);
        for (number, register) in self.tables.registers()[..listing.channel].iter_mut().enumerate() {
            let llrs = register_at::<L>(llrs, number * listing.folding.capacity);
            *register = if listing.folding.span == 1 { llrs } else { l.permute(&[llrs], self.spread, L::COUNT) };
        }
    }

    pub fn channel(&mut self) -> &mut [L::Reg] {
        &mut self.tables.registers()[..self.program.listing.channel]
    }

    /// The information inputs that successive cancellation decided, in the first group of each word.
    pub fn decided(&self) -> &[L::Word] {
        &cast_slice(&self.words)[..self.program.listing.information]
    }

    /// Runs the steps on the loaded channel.
    #[inline(never)]
    pub fn run(&mut self) {
        self.program.lanes.run(
            here!(),
            #[inline(always)]
            || self.run_steps(),
        );
    }

    #[inline(always)]
    fn run_steps(&mut self) {
        let (program, list) = (&*self.program, &mut self.list);
        let (l, listing) = (program.lanes, &program.listing);
        let words = Cell::from_mut(cast_slice_mut::<_, L::Word>(&mut self.words)).as_slice_of_cells();
        let mut call =
            Call { site: &Site::default(), tables: self.tables.registers(), words, rows: &listing.rows, order: None };
        let mut later_sums = &listing.sums[..];
        list.restart();
        for step in &program.steps {
            let sums;
            (sums, later_sums) = later_sums.split_at(step.sums as usize);
            sum_words(words, sums);
            let (codelet, Loop { stale, routine, site, then }) = match &step.work {
                Work::Loop(codelet, each) => (codelet, each),
                Work::OnRows(work) => {
                    work_on_rows(l, work, words, list);
                    continue;
                }
            };
            if stale.count > 0 {
                list.align_tables(*stale, call.tables);
            }
            call.site = site;
            match codelet {
                Some(codelet) => codelet(MaxLog(l), &mut call),
                None => program.routines[*routine as usize].run(MaxLog(l), &mut call, &mut self.space),
            }
            let made = &mut call.tables[site.tables as usize..];
            match *then {
                Then::Keep => {}
                Then::Split(how) => split(l, made, how),
                Then::Penalise { precedes_fork } => list.penalise(made, L::Word::low(0), precedes_fork),
                Then::PenaliseParity { precedes_fork, word } => {
                    list.penalise(made, words[word as usize].get(), precedes_fork)
                }
                Then::Fork(ref fork) => list.fork(fork, made, words),
            }
        }
    }

    /// Packs the information inputs that successive cancellation decided.
    #[inline(always)]
    fn read(&self, block: &mut [u64]) {
        block.fill(0);
        for (bits, words) in block.iter_mut().zip(self.decided().chunks(64)) {
            *bits = words.iter().enumerate().fold(0, |bits, (bit, &word)| bits | (word.into() & 1) << bit);
        }
    }
}

impl<L: Across> convpolar_single::Machine<L::Llr> for Machine<L> {
    fn decode(&mut self, llrs: &[L::Llr], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (l, is_list) = (self.program.lanes, self.program.listing.folding.list > 1);
        l.run(
            here!(),
            #[inline(always)]
            || {
                self.load(llrs);
                self.run();
                if !is_list {
                    self.read(block);
                }
            },
        );
        if is_list { self.list.offer(check, block, &mut self.spare) } else { check(block) }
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

/// Work on long rows is rare, and out of line it leaves the registers to the other steps.
#[inline(never)]
fn work_on_rows<L: Across>(l: L, work: &OnRows, words: &[Cell<L::Word>], list: &List<L>) {
    l.run(
        here!(),
        #[inline(always)]
        move || match *work {
            OnRows::Sum { target, terms, count, words: length } => {
                xor_rows(words, target, terms, count, length as usize)
            }
            OnRows::Align(stale) => list.align_row(stale, words),
            OnRows::Nothing => {}
        },
    );
}

/// Makes the copies that follow the new `tables`.
#[inline(always)]
fn split<L: Across>(l: L, tables: &mut [L::Reg], how: Split) {
    let (entries, copies, distance) = (usize::from(how.entries), usize::from(how.copies), usize::from(how.distance));
    if const { L::IS_PORTABLE } {
        for number in 0..copies {
            tables[entries + number] = register_at::<L>(cast_slice(tables), number * L::COUNT + distance);
        }
        return;
    }
    // A load across two recent stores would have to wait for both. The order takes some lanes from
    // beyond the reach, but only for lanes that nothing reads.
    let order = register_at::<L>(cast_slice(&L::UNMOVED), distance);
    let tables = Cell::from_mut(&mut tables[..entries + copies]).as_slice_of_cells();
    permute_all(l, &tables[..copies], &tables[entries..], order, how.reach.into());
}

/// The register that starts at lane `first` of `values`.
#[inline(always)]
fn register_at<L: Across>(values: &[L::Llr], first: usize) -> L::Reg {
    Unaligned::at(values, first, 1)[0].0
}

/// Sets each of `to`, in turn, to its register of `from` permuted by `order` within groups of `span` lanes.
#[inline(always)]
fn permute_all<L: Across>(l: L, from: &[Cell<L::Reg>], to: &[Cell<L::Reg>], order: L::Reg, span: usize) {
    // Most tables have 8 or 16 entries, too few to be worth counting one by one.
    if from.len().is_multiple_of(8) {
        for (from, to) in from.as_chunks::<8>().0.iter().zip(to.as_chunks::<8>().0) {
            unrolled!(for entry in 0..8 {
                to[entry].set(l.permute(&[from[entry].get()], order, span));
            });
        }
    } else {
        for (from, to) in from.iter().zip(to) {
            to.set(l.permute(&[from.get()], order, span));
        }
    }
}

#[inline(always)]
fn xor_rows<W: Word>(words: &[Cell<W>], target: u32, sources: [u32; 3], count: u8, length: usize) {
    let row = |start: u32| words[start as usize..start as usize + length].as_chunks::<8>();
    let (chunks, rest) = row(target);
    // Terms beyond the count repeat the target and are masked out, so one loop serves all counts.
    let term = |number: u8| (row(if number < count { sources[usize::from(number)] } else { target }), number < count);
    let terms = [term(0), term(1), term(2)];
    for (index, chunk) in chunks.iter().enumerate() {
        let mut sum = [W::low(0); 8];
        for ((chunks, _), is_used) in terms {
            for (sum, word) in sum.iter_mut().zip(&chunks[index]) {
                *sum = *sum ^ W::low(word.get().into() & 0u64.wrapping_sub(is_used.into()));
            }
        }
        chunk.iter().zip(sum).for_each(|(word, sum)| word.set(sum));
    }
    for (index, word) in rest.iter().enumerate() {
        let used = terms.iter().filter(|(_, is_used)| *is_used);
        word.set(used.fold(W::low(0), |sum, ((_, rest), _)| sum ^ rest[index].get()));
    }
}
