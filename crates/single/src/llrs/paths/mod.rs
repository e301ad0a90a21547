//! The paths of a list: their costs, and how they fork.
//!
//! A path has one of `span` lanes, and that group of lanes is repeated all over a row. At a fork
//! each path stays in its lane with its better bit. Where its other bit costs less than some path,
//! a copy with that bit takes the worse path's lane.
//!
//! With `FRAMES`, a row is one register, and each of its groups has the paths of another frame.

mod contest;
mod frames;
mod offer;

use bytemuck::cast_slice;
use convpolar_lanes::bits::low_bits;
use convpolar_lanes::{Across, Element};
use frames::Fields;
pub use offer::offer;

use super::row::{Row, below, blend, every, row, row_bits, unrolled};

/// The costs of the paths, in rows of `R` registers.
#[derive(Clone, Copy)]
pub struct Paths<L: Across, const R: usize, const FRAMES: bool = false> {
    lanes: L,
    /// The most paths, and how many there are so far. They are in the first lanes.
    list: usize,
    alive: usize,
    /// A power of two, at least `list`. A row of several registers has just that many lanes.
    span: usize,
    /// Each path's cost above the best; the highest cost in lanes without a path.
    costs: Row<L, R>,
    /// The highest cost in the first `list` lanes, in every lane. It is only kept up for forks.
    worst: L::Reg,
    /// Flags for the first `list` lanes.
    listed: Row<L, R>,
}

impl<L: Across, const R: usize, const FRAMES: bool> Paths<L, R, FRAMES> {
    /// One path of cost 0.
    #[inline(always)]
    pub fn new(l: L, list: usize, span: usize) -> Self {
        let worst = l.splat(L::Llr::HIGHEST_COST);
        let costs = row!(|part| blend(l, every(span), part, worst, L::CLEAR));
        let listed = row!(|part| blend(l, every(span) * low_bits(list), part, L::CLEAR, l.bytes(!0)));
        Self { lanes: l, list, alive: 1, span, costs, worst, listed }
    }

    /// A bit for the first `count` lanes of each frame.
    #[inline(always)]
    fn first_lanes(&self, count: usize) -> u64 {
        if FRAMES { (every(self.span) * low_bits(count)) & low_bits(L::COUNT) } else { low_bits(count) }
    }

    /// A bit for each lane that is not a repetition.
    #[inline(always)]
    fn distinct_lanes(&self) -> u64 {
        low_bits(if FRAMES { L::COUNT } else { self.span })
    }

    /// `row` after the paths have moved by `order`.
    #[inline(always)]
    pub fn permute(&self, row: &Row<L, R>, order: &Row<L, R>) -> Row<L, R> {
        row!(|part| self.lanes.permute(row, order[part], self.span))
    }

    /// The highest, or else the lowest, of the costs in `row`, in every lane.
    #[inline(always)]
    fn extreme<const HIGHEST: bool>(&self, row: Row<L, R>) -> L::Reg {
        let (l, mut value) = (self.lanes, row[0]);
        unrolled!(part in [1, 2, 3] below R => {
            value = if HIGHEST { l.max(value, row[part]) } else { l.min(value, row[part]) };
        });
        unrolled!(distance in [1, 2, 4, 8, 16, 32] below L::COUNT => if distance < self.span {
            let other = l.swap(value, distance);
            value = if HIGHEST { l.max(value, other) } else { l.min(value, other) };
        });
        value
    }

    /// The highest of `costs` in the first `list` lanes.
    #[inline(always)]
    fn highest(&self, costs: &Row<L, R>) -> L::Reg {
        self.extreme::<true>(row!(|part| self.lanes.and(costs[part], self.listed[part])))
    }

    /// What the bit 0 adds to a cost.
    #[inline(always)]
    pub fn penalty(&self, llrs: L::Reg) -> L::Reg {
        self.lanes.llr_max(self.lanes.llr_neg(llrs), L::CLEAR)
    }

    /// The highest cost in place of a penalty that has reached a saturated LLR.
    #[inline(always)]
    fn unless_sure(&self, penalty: L::Reg) -> L::Reg {
        let l = self.lanes;
        if L::Llr::IS_FLOAT {
            return penalty;
        }
        // One more than a saturated LLR has the top bit set.
        let one = l.llr_abs(l.bytes(!0));
        l.max(penalty, l.hard(l.add(penalty, one)))
    }

    /// Whether charging the sum of the `penalties` of a frozen node's integer LLRs is the same as
    /// charging its inputs one by one. A check and a sum together have the penalties of their two
    /// LLRs, so it is the same unless an LLR or a cost saturates on the way.
    #[inline(always)]
    pub fn can_charge_at_once(&self, penalties: &Row<L, R>) -> bool {
        let (l, highest) = (self.lanes, self.lanes.bytes(!0));
        let before = row_bits!(R, |part| below(l, self.costs[part], highest));
        before == row_bits!(R, |part| below(l, l.add(self.costs[part], self.unless_sure(penalties[part])), highest))
    }

