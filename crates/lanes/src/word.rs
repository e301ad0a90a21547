//! A *word* is an integer with a bit for each lane, or for each frame of a group.

use bytemuck::Pod;

/// The frames of a *group*, whose bits share one `u64`.
pub const GROUP: usize = 64;

/// An unsigned integer with one bit for each lane.
pub trait Word: Pod + Send + Sync + Into<u64> + std::ops::BitXor<Output = Self> {
    /// The low bits of `bits`.
    fn low(bits: u64) -> Self;
}

macro_rules! words {
    ($($word:ty),+) => {$(
        impl Word for $word {
            #[inline(always)]
            fn low(bits: u64) -> Self {
                bits as Self
            }
        }
    )+};
}
words!(u8, u16, u32, u64);

/// A word whose lowest `count` bits are set.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    if count >= 64 { !0 } else { (1 << count) - 1 }
}

/// The positions of the set bits, rising.
#[inline]
pub fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(position)
    })
}

/// Calls `each` with the start and the length of each run of set bits, and the set bits before it.
#[inline(always)]
pub(crate) fn for_each_run(mut mask: u64, mut each: impl FnMut(u32, usize, u32)) {
    let mut before = 0;
    while mask != 0 {
        let start = mask.trailing_zeros();
        let length = (mask >> start).trailing_ones();
        each(start, length as usize, before);
        mask &= !(low_bits(length as usize) << start);
        before += length;
    }
}
