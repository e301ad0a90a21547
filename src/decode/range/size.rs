//! The sizes of LLRs of any type, compared in lanes as narrow as the type's own.

/// The sizes from a least to a most, never including 0.
#[derive(Clone, Copy)]
pub(super) struct Band {
    /// The bits of the least size as a float, and how many floats follow it in the band. The bits of
    /// sizes are in the same order as the sizes.
    first: u32,
    floats: u32,
    /// The most, rounded down. Integers are only asked for bands that start at 1.
    integers: u16,
}

impl Band {
    pub fn new(least: f32, most: f32) -> Self {
        let first = least.to_bits().max(1);
        Self { first, floats: most.to_bits().saturating_sub(first), integers: most as u16 }
    }

    /// How many of `llrs` are in it.
    #[inline(always)]
    pub fn count<T: Size>(self, llrs: &[T; 64]) -> u32 {
        let mut count = 0;
        for llr in llrs {
            count += u32::from(llr.is_in(self));
        }
        count
    }
}

pub(super) trait Size: Copy {
    const IS_FLOAT: bool;

    fn size(self) -> f32;
    fn is_in(self, band: Band) -> bool;
}

macro_rules! integer_sizes {
    ($($type:ty => $unsigned:ty),+) => {$(
        impl Size for $type {
            const IS_FLOAT: bool = false;

            #[inline(always)]
            fn size(self) -> f32 {
                f32::from(self.unsigned_abs())
            }

            #[inline(always)]
            fn is_in(self, band: Band) -> bool {
                // Zero wraps around, and is left out.
                self.unsigned_abs().wrapping_sub(1) < band.integers.min(<$unsigned>::MAX.into()) as $unsigned
            }
        }
    )+};
}
integer_sizes!(i8 => u8, i16 => u16);

macro_rules! float_sizes {
    ($($type:ty),+) => {$(
        impl Size for $type {
            const IS_FLOAT: bool = true;

            #[inline(always)]
            fn size(self) -> f32 {
                (self as f32).abs()
            }

            #[inline(always)]
            fn is_in(self, band: Band) -> bool {
                self.size().to_bits().wrapping_sub(band.first) <= band.floats
            }
        }
    )+};
}
float_sizes!(f32, f64);
