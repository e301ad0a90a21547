//! The sizes of LLRs that suit a code and a precision, after the default scale.

use convpolar_lanes::MAX_LLR;

use super::usual::Usual;
use crate::{Code, Precision};

pub(super) struct Limits {
    pub usual: Usual,
    pub precision: Precision,
    /// What the usual sizes are multiplied by, for a frame that is brought to them.
    pub target: f32,
    /// A frame is too large if its [kept](Usual::kept) quantile is above `low` and its median above `median`,
    /// or if the first is above `ceiling`.
    pub low: f32,
    pub median: f32,
    pub ceiling: f32,
    /// A frame of floats is too small if its high quantile is below `high_floor`, or its low one below
    /// `low_floor`, as happens first with fading. `f32` rounds none to 0, so there both are 0.
    pub high_floor: f32,
    pub low_floor: f32,
}

/// The largest LLR that a precision holds.
#[inline(always)]
pub(super) fn largest(precision: Precision) -> f32 {
    match precision {
        Precision::F32 => MAX_LLR,
        Precision::I16 => i16::MAX.into(),
        Precision::I8 => i8::MAX.into(),
    }
}

impl Limits {
    /// For the LLRs of the bits that `code` sends.
    pub fn new(code: &Code, precision: Precision, default_scale: f32, list: usize) -> Self {
        let usual = Usual::new(code, list > 1);
        // The limits are found for `i8`, where true LLRs have a scale of 6, and a scale from 2 to 12
        // costs less than 0.05 dB. Short codes add up fewer LLRs, and are used on cleaner channels.
        let short = 10_f32.powf(2.0 / (code.length() as f32).sqrt() - 1.0 / 16.0).clamp(1.0, 2.0);
        // Wider lanes have room to spare, so they keep further from both ends of their range.
        let (margin, room) = match precision {
            Precision::F32 => (0.6, 0.0),
            Precision::I16 => (0.6, 8.0),
            Precision::I8 => (1.0, 1.0),
        };
        // The sums of bits that are sent often must be in range too.
        let growth = if code.repeats() > 2 { (code.repeats() as f32).sqrt() } else { 1.0 };
        let step = margin * short * largest(precision) / largest(Precision::I8) / growth;
        Self {
            precision,
            // At the highest rates, the usual LLRs are themselves near the limit of `i8`.
            target: default_scale * (4.0 / usual.median).min(1.0),
            low: 10.5 * usual.kept * step,
            median: 10.5 * usual.median * step,
            ceiling: 42.0 * step,
            high_floor: room * (4.2 * usual.high).min(13.0),
            low_floor: room * 0.9 * usual.low,
            usual,
        }
    }
}
