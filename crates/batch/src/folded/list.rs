//! The paths of a folded list: their costs, how they have moved, and their bits.
//!
//! Paths move within each node's group of lanes, and alike in all groups. Of the root's table
//! and of the costs, only the first group means anything.

use std::cell::Cell;
use std::ops::Range;

use bytemuck::bytes_of;
use convpolar_lanes::bits::{low_bits, set_bits};
use convpolar_lanes::{Across, Element, OutOfMemory, Word, here, zeroed};
use convpolar_single::llrs::paths::{Paths, offer};

use super::Folding;
use super::lower::Listing;
use super::rows::CHUNK;
use super::step::{Fork, Stale};

pub(super) struct List<L: Across> {
    lanes: L,
    folding: Folding,
    holds_llrs: bool,
    paths: Paths<L, 1>,
    /// The first bit of each group in 64 bits.
    groups: u64,
    /// The words that are always in the paths' present order.
    short: Range<usize>,
    /// For each tracker: the order of the moves since its start, and whether there were any.
    trackers: Vec<(L::Reg, bool)>,
    /// For each fork, the bit of each lane.
    bits: Vec<L::Word>,
    /// For each fork so far where paths moved: its number, and their order.
    moved_at: Vec<u32>,
    moves: Vec<L::Reg>,
    /// While a path is read back: for each fork, how its lane changes there.
    turns: Vec<u8>,
}

impl<L: Across> List<L> {
    pub fn new(lanes: L, listing: &Listing) -> Result<Self, OutOfMemory> {
        let folding = listing.folding;
        let forks = if folding.list > 1 { listing.information } else { 0 };
        Ok(Self {
            lanes,
            folding,
            holds_llrs: listing.runners.holds_llrs,
            paths: Paths::new(lanes, folding.list, folding.span),
            groups: u64::MAX / low_bits(folding.span),
            short: listing.short_words.clone(),
            trackers: zeroed(listing.trackers)?,
            bits: zeroed(forks)?,
            moved_at: zeroed(forks)?,
            moves: zeroed(forks)?,
            turns: zeroed(forks)?,
        })
    }

    /// Forgets the last frame, and starts with one path.
    #[inline(always)]
    pub fn restart(&mut self) {
        self.paths = Paths::new(self.lanes, self.folding.list, self.folding.span);
        self.moved_at.clear();
        self.moves.clear();
    }

    /// The costs of 0 and of 1 in the root's table.
    #[inline(always)]
    fn costs(&self, root: &[L::Reg]) -> [L::Reg; 2] {
        if self.holds_llrs { self.lanes.costs(root[0]) } else { [root[0], root[1]] }
    }

    /// Charges the paths for a frozen input with these `bits`. Inlined, its constants would be saved
    /// around every codelet.
    #[inline(never)]
    pub fn penalise(&mut self, root: &[L::Reg], bits: L::Word, precedes_fork: bool) {
        self.lanes.run(
            here!(),
            #[inline(always)]
            move || {
                let (l, [zero, one]) = (self.lanes, self.costs(root));
                self.paths.charge(&[l.sub(l.select(l.mask(bits), zero, one), l.min(zero, one))], precedes_fork);
                self.paths.level_if_saturated();
            },
        );
    }

    /// Forks, and writes the paths' bits to their place in `words`.
    #[inline(always)]
    pub fn fork(&mut self, fork: &Fork, root: &[L::Reg], words: &[Cell<L::Word>]) {
        let (l, [zero, one]) = (self.lanes, self.costs(root));
        let (mut bits, penalty) = (l.word(l.less(one, zero)), l.sub(l.max(zero, one), l.min(zero, one)));
        self.trackers[usize::from(fork.tracker)] = (L::UNMOVED[0], false);
        if !self.paths.is_settled(&[penalty]) {
            bits = self.contest(fork.number, bits, penalty, words);
        }
        words[fork.word as usize].set(bits);
        self.bits[fork.number as usize] = bits;
    }

