//! The LLRs that stand for a frame: eight runs of 16, spread evenly over it.

use convpolar_lanes::{Lanes, set_bits};

use super::frames::Frames;
use super::size::{self, Size, upper_half};

pub(super) const RUN: usize = 16;
const RUNS: usize = 8;
pub(super) const MOST: usize = RUN * RUNS;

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
#[repr(align(64))]
pub(super) struct Sample {
    /// The upper half of the bits of each size, or `UNUSED`.
    keys: [u16; MOST],
    count: usize,
}

pub(super) const UNUSED: u16 = i16::MAX as u16;

#[inline(always)]
fn key(size: f32) -> u16 {
    let key = upper_half(size);
    if key.wrapping_sub(1) < upper_half(f32::INFINITY) - 1 { key } else { UNUSED }
}

impl Sample {
    pub const EMPTY: Self = Self { keys: [UNUSED; MOST], count: 0 };

    /// Takes the `samples` of the frames with these `numbers`.
    #[inline(always)]
    pub fn take_all<T: Size>(
        l: impl Lanes<Llr = i16>,
        llrs: &[T],
        frames: Frames<'_>,
        numbers: &[usize],
        samples: &mut [Self],
    ) {
        let starts = starts::<RUNS>(frames.length);
        if let Some(starts) = starts {
            for (at, &frame) in numbers.iter().enumerate() {
                samples[at].read_runs(llrs, frames.place(frame), starts);
            }
        }
        // A second loop lets the stores of the first finish.
        for (at, &frame) in numbers.iter().enumerate() {
            let sample = &mut samples[at];
            sample.drop_constant_runs();
            sample.count = if starts.is_some() { sample.count_below(l, UNUSED) } else { 0 };
            if sample.count < RUN / 2 {
                sample.read_first(llrs, frames.place(frame), frames.length);
            }
        }
    }

    #[inline(always)]
    fn read_runs<T: Size>(&mut self, llrs: &[T], (first, stride): (usize, usize), starts: [usize; RUNS]) {
        for (number, keys) in self.keys.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
            let llrs = &llrs[first + starts[number] * stride..];
            let mut run = [llrs[0]; RUN];
            if stride == 1 {
                run.copy_from_slice(&llrs[..RUN]);
            } else {
                for (index, llr) in run.iter_mut().enumerate() {
                    *llr = llrs[index * stride];
                }
            }
            for index in 0..RUN {
                keys[index] = key(run[index].size());
            }
        }
    }

    /// Where the runs say too little, the first sizes are taken wherever they are.
    #[cold]
    fn read_first<T: Size>(&mut self, llrs: &[T], (first, stride): (usize, usize), length: usize) {
        *self = Self::EMPTY;
        let keys = (0..length).map(|position| key(llrs[first + position * stride].size()));
        for key in keys.filter(|&key| key != UNUSED).take(MOST) {
            self.keys[self.count] = key;
            self.count += 1;
        }
    }

    /// A run of one size is of punctured or known bits, for which some finite number stands in. If
    /// nearly all are such, the frame is of hard decisions.
    #[inline(always)]
    fn drop_constant_runs(&mut self) {
        let runs = self.keys.as_chunks_mut::<RUN>().0;
        let mut constant = 0_u64;
        for (number, run) in runs.iter().enumerate() {
            constant |= u64::from(run[..4] == run[RUN - 4..] && *run == [run[0]; RUN]) << number;
        }
        if constant.count_ones() as usize <= RUNS - 2 {
            set_bits(constant).for_each(|number| runs[number] = [UNUSED; RUN]);
        }
    }

    #[inline(always)]
    pub fn keys(&self) -> &[u16; MOST] {
        &self.keys
    }

    /// How many sizes it has.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn count_below(&self, l: impl Lanes<Llr = i16>, key: u16) -> usize {
        size::count_below(l, &self.keys, key as i16)
    }

    /// How many sizes come before the quantile with this share.
    #[inline(always)]
    pub fn rank(&self, share: f32) -> usize {
        (share * f32::from(self.count as u8)) as i32 as usize
    }

    /// Whether the quantile with this share is above `key`.
    #[inline(always)]
    pub fn is_above(&self, l: impl Lanes<Llr = i16>, (share, key): (f32, u16)) -> bool {
        self.count_below(l, key + 1) <= self.rank(share)
    }
}
