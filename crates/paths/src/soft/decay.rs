//! From LLRs to odds, and back. Only the four basic operations are used, so they are the same on every platform.

use std::f32::consts::LN_2;

/// The largest LLR that is told from larger ones, in bits. It is 79.7 in the usual unit.
pub(super) const MOST_BITS: f32 = 115.0;

/// 2^−`bits`, to three parts in a million. `bits` must not be negative, and counts as [`MOST_BITS`] at most.
#[inline(always)]
pub fn decay(bits: f32) -> f32 {
    // Adding this leaves the rounded value in the low bits of a float.
    const ROUNDER: f32 = 12_582_912.0;
    let bits = if bits < MOST_BITS { bits } else { MOST_BITS };
    let rounded = bits + ROUNDER;
    let rest = (rounded - ROUNDER) - bits;
    // A fit to 2^x for x from −1/2 to 1/2, in halves that do not wait for each other.
    let square = rest * rest;
    let high = 0.240_240_99 + rest * 0.055_906_48 + square * 0.009_582_87;
    let series = 1.0 + rest * 0.693_124_2 + square * high;
    f32::from_bits(series.to_bits().wrapping_sub(rounded.to_bits() << 23))
}

/// The whole part of the binary logarithm of a positive float.
#[inline(always)]
pub(super) fn exponent(value: f32) -> i32 {
    (value.to_bits() >> 23).cast_signed() - 127
}

/// 2^`power`, which must be a normal float.
#[inline(always)]
pub(super) const fn two_to(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

/// ln(`above` / `below`) of two normal floats, whose ratio may be beyond the range of one.
#[inline(always)]
pub fn ln_ratio(above: f32, below: f32) -> f32 {
    let mantissa = |value: f32| f32::from_bits(value.to_bits() & 0x7F_FFFF | 1f32.to_bits());
    (exponent(above) - exponent(below)) as f32 * LN_2 + ln_near_one(mantissa(above), mantissa(below))
}

/// ln(`above` / `below`) for a ratio from 1/2 to 2.
#[inline(always)]
pub fn ln_near_one(above: f32, below: f32) -> f32 {
    // The series of 2 artanh(s), where s is at most 1/3.
    let s = (above - below) / (above + below);
    let square = s * s;
    s * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0 + square * (2.0 / 9.0)))))
}