    /// Lets copies with the other bit, which costs `penalty` more, take the lanes of worse paths.
    /// Returns the `bits` after that.
    #[inline(never)]
    fn contest(&mut self, fork: u32, bits: L::Word, penalty: L::Reg, words: &[Cell<L::Word>]) -> L::Word {
        let l = self.lanes;
        l.run(
            here!(),
            #[inline(always)]
            move || {
                // As an LLR that favours 0, the penalty leaves flags just in the lanes that copies take.
                let llr = if L::Llr::IS_FLOAT { penalty } else { l.min(penalty, l.splat(L::Llr::SURE)) };
                let ([copies], Some([order])) = self.paths.fork(&[llr]) else { return bits };
                let taken = l.top_bits(copies);
                self.follow(order, taken, &words[self.short.clone()]);
                self.moved_at.push(fork);
                self.moves.push(order);
                l.permute_bits(bits, order, self.folding.span) ^ L::Word::low(taken)
            },
        )
    }

    /// Moves the `short` words and the trackers, after copies have moved into the `taken` lanes by `order`.
    #[inline(always)]
    fn follow(&mut self, order: L::Reg, taken: u64, short: &[Cell<L::Word>]) {
        let (l, span) = (self.lanes, self.folding.span);
        // No path that is copied loses its lane, so the copies can be made one after another.
        for lane in set_bits(taken & low_bits(span)) {
            let (source, copies) = (source::<L>(&order, lane), self.groups << lane);
            for chunk in short.as_chunks::<CHUNK>().0 {
                for word in chunk {
                    let bits: u64 = word.get().into();
                    word.set(L::Word::low(bits & !copies | bits >> source << lane & copies));
                }
            }
        }
        for tracker in &mut self.trackers {
            *tracker = (l.permute(&[tracker.0], order, span), true);
        }
    }

    /// Brings registers into the paths' present order.
    #[inline(always)]
    pub fn align_tables(&self, stale: Stale, tables: &mut [L::Reg]) {
        let (order, true) = self.trackers[usize::from(stale.tracker)] else { return };
        for register in &mut tables[stale.first as usize..][..stale.count as usize] {
            *register = self.lanes.permute(&[*register], order, self.folding.span);
        }
    }

    /// Brings words into the paths' present order.
    #[inline(always)]
    pub fn align_row(&self, stale: Stale, words: &[Cell<L::Word>]) {
        let (order, true) = self.trackers[usize::from(stale.tracker)] else { return };
        for word in &words[stale.first as usize..][..stale.count as usize] {
            word.set(self.lanes.permute_bits(word.get(), order, self.folding.span));
        }
    }

    /// Offers the paths to `check`; see [`offer`].
    pub fn offer(&mut self, check: &mut dyn FnMut(&mut [u64]) -> bool, block: &mut [u64], spare: &mut [u64]) -> bool {
        let paths = self.paths;
        let mut read = |lane, block: &mut [u64]| {
            self.lanes.run(
                here!(),
                #[inline(always)]
                || self.read_back(lane, block),
            )
        };
        offer(paths.costs(), &mut read, check, block, spare)
    }

    /// Follows the path that ends in `lane` back through the forks, and packs its information inputs.
    #[inline(always)]
    fn read_back(&mut self, lane: usize, block: &mut [u64]) {
        let mut ancestor = lane;
        for (&fork, order) in self.moved_at.iter().zip(&self.moves).rev() {
            let earlier = source::<L>(order, ancestor);
            self.turns[fork as usize] = (ancestor ^ earlier) as u8;
            ancestor = earlier;
        }
        block.fill(0);
        for ((packed, words), turns) in block.iter_mut().zip(self.bits.chunks(64)).zip(self.turns.chunks_mut(64)) {
            for (&word, &turn) in words.iter().zip(&*turns) {
                ancestor ^= usize::from(turn);
                *packed = (*packed | word.into() >> ancestor & 1).rotate_right(1);
            }
            *packed >>= 64 - words.len();
            turns.fill(0);
        }
    }
}

/// The lane that `order` copies `lane` from.
#[inline(always)]
fn source<L: Across>(order: &L::Reg, lane: usize) -> usize {
    usize::from(bytes_of(order)[lane % L::COUNT * size_of::<L::Llr>()]) / size_of::<L::Llr>()
}
