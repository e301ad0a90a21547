//! Registers that begin at any lane of a buffer.

#![allow(unsafe_code)]

use bytemuck::Pod;

/// A register in memory that need not be aligned.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub struct Unaligned<R: Pod>(pub R);

impl<R: Pod> Unaligned<R> {
    /// The register from `values[first]` on.
    #[inline(always)]
    pub fn load<T: Pod>(values: &[T], first: usize) -> R {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[first..][..size_of::<R>() / size_of::<T>()]))
    }

    /// The `count` registers from `values[first]` on, to be written.
    #[inline(always)]
    pub fn at_mut<T: Pod>(values: &mut [T], first: usize, count: usize) -> &mut [Self] {
        let values = &mut values[first..][..count.saturating_mul(size_of::<R>().div_ceil(size_of::<T>()))];
        // SAFETY: `values` has the bytes of that many, which need no alignment. Any bytes are values of both types.
        unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), count) }
    }
}
