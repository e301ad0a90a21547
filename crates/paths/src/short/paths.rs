//! The costs of paths in registers, and how they fork.

use bytemuck::cast_slice;
use convpolar_lanes::{Across, Element, low_bits, unrolled};

use super::prune::{Move, Pruning};
use crate::cost::{extreme, relative, unless_sure};
use crate::strip::{Strip, below, every, select_in_part};
use crate::survivors::{Fields, Sides, cut_off};

/// The costs of the paths, in strips of `R` registers.
#[derive(Clone, Copy)]
pub struct Paths<L: Across, const R: usize, const FRAMES: bool = false> {
    lanes: L,
    /// The most paths, and how many there are so far. They are in the first lanes.
    list: usize,
    alive: usize,
    /// A power of two, at least `list`. A strip of several registers has just that many lanes.
    span: usize,
    /// Each path's cost above the best; the highest cost in lanes without a path.
    costs: Strip<L, R>,
    /// In floats, the sum of all that was taken out of them.
    base: L::Reg,
    /// The highest cost in the first `list` lanes, in every lane. It is only kept up for forks.
    worst: L::Reg,
    /// Flags for the first `list` lanes.
    listed: Strip<L, R>,
}

impl<L: Across, const R: usize, const FRAMES: bool> Paths<L, R, FRAMES> {
    /// One path of cost 0.
    #[inline(always)]
    pub fn new(l: L, list: usize, span: usize) -> Self {
        let worst = l.splat(L::Llr::HIGHEST_COST);
        let costs = strip!(|part| select_in_part(l, every(span), part, worst, L::CLEAR));
        let listed = strip!(|part| select_in_part(l, every(span) * low_bits(list), part, L::CLEAR, l.bytes(!0)));
        Self { lanes: l, list, alive: 1, span, costs, base: L::CLEAR, worst, listed }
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

    /// `strip` after the paths have moved by `permutation`.
    #[inline(always)]
    pub fn permute(&self, strip: &Strip<L, R>, permutation: &Strip<L, R>) -> Strip<L, R> {
        strip!(|part| self.lanes.permute(strip, permutation[part], self.span))
    }

    /// The highest of `costs` in the first `list` lanes.
    #[inline(always)]
    fn highest(&self, costs: &Strip<L, R>) -> L::Reg {
        let listed: Strip<L, R> = strip!(|part| self.lanes.and(costs[part], self.listed[part]));
        extreme::<L, true>(self.lanes, listed[0], &listed[1..], self.span)
    }

    /// What the bit 0 adds to a cost.
    #[inline(always)]
    pub fn penalty(&self, llrs: L::Reg) -> L::Reg {
        self.lanes.llr_max(self.lanes.llr_neg(llrs), L::CLEAR)
    }

    /// Whether charging the sum of the `penalties` of a frozen node's integer LLRs is the same as
    /// charging its inputs one by one. A check and a sum together have the penalties of their two
    /// LLRs, so it is the same unless an LLR or a cost saturates on the way.
    #[inline(always)]
    pub fn can_charge_at_once(&self, penalties: &Strip<L, R>) -> bool {
        let l = self.lanes;
        let highest = self.lanes.bytes(!0);
        let before = strip_bits!(R, |part| below(l, self.costs[part], highest));
        before == strip_bits!(R, |part| below(l, l.add(self.costs[part], unless_sure(l, penalties[part])), highest))
    }

    /// Adds `penalties` to the costs, and takes out the least. `precedes_fork` tells whether a fork
    /// comes next.
    #[inline(always)]
    pub fn charge(&mut self, penalties: &Strip<L, R>, precedes_fork: bool) {
        let l = self.lanes;
        let costs = strip!(|part| l.add(self.costs[part], penalties[part]));
        let least = extreme::<L, false>(l, costs[0], &costs[1..], self.span);
        if L::Llr::IS_FLOAT {
            self.base = l.add(self.base, least);
        }
        if precedes_fork {
            self.worst = relative(l, self.highest(&costs), least);
        }
        self.costs = strip!(|part| relative(l, costs[part], least));
    }

    /// Gives every path the cost 0 if all have saturated. Unlike an LLR, a table of costs can have a
    /// penalty that does this to the best path.
    #[inline(always)]
    pub fn reset_if_saturated(&mut self) {
        let l = self.lanes;
        let highest = self.lanes.splat(L::Llr::HIGHEST_COST);
        let unsaturated = strip_bits!(R, |part| below(l, self.costs[part], highest));
        let lanes = self.distinct_lanes();
        // The lanes of the frames where all have.
        let spent = !Fields::<FRAMES> { span: self.span }.any(unsaturated & lanes);
        if !L::Llr::IS_FLOAT && spent & lanes != 0 {
            let reset =
                strip!(|part| select_in_part(l, every(self.span) * low_bits(self.alive), part, highest, L::CLEAR));
            self.costs = strip!(|part| select_in_part(l, spent, part, self.costs[part], reset[part]));
            self.worst = l.select_by_bits(spent, self.worst, if self.alive == self.list { L::CLEAR } else { highest });
        }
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

    /// A bit for each lane whose copy, with these `penalties`, costs less than the worst path.
    #[inline(always)]
    fn candidates(&self, penalties: &Strip<L, R>) -> u64 {
        strip_bits!(R, |part| self.could_enter(self.costs[part], penalties[part])) & self.distinct_lanes()
    }

    /// Whether a fork leaves all paths where they are, if their worse bits have these `penalties`.
    #[inline(always)]
    pub(super) fn is_settled(&self, penalties: &Strip<L, R>) -> bool {
        self.candidates(penalties) == 0 && self.alive == self.list
    }

    /// Forks on an input with these LLRs. Returns the paths' bits as flags, and the permutation that
    /// they have moved by, if the list was pruned.
    #[inline(always)]
    pub fn fork(&mut self, llrs: &Strip<L, R>) -> (Strip<L, R>, Option<Strip<L, R>>) {
        let l = self.lanes;
        let bits = strip!(|part| l.hard(llrs[part]));
        let Some(Move { permutation, taken }) = self.fork_by(&strip!(|part| l.llr_abs(llrs[part]))) else {
            return (bits, None);
        };
        let bits = self.permute(&bits, &permutation);
        (strip!(|part| select_in_part(l, taken, part, bits[part], l.xor(bits[part], l.bytes(!0)))), Some(permutation))
    }

    /// Forks where each path's better bit is free, and its other one has one of these `penalties`.
    #[inline(always)]
    pub(super) fn fork_by(&mut self, penalties: &Strip<L, R>) -> Option<Move<L, R>> {
        let l = self.lanes;
        if self.is_settled(penalties) {
            return None;
        }
        let copies = strip!(|part| l.add(self.costs[part], unless_sure(l, penalties[part])));
        Some(self.prune(&copies, self.candidates(penalties)))
    }

    /// Forks where both bits have a penalty, as with the exact metric. A charge must follow.
    #[inline(always)]
    pub(super) fn fork_by_both(&mut self, better: &Strip<L, R>, worse: &Strip<L, R>) -> Option<Move<L, R>> {
        let l = self.lanes;
        let copies = strip!(|part| l.add(self.costs[part], worse[part]));
        self.costs = strip!(|part| l.add(self.costs[part], better[part]));
        self.worst = self.highest(&self.costs);
        let candidates = strip_bits!(R, |part| below(l, copies[part], self.worst)) & self.distinct_lanes();
        if candidates == 0 && self.alive == self.list { None } else { Some(self.prune(&copies, candidates)) }
    }

    /// Lets `copies` take the lanes of worse paths. The `candidates` are those below the worst.
    #[inline(always)]
    fn prune(&mut self, copies: &Strip<L, R>, candidates: u64) -> Move<L, R> {
        let l = self.lanes;
        let pruning = Pruning::<L, R, FRAMES> { lanes: l, fields: Fields { span: self.span } };
        if self.alive == self.list && pruning.has_one_at_most(candidates) {
            let by = pruning.replace_worst(!strip_bits!(R, |part| below(l, self.costs[part], self.worst)), candidates);
            self.admit(copies, &by);
            self.worst = self.highest(&self.costs);
            return by;
        }
        if const { size_of::<L::Llr>() == 1 && !FRAMES } && self.span >= 32 {
            self.worst =
                cut_off(l, [&self.costs, copies], [self.list, self.span.min(L::COUNT)], [L::CLEAR, self.worst]);
        } else {
            // Lanes beyond the list count as paths of cost 0, so that `list` real ones stay.
            let least = pruning.least_of_both(strip!(|part| l.and(self.costs[part], self.listed[part])), *copies);
            self.worst = extreme::<L, true>(l, least[0], &least[1..], self.span);
        }
        let mut sides = Sides::default();
        unrolled!(part below R => sides.compare(l, part * L::COUNT, [self.costs[part], copies[part]], self.worst));
        let alive = self.first_lanes(self.alive);
        self.alive = self.list.min(2 * self.alive);
        let by = pruning.pair(sides.among(alive, self.first_lanes(self.alive) & !alive));
        self.admit(copies, &by);
        by
    }

    /// Gives the lanes that `copies` take their costs.
    #[inline(always)]
    fn admit(&mut self, copies: &Strip<L, R>, by: &Move<L, R>) {
        let copies = self.permute(copies, &by.permutation);
        self.costs = strip!(|part| select_in_part(self.lanes, by.taken, part, self.costs[part], copies[part]));
    }

    /// What a cost in floats is relative to.
    pub fn base(&self) -> &L::Reg {
        &self.base
    }

    /// The costs with that added.
    #[inline(always)]
    pub fn whole_costs(&self) -> Strip<L, R> {
        strip!(|part| self.lanes.add(self.costs[part], self.base))
    }

    /// The cost in each lane, and how many lanes of each frame have a path.
    #[inline(always)]
    pub fn costs(&self) -> (&[L::Llr], usize) {
        (cast_slice(&self.costs), self.alive)
    }
}
