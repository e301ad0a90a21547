//! Finds the scale of each frame, for a decoder whose scale is not set.
//!
//! Max-log does not depend on a common factor of a frame's LLRs, but lanes do: large LLRs saturate
//! in sums, and small ones are rounded to 0. So the sizes of a [`sample`] of each frame are compared
//! with the [`usual`] ones for the code. A frame near those keeps the default scale, and any other
//! gets the scale that brings it to them.
//!
//! Only ranks are used, and zeros and infinities have none, so a few odd values change nothing. Most
//! frames get no further than a [`shortcut`], and the rest go to an [`examination`].

/// Evaluates `$work` with `$llrs` as a slice of its own type.
macro_rules! typed {
    ($llrs:ident => $work:expr) => {
        match $llrs {
            Llrs::F32($llrs) => $work,
            Llrs::F64($llrs) => $work,
            Llrs::I16($llrs) => $work,
            Llrs::I8($llrs) => $work,
        }
    };
}

mod examination;
mod frames;
mod hard;
mod limits;
mod sample;
mod search;
mod shortcut;
mod size;
mod usual;

use convpolar_lanes::{InstructionSet, Llrs, low_bits};

use self::examination::Examination;
pub(super) use self::frames::Frames;
use self::hard::shrink_hard_decisions;
pub(crate) use self::hard::{HARD_SIZE, shrinks_hard_decisions};
use self::limits::{Limits, largest};
use self::shortcut::{Condition, Shortcut, Trial};
use self::size::{Band, Size};
use crate::{Code, Precision, Warning};

/// The shortcut does not count a smaller LLR as a weak one: it may stand for 0, as it does in `i8`.
const FAINTEST: f32 = 0.08;

/// What checks frames against the limits of a code and a precision.
pub(super) struct Range {
    limits: Limits,
    /// Whether a frame of hard decisions gets the size [`HARD_SIZE`].
    shrinks_hard_decisions: bool,
    for_floats: Shortcut,
    for_integers: Shortcut,
    /// Floats that pass this after rounding to `i8` would pass `for_floats` too.
    for_rounded: Shortcut,
}

impl Range {
    /// For the LLRs of the bits that `code` sends.
    pub fn new(code: &Code, precision: Precision, default_scale: f32, list: usize) -> Self {
        let limits = Limits::new(code, precision, default_scale, list);
        let Limits { ref usual, low, median, ceiling, high_floor, low_floor, .. } = limits;
        // It asks for a little less than half, so that few frames near the limit need a closer look.
        let weak = [(0.42, median.min(ceiling)), (usual.kept_share, low.min(ceiling))];
        // Up to rate 1/2, even a fading frame reaches the high floor first.
        let has_low_floor = usual.low_share < 0.23;
        let shortcut = |up_to: &dyn Fn(f32) -> Band, strong: Option<[Band; 2]>| Shortcut {
            weak: weak.map(|(share, most)| Condition::new(share, up_to(most))),
            strong: [
                strong.map(|[high, _]| Condition::new(1.0 - usual.high_share, high)),
                strong.filter(|_| has_low_floor).map(|[_, low]| Condition::new(1.0 - usual.low_share, low)),
            ],
        };
        let for_integers = shortcut(&|most| Band::of_integers(1.0, most), None);
        let strong = [(high_floor, f32::MAX), (low_floor, f32::INFINITY)]
            .map(|(floor, most)| Band::of_floats(floor / default_scale, most));
        let for_floats = shortcut(&|most| Band::of_floats(FAINTEST, most / default_scale), Some(strong));
        // Its bands are narrower by what rounding may add. An infinite LLR is rounded to 127.
        let strong = [Band::of_integers(high_floor + 1.0, 126.0), Band::of_integers(low_floor + 1.0, 127.0)];
        let for_rounded = shortcut(&|most| Band::of_integers(1.0, most - 1.0), Some(strong));
        let shrinks_hard_decisions = shrinks_hard_decisions(precision, list);
        Self { limits, shrinks_hard_decisions, for_floats, for_integers, for_rounded }
    }

    /// A bit for each frame of floats that is sure to be in range, judging by `rounded`: the same
    /// frames at the default scale in `i8`, which are four times as quick to look at.
    pub fn surely_keeps(&self, set: InstructionSet, rounded: Frames<'_>) -> u64 {
        // Rounding hides whether a frame is of hard decisions.
        if self.shrinks_hard_decisions { 0 } else { set.with_lanes(Trial(&self.for_rounded, rounded)) }
    }

    /// Changes the scales of the frames that are out of range, and returns whether there were any.
    /// `scales` has an entry for each frame, which is what its type gets by default.
    #[inline]
    pub fn adjust(&self, set: InstructionSet, frames: Frames<'_>, scales: &mut [f32]) -> bool {
        let shortcut = if frames.llrs.is_float() { &self.for_floats } else { &self.for_integers };
        let passed = set.with_lanes(Trial(shortcut, frames));
        let hard = if self.shrinks_hard_decisions { shrink_hard_decisions(frames, scales) } else { 0 };
        let chosen = !(passed | hard) & low_bits(frames.count);
        let is_any_scaled = chosen != 0 && set.with_lanes(Examination { limits: &self.limits, frames, chosen, scales });
        is_any_scaled || hard != 0
    }
}

/// The warning for a scale that ruins most of the LLRs that are neither 0 nor infinite. A few hundred
/// are looked at.
pub(super) fn warning(llrs: Llrs<'_>, scale: f32, precision: Precision) -> Option<Warning> {
    let mut count = 0;
    let mut saturated = 0;
    let mut lost = 0;
    let mut look_at = |size: f32| {
        if size > 0.0 && size.is_finite() {
            count += 1;
            saturated += usize::from(size * scale > largest(precision) + 1.0);
            lost += usize::from(size * scale <= 0.5);
        }
    };
    // An odd step meets every position of frames whose length is a power of two.
    typed!(llrs => llrs.iter().step_by((llrs.len() / 256) | 1).for_each(|llr| look_at(llr.size())));
    let most = |part: usize, warning| (2 * part > count).then_some(warning);
    most(saturated, Warning::ScaleTooLarge).or(most(lost, Warning::ScaleTooSmall))
}
