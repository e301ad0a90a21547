//! The LLRs that stand for a frame: up to eight runs of 16, spread evenly over it.
//!
//! All loops here are plain, and are inlined where the compiler may use the back end's vectors.

use convpolar_lanes::GROUP;

use super::Frames;
use super::usual::Usual;

const RUN: usize = 16;
const MOST_RUNS: usize = 8;
const MOST: usize = RUN * MOST_RUNS;

/// How many runs a frame has, and the distance from the start of one to that of the next.
#[inline(always)]
fn runs(length: usize) -> (usize, usize) {
    if length >= MOST { (MOST_RUNS, length / MOST_RUNS) } else { (length / RUN, RUN) }
}

/// An LLR whose size can be counted in lanes as narrow as its own.
pub(super) trait Size: Copy {
    const IS_FLOAT: bool;
    /// A number of weak LLRs and, for floats, of strong ones.
    type Count: Copy + Default + std::ops::Add<Output = Self::Count> + Into<u32>;

    fn size(self) -> f32;
    /// Adds 1 if it is weak, and 2^16 if it is a strong float.
    fn count(self, shortcut: &Shortcut) -> Self::Count;
}

macro_rules! integer_sizes {
    ($($type:ty => $unsigned:ty),+) => {$(
        impl Size for $type {
            const IS_FLOAT: bool = false;
            type Count = $unsigned;

            #[inline(always)]
            fn size(self) -> f32 {
                f32::from(self.unsigned_abs())
            }

            #[inline(always)]
            fn count(self, shortcut: &Shortcut) -> $unsigned {
                let weak = shortcut.weak_integer.min(<$unsigned>::MAX.into()) as $unsigned;
                // Zero wraps around, and is not counted.
                (self.unsigned_abs().wrapping_sub(1) < weak).into()
            }
        }
    )+};
}
integer_sizes!(i8 => u8, i16 => u16);

macro_rules! float_sizes {
    ($($type:ty),+) => {$(
        impl Size for $type {
            const IS_FLOAT: bool = true;
            type Count = u32;

            #[inline(always)]
            fn size(self) -> f32 {
                (self as f32).abs()
            }

            #[inline(always)]
            fn count(self, shortcut: &Shortcut) -> u32 {
                // The bits of sizes are in the same order as the sizes.
                let (size, weak, strong) = (self.size().to_bits(), shortcut.weak.to_bits(), shortcut.strong.to_bits());
                let is_strong = size.wrapping_sub(strong) < f32::INFINITY.to_bits() - strong;
                u32::from(size.wrapping_sub(1) < weak) + (u32::from(is_strong) << 16)
            }
        }
    )+};
}
float_sizes!(f32, f64);

/// A quick test that most frames pass: with enough weak LLRs a frame is not too large, and with
/// enough strong ones it is not too small.
pub(super) struct Shortcut {
    /// The largest weak size, also rounded down, and the least strong one.
    weak: f32,
    weak_integer: u32,
    strong: f32,
    least_weak: u32,
    least_strong: u32,
}

impl Shortcut {
    pub fn new(length: usize, usual: &Usual, weak: f32, strong: f32) -> Self {
        let part = |share: f32| (share * (runs(length).0 * RUN) as f32) as u32 + 1;
        let (least_weak, least_strong) = (part(usual.low_share), part(1.0 - usual.high_share));
        Self { weak, weak_integer: weak as u32, strong, least_weak, least_strong }
    }

    /// A bit for each frame that does not pass.
    #[inline(always)]
    pub fn doubtful<T: Size>(&self, llrs: &[T], frames: Frames<'_>) -> u64 {
        let ((runs, step), mut doubtful) = (runs(frames.length), 0);
        if frames.is_lane_major {
            let mut counts = [T::Count::default(); GROUP];
            for run in 0..runs {
                for row in llrs[run * step * GROUP..][..RUN * GROUP].as_chunks().0 {
                    self.add(row, &mut counts);
                }
            }
            for (frame, count) in counts.into_iter().enumerate() {
                doubtful |= u64::from(self.fails::<T>(count)) << frame;
            }
            return doubtful;
        }
        for frame in 0..frames.count {
            let (llrs, mut counts) = (&llrs[frame * frames.length..][..frames.length], [T::Count::default(); RUN]);
            for run in 0..runs {
                self.add(llrs[run * step..].first_chunk().expect("a run is inside its frame"), &mut counts);
            }
            let mut total = T::Count::default();
            for count in counts {
                total = total + count;
            }
            doubtful |= u64::from(self.fails::<T>(total)) << frame;
        }
        doubtful
    }

    #[inline(always)]
    fn add<T: Size, const N: usize>(&self, llrs: &[T; N], counts: &mut [T::Count; N]) {
        for lane in 0..N {
            counts[lane] = counts[lane] + llrs[lane].count(self);
        }
    }

    #[inline(always)]
    fn fails<T: Size>(&self, count: T::Count) -> bool {
        let count: u32 = count.into();
        (count & 0xFFFF < self.least_weak) | (T::IS_FLOAT & (count >> 16 < self.least_strong))
    }
}

/// The sizes in a frame's sample that are neither 0 nor infinite.
pub(super) struct Sample {
    /// The upper half of the bits of each size, or `UNUSED`.
    keys: [u16; MOST],
    count: usize,
}

const UNUSED: u16 = u16::MAX;

#[inline(always)]
fn upper_half(size: f32) -> u16 {
    (size.to_bits() >> 16) as u16
}

#[inline(always)]
fn key(size: f32) -> u16 {
    let key = upper_half(size);
    if key.wrapping_sub(1) < upper_half(f32::INFINITY) - 1 { key } else { UNUSED }
}

impl Sample {
    /// The sample of frame number `frame`, unless the frame has no such size.
    #[inline(always)]
    pub fn new<T: Size>(llrs: &[T], frames: Frames<'_>, frame: usize) -> Option<Self> {
        let ((first, stride), (runs, step)) = (frames.place(frame), runs(frames.length));
        let mut sample = Self { keys: [UNUSED; MOST], count: 0 };
        for (run, keys) in sample.keys.as_chunks_mut::<RUN>().0[..runs].iter_mut().enumerate() {
            let llrs = &llrs[first + run * step * stride..];
            let run: [T; RUN] = match llrs.first_chunk() {
                Some(run) if stride == 1 => *run,
                _ => std::array::from_fn(|position| llrs[position * stride]),
            };
            for lane in 0..RUN {
                keys[lane] = key(run[lane].size());
            }
        }
        sample.count = sample.count_below(UNUSED);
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
        let mut count = 0_u16;
        for key in self.keys {
            count += u16::from(key < limit);
        }
        count.into()
    }

    /// How many sizes come before the quantile with this share.
    #[inline(always)]
    fn rank(&self, share: f32) -> usize {
        (share * self.count as f32) as u32 as usize
    }

    #[inline(always)]
    pub fn quantile_is_above(&self, share: f32, limit: f32) -> bool {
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
