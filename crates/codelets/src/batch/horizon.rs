//! The *horizon* of a list on probabilities: the cost up to which it has just the paths that exact arithmetic would.
//!
//! An entry of the root's table that is not far above its [doubt](crate::algebra::doubt) may be too high. The path
//! that takes it then seems to cost less than it does. If that path is dropped all the same, no harm is done. If it
//! stays, the horizon comes down to its cost. Costs only grow, so a result that ends below the horizon was never in
//! competition with such a path.

use convpolar_lanes::{Across, Element};

/// That of each frame of a batch.
pub(super) struct Horizon<L: Across> {
    /// For each lane, the horizon by what has happened there. That of a frame is the lowest of its lanes'.
    pub lanes: L::Reg,
    /// What the copy of each path at the present fork would bring it down to.
    of_copies: L::Reg,
}

impl<L: Across> Horizon<L> {
    /// The horizon while nothing is in doubt.
    pub fn far(l: L) -> Self {
        let far = l.splat(L::Llr::HIGHEST_COST);
        Self { lanes: far, of_copies: far }
    }

    /// Takes paths with these `costs` past an input, with these `bits`. The values 0 and 1 have these `entries` and
    /// `penalties`, and an entry is sure from `least_sure` on.
    #[inline(always)]
    pub fn visit(
        &mut self,
        l: L,
        costs: L::Reg,
        bits: u64,
        [entries, penalties]: [[L::Reg; 2]; 2],
        least_sure: L::Reg,
    ) {
        // If both entries are in doubt, so is their sum, and either penalty may be 0.
        let are_both_in_doubt = l.less(l.max(entries[0], entries[1]), least_sure);
        let mut of_values = [l.splat(L::Llr::HIGHEST_COST); 2];
        for value in 0..2 {
            let least_cost = l.select(are_both_in_doubt, l.add(costs, penalties[value]), costs);
            of_values[value] = l.select(l.less(entries[value], least_sure), of_values[value], least_cost);
        }
        let [of_zero, of_one] = of_values;
        self.lanes = l.min(self.lanes, l.select_by_bits(bits, of_zero, of_one));
        self.of_copies = l.select_by_bits(bits, of_one, of_zero);
    }

    /// Lets copies come into the `taken` lanes by `permutation`.
    #[inline(always)]
    pub fn admit(&mut self, l: L, permutation: L::Reg, taken: u64, span: usize) {
        let lowered = l.min(self.lanes, l.permute(&[self.of_copies], permutation, span));
        self.lanes = l.select_by_bits(taken, self.lanes, lowered);
    }
}
