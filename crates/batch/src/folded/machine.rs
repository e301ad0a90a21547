//! One thread's memory for a folded program, and the loop that runs its steps.

use std::cell::Cell;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{Across, Arena, OutOfMemory, Word, zeroed};
use convpolar_single::llrs::paths::{Paths, offer};

use super::Program;
use super::list::List;
use super::lower::{Loop, Then, Work};
use super::rows::Sum;
use crate::algebra::MaxLog;
use crate::codelets::Call;
use crate::machine::xor_rows;
use crate::program::runners::Runner;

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
            *source = cast_slice(&unmoved)[lane / listing.layout.span];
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

    #[inline(always)]
    fn load(&mut self, llrs: &[L::Llr]) {
        let (l, listing) = (self.program.lanes, &self.program.listing);
        for (number, register) in self.tables.registers()[..listing.channel].iter_mut().enumerate() {
            let llrs = l.load(&llrs[number * listing.layout.capacity..]);
            *register = if listing.layout.span == 1 { llrs } else { l.permute(&[llrs], self.spread, L::COUNT) };
        }
    }

    /// Runs the steps on the loaded frame.
    #[inline(always)]
    fn run(&mut self) -> Paths<L, 1> {
        let (program, list) = (&*self.program, &mut self.list);
        let (l, listing) = (program.lanes, &program.listing);
        let (tables, words, space) = (self.tables.registers(), &mut self.words[..], &mut self.space[..]);
        let (mut paths, mut later_sums) = (list.restart(), &listing.sums[..]);
        for step in &listing.steps {
            let cells = Cell::from_mut(cast_slice_mut::<_, L::Word>(words)).as_slice_of_cells();
            let sums;
            (sums, later_sums) = later_sums.split_at(step.sums as usize);
            sum_words(cells, sums);
            let Work::Loop(Loop { stale, runner, site, then }) = &step.work else {
                match step.work {
                    Work::SumRows { target, terms, count, words } => {
                        xor_rows(cells, target, terms, count, words as usize)
                    }
                    Work::AlignRow(stale) => list.align_row(stale, cells),
                    _ => {}
                }
                continue;
            };
            if let Some(stale) = *stale {
                list.align_tables(stale, tables);
            }
            let call = &mut Call { site, tables, words: cells, rows: &listing.rows };
            match *runner {
                Runner::Unrolled(codelet) => program.codelets[codelet](MaxLog(l), call),
                Runner::Indexed(routine) => program.routines[routine as usize].run(MaxLog(l), call, space),
            }
            let made = &mut tables[site.tables as usize..];
            match *then {
                Then::Keep => {}
                Then::Split { entries, lanes } => split(l, made, entries.into(), lanes.into(), listing.breadth),
                Then::Penalise { precedes_fork } => list.penalise(&mut paths, made, precedes_fork),
                Then::Fork { tracker, word } => list.fork(&mut paths, made, tracker, words, word),
            }
        }
        paths
    }

    /// Packs the information inputs that successive cancellation decided.
    #[inline(always)]
    fn read(&self, block: &mut [u64]) {
        let decided: &[L::Word] = &cast_slice(&self.words)[..self.program.listing.information];
        block.fill(0);
        for (bits, words) in block.iter_mut().zip(decided.chunks(64)) {
            *bits = words.iter().enumerate().fold(0, |bits, (bit, &word)| bits | (word.into() & 1) << bit);
        }
    }
}

impl<L: Across> convpolar_single::Machine<L::Llr> for Machine<L> {
    fn decode(&mut self, llrs: &[L::Llr], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (l, is_list) = (self.program.lanes, self.program.listing.layout.list > 1);
        let paths = l.run(
            #[inline(always)]
            || {
                self.load(llrs);
                let paths = self.run();
                if !is_list {
                    self.read(block);
                }
                paths
            },
        );
        if !is_list {
            return check(block);
        }
        offer(paths.costs(), &mut |lane, block| self.list.read_back(lane, block), check, block, &mut self.spare)
    }
}

#[inline(always)]
fn sum_words<W: Word>(words: &[Cell<W>], sums: &[Sum]) {
    assert!(!words.is_empty());
    let word = |index: u32| &words[index as usize & (words.len() - 1)];
    let bits = |index: u32| -> u64 { word(index).get().into() };
    for &Sum { target, terms: [a, b, c], rotation, cleared } in sums {
        let sum = bits(a) ^ bits(b) ^ bits(c).rotate_left(rotation.into());
        word(target).set(W::low(sum & u64::MAX >> cleared));
    }
}

/// See [`Then::Split`].
#[inline(always)]
fn split<L: Across>(l: L, tables: &mut [L::Reg], entries: usize, lanes: usize, breadth: usize) {
    let (table, copies) = tables.split_at_mut(entries);
    for child in 1..breadth {
        let order = l.load(&cast_slice::<_, L::Llr>(&L::UNMOVED)[child * lanes..]);
        for (copy, &entry) in copies[(child - 1) * entries..][..entries].iter_mut().zip(&*table) {
            *copy = l.permute(&[entry], order, L::COUNT);
        }
    }
}
