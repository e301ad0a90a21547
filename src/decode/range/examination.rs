//! The closer look at the frames that did not pass the shortcut.

use convpolar_lanes::{FloatLanes, Lanes, Llrs, WithLanes, run_on, set_bits};

use super::frames::Frames;
use super::limits::{Limits, largest};
use super::sample::Sample;
use super::search::{Mark, STEPS, Search};
use super::size::{Size, upper_half};
use crate::Precision;

/// The most that a frame of faint LLRs is multiplied by.
const HIGHEST_SCALE: f32 = 1e38;
/// The frames that are examined side by side.
const SIDE_BY_SIDE: usize = 8;

/// Changes the `scales` of those of the `chosen` frames that are out of range, and tells whether there were any.
/// So far they all have the same scale.
pub(super) struct Examination<'a> {
    pub limits: &'a Limits,
    pub frames: Frames<'a>,
    pub chosen: u64,
    pub scales: &'a mut [f32],
}

impl WithLanes for Examination<'_> {
    type Output = bool;

    #[inline(always)]
    fn call(self, _: impl FloatLanes, wide: impl Lanes<Llr = i16>, narrow: impl Lanes<Llr = i8>) -> bool {
        let rule = Rule::new(self.limits, self.frames, self.scales[self.chosen.trailing_zeros() as usize]);
        // Making room for more would slow a single frame down.
        if self.frames.count == 1 {
            return self.run((wide, narrow), &rule, &mut [Sample::EMPTY], &mut [Search::EMPTY]);
        }
        self.run((wide, narrow), &rule, &mut [Sample::EMPTY; SIDE_BY_SIDE], &mut [Search::EMPTY; SIDE_BY_SIDE])
    }
}

impl Examination<'_> {
    /// It takes as many frames at a time as there are `samples` and `searches`.
    #[inline(never)]
    fn run(
        self,
        (wide, narrow): (impl Lanes<Llr = i16>, impl Lanes<Llr = i8>),
        rule: &Rule<'_>,
        samples: &mut [Sample],
        searches: &mut [Search],
    ) -> bool {
        let Self { frames, chosen, scales, .. } = self;
        let mut chosen = set_bits(chosen).peekable();
        let mut any = false;
        while chosen.peek().is_some() {
            let mut numbers = [0; SIDE_BY_SIDE];
            let mut count = 0;
            for frame in chosen.by_ref().take(samples.len()) {
                numbers[count] = frame;
                count += 1;
            }
            let llrs = frames.llrs;
            typed!(llrs => run_on!(wide, || Sample::take_all(wide, llrs, frames, &numbers[..count], samples)));
            run_on!(wide, || {
                let mut out_of_range = 0;
                for at in 0..count {
                    out_of_range |= u64::from(rule.start(wide, &samples[at], numbers[at], &mut searches[at])) << at;
                }
                for step in STEPS {
                    for at in set_bits(out_of_range) {
                        searches[at].take(narrow, step);
                    }
                }
                for at in set_bits(out_of_range) {
                    scales[numbers[at]] = rule.new_scale((wide, narrow), &samples[at], &mut searches[at]);
                }
                any |= out_of_range != 0;
            });
        }
        any
    }
}

/// The [`Limits`] for some frames at one scale, as marks.
struct Rule<'a> {
    limits: &'a Limits,
    frames: Frames<'a>,
    scale: f32,
    low: Mark,
    median: Mark,
    ceiling: Mark,
    floors: [Mark; 2],
    /// What a frame is brought to if it is too large, and if it is too small.
    down_to: [Mark; 2],
    up_to: [Mark; 2],
    /// With this many sizes in its sample, a frame that is too large can surely saturate.
    sure_count: usize,
}

impl<'a> Rule<'a> {
    #[inline(always)]
    fn new(limits: &'a Limits, frames: Frames<'a>, scale: f32) -> Self {
        let Limits { ref usual, precision, target, low, median, ceiling, high_floor, low_floor } = *limits;
        let mark = |share: f32, size: f32| (share, upper_half(size / scale));
        Self {
            limits,
            frames,
            scale,
            low: mark(usual.kept_share, low),
            median: mark(0.5, median),
            ceiling: mark(usual.kept_share, ceiling),
            floors: [mark(usual.high_share, high_floor), mark(usual.low_share, low_floor)],
            down_to: [mark(usual.kept_share, usual.kept * target), mark(0.5, usual.median * target)],
            up_to: [mark(0.5, usual.median * target), mark(usual.high_share, usual.high * target)],
            // Half of the sample is above one of those limits, and no LLR is in it more than eight times.
            sure_count: (17.0 * largest(precision) / median.min(ceiling) + 1.0) as usize,
        }
    }

    /// Starts the `search` of frame number `frame` if it is out of range, and tells whether it is.
    #[inline(always)]
    fn start(&self, l: impl Lanes<Llr = i16>, sample: &Sample, frame: usize, search: &mut Search) -> bool {
        if sample.count() == 0 {
            return false;
        }
        let is_too_large =
            sample.is_above(l, self.low) && sample.is_above(l, self.median) || sample.is_above(l, self.ceiling);
        if is_too_large && self.limits.usual.corrects && (sample.count() >= self.sure_count || self.can_saturate(frame))
        {
            search.start::<true>(l, sample, self.down_to);
            return true;
        }
        if !self.frames.llrs.is_float() || sample.is_above(l, self.floors[0]) && sample.is_above(l, self.floors[1]) {
            return false;
        }
        search.start::<false>(l, sample, self.up_to);
        true
    }

    /// The scale that follows from a finished `search`.
    #[inline(always)]
    fn new_scale(
        &self,
        lanes: (impl Lanes<Llr = i16>, impl Lanes<Llr = i8>),
        sample: &Sample,
        search: &mut Search,
    ) -> f32 {
        let scale = self.scale;
        let found = if search.rises {
            ((f64::from(scale) / search.factor()) as f32).min(scale)
        } else {
            ((f64::from(scale) / self.allow_for_fading(lanes, sample, search)) as f32).clamp(scale, HIGHEST_SCALE)
        };
        // A power of two changes no digit of a float.
        const EXPONENT: u32 = 0xFF << 23;
        let found = found.max(f32::MIN_POSITIVE);
        if self.limits.precision == Precision::F32 { f32::from_bits(found.to_bits() & EXPONENT) } else { found }
    }

    /// The factor of `search`, or less. Fading spreads the sizes, and the weak ones then come first, though strong
    /// ones saturate.
    #[inline(always)]
    fn allow_for_fading(
        &self,
        (wide, narrow): (impl Lanes<Llr = i16>, impl Lanes<Llr = i8>),
        sample: &Sample,
        search: &mut Search,
    ) -> f64 {
        let usual = &self.limits.usual;
        let factor = search.factor();
        let weak = 0.4 * usual.low * self.limits.target / self.scale;
        if sample.is_above(wide, (usual.low_share, upper_half(weak * factor as f32))) {
            return factor;
        }
        search.start::<false>(wide, sample, [(usual.low_share, upper_half(weak)); 2]);
        for step in STEPS {
            search.take(narrow, step);
        }
        search.factor().clamp(factor / 4.0, factor)
    }

    /// Whether all the LLRs of a frame add up to more than the precision holds.
    fn can_saturate(&self, frame: usize) -> bool {
        let (first, stride) = self.frames.place(frame);
        let llrs = self.frames.llrs;
        let mut sum = 0.0;
        typed!(llrs => (0..self.frames.length).any(|position| {
            sum += llrs[first + position * stride].size() * self.scale;
            sum > largest(self.limits.precision)
        }))
    }
}
