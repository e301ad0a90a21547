//! The LLRs that stand for a frame: eight runs of 16, spread evenly over it.

use convpolar_lanes::{Lanes, set_bits};

use super::frames::Frames;
use super::size::{self, Size, upper_half};

pub(super) const RUN: usize = 16;
const RUNS: usize = 8;
const MOST: usize = RUN * RUNS;

/// Where `COUNT` runs start, if the frame has room for one. In a short frame they overlap.
#[inline(always)]
pub(super) fn starts<const COUNT: usize>(length: usize) -> Option<[usize; COUNT]> {
    let step = (length / COUNT).min(length.checked_sub(RUN)? / (COUNT - 1));
    Some(std::array::from_fn(|run| run * step))
}

/// Puts the runs of a frame whose LLRs are consecutive side by side.
#[inline(always)]
pub(super) fn copy_runs<T: Copy, const COUNT: usize>(frame: &[T], starts: [usize; COUNT], runs: &mut [T]) {
    for (run, start) in starts.into_iter().enumerate() {
        runs[run * RUN..][..RUN].copy_from_slice(&frame[start..start + RUN]);
    }
}

/// The sizes in a frame's sample that are neither 0 nor infinite.
pub(super) struct Sample<L> {
    lanes: L,
    /// The upper half of the bits of each size, or `UNUSED`.
    keys: [u16; MOST],
    count: usize,
}

const UNUSED: u16 = i16::MAX as u16;

#[inline(always)]
fn key(size: f32) -> u16 {
    let key = upper_half(size);
    if key.wrapping_sub(1) < upper_half(f32::INFINITY) - 1 { key } else { UNUSED }
}

impl<L: Lanes<Llr = i16>> Sample<L> {
    /// The sample of frame number `frame`, unless the frame has no such size.
    #[inline(always)]
    pub fn new<T: Size>(lanes: L, llrs: &[T], frames: Frames<'_>, frame: usize) -> Option<Self> {
        let (first, stride) = frames.place(frame);
        let mut sample = Self { lanes, keys: [UNUSED; MOST], count: 0 };
        if let Some(starts) = starts::<RUNS>(frames.length) {
            let mut runs = [llrs[first]; MOST];
            if frames.is_lane_major {
                for (index, llr) in runs.iter_mut().enumerate() {
                    *llr = llrs[first + (starts[index / RUN] + index % RUN) * stride];
                }
            } else {
                copy_runs(&llrs[first..], starts, &mut runs);
            }
            for (to, llr) in sample.keys.iter_mut().zip(&runs) {
                *to = key(llr.size());
            }
            sample.drop_constant_runs();
            sample.count = sample.count_below(UNUSED);
        }
        if sample.count < RUN / 2 {
            // The runs say too little, so the first sizes are taken wherever they are.
            let keys = (0..frames.length).map(|position| key(llrs[first + position * stride].size()));
            sample.keys.fill(UNUSED);
            sample.keys.iter_mut().zip(keys.filter(|&key| key != UNUSED)).for_each(|(to, key)| *to = key);
            sample.count = sample.count_below(UNUSED);
        }
        (sample.count > 0).then_some(sample)
    }

    /// A run of one size is of punctured or known bits, for which some finite number stands in. If
    /// nearly all are such, the frame is of hard decisions.
    #[inline(always)]
    fn drop_constant_runs(&mut self) {
        let runs = self.keys.as_chunks_mut::<RUN>().0;
        let mut constant = 0_u64;
        for (number, run) in runs.iter().enumerate() {
            constant |= u64::from(run[0] == run[RUN - 1] && *run == [run[0]; RUN]) << number;
        }
        if constant.count_ones() as usize <= RUNS - 2 {
            set_bits(constant).for_each(|number| runs[number] = [UNUSED; RUN]);
        }
    }

    #[inline(always)]
    fn count_below(&self, limit: u16) -> usize {
        size::count_below(self.lanes, &self.keys, limit as i16)
    }

    /// How many sizes come before the quantile with this share.
    #[inline(always)]
    fn rank(&self, share: f32) -> usize {
        (share * self.count as f32) as u32 as usize
    }

    /// Whether the quantile with this share is above `limit`.
    #[inline(always)]
    pub fn is_above(&self, share: f32, limit: f32) -> bool {
        self.count_below(upper_half(limit) + 1) <= self.rank(share)
    }

    /// About the factor from `marks` to the sample, which is at least 1 if `RISES`, and else at most 1.
    /// A mark is a share with the size that its quantile should have. Of the two marks, the one that
    /// needs the lesser change counts. The result is within 20%.
    #[inline(always)]
    pub fn factor_from<const RISES: bool>(&self, marks: [(f32, f32); 2]) -> f64 {
        const OCTAVE: i32 = 1 << 7;
        let direction = if RISES { 1 } else { -1 };
        let [one, other] = marks;
        let marks = [(self.rank(one.0), upper_half(one.1)), (self.rank(other.0), upper_half(other.1))];
        // Most frames are near, so long strides come first, and then one stride is halved.
        let mut distance = 0;
        while self.is_beyond::<RISES>(marks, direction * (distance + 4 * OCTAVE)) {
            distance += 4 * OCTAVE;
        }
        for step in [2 * OCTAVE, OCTAVE, OCTAVE / 2, OCTAVE / 4] {
            distance += step * i32::from(self.is_beyond::<RISES>(marks, direction * (distance + step)));
        }
        // The bits of a float grow nearly as its logarithm does. As a power of 2 they give about 4% too much.
        let shift = i64::from(direction * (distance + OCTAVE / 8) - OCTAVE / 16) << (52 - 7);
        f64::from_bits(1_f64.to_bits().wrapping_add_signed(shift))
    }

    /// Whether both quantiles, given by their ranks, are still beyond their keys if `shift` is added to those.
    #[inline(always)]
    fn is_beyond<const RISES: bool>(&self, marks: [(usize, u16); 2], shift: i32) -> bool {
        let mut is_beyond = true;
        for (rank, key) in marks {
            let key = (i32::from(key) + shift).clamp(0, UNUSED.into());
            is_beyond &= (self.count_below(key as u16) <= rank) == RISES;
        }
        is_beyond
    }
}
