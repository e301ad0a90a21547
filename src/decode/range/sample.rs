//! The LLRs that stand for a frame: eight runs of 16, spread evenly over it.

use convpolar_lanes::Lanes;

use super::Frames;
use super::size::Size;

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
fn upper_half(size: f32) -> u16 {
    (size.to_bits() >> 16) as u16
}

#[inline(always)]
fn key(size: f32) -> u16 {
    let key = upper_half(size);
    if key.wrapping_sub(1) < upper_half(f32::INFINITY) - 1 { key } else { UNUSED }
}

impl<L: Lanes<Llr = i16>> Sample<L> {
    /// The sample of frame number `frame`, unless the frame has no such size.
    #[inline(always)]
    pub fn new<T: Size>(lanes: L, llrs: &[T], frames: Frames<'_>, frame: usize) -> Option<Self> {
        let ((first, stride), mut sample) = (frames.place(frame), Self { lanes, keys: [UNUSED; MOST], count: 0 });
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

    #[inline(always)]
    fn count_below(&self, limit: u16) -> usize {
        let (l, mut count) = (self.lanes, 0);
        for keys in self.keys.chunks_exact(L::COUNT) {
            let is_below = l.less(bytemuck::pod_read_unaligned(bytemuck::cast_slice(keys)), l.splat(limit as i16));
            count += Into::<u64>::into(l.word(is_below)).count_ones();
        }
        count as usize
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

    /// The quantiles with these shares, to within 4%. They are found bit by bit, from the highest.
    #[inline(always)]
    pub fn quantiles(&self, shares: [f32; 2]) -> [f32; 2] {
        let (ranks, mut keys) = ([self.rank(shares[0]), self.rank(shares[1])], [0_u16; 2]);
        for bit in (3..15).rev() {
            for (key, rank) in keys.iter_mut().zip(ranks) {
                *key |= u16::from(self.count_below(*key | 1 << bit) <= rank) << bit;
            }
        }
        keys.map(|key| f32::from_bits(u32::from(key | 4) << 16))
    }
}
