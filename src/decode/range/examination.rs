//! The closer look at the frames that did not pass the shortcut.

use convpolar_lanes::{FloatLanes, Lanes, Llrs, WithLanes, run_on, set_bits};

use super::frames::Frames;
use super::limits::{Limits, largest};
use super::sample::Sample;
use super::search::{Mark, STEPS, Search};
use super::size::Size;
use crate::Precision;

/// The most that a frame of faint LLRs is multiplied by.
const HIGHEST_SCALE: f32 = 1e38;
/// The frames that are examined side by side.
const SIDE_BY_SIDE: usize = 8;

/// Changes the `scales` of those of the `chosen` frames that are out of range, and tells whether there were any.
pub(super) struct Examination<'a> {
    pub limits: &'a Limits,
    pub frames: Frames<'a>,
    pub chosen: u64,
    pub scales: &'a mut [f32],
}

impl WithLanes for Examination<'_> {
    type Output = bool;

    #[inline(always)]
    fn call(self, _: impl FloatLanes, l: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> bool {
        let Self { limits, frames, mut chosen, scales } = self;
        let mut run = |samples: &mut [Sample]| {
            let mut any = false;
            while chosen != 0 {
                let mut numbers = [0; SIDE_BY_SIDE];
                let mut count = 0;
                for frame in set_bits(chosen).take(samples.len()) {
                    chosen ^= 1 << frame;
                    numbers[count] = frame;
                    count += 1;
                }
                any |= examine(l, limits, frames, (&numbers[..count], &mut samples[..count]), scales);
            }
            any
        };
        // Making room for more samples would slow a single frame down.
        if frames.count == 1 { run(&mut [Sample::EMPTY]) } else { run(&mut [Sample::EMPTY; SIDE_BY_SIDE]) }
    }
}

/// The same for the frames with these `numbers`, which have room for their `samples`.
#[inline(never)]
fn examine(
    l: impl Lanes<Llr = i16>,
    limits: &Limits,
    frames: Frames<'_>,
    (numbers, samples): (&[usize], &mut [Sample]),
    scales: &mut [f32],
) -> bool {
    let llrs = frames.llrs;
    typed!(llrs => run_on!(l, || Sample::take_all(l, llrs, frames, numbers, samples)));
    run_on!(l, || {
        let mut searches = [None; SIDE_BY_SIDE];
        let searches = &mut searches[..numbers.len()];
        for (at, &frame) in numbers.iter().enumerate() {
            let case = Case { limits, sample: &samples[at], scale: scales[frame] };
            searches[at] = case.search(l, frames, frame);
        }
        for step in STEPS {
            for at in 0..numbers.len() {
                if let Some(search) = &mut searches[at] {
                    search.take(l, &samples[at], step);
                }
            }
        }
        let mut any = false;
        for (at, &frame) in numbers.iter().enumerate() {
            let Some(search) = &searches[at] else { continue };
            scales[frame] = Case { limits, sample: &samples[at], scale: scales[frame] }.new_scale(l, search);
            any = true;
        }
        any
    })
}

/// One frame that is examined, at the `scale` that it has so far.
struct Case<'a> {
    limits: &'a Limits,
    sample: &'a Sample,
    scale: f32,
}

impl Case<'_> {
    /// The search for its factor, if it is out of range. It is number `frame` of `frames`.
    #[inline(always)]
    fn search(&self, l: impl Lanes<Llr = i16>, frames: Frames<'_>, frame: usize) -> Option<Search> {
        let Limits { usual, low, median, ceiling, high_floor, low_floor, .. } = self.limits;
        if self.sample.count() == 0 {
            return None;
        }
        let is_too_large = self.is_above(l, usual.kept_share, *low) && self.is_above(l, 0.5, *median)
            || self.is_above(l, usual.kept_share, *ceiling);
        if is_too_large && usual.corrects && self.can_saturate(frames, frame) {
            let marks = [self.mark(usual.kept_share, usual.kept), self.mark(0.5, usual.median)];
            return Some(Search::new(l, self.sample, true, marks));
        }
        let is_large_enough = !frames.llrs.is_float()
            || self.is_above(l, usual.high_share, *high_floor) && self.is_above(l, usual.low_share, *low_floor);
        if is_large_enough {
            return None;
        }
        let marks = [self.mark(0.5, usual.median), self.mark(usual.high_share, usual.high)];
        Some(Search::new(l, self.sample, false, marks))
    }

    /// The scale that follows from a finished `search`.
    #[inline(always)]
    fn new_scale(&self, l: impl Lanes<Llr = i16>, search: &Search) -> f32 {
        let scale = self.scale;
        let found = if search.rises {
            ((f64::from(scale) / search.factor()) as f32).min(scale)
        } else {
            ((f64::from(scale) / self.allow_for_fading(l, search.factor())) as f32).clamp(scale, HIGHEST_SCALE)
        };
        // A power of two changes no digit of a float.
        const EXPONENT: u32 = 0xFF << 23;
        let found = found.max(f32::MIN_POSITIVE);
        if self.limits.precision == Precision::F32 { f32::from_bits(found.to_bits() & EXPONENT) } else { found }
    }

    /// Fading spreads the sizes. The weak ones then come first, though strong ones saturate.
    #[inline(always)]
    fn allow_for_fading(&self, l: impl Lanes<Llr = i16>, factor: f64) -> f64 {
        let usual = &self.limits.usual;
        let weak = self.mark(usual.low_share, 0.4 * usual.low);
        if self.sample.is_above(l, weak.0, weak.1 * factor as f32) {
            return factor;
        }
        let mut search = Search::new(l, self.sample, false, [weak; 2]);
        for step in STEPS {
            search.take(l, self.sample, step);
        }
        search.factor().clamp(factor / 4.0, factor)
    }

    /// Whether its quantile with this share is above `limit` after scaling.
    #[inline(always)]
    fn is_above(&self, l: impl Lanes<Llr = i16>, share: f32, limit: f32) -> bool {
        self.sample.is_above(l, share, limit / self.scale)
    }

    /// The mark for a quantile whose usual size is `size`.
    #[inline(always)]
    fn mark(&self, share: f32, size: f32) -> Mark {
        (share, size * self.limits.target / self.scale)
    }

    /// Whether all the LLRs of a frame that is too large add up to more than the precision holds.
    #[inline(always)]
    fn can_saturate(&self, frames: Frames<'_>, frame: usize) -> bool {
        let Limits { median, ceiling, precision, .. } = *self.limits;
        // Half of the sample is above one of those limits, and no LLR is in it more than eight times.
        let surely = self.sample.count() as f32 / 16.0 * median.min(ceiling);
        surely > 1.1 * largest(precision) || adds_up_to(frames, frame, self.scale, largest(precision))
    }
}

/// Whether the sizes of a frame's LLRs, times `scale`, add up to more than `limit`.
fn adds_up_to(frames: Frames<'_>, frame: usize, scale: f32, limit: f32) -> bool {
    let (first, stride) = frames.place(frame);
    let llrs = frames.llrs;
    let mut sum = 0.0;
    typed!(llrs => (0..frames.length).any(|position| {
        sum += llrs[first + position * stride].size() * scale;
        sum > limit
    }))
}
