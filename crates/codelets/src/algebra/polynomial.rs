//! How the exact metric approximates its functions.

use convpolar_lanes::FloatLanes;

/// The polynomial with these coefficients, lowest first, at `x`, squared `squarings` times.
#[inline(always)]
pub(super) fn polynomial_power<L: FloatLanes>(l: L, coefficients: &[f32], x: L::Reg, squarings: usize) -> L::Reg {
    let (&highest, others) = coefficients.split_last().unwrap_or((&0.0, &[]));
    let mut value = l.splat(highest);
    for &coefficient in others.iter().rev() {
        value = l.llr_add(l.mul(value, x), l.splat(coefficient));
    }
    for _ in 0..squarings {
        value = l.mul(value, value);
    }
    value
}