    /// Adds `penalties` to the costs, and takes out the least. `precedes_fork` tells whether a fork
    /// comes next.
    #[inline(always)]
    pub fn charge(&mut self, penalties: &Row<L, R>, precedes_fork: bool) {
        let l = self.lanes;
        let costs = row!(|part| l.add(self.costs[part], penalties[part]));
        let least = self.extreme::<false>(costs);
        if precedes_fork {
            self.worst = self.relative(self.highest(&costs), least);
        }
        self.costs = row!(|part| self.relative(costs[part], least));
    }

    /// Gives every path the cost 0 if all have saturated. Unlike an LLR, a table of costs can have a
    /// penalty that does this to the best path.
    #[inline(always)]
    pub fn level_if_saturated(&mut self) {
        let (l, highest) = (self.lanes, self.lanes.splat(L::Llr::HIGHEST_COST));
        let (unsaturated, lanes) = (row_bits!(R, |part| below(l, self.costs[part], highest)), self.distinct_lanes());
        // The lanes of the frames where all have.
        let spent = if FRAMES {
            !Fields::new(self.span).any(unsaturated) & lanes
        } else {
            0u64.wrapping_sub((unsaturated & lanes == 0).into())
        };
        if !L::Llr::IS_FLOAT && spent != 0 {
            let levelled = row!(|part| blend(l, every(self.span) * low_bits(self.alive), part, highest, L::CLEAR));
            self.costs = row!(|part| blend(l, spent, part, self.costs[part], levelled[part]));
            self.worst = l.blend(spent, self.worst, if self.alive == self.list { L::CLEAR } else { highest });
        }
    }

    /// A cost that has saturated may be any amount higher, so it stays. The highest float does so
    /// by rounding. The best path cannot saturate, since it had cost 0.
    #[inline(always)]
    fn relative(&self, cost: L::Reg, least: L::Reg) -> L::Reg {
        let (l, lowered) = (self.lanes, self.lanes.sub(cost, least));
        if L::Llr::IS_FLOAT { lowered } else { l.pick(l.less(cost, l.bytes(!0)), cost, lowered) }
    }

    /// A bit for each lane where a copy with this `penalty` would cost less than the worst path.
    #[inline(always)]
    fn could_enter(&self, cost: L::Reg, penalty: L::Reg) -> u64 {
        let l = self.lanes;
        if L::Llr::IS_FLOAT {
            below(l, l.add(cost, penalty), self.worst)
        } else {
            // This way round, less has to wait for the LLR.
            below(l, penalty, l.min(l.sub(self.worst, cost), l.splat(L::Llr::SURE)))
        }
    }

    /// Whether a fork leaves all paths where they are, if their worse bits have these `penalties`.
    #[inline(always)]
    pub fn is_settled(&self, penalties: &Row<L, R>) -> bool {
        let candidates = row_bits!(R, |part| self.could_enter(self.costs[part], penalties[part]));
        candidates & self.distinct_lanes() == 0 && self.alive == self.list
    }

    /// Forks on an input with these LLRs. Returns the flags of the paths' bits, and the order that
    /// they have moved by, if there was a contest.
    #[inline(always)]
    pub fn fork(&mut self, llrs: &Row<L, R>) -> (Row<L, R>, Option<Row<L, R>>) {
        let l = self.lanes;
        let flags = row!(|part| l.hard(llrs[part]));
        let candidates =
            row_bits!(R, |part| self.could_enter(self.costs[part], l.llr_abs(llrs[part]))) & self.distinct_lanes();
        let is_full = self.alive == self.list;
        if candidates == 0 && is_full {
            return (flags, None);
        }
        let worse = row!(|part| l.add(self.costs[part], self.unless_sure(l.llr_abs(llrs[part]))));
        let is_single = is_full
            && if FRAMES {
                Fields::new(self.span).first(candidates) == candidates
            } else {
                candidates.is_power_of_two()
            };
        let (order, taken) = match is_single {
            true if const { FRAMES } => self.replace_worst_of_each(candidates),
            true => self.replace_worst(candidates),
            false => self.contest(&worse),
        };
        let (worse, flags) = (self.permute(&worse, &order), self.permute(&flags, &order));
        self.costs = row!(|part| blend(l, taken, part, self.costs[part], worse[part]));
        if is_single {
            self.worst = self.highest(&self.costs);
        }
        (row!(|part| blend(l, taken, part, flags[part], l.xor(flags[part], l.bytes(!0)))), Some(order))
    }

    /// The cost of each path.
    #[inline(always)]
    pub fn costs(&self) -> &[L::Llr] {
        &cast_slice(&self.costs)[..self.alive]
    }

    /// The cost in each lane, and how many lanes of each group have a path.
    pub fn all_costs(&self) -> (&[L::Llr], usize) {
        (cast_slice(&self.costs), self.alive)
    }
}
