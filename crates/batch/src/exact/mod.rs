//! The exact metric, which adds up the probabilities of all words where max-log takes the best.
//!
//! It has two algebras. [`Likelihood`] is fast, and knows from its [`doubt`] when a frame has gone
//! beyond its range. [`LogSum`] is slow, and takes up those frames, lists and the genie.

pub(crate) mod doubt;
mod likelihood;
mod log_sum;

use convpolar_lanes::FloatLanes;

pub(crate) use likelihood::Likelihood;
pub(crate) use log_sum::LogSum;

/// The polynomial with these coefficients, lowest first, at `x`, squared `squarings` times.
#[inline(always)]
fn polynomial_power<L: FloatLanes>(l: L, coefficients: &[f32], x: L::Reg, squarings: usize) -> L::Reg {
    let (&highest, lower) = coefficients.split_last().unwrap_or((&0.0, &[]));
    let mut value = l.splat(highest);
    for &coefficient in lower.iter().rev() {
        value = l.llr_add(l.mul(value, x), l.splat(coefficient));
    }
    for _ in 0..squarings {
        value = l.mul(value, value);
    }
    value
}
