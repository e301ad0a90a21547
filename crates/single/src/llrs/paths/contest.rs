//! The contest at a fork: which copies enter the list, and whose lanes they take.

use convpolar_lanes::Across;

use super::Paths;
use crate::llrs::row::{Row, below, blend, every, row, row_bits, unrolled};

/// The lanes on one side of a contest. Those strictly on the wrong side of the cut-off *must*
/// change. Those at it *may*, and the first of them do if the other side has more that must.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub must: u64,
    pub may: u64,
}

impl Side {
    /// Takes out the lane whose turn it is.
    #[inline(always)]
    fn take(&mut self) -> usize {
        let lane = if self.must != 0 { self.must } else { self.may }.trailing_zeros() % 64;
        (self.must, self.may) = (self.must & !(1 << lane), self.may & !(1 << lane));
        lane as usize
    }

    /// The lanes that meet those of `other` that must change for the same reason, and then the rest.
    #[inline(always)]
    fn rounds<L: Across>(self, l: L, other: Self) -> [u64; 2] {
        let (own_count, other_count) = (self.must.count_ones(), other.must.count_ones());
        let first = l.first_bits(self.must, other_count);
        [first, self.must ^ first | l.first_bits(self.may, other_count.saturating_sub(own_count))]
    }
}

impl<L: Across, const R: usize, const FRAMES: bool> Paths<L, R, FRAMES> {
    /// Picks the survivors among the paths and their copies, which cost `worse`. Returns the order
    /// that they move by, and the lanes that copies take.
    #[inline(always)]
    pub(super) fn contest(&mut self, worse: &Row<L, R>) -> (Row<L, R>, u64) {
        let (l, alive, cut_off) = (self.lanes, self.first_lanes(self.alive), self.cut_off(worse));
        (self.alive, self.worst) = (self.list.min(2 * self.alive), cut_off);
        let must = row_bits!(R, |part| below(l, cut_off, self.costs[part])) & alive;
        let may = !row_bits!(R, |part| below(l, self.costs[part], cut_off)) & alive & !must;
        let leaving = Side { must: must | self.first_lanes(self.alive) & !alive, may };
        let must = row_bits!(R, |part| below(l, worse[part], cut_off)) & alive;
        let may = !row_bits!(R, |part| below(l, cut_off, worse[part])) & alive & !must;
        let entering = Side { must, may };
        if const { FRAMES } { self.pair_in_each(leaving, entering) } else { self.pair(leaving, entering) }
    }

    /// The contest in a full list when only the copy of one path is a `candidate`. It takes the lane
    /// of the first of the worst paths.
    #[inline(always)]
    pub(super) fn replace_worst(&self, candidate: u64) -> (Row<L, R>, u64) {
        let l = self.lanes;
        let lane = row_bits!(R, |part| below(l, self.costs[part], self.worst)).trailing_ones() as usize % 64;
        let source = candidate.trailing_zeros() as usize;
        let taken = every(self.span) << lane;
        (row!(|part| self.copied(L::UNMOVED[part], part, taken, lane ^ source)), taken)
    }

    /// Register `part` of an order, changed so that each lane `i` of `lanes` is copied from `i ^ distance`.
    #[inline(always)]
    pub(super) fn copied(&self, order: L::Reg, part: usize, lanes: u64, distance: usize) -> L::Reg {
        let l = self.lanes;
        let moved = l.xor(L::UNMOVED[part], l.bytes((distance * size_of::<L::Llr>()) as u8));
        blend(l, lanes, part, order, moved)
    }

    #[inline(always)]
    fn pair(&self, mut leaving: Side, mut entering: Side) -> (Row<L, R>, u64) {
        let (l, groups) = (self.lanes, every(self.span));
        let unmoved = row!(|part| L::UNMOVED[part]);
        if const { R == 1 && L::ROUTES } {
            let (to, from) = (leaving.rounds(l, entering), entering.rounds(l, leaving));
            let order = l.route(unmoved[0], from[0] * groups, to[0] * groups);
            return ([l.route(order, from[1] * groups, to[1] * groups); R], (to[0] | to[1]) * groups);
        }
        let (mut order, mut taken) = (unmoved, 0);
        while leaving.must | entering.must != 0 {
            let (lane, source) = (leaving.take(), entering.take());
            taken |= groups << lane;
            unrolled!(part below R => order[part] = self.copied(order[part], part, groups << lane, lane ^ source));
        }
        (order, taken)
    }

    /// The highest cost that stays in the list. With the paths sorted one way and the copies the
    /// other, the `span` least costs are the minima of the two. Lanes beyond the list count as paths
    /// of cost 0, so that `list` real ones are among those.
    #[inline(always)]
    fn cut_off(&self, worse: &Row<L, R>) -> L::Reg {
        let l = self.lanes;
        let mut both = [row!(|part| l.and(self.costs[part], self.listed[part])), *worse];
        // A bitonic sort. Each exchange waits for the one before, so counting them costs no time.
        let mut run = 2;
        while run <= self.span {
            let (rising, mut distance) = (row!(|part| lower(l, part, run)), run / 2);
            while distance > 0 {
                let upper = row!(|part| l.xor(lower(l, part, distance), rising[part]));
                let (paths, copies) = (exchange(l, both[0], distance), exchange(l, both[1], distance));
                both[0] = row!(|part| l.choose(upper[part], paths[0][part], paths[1][part]));
                both[1] = row!(|part| l.choose(upper[part], copies[1][part], copies[0][part]));
                distance /= 2;
            }
            run *= 2;
        }
        self.extreme::<true>(row!(|part| l.min(both[0][part], both[1][part])))
    }
}

/// For each lane, the lower and the higher of its cost and that of the lane at `distance`.
#[inline(always)]
fn exchange<L: Across, const R: usize>(l: L, row: Row<L, R>, distance: usize) -> [Row<L, R>; 2] {
    let other = if const { R == 1 } || distance < L::COUNT {
        row!(|part| l.swap(row[part], distance))
    } else if const { R == 2 } || distance == L::COUNT {
        row!(|part| row[part ^ 1])
    } else {
        row!(|part| row[part ^ 2])
    };
    [row!(|part| l.min(row[part], other[part])), row!(|part| l.max(row[part], other[part]))]
}

/// Register `part` of the flags for the lanes `i` of a row that are below `i ^ distance`.
#[inline(always)]
fn lower<L: Across>(l: L, part: usize, distance: usize) -> L::Reg {
    if (part * L::COUNT) & distance == 0 { l.lower(distance) } else { L::CLEAR }
}
