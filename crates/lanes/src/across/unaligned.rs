//! Registers that begin at any lane of a buffer.

#![allow(unsafe_code)]

use bytemuck::Pod;

/// A register in memory that need not be aligned.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub struct Unaligned<R: Pod>(pub R);

impl<R: Pod> Unaligned<R> {
    /// The `count` registers from `values[first]` on.
    #[inline(always)]
    pub fn at<T: Pod>(values: &[T], first: usize, count: usize) -> &[Self] {
        let values = &values[first..][..count.saturating_mul(size_of::<R>().div_ceil(size_of::<T>()))];
        // SAFETY: `values` has the bytes of that many, which need no alignment and may be any bytes.
        unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), count) }
    }

    /// As [`at`](Self::at), to be written.
    #[inline(always)]
    pub fn at_mut<T: Pod>(values: &mut [T], first: usize, count: usize) -> &mut [Self] {
        let values = &mut values[first..][..count.saturating_mul(size_of::<R>().div_ceil(size_of::<T>()))];
        // SAFETY: as in `at`, and any bytes are values of `T`.
        unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), count) }
    }
}
