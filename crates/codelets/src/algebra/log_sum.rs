//! The exact metric on costs. It has any range, but each sum takes 15 operations.

use convpolar_lanes::FloatLanes;
use convpolar_schedule::Arithmetic;

use super::operations::Algebra;
use super::polynomial::{polynomial, softplus, squared};

/// Designs have a way of their own to round sums, which must never change: a seed gives the same code for good.
#[derive(Clone, Copy)]
pub(crate) struct LogSum<L, const IS_FOR_DESIGN: bool = false>(pub L);

/// For designs: a polynomial whose eighth power is ln(1 + e^−x) to within 5e-6, for x from 0 to 16.
const SERIES: [f32; 10] = [
    9.552_188_5e-1,
    -8.611_601e-2,
    -5.689_068e-3,
    1.336_952_1e-3,
    3.229_357_8e-4,
    -1.525_924_6e-4,
    2.545_650_4e-5,
    -2.200_037_4e-6,
    9.727_257e-8,
    -1.731_116_7e-9,
];

/// Sums can make a cost negative here, so it compares costs as signed values.
impl<L: FloatLanes, const IS_FOR_DESIGN: bool> Algebra for LogSum<L, IS_FOR_DESIGN> {
    type Lanes = L;
    const ARITHMETIC: Arithmetic = if IS_FOR_DESIGN { Arithmetic::DesignLogSum } else { Arithmetic::LogSum };

    #[inline(always)]
    fn lanes(self) -> L {
        self.0
    }

    #[inline(always)]
    fn plus(self, a: L::Reg, b: L::Reg) -> L::Reg {
        let l = self.0;
        let gap = l.llr_abs(l.sub(a, b));
        let excess = match IS_FOR_DESIGN {
            true => squared(l, polynomial(l, &SERIES, l.min(gap, l.splat(16.0))), 3),
            false => softplus(l, gap),
        };
        l.sub(l.llr_min(a, b), excess)
    }

    #[inline(always)]
    fn best(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.llr_min(a, b)
    }
}
