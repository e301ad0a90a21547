//! Finds the scale of each frame, for a decoder whose scale is not set.
//!
//! Max-log does not depend on a common factor of a frame's LLRs, but lanes do: large LLRs saturate
//! in sums, and small ones are rounded to 0. So the sizes of a [`sample`] of each frame are compared
//! with the [`usual`] ones for the code. A frame near those keeps the default scale, and any other
//! gets the scale that brings it to them.
//!
//! Only ranks are used, and zeros and infinities have none, so a few odd values change nothing. Most
//! frames get no further than a [`shortcut`].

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

mod frames;
mod hard;
mod sample;
mod shortcut;
mod size;
mod usual;

use convpolar_lanes::{FloatLanes, InstructionSet, Lanes, Llrs, MAX_LLR, WithLanes, low_bits, run_on, set_bits};

pub(super) use self::frames::Frames;
use self::hard::shrink_hard_decisions;
pub(crate) use self::hard::{HARD_SIZE, shrinks_hard_decisions};
use self::sample::Sample;
use self::shortcut::{Condition, Shortcut, Trial};
use self::size::{Band, Size};
use self::usual::Usual;
use crate::{Code, Precision, Warning};

/// The most that a frame of faint LLRs is multiplied by.
const HIGHEST_SCALE: f32 = 1e38;

/// The shortcut does not count a smaller LLR as a weak one: it may stand for 0, as it does in `i8`.
const FAINTEST: f32 = 0.08;

/// The sizes of LLRs that suit a code and a precision, after the default scale.
pub(super) struct Range {
    usual: Usual,
    precision: Precision,
    default_scale: f32,
    /// Whether a frame of hard decisions gets the size [`HARD_SIZE`].
    shrinks_hard_decisions: bool,
    /// A frame is too large if its [kept](Usual::kept) quantile is above `low` and its median above `median`,
    /// or if the first is above `ceiling`.
    low: f32,
    median: f32,
    ceiling: f32,
    /// A frame of floats is too small if its high quantile is below `high_floor`, or its low one below
    /// `low_floor`, as happens first with fading. `f32` rounds none to 0, so there both are 0.
    high_floor: f32,
    low_floor: f32,
    for_floats: Shortcut,
    for_integers: Shortcut,
    /// Floats that pass this after rounding to `i8` would pass `for_floats` too.
    for_rounded: Shortcut,
}

/// The largest LLR that a precision holds.
fn largest(precision: Precision) -> f32 {
    match precision {
        Precision::F32 => MAX_LLR,
        Precision::I16 => i16::MAX.into(),
        Precision::I8 => i8::MAX.into(),
    }
}

impl Range {
    /// For the LLRs of the bits that `code` sends.
    pub fn new(code: &Code, precision: Precision, default_scale: f32, list: usize) -> Self {
        let length = code.length();
        let usual = Usual::new(code, list > 1);
        // The limits are found for `i8`, where true LLRs have a scale of 6, and a scale from 2 to 12
        // costs less than 0.05 dB. Short codes add up fewer LLRs, and are used on cleaner channels.
        let short = 10_f32.powf(2.0 / (length as f32).sqrt() - 1.0 / 16.0).clamp(1.0, 2.0);
        // Wider lanes have room to spare, so they keep further from both ends of their range.
        let (margin, room) = match precision {
            Precision::F32 => (0.6, 0.0),
            Precision::I16 => (0.6, 8.0),
            Precision::I8 => (1.0, 1.0),
        };
        // The sums of bits that are sent often must be in range too.
        let growth = if code.repeats() > 2 { (code.repeats() as f32).sqrt() } else { 1.0 };
        let step = margin * short * largest(precision) / largest(Precision::I8) / growth;
        let low = 10.5 * usual.kept * step;
        let median = 10.5 * usual.median * step;
        let ceiling = 42.0 * step;
        let high_floor = room * (4.2 * usual.high).min(13.0);
        let low_floor = room * 0.9 * usual.low;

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
        Self {
            usual,
            precision,
            default_scale,
            shrinks_hard_decisions: shrinks_hard_decisions(precision, list),
            low,
            median,
            ceiling,
            high_floor,
            low_floor,
            for_floats,
            for_integers,
            for_rounded,
        }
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
        let mut any = hard != 0;
        for frame in set_bits(!(passed | hard) & low_bits(frames.count)) {
            if let Some(scale) = set.with_lanes(Examination { range: self, frames, frame, scale: scales[frame] }) {
                scales[frame] = scale;
                any = true;
            }
        }
        any
    }

    /// The scale for a frame that is out of range at `scale`.
    #[inline(always)]
    fn scale_of<T: Size>(&self, l: impl Lanes<Llr = i16>, llrs: &[T], examination: Examination<'_>) -> Option<f32> {
        let Examination { frames, frame, scale, .. } = examination;
        let sample = Sample::new(l, llrs, frames, frame)?;
        let usual = &self.usual;
        let is_too_large = sample.is_above(usual.kept_share, self.low / scale)
            & sample.is_above(0.5, self.median / scale)
            | sample.is_above(usual.kept_share, self.ceiling / scale);
        // At the highest rates, the usual LLRs are themselves near the limit of `i8`.
        let target = self.default_scale * (4.0 / usual.median).min(1.0);
        let mark = |share: f32, size: f32| (share, size * target / scale);
        let found = if is_too_large && usual.corrects && self.can_saturate(llrs, frames, frame, scale) {
            let factor = sample.factor_from::<true>([mark(usual.kept_share, usual.kept), mark(0.5, usual.median)]);
            ((f64::from(scale) / factor) as f32).min(scale)
        } else if T::IS_FLOAT
            && !(sample.is_above(usual.high_share, self.high_floor / scale)
                && sample.is_above(usual.low_share, self.low_floor / scale))
        {
            let mut factor = sample.factor_from::<false>([mark(0.5, usual.median), mark(usual.high_share, usual.high)]);
            // Fading spreads the sizes. The weak ones then come first, though strong ones saturate.
            let weak = mark(usual.low_share, 0.4 * usual.low);
            if !sample.is_above(weak.0, weak.1 * factor as f32) {
                factor = sample.factor_from::<false>([weak; 2]).clamp(factor / 4.0, factor);
            }
            ((f64::from(scale) / factor) as f32).clamp(scale, HIGHEST_SCALE)
        } else {
            return None;
        };
        // A power of two changes no digit of a float.
        const EXPONENT: u32 = 0xFF << 23;
        let found = found.max(f32::MIN_POSITIVE);
        Some(if self.precision == Precision::F32 { f32::from_bits(found.to_bits() & EXPONENT) } else { found })
    }

    /// Whether all the LLRs of a frame add up to more than the precision holds.
    #[inline(always)]
    fn can_saturate<T: Size>(&self, llrs: &[T], frames: Frames<'_>, frame: usize, scale: f32) -> bool {
        let (first, stride) = frames.place(frame);
        let mut sum = 0.0;
        (0..frames.length).any(|position| {
            sum += llrs[first + position * stride].size() * scale;
            sum > largest(self.precision)
        })
    }
}

/// The closer look at a frame that did not pass the shortcut.
#[derive(Clone, Copy)]
struct Examination<'a> {
    range: &'a Range,
    frames: Frames<'a>,
    frame: usize,
    scale: f32,
}

impl WithLanes for Examination<'_> {
    type Output = Option<f32>;

    #[inline(always)]
    fn call(self, _: impl FloatLanes, l: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> Option<f32> {
        let llrs = self.frames.llrs;
        typed!(llrs => run_on!(l, move || self.range.scale_of(l, llrs, self)))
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
