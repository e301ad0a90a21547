//! Which paths leave the list when it is pruned, and which copies enter it.
//!
//! The *cut-off* is the highest cost that stays. Paths above it *must* leave, and copies below it must
//! enter. Those at it *may*, and as many do as it takes to make both sides equal. On each side those that
//! must come first, and then the lower lanes. The first copy takes the lane of the first path, and so on.
//!
//! For example, a list of 4 has the costs 0 5 7 7, and its copies 2 6 9 9. The cut-off is 6, so lanes 2
//! and 3 must leave. The copy of lane 0 must enter, and takes lane 2. That of lane 1 may, and takes lane 3.

use convpolar_lanes::Across;

use crate::strip::{below, every};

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

/// Lists up to `count` lanes of a side that spans several words, in their turns.
#[inline(always)]
pub(crate) fn list_turns(side: impl Iterator<Item = Side> + Clone, count: usize, lanes: &mut Vec<u16>) {
    lanes.clear();
    for is_must in [true, false] {
        for (word, Side { must, may }) in side.clone().enumerate() {
            let mut bits = if is_must { must } else { may };
            while bits != 0 && lanes.len() < count {
                lanes.push(64 * word as u16 + bits.trailing_zeros() as u16);
                bits &= bits - 1;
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
