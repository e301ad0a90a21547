//! A list in several registers, for a decoder that runs a plan. It has the trackers of a
//! [`ShortList`](crate::ShortList), but each is only a place in the history.

use std::cell::Cell;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{Across, Element, OutOfMemory, Word, low_bits, run_on, set_bits, zeroed};

use super::align::Aligner;
use crate::cost::{extreme, relative, unless_sure};
use crate::history::{Ancestors, History, Transfer};
use crate::strip::below;
use crate::survivors::{Sides, cut_off, list_turns};

/// The paths of one frame, with their trackers and their history.
pub struct LongList<L: Across> {
    lanes: L,
    /// The most paths, and how many there are so far. They are in the first lanes.
    list: usize,
    alive: usize,
    /// For each part: what 0 and 1 add to the costs, which the caller writes before each input.
    pub penalties: Vec<[L::Reg; 2]>,
    costs: Vec<L::Reg>,
    /// The highest cost of the first `list` lanes, in every lane.
    worst: L::Reg,
    /// At a fork: the costs of the copies, and the paths' bits.
    copies: Vec<L::Reg>,
    bits: Vec<u64>,
    /// While pruning: the sides of each 64 lanes, and the lanes that leave and that enter.
    sides: Vec<Sides>,
    leaving: Vec<u16>,
    entering: Vec<u16>,
    history: History<Transfer>,
    /// Room for [`Heirs::of_lane`].
    heirs: Vec<u64>,
    /// For each tracker, how many moves came before its start.
    starts: Vec<usize>,
    aligner: Aligner<L>,
}

impl<L: Across> LongList<L> {
    /// Room for `list` paths, and a plan with this many `trackers` and `forks`, and `entries` in a table.
    pub fn new(lanes: L, list: usize, trackers: usize, forks: usize, entries: usize) -> Result<Self, OutOfMemory> {
        let parts = list.div_ceil(L::COUNT);
        Ok(Self {
            lanes,
            list,
            alive: 1,
            penalties: zeroed(parts)?,
            costs: zeroed(parts)?,
            worst: L::CLEAR,
            copies: zeroed(parts)?,
            bits: zeroed(list.div_ceil(64))?,
            sides: vec![Sides::default(); list.div_ceil(64)],
            leaving: zeroed(list)?,
            entering: zeroed(list)?,
            // A copy enters only beside its own path, so at most half of the lanes are taken.
            history: History::new(forks, list, list / 2)?,
            heirs: zeroed(list.next_multiple_of(64))?,
            starts: zeroed(trackers)?,
            aligner: Aligner::new(lanes, list, entries)?,
        })
    }

    /// Forgets the last frame, and starts with one path.
    pub fn restart(&mut self) {
        self.alive = 1;
        self.reset();
        self.history.clear();
        self.aligner.restart();
    }

    /// Gives every path the cost 0.
    fn reset(&mut self) {
        let costs = cast_slice_mut::<_, L::Llr>(&mut self.costs);
        costs.fill(L::Llr::HIGHEST_COST);
        costs[..self.alive].fill(L::Llr::from_cost_rank(0));
        self.worst = if self.alive == self.list { L::CLEAR } else { self.lanes.splat(L::Llr::HIGHEST_COST) };
    }

    /// The cost of each lane, and how many have a path.
    pub fn costs(&self) -> (&[L::Llr], usize) {
        (cast_slice(&self.costs), self.alive)
    }

    /// The transfers of all forks so far.
    pub fn transfers(&self) -> &[Transfer] {
        &self.history.moves
    }

    /// Charges the paths for a frozen input. `bits` has its value for each part, unless that is 0.
    #[inline(never)]
    pub fn charge(&mut self, bits: Option<&[Cell<L::Word>]>) {
        let l = self.lanes;
        run_on!(l, move || {
            for (part, cost) in self.costs.iter_mut().enumerate() {
                let [zero, one] = self.penalties[part];
                *cost = l.add(
                    *cost,
                    if let Some(bits) = bits { l.select(l.mask(bits[part].get()), zero, one) } else { zero },
                );
            }
            self.take_out_least();
        });
    }

