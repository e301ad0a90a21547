//! Which paths leave the list when it is pruned, and which copies enter it.
//!
//! The *cut-off* is the highest cost that stays. Paths above it *must* leave, and copies below it must
//! enter. Those at it *may*, and as many do as it takes to make both sides equal. On each side those that
//! must come first, and then the lower lanes. The first copy takes the lane of the first path, and so on.
//!
//! For example, a list of 4 has the costs 0 5 7 7, and its copies 2 6 9 9. The cut-off is 6, so lanes 2
//! and 3 must leave. The copy of lane 0 must enter, and takes lane 2. That of lane 1 may, and takes lane 3.

use bytemuck::cast_slice;
use convpolar_lanes::{Across, Element, low_bits, set_bits};

use crate::cost::extreme;
use crate::strip::{below, every};

/// The cut-off of one frame's `list`, by counting the first `span` lanes of each register of `costs` and `copies`.
/// It lies from `least` to `worst`, which like the result are in every lane.
#[inline(always)]
pub(crate) fn cut_off<L: Across>(
    l: L,
    [costs, copies]: [&[L::Reg]; 2],
    [list, span]: [usize; 2],
    [least, worst]: [L::Reg; 2],
) -> L::Reg {
    let mut high = cast_slice::<_, L::Llr>(&[worst])[0].cost_rank();
    let mut low = cast_slice::<_, L::Llr>(&[least])[0].cost_rank();
    // Many costs of 8 bits lie so close that the cut-off is mostly just below the worst.
    let is_narrow = size_of::<L::Llr>() == 1;
    let mut stride = 1;
    while low < high {
        let middle = high - if is_narrow { stride.min((high - low).div_ceil(2)) } else { (high - low).div_ceil(2) };
        let limit = l.splat(L::Llr::from_cost_rank(middle));
        let mut staying = 0;
        for part in 0..costs.len() {
            staying += (!below(l, limit, costs[part]) & low_bits(span)).count_ones() as usize;
            staying += (!below(l, limit, copies[part]) & low_bits(span)).count_ones() as usize;
        }
        if staying == list && !is_narrow {
            let mut highest = L::CLEAR;
            for &cost in costs.iter().chain(copies) {
                highest = l.max(highest, l.select(l.less(limit, cost), cost, L::CLEAR));
            }
            return extreme::<L, true>(l, highest, &[], L::COUNT);
        }
        (low, high) = if staying < list { (middle + 1, high) } else { (low, middle) };
        stride += u32::from(is_narrow) * stride;
    }
    l.splat(L::Llr::from_cost_rank(high))
}

/// The paths that can leave, or the copies that can enter, with a bit for each lane.
#[derive(Clone, Copy, Default)]
pub(crate) struct Side {
    pub must: u64,
    pub may: u64,
}

/// Both sides, for some lanes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sides {
    pub leaving: Side,
    pub entering: Side,
}

impl Sides {
    /// Adds the lanes of a register, from bit `first` on. Its paths have these `costs`, and its copies those.
    #[inline(always)]
    pub fn compare<L: Across>(&mut self, l: L, first: usize, [costs, copies]: [L::Reg; 2], cut_off: L::Reg) {
        let lanes = u64::MAX >> (64 - L::COUNT);
        let above = below(l, cut_off, costs);
        let under = below(l, copies, cut_off);
        self.leaving.must |= above << first;
        self.leaving.may |= (lanes ^ (above | below(l, costs, cut_off))) << first;
        self.entering.must |= under << first;
        self.entering.may |= (lanes ^ (under | below(l, cut_off, copies))) << first;
    }

    /// Only the lanes that have a path. Those that are `opened` for new paths count as having to leave.
    #[inline(always)]
    pub fn among(self, alive: u64, opened: u64) -> Self {
        Self {
            leaving: Side { must: self.leaving.must & alive | opened, may: self.leaving.may & alive },
            entering: Side { must: self.entering.must & alive, may: self.entering.may & alive },
        }
    }
}

impl Side {
    /// Takes out the lane whose turn it is, in each of the `fields` that is `active`.
    #[inline(always)]
    pub fn take<const FRAMES: bool>(&mut self, fields: Fields<FRAMES>, active: u64) -> u64 {
        let lanes = fields.first(self.must | self.may & !fields.any(self.must)) & active;
        self.must &= !lanes;
        self.may &= !lanes;
        lanes
    }

    #[inline(always)]
    pub fn within(self, lanes: u64) -> Self {
        Self { must: self.must & lanes, may: self.may & lanes }
    }

    /// Adds to two `rounds` the lanes whose turns come while those of `other` must change too, and then the rest.
    #[inline(always)]
    pub fn add_rounds<L: Across>(self, l: L, other: Self, rounds: &mut [u64; 2]) {
        let wanted = other.must.count_ones();
        let first = l.first_bits(self.must, wanted);
        let lacking = wanted.saturating_sub(self.must.count_ones());
        rounds[0] |= first;
        rounds[1] |= self.must ^ first | l.first_bits(self.may, lacking);
    }
}

/// Fills `lanes` with those of a side that spans several words, in their turns. The side must have that many.
#[inline(always)]
pub(crate) fn list_turns(side: impl Iterator<Item = Side> + Clone, lanes: &mut [u16]) {
    let mut free = lanes.iter_mut();
    for is_must in [true, false] {
        for (word, Side { must, may }) in side.clone().enumerate() {
            for bit in set_bits(if is_must { must } else { may }) {
                let Some(lane) = free.next() else { return };
                *lane = (64 * word + bit) as u16;
            }
        }
    }
}

/// The *fields* of a word are its runs of `span` bits. With one for each of several `FRAMES`, all take their
/// turns at once. A lone frame has the whole word.
#[derive(Clone, Copy)]
pub(crate) struct Fields<const FRAMES: bool> {
    pub span: usize,
}

impl<const FRAMES: bool> Fields<FRAMES> {
    #[inline(always)]
    fn highest(self) -> u64 {
        every(self.span) << (self.span - 1)
    }

    /// All bits of the fields where `bits` has any.
    #[inline(always)]
    pub fn any(self, bits: u64) -> u64 {
        if const { !FRAMES } {
            return if bits == 0 { 0 } else { !0 };
        }
        let highest = (((bits & !self.highest()) + !self.highest()) | bits) & self.highest();
        highest | (highest - (highest >> (self.span - 1)))
    }

    /// The lowest of `bits` in each field. A lone frame must have one.
    #[inline(always)]
    pub fn first(self, bits: u64) -> u64 {
        if FRAMES { bits & !((bits | self.highest()) - every(self.span)) } else { 1 << (bits.trailing_zeros() % 64) }
    }
}
