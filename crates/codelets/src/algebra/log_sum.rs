//! The exact metric on costs. It has any range, but each sum takes 15 operations.

use convpolar_lanes::FloatLanes;
use convpolar_schedule::Arithmetic;

use super::operations::Algebra;
use super::polynomial::{polynomial, squared};

/// Designs have a way of their own to round sums, which must never change: a seed gives the same code for good.
#[derive(Clone, Copy)]
pub(crate) struct LogSum<L, const IS_FOR_DESIGN: bool = false>(pub L);

/// A minimax fit for [`softplus`].
const FIT: [f32; 5] = [101.742_19, 878.996_1, 6_033.913, 1.009_608_1e8, 7.065_266_5e15];

/// For designs: a polynomial whose eighth power is as near to ln(1 + e^−x), for x from 0 to 16.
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

/// ln(1 + e^−x) to within 5e-6, for any x from 0 on. It is one over a polynomial of degree 18, in a form that takes
/// few operations. Where that overflows, the result is 0, and it is never subnormal.
#[inline(always)]
fn softplus<L: FloatLanes>(l: L, x: L::Reg) -> L::Reg {
    let cubic = l.add(l.mul(l.add(squared(l, x, 1), l.splat(FIT[0])), x), l.splat(FIT[1]));
    let quartic = l.add(l.mul(cubic, x), l.splat(FIT[2]));
    let root = l.add(l.mul(squared(l, quartic, 1), x), l.splat(FIT[3]));
    l.div(l.splat(FIT[4]), squared(l, root, 1))
}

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

#[cfg(test)]
mod tests {
    use convpolar_lanes::{InstructionSet, Lanes, WithLanes};

    use super::*;

    struct Softplus(f32);

    impl WithLanes for Softplus {
        type Output = f32;

        fn call(self, l: impl FloatLanes, _: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> f32 {
            bytemuck::cast_slice(&[softplus(l, l.splat(self.0))])[0]
        }
    }

    #[test]
    fn the_fit_holds_for_every_gap() {
        let small = (0..40_000).map(|step| step as f32 / 1000.0);
        for gap in small.chain((0..800).map(|step| 1.1_f32.powi(step) * 40.0)) {
            let found = InstructionSet::Portable.with_lanes(Softplus(gap));
            assert!((f64::from(found) - f64::from(-gap).exp().ln_1p()).abs() < 5e-6 && !found.is_subnormal(), "{gap}");
        }
    }
}
