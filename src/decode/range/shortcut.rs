//! A quick test that most frames pass, on four runs of LLRs: with enough weak ones a frame is not
//! too large, and with enough strong ones it is not too small.

use convpolar_lanes::{FloatLanes, GROUP, Lanes, Llrs, WithLanes, run_on};

use super::frames::Frames;
use super::sample::{RUN, copy_runs, starts};
use super::size::{Band, Size};

const RUNS: usize = 4;

/// More than `share` of the LLRs have a size from `least` to `most`.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    band: Band,
    count: u8,
}

impl Condition {
    pub fn new(share: f32, band: Band) -> Self {
        Self { band, count: (share * (RUN * RUNS) as f32) as u8 }
    }

    #[inline(always)]
    fn holds<T: Size>(self, wide: impl Lanes<Llr = i16>, narrow: impl Lanes<Llr = i8>, llrs: &[T; RUN * RUNS]) -> bool {
        self.band.count(wide, narrow, llrs) > self.count.into()
    }

    /// A bit for each frame of a lane-major group for which it holds.
    #[inline(always)]
    fn holds_in_lanes<T: Size>(self, rows: &[[T; GROUP]], starts: [usize; RUNS]) -> u64 {
        let mut counts = [0_u8; GROUP];
        let mut holds = 0;
        for start in starts {
            for row in &rows[start..start + RUN] {
                for frame in 0..GROUP {
                    counts[frame] += u8::from(self.band.has(row[frame]));
                }
            }
        }
        for (frame, count) in counts.into_iter().enumerate() {
            holds |= u64::from(count > self.count) << frame;
        }
        holds
    }
}

/// A frame passes if either condition on weak LLRs holds and so do all on strong ones.
pub(super) struct Shortcut {
    pub weak: [Condition; 2],
    pub strong: [Option<Condition>; 2],
}

impl Shortcut {
    #[inline(always)]
    fn passed<T: Size>(
        &self,
        wide: impl Lanes<Llr = i16>,
        narrow: impl Lanes<Llr = i8>,
        llrs: &[T],
        frames: Frames<'_>,
    ) -> u64 {
        let Self { weak: [weak, or_weak], strong } = *self;
        let Some(starts) = starts::<RUNS>(frames.length) else { return 0 };
        if frames.is_lane_major {
            let rows = llrs.as_chunks().0;
            let mut passed = weak.holds_in_lanes(rows, starts) | or_weak.holds_in_lanes(rows, starts);
            for strong in strong.into_iter().flatten() {
                passed &= strong.holds_in_lanes(rows, starts);
            }
            return passed;
        }
        // With this known, no run of any frame needs its bounds checked.
        assert!(starts.iter().all(|&start| start <= frames.length - RUN));
        let mut passed = 0;
        for (frame, llrs) in llrs.chunks_exact(frames.length).enumerate() {
            let mut runs = [llrs[0]; RUN * RUNS];
            copy_runs(llrs, starts, &mut runs);
            let mut passes = weak.holds(wide, narrow, &runs) || or_weak.holds(wide, narrow, &runs);
            if let Some(strong) = strong[0] {
                passes &= strong.holds(wide, narrow, &runs);
            }
            if let Some(strong) = strong[1] {
                passes &= strong.holds(wide, narrow, &runs);
            }
            passed |= u64::from(passes) << frame;
        }
        passed
    }
}

/// Gives a bit for each of the frames that passes the shortcut.
pub(super) struct Trial<'a>(pub &'a Shortcut, pub Frames<'a>);

impl WithLanes for Trial<'_> {
    type Output = u64;

    #[inline(always)]
    fn call(self, _: impl FloatLanes, wide: impl Lanes<Llr = i16>, narrow: impl Lanes<Llr = i8>) -> u64 {
        let Self(shortcut, frames @ Frames { llrs, .. }) = self;
        typed!(llrs => run_on!(wide, move || shortcut.passed(wide, narrow, llrs, frames)))
    }
}
