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
