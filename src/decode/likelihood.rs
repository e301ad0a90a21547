//! The exact metric on probabilities: as cheap as max-log, but of limited range.
//!
//! A table is a distribution, or part of one, and an entry too small for an `f32` is raised to a
//! floor. The machine carries a bound on the probability that this adds, the *doubt*. Nearly
//! always it stays far below what any decision rests on. A frame where it does not, typically one
//! that contradicts a very sure bit, is decoded again on costs.

use convpolar_lanes::FloatLanes;

use super::algebra::{Algebra, Unrolls, polynomial_power};

#[derive(Clone, Copy)]
pub(crate) struct Likelihood<L>(pub L);

const fn two_to(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

/// The entry for probability 1. Entries lie between this and its inverse, so products neither
/// overflow nor become subnormal, which some CPUs take hundreds of cycles over.
const UNIT: f32 = two_to(62);
/// The LLR beyond which a channel entry would be below the floor.
const SUREST: f32 = 85.0;
/// More than all floors add between two rescalings: fewer than 2^22 of under 2^−122 each.
const FLOORS: f32 = two_to(-100);
/// The share of the best entry that the doubt may reach.
const TOLERANCE: f32 = two_to(-16);

/// The series of e^(−x/128).
const DECAY: [f32; 9] = {
    let mut series = [1.0; 9];
    let mut power = 1;
    while power < series.len() {
        series[power] = series[power - 1] / (-128.0 * power as f32);
        power += 1;
    }
    series
};

impl<L: FloatLanes> Algebra for Likelihood<L> {
    type Lanes = L;
    const UNROLLS: u8 = Unrolls::Hot as u8;
    const HAS_DOUBT: bool = true;

    #[inline(always)]
    fn lanes(self) -> L {
        self.0
    }

    #[inline(always)]
    fn channel(self, llr: L::Reg) -> [L::Reg; 2] {
        let l = self.0;
        let magnitude = l.llr_min(l.llr_max(llr, l.llr_neg(llr)), l.splat(SUREST));
        let odds = polynomial_power(l, &DECAY, magnitude, 7);
        let likely = l.div(l.splat(UNIT), l.add(odds, l.splat(1.0)));
        let (unlikely, is_one) = (l.mul(likely, odds), l.llr_is_negative(llr));
        [l.select(is_one, likely, unlikely), l.select(is_one, unlikely, likely)]
    }

    #[inline(always)]
    fn times(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.mul(a, b)
    }

    #[inline(always)]
    fn plus(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.add(a, b)
    }

    #[inline(always)]
    fn settle(self, sum: L::Reg) -> L::Reg {
        let l = self.0;
        l.mul(l.max(sum, l.splat(1.0)), l.splat(1.0 / UNIT))
    }

    #[inline(always)]
    fn best(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.max(a, b)
    }

    #[inline(always)]
    fn beats(self, a: L::Reg, b: L::Reg) -> L::Mask {
        self.0.less(b, a)
    }

    #[inline(always)]
    fn normalise(self, table: &mut [L::Reg]) -> L::Reg {
        let l = self.0;
        let mut totals = [l.zero(); 2];
        for pair in table.as_chunks::<2>().0 {
            totals = [l.add(totals[0], pair[0]), l.add(totals[1], pair[1])];
        }
        let factor = l.div(l.splat(UNIT), l.add(totals[0], totals[1]));
        for entry in table {
            *entry = l.mul(*entry, factor);
        }
        factor
    }

    #[inline(always)]
    fn rescale(self, doubt: L::Reg, factor: L::Reg) -> L::Reg {
        self.0.mul(self.0.add(doubt, self.0.splat(FLOORS)), factor)
    }

    #[inline(always)]
    fn unsure(self, best: L::Reg, doubt: L::Reg) -> u64 {
        let l = self.0;
        l.word(l.less(best, l.mul(l.add(doubt, l.splat(FLOORS)), l.splat(UNIT / TOLERANCE)))).into()
    }
}
