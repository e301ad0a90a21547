//! The exact metric on costs. It has any range, but each sum takes 25 operations.

use convpolar_lanes::FloatLanes;
use convpolar_schedule::Arithmetic;

use super::operations::Algebra;
use super::polynomial::polynomial_power;

#[derive(Clone, Copy)]
pub(crate) struct LogSum<L>(pub L);

/// A minimax fit whose eighth power is ln(1 + e^−x) to within 5e-6, for x from 0 to 16.
const SOFTPLUS_ROOT: [f32; 10] = [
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
impl<L: FloatLanes> Algebra for LogSum<L> {
    type Lanes = L;
    const ARITHMETIC: Arithmetic = Arithmetic::LogSum;

    #[inline(always)]
    fn lanes(self) -> L {
        self.0
    }

    #[inline(always)]
    fn plus(self, a: L::Reg, b: L::Reg) -> L::Reg {
        let l = self.0;
        let least = l.llr_min(a, b);
        let gap = l.llr_min(l.sub(l.llr_max(a, b), least), l.splat(16.0));
        l.sub(least, polynomial_power(l, &SOFTPLUS_ROOT, gap, 3))
    }

    #[inline(always)]
    fn best(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.llr_min(a, b)
    }
}
