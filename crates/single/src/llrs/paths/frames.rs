//! The contest when each group of lanes has the paths of another frame. All frames take their turns
//! at once: a word with a bit for each lane is worked on as a row of *fields*, one for each frame.

use convpolar_lanes::Across;
use convpolar_lanes::bits::set_bits;

use super::Paths;
use super::contest::Side;
use crate::llrs::row::{Row, below, every, row};

/// The fields of `span` bits in a word.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    lowest: u64,
    highest: u64,
    span: usize,
}

impl Fields {
    #[inline(always)]
    pub fn new(span: usize) -> Self {
        Self { lowest: every(span), highest: every(span) << (span - 1), span }
    }

    /// All bits of the fields where `bits` has any.
    #[inline(always)]
    pub fn any(self, bits: u64) -> u64 {
        let highest = (((bits & !self.highest) + !self.highest) | bits) & self.highest;
        highest | (highest - (highest >> (self.span - 1)))
    }

    /// The lowest of `bits` in each field.
    #[inline(always)]
    pub fn first(self, bits: u64) -> u64 {
        bits & !((bits | self.highest) - self.lowest)
    }

    /// Takes out of `side` the lane whose turn it is, in each of the `active` fields.
    #[inline(always)]
    fn take(self, side: &mut Side, active: u64) -> u64 {
        let lanes = self.first(side.must | side.may & !self.any(side.must)) & active;
        (side.must, side.may) = (side.must & !lanes, side.may & !lanes);
        lanes
    }
}

impl<L: Across, const R: usize, const FRAMES: bool> Paths<L, R, FRAMES> {
    /// As [`replace_worst`](Self::replace_worst), where no frame has more than one of the `candidates`.
    #[inline(always)]
    pub(super) fn replace_worst_of_each(&self, candidates: u64) -> (Row<L, R>, u64) {
        let fields = Fields::new(self.span);
        let taken = fields.first(!below(self.lanes, self.costs[0], self.worst)) & fields.any(candidates);
        (row!(|part| self.routed(L::UNMOVED[part], candidates, taken)), taken)
    }

    /// Gives each copy that enters the lane of a path of its frame that leaves.
    #[inline(always)]
    pub(super) fn pair_in_each(&self, mut leaving: Side, mut entering: Side) -> (Row<L, R>, u64) {
        let (fields, mut order, mut taken) = (Fields::new(self.span), L::UNMOVED[0], 0);
        while leaving.must | entering.must != 0 {
            let active = fields.any(leaving.must | entering.must);
            let (to, from) = (fields.take(&mut leaving, active), fields.take(&mut entering, active));
            (order, taken) = (self.routed(order, from, to), taken | to);
        }
        ([order; R], taken)
    }

    /// Changes `order` so that the lanes of `to` are copied from those of `from`, first from first.
    #[inline(always)]
    fn routed(&self, mut order: L::Reg, from: u64, to: u64) -> L::Reg {
        if const { L::ROUTES } {
            return self.lanes.route(order, from, to);
        }
        for (lane, source) in set_bits(to).zip(set_bits(from)) {
            order = self.copied(order, 0, 1 << lane, lane ^ source);
        }
        order
    }
}