    #[inline(always)]
    fn take_out_least(&mut self) {
        let l = self.lanes;
        let least = extreme::<L, false>(l, self.costs[0], &self.costs, L::COUNT);
        if below(l, least, l.splat(L::Llr::HIGHEST_COST)) == 0 {
            // A table of costs can have a penalty that saturates even the best path.
            return self.reset();
        }
        for cost in &mut self.costs {
            *cost = relative(l, *cost, least);
        }
        self.find_worst();
    }

    #[inline(always)]
    fn find_worst(&mut self) {
        let l = self.lanes;
        let whole = self.costs.len() - 1;
        let last = l.select_by_bits(low_bits(self.list - whole * L::COUNT), L::CLEAR, self.costs[whole]);
        self.worst = extreme::<L, true>(l, last, &self.costs[..whole], L::COUNT);
    }

    /// Writes the paths' bits at the last fork to `row`.
    #[inline(always)]
    pub fn write_bits(&self, row: &[Cell<L::Word>]) {
        for (part, word) in row[..self.costs.len()].iter().enumerate() {
            word.set(L::Word::low(self.bits[part * L::COUNT / 64] >> (part * L::COUNT % 64)));
        }
    }

    /// Forks, and starts `tracker`. Unless `is_exact`, the lesser penalty is 0.
    #[inline(never)]
    pub fn fork(&mut self, is_exact: bool, tracker: Option<u16>) {
        if let Some(tracker) = tracker {
            self.starts[usize::from(tracker)] = self.history.moves.len();
        }
        let l = self.lanes;
        run_on!(l, move || {
            let mut least_copy = l.splat(L::Llr::HIGHEST_COST);
            for (part, cost) in self.costs.iter_mut().enumerate() {
                let [zero, one] = self.penalties[part];
                let earlier = if (part * L::COUNT).is_multiple_of(64) { 0 } else { self.bits[part * L::COUNT / 64] };
                self.bits[part * L::COUNT / 64] = earlier | below(l, one, zero) << (part * L::COUNT % 64);
                self.copies[part] = l.add(*cost, unless_sure(l, l.max(zero, one)));
                least_copy = l.min(least_copy, self.copies[part]);
                *cost = l.add(*cost, l.min(zero, one));
            }
            if is_exact {
                self.find_worst();
            }
            if self.alive < self.list || below(l, least_copy, self.worst) != 0 {
                self.prune(extreme::<L, false>(l, least_copy, &[], L::COUNT));
            }
            if is_exact {
                self.take_out_least();
            }
            self.history.push_fork(&self.bits);
        });
    }

    /// Lets copies take the lanes of worse paths.
    #[inline(always)]
    fn prune(&mut self, least_copy: L::Reg) {
        let l = self.lanes;
        self.worst = cut_off(l, [&self.costs, &self.copies], [self.list, L::COUNT], [least_copy, self.worst]);
        let alive = self.alive;
        self.alive = self.list.min(2 * alive);
        let mut counts = [0; 2];
        for (word, sides) in self.sides.iter_mut().enumerate() {
            let mut all = Sides::default();
            for part in 64 * word / L::COUNT..self.costs.len().min(64 * (word + 1) / L::COUNT) {
                all.compare(l, part * L::COUNT % 64, [self.costs[part], self.copies[part]], self.worst);
            }
            let first = |count: usize| low_bits(count.saturating_sub(64 * word));
            *sides = all.among(first(alive), first(self.alive) & !first(alive));
            counts[0] += sides.leaving.must.count_ones() as usize;
            counts[1] += sides.entering.must.count_ones() as usize;
        }
        let count = counts[0].max(counts[1]);
        let leaving = &mut self.leaving[..count];
        let entering = &mut self.entering[..count];
        list_turns(self.sides.iter().map(|sides| sides.leaving), leaving);
        list_turns(self.sides.iter().map(|sides| sides.entering), entering);
        self.history.push_moves(entering.iter().zip(&*leaving).map(|(&from, &to)| [from, to]));

        // No path that is copied loses its lane, so the copies can be made one after another.
        let costs = cast_slice_mut::<_, L::Llr>(&mut self.costs);
        let copies = cast_slice::<_, L::Llr>(&self.copies);
        let bits = &mut self.bits[..];
        for (&from, &to) in entering.iter().zip(&*leaving) {
            let [from, to] = [from, to].map(usize::from);
            costs[to] = copies[from];
            bits[to / 64] ^= (!(bits[from / 64] >> (from % 64) ^ bits[to / 64] >> (to % 64)) & 1) << (to % 64);
        }
    }

