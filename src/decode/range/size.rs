//! The sizes of LLRs of any type, as *keys*: small unsigned integers in the same order as the sizes.
//! An integer's key is its size, and a float's is the upper half of the bits of its size.

use bytemuck::{Pod, cast_slice, pod_read_unaligned};
use convpolar_lanes::Lanes;

#[inline(always)]
pub(super) fn upper_half(size: f32) -> u16 {
    (size.to_bits() >> 16) as u16
}

/// How many of `keys` are below `limit`. They have the width of the lanes, and fill whole registers.
#[inline(always)]
pub(super) fn count_below<L: Lanes, K: Pod>(l: L, keys: &[K], limit: L::Llr) -> usize {
    let mut count = 0;
    for keys in keys.chunks_exact(L::COUNT) {
        let is_below = l.less(pod_read_unaligned(cast_slice(keys)), l.splat(limit));
        count += Into::<u64>::into(l.word(is_below)).count_ones();
    }
    count as usize
}

/// A run of keys, which never includes that of 0.
#[derive(Clone, Copy)]
pub(super) struct Band {
    first: u16,
    keys: u16,
}

impl Band {
    /// The floats with a size from `least` to `most`.
    pub fn of_floats(least: f32, most: f32) -> Self {
        let first = upper_half(least).max(1);
        Self { first, keys: (upper_half(most) + 1).saturating_sub(first) }
    }

    /// The integers with a size from `least` to `most`.
    pub fn of_integers(least: f32, most: f32) -> Self {
        let first = (least.ceil() as u16).max(1);
        Self { first, keys: (most as u16).saturating_sub(first - 1) }
    }

    /// Whether `llr` is in it. A key below the first wraps around, and is left out.
    #[inline(always)]
    pub fn has<T: Size>(self, llr: T) -> bool {
        if size_of::<T>() == 1 {
            return (llr.key() as u8).wrapping_sub(self.first as u8) < self.keys.min(255) as u8;
        }
        llr.key().wrapping_sub(self.first) < self.keys
    }

    /// For how many of `llrs` [`has`](Self::has) is true.
    #[inline(always)]
    pub fn count<T: Size>(self, wide: impl Lanes<Llr = i16>, narrow: impl Lanes<Llr = i8>, llrs: &[T; 64]) -> usize {
        if size_of::<T>() == 1 {
            let mut keys = [0_u8; 64];
            for lane in 0..64 {
                keys[lane] = (llrs[lane].key() as u8).wrapping_sub(self.first as u8);
            }
            return count_below(narrow, &keys, self.keys.min(255) as i8);
        }
        let mut keys = [0_u16; 64];
        for lane in 0..64 {
            keys[lane] = llrs[lane].key().wrapping_sub(self.first);
        }
        count_below(wide, &keys, self.keys as i16)
    }
}

pub(super) trait Size: Copy {
    fn size(self) -> f32;
    fn key(self) -> u16;
}

macro_rules! integer_sizes {
    ($($type:ty),+) => {$(
        impl Size for $type {
            #[inline(always)]
            fn size(self) -> f32 {
                f32::from(self.unsigned_abs())
            }

            #[inline(always)]
            fn key(self) -> u16 {
                self.unsigned_abs().into()
            }
        }
    )+};
}
integer_sizes!(i8, i16);

macro_rules! float_sizes {
    ($($type:ty),+) => {$(
        impl Size for $type {
            #[inline(always)]
            fn size(self) -> f32 {
                (self as f32).abs()
            }

            #[inline(always)]
            fn key(self) -> u16 {
                upper_half(self as f32) & 0x7FFF
            }
        }
    )+};
}
float_sizes!(f32, f64);
