//! A quick test that most frames pass, on four runs of LLRs: with enough weak ones a frame is not
//! too large, and with enough strong ones it is not too small.

use convpolar_lanes::GROUP;

use super::Frames;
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
    pub fn new(share: f32, least: f32, most: f32) -> Self {
        Self { band: Band::new(least, most), count: (share * (RUN * RUNS) as f32) as u8 }
    }

    #[inline(always)]
    fn holds<T: Size>(self, llrs: &[T; RUN * RUNS]) -> bool {
        self.band.count(llrs) > self.count.into()
    }

    /// A bit for each frame of a lane-major group for which it holds.
    #[inline(always)]
    fn holds_in_lanes<T: Size>(self, rows: &[[T; GROUP]], starts: [usize; RUNS]) -> u64 {
        let (mut counts, mut holds) = ([0_u8; GROUP], 0);
        for start in starts {
            for row in &rows[start..start + RUN] {
                for frame in 0..GROUP {
                    counts[frame] += u8::from(row[frame].is_in(self.band));
                }
            }
        }
        for (frame, count) in counts.into_iter().enumerate() {
            holds |= u64::from(count > self.count) << frame;
        }
        holds
    }
}

/// A frame passes if either condition on weak LLRs holds and, for floats, that on strong ones.
pub(super) struct Shortcut {
    pub weak: [Condition; 2],
    pub strong: Condition,
}

impl Shortcut {
    /// A bit for each frame that passes.
    #[inline(always)]
    pub fn passed<T: Size>(&self, llrs: &[T], frames: Frames<'_>) -> u64 {
        let Self { weak: [weak, or_weak], strong } = *self;
        let Some(starts) = starts::<RUNS>(frames.length) else { return 0 };
        if frames.is_lane_major {
            let rows = llrs.as_chunks().0;
            let is_weak = weak.holds_in_lanes(rows, starts) | or_weak.holds_in_lanes(rows, starts);
            return if T::IS_FLOAT { is_weak & strong.holds_in_lanes(rows, starts) } else { is_weak };
        }
        let mut passed = 0;
        for frame in 0..frames.count {
            let llrs = &llrs[frame * frames.length..][..frames.length];
            let mut runs = [llrs[0]; RUN * RUNS];
            copy_runs(llrs, starts, &mut runs);
            let is_weak = weak.holds(&runs) || or_weak.holds(&runs);
            passed |= u64::from(is_weak && (!T::IS_FLOAT || strong.holds(&runs))) << frame;
        }
        passed
    }
}
