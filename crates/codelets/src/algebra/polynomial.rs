//! How the exact metric approximates its functions.

use convpolar_lanes::FloatLanes;

/// The polynomial with these coefficients, lowest first, at `x`.
#[inline(always)]
pub(super) fn polynomial<L: FloatLanes>(l: L, coefficients: &[f32], x: L::Reg) -> L::Reg {
    let (&highest, others) = coefficients.split_last().unwrap_or((&0.0, &[]));
    let mut value = l.splat(highest);
    for &coefficient in others.iter().rev() {
        value = l.llr_add(l.mul(value, x), l.splat(coefficient));
    }
    value
}

/// `value`, squared this many `times`.
#[inline(always)]
pub(super) fn squared<L: FloatLanes>(l: L, mut value: L::Reg, times: usize) -> L::Reg {
    for _ in 0..times {
        value = l.mul(value, value);
    }
    value
}

/// A minimax fit for [`softplus`].
const FIT: [f32; 5] = [101.742_19, 878.996_1, 6_033.913, 1.009_608_1e8, 7.065_266_5e15];

/// ln(1 + e^−x) to within 5e-6, for any x from 0 on. It is one over a polynomial of degree 18, in a form that takes
/// few operations. Where that overflows, the result is 0, and it is never subnormal.
#[inline(always)]
pub(super) fn softplus<L: FloatLanes>(l: L, x: L::Reg) -> L::Reg {
    let cubic = l.add(l.mul(l.add(squared(l, x, 1), l.splat(FIT[0])), x), l.splat(FIT[1]));
    let quartic = l.add(l.mul(cubic, x), l.splat(FIT[2]));
    let root = l.add(l.mul(squared(l, quartic, 1), x), l.splat(FIT[3]));
    l.div(l.splat(FIT[4]), squared(l, root, 1))
}
