//! What a folded list keeps besides the costs of its paths: how they have moved, and their bits.
//!
//! Paths move within each node's group of lanes, and alike in all groups. Only the first group of
//! the root's table means anything, and so do the costs.

use std::cell::Cell;
use std::ops::Range;

use bytemuck::{bytes_of, cast_slice_mut};
use convpolar_lanes::bits::{low_bits, set_bits};
use convpolar_lanes::{Across, Element, OutOfMemory, Word, zeroed};
use convpolar_single::llrs::paths::Paths;

use super::Layout;
use super::lower::{Listing, Stale};

pub(super) struct List<L: Across> {
    lanes: L,
    layout: Layout,
    holds_llrs: bool,
    /// The first bit of each group in 64 bits.
    groups: u64,
    /// The registers of the words that are always in the paths' present order.
    short: Range<usize>,
    /// For each tracker: how many moves there were before its start, and the order of those since.
    starts: Vec<usize>,
    orders: Vec<L::Reg>,
    /// For each fork so far, the bit of each lane; and for those where paths moved, its number and the order.
    bits: Vec<L::Word>,
    moved_at: Vec<u32>,
    moves: Vec<L::Reg>,
    /// While a path is read back: for each fork, how its lane changes there.
    turns: Vec<u8>,
}

impl<L: Across> List<L> {
    pub fn new(lanes: L, listing: &Listing) -> Result<Self, OutOfMemory> {
        let (layout, words) = (listing.layout, size_of::<L::Reg>() / size_of::<L::Word>());
        let forks = if layout.list > 1 { listing.information } else { 0 };
        Ok(Self {
            lanes,
            layout,
            holds_llrs: listing.runners.holds_llrs,
            groups: u64::MAX / low_bits(layout.span),
            short: listing.short_words.start / words..listing.short_words.end.div_ceil(words),
            starts: zeroed(listing.trackers)?,
            orders: zeroed(listing.trackers)?,
            bits: zeroed(forks)?,
            moved_at: zeroed(forks)?,
            moves: zeroed(forks)?,
            turns: zeroed(forks)?,
        })
    }

    /// Forgets the last frame, and gives the one path that the next starts with.
    #[inline(always)]
    pub fn restart(&mut self) -> Paths<L, 1> {
        self.bits.clear();
        self.moved_at.clear();
        self.moves.clear();
        Paths::new(self.lanes, self.layout.list, self.layout.span)
    }

    /// The costs of 0 and of 1 in the root's table.
    #[inline(always)]
    fn costs(&self, root: &[L::Reg]) -> [L::Reg; 2] {
        if self.holds_llrs { self.lanes.costs(root[0]) } else { [root[0], root[1]] }
    }

    #[inline(always)]
    pub fn penalise(&self, paths: &mut Paths<L, 1>, root: &[L::Reg], precedes_fork: bool) {
        let (l, [zero, one]) = (self.lanes, self.costs(root));
        paths.charge(&[l.sub(zero, l.min(zero, one))], precedes_fork);
        paths.level_if_saturated();
    }

    /// Forks, and writes the paths' bits to number `word` of `words`.
    #[inline(always)]
    pub fn fork(&mut self, paths: &mut Paths<L, 1>, root: &[L::Reg], tracker: u16, words: &mut [L::Reg], word: u32) {
        let (l, [zero, one]) = (self.lanes, self.costs(root));
        let mut bits = l.word(l.less(one, zero));
        self.starts[usize::from(tracker)] = self.moves.len();
        self.orders[usize::from(tracker)] = L::UNMOVED[0];
        // Given as an LLR that favours 0, the penalty leaves flags just in the lanes that copies take.
        let penalty = l.sub(l.max(zero, one), l.min(zero, one));
        let llr = if L::Llr::IS_FLOAT { penalty } else { l.min(penalty, l.splat(L::Llr::SURE)) };
        if let ([copies], Some([order])) = paths.fork(&[llr]) {
            let taken = l.top_bits(copies);
            bits = self.permute_word(bits, order) ^ L::Word::low(taken);
            self.follow(order, taken, &mut words[self.short.clone()]);
        }
        cast_slice_mut(words)[word as usize] = bits;
        self.bits.push(bits);
    }

    /// Takes note that copies have moved into the `taken` lanes by `order`, and moves the `short` words.
    #[inline(always)]
    fn follow(&mut self, order: L::Reg, taken: u64, short: &mut [L::Reg]) {
        let (l, span) = (self.lanes, self.layout.span);
        // No path that is copied loses its lane, so the copies can be made one after another.
        for lane in set_bits(taken & low_bits(span)) {
            let (rotation, copies) = (lane.wrapping_sub(source::<L>(&order, lane)) as u32, self.groups << lane);
            for register in &mut *short {
                for word in cast_slice_mut::<_, u64>(std::slice::from_mut(register)) {
                    *word ^= (*word ^ word.rotate_left(rotation)) & copies;
                }
            }
        }
        for earlier in &mut self.orders {
            *earlier = l.permute(&[*earlier], order, span);
        }
        self.moved_at.push(self.bits.len() as u32);
        self.moves.push(order);
    }

    #[inline(always)]
    fn permute_word(&self, word: L::Word, order: L::Reg) -> L::Word {
        let l = self.lanes;
        let flags = l.blend(word.into(), L::CLEAR, l.bytes(!0));
        L::Word::low(l.top_bits(l.permute(&[flags], order, self.layout.span)))
    }

    /// The order that brings `stale` up to date, unless no path has moved.
    #[inline(always)]
    fn order_for(&self, stale: Stale) -> Option<L::Reg> {
        let tracker = usize::from(stale.tracker);
        if self.starts[tracker] == self.moves.len() { None } else { Some(self.orders[tracker]) }
    }

    #[inline(always)]
    pub fn align_tables(&self, stale: Stale, tables: &mut [L::Reg]) {
        let Some(order) = self.order_for(stale) else { return };
        for register in &mut tables[stale.first as usize..][..stale.count as usize] {
            *register = self.lanes.permute(&[*register], order, self.layout.span);
        }
    }

    #[inline(always)]
    pub fn align_row(&self, stale: Stale, words: &[Cell<L::Word>]) {
        let Some(order) = self.order_for(stale) else { return };
        for word in &words[stale.first as usize..][..stale.count as usize] {
            word.set(self.permute_word(word.get(), order));
        }
    }

    /// Follows the path that ends in `lane` back through the forks, and packs its information inputs.
    pub fn read_back(&mut self, lane: usize, block: &mut [u64]) {
        let mut ancestor = lane;
        for (&fork, order) in self.moved_at.iter().zip(&self.moves).rev() {
            let earlier = source::<L>(order, ancestor);
            self.turns[fork as usize] = (ancestor ^ earlier) as u8;
            ancestor = earlier;
        }
        block.fill(0);
        for ((packed, words), turns) in block.iter_mut().zip(self.bits.chunks(64)).zip(self.turns.chunks_mut(64)) {
            for (number, (&word, turn)) in words.iter().zip(turns).enumerate() {
                ancestor ^= usize::from(std::mem::take(turn));
                *packed |= (word.into() >> ancestor & 1) << number;
            }
        }
    }
}

/// The lane that `order` copies `lane` from.
#[inline(always)]
fn source<L: Across>(order: &L::Reg, lane: usize) -> usize {
    usize::from(bytes_of(order)[lane % L::COUNT * size_of::<L::Llr>()]) / size_of::<L::Llr>()
}
