//! The *horizon* of a list on probabilities: the cost up to which it has just the paths that exact arithmetic would.
//!
//! An entry of the root's table that is not far above its [doubt](crate::algebra::doubt) may be too high. The path
//! that takes it then seems to cost less than it does. If that path is dropped all the same, no harm is done. If it
//! stays, the horizon comes down to its cost. Costs only grow, so a result that ends below the horizon was never in
//! competition with such a path.

use convpolar_lanes::{Across, Element};

/// For each lane, the horizon by what has happened there. That of a frame is the lowest of its lanes'.
#[derive(Clone, Copy)]
pub(super) struct Horizon<L: Across>(pub L::Reg);

impl<L: Across> Horizon<L> {
    /// The horizon while nothing is in doubt.
    #[inline(always)]
    pub fn far(l: L) -> Self {
        Self(l.splat(L::Llr::HIGHEST_COST))
    }

    /// Those that the values 0 and 1 of an input would bring, for paths with these `costs`. The values have these
    /// `entries` and `penalties`, and an entry is sure from `least_sure` on.
    #[inline(always)]
    pub fn of_values(l: L, costs: L::Reg, entries: &[L::Reg], penalties: [L::Reg; 2], least_sure: L::Reg) -> [Self; 2] {
        // If both entries are in doubt, so is their sum, and either penalty may be 0.
        let are_both_in_doubt = l.less(l.max(entries[0], entries[1]), least_sure);
        let mut horizons = [Self::far(l); 2];
        for value in 0..2 {
            let least_cost = l.select(are_both_in_doubt, l.add(costs, penalties[value]), costs);
            horizons[value].0 = l.select(l.less(entries[value], least_sure), horizons[value].0, least_cost);
        }
        horizons
    }

    /// Comes down to `if_clear`, or in the lanes of `bits` to `if_set`.
    #[inline(always)]
    pub fn lower(&mut self, l: L, bits: u64, [if_clear, if_set]: [Self; 2]) {
        self.0 = l.min(self.0, l.select_by_bits(bits, if_clear.0, if_set.0));
    }
}