    /// Aligns the `tables` of some nodes, which have `entries` registers for each part.
    #[inline(never)]
    pub fn align_tables(&mut self, tracker: u16, tables: &mut [L::Reg], entries: usize) {
        let start = self.starts[usize::from(tracker)];
        if start < self.history.moves.len() {
            run_on!(self.lanes, move || self.aligner.align_tables(&self.history.moves, start, tables, entries));
        }
    }

    /// Aligns a `row` of decided bits, which has a word for each part of each node.
    #[inline(never)]
    pub fn align_row(&mut self, tracker: u16, row: &[Cell<L::Word>]) {
        let parts = self.costs.len();
        let start = self.starts[usize::from(tracker)];
        if start < self.history.moves.len() {
            run_on!(self.lanes, move || self.aligner.align_bits(
                &self.history.moves,
                start,
                row,
                row.len() / parts,
                |node| node * parts
            ));
        }
    }

    /// Makes the [`transfers`](Self::transfers) from number `start` on in the nodes whose `words` begin at `firsts`.
    #[inline(never)]
    pub fn move_bits(&mut self, start: usize, words: &[Cell<L::Word>], firsts: &[u32]) {
        let first = |node: usize| firsts[node] as usize;
        run_on!(self.lanes, move || self.aligner.align_bits(&self.history.moves, start, words, firsts.len(), first));
    }

    /// Writes a word for each information input, with the bits of the paths in the 64 lanes from `first` on.
    pub fn read_back(&mut self, first: usize, block: &mut [u64]) {
        let heirs = Heirs { of_lane: &mut self.heirs, lanes: &mut self.bits };
        heirs.of_lane.fill(0);
        heirs.lanes.fill(0);
        heirs.lanes[first / 64] = !0;
        (0..64).for_each(|path| heirs.of_lane[first + path] = 1 << path);
        run_on!(self.lanes, || self.history.read_back(heirs, block));
    }
}

/// The ancestors of 64 paths. Not far back they are only a few, and few moves concern them.
struct Heirs<'a> {
    /// For each lane, a bit for each of the paths that descend from it.
    of_lane: &'a mut [u64],
    /// A bit for each lane that has any.
    lanes: &'a mut [u64],
}

impl Ancestors<Transfer> for Heirs<'_> {
    #[inline(always)]
    fn bits(&self, all: &[u64]) -> u64 {
        let mut bits = 0;
        for (word, (&all, &lanes)) in all.iter().zip(&*self.lanes).enumerate() {
            for lane in set_bits(lanes) {
                bits |= self.of_lane[64 * word + lane] * (all >> lane & 1);
            }
        }
        bits
    }

    #[inline(always)]
    fn undo(&mut self, transfer: Transfer) {
        let [from, to] = transfer.map(usize::from);
        if self.of_lane[to] != 0 {
            self.of_lane[from] |= std::mem::take(&mut self.of_lane[to]);
            self.lanes[to / 64] ^= 1 << (to % 64);
            self.lanes[from / 64] |= 1 << (from % 64);
        }
    }
}
