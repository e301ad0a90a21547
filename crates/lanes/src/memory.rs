//! Zeroed memory for tables. Large ones go on huge pages where the system has them, which saves
//! about a tenth of the time.

use std::cell::Cell;
use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};

/// The system refused an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory {
    /// The size of the request.
    pub bytes: usize,
}

/// A buffer of zeros, or an error where `vec!` would abort.
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    bytemuck::try_zeroed_vec(len).map_err(|()| OutOfMemory { bytes: len.saturating_mul(size_of::<T>()) })
}

/// `values` as cells, for a loop that reads some of them while it writes others.
#[inline(always)]
pub fn cells<T>(values: &mut [T]) -> &[Cell<T>] {
    Cell::from_mut(values).as_slice_of_cells()
}

const HUGE_PAGE: usize = 2 << 20;
/// Smaller tables gain nothing measurable.
const WORTH_A_HUGE_PAGE: usize = 1 << 20;

/// Zeroed and aligned room for registers of type `R`.
pub struct Arena<R> {
    bytes: Vec<u8>,
    used: std::ops::Range<usize>,
    register: PhantomData<R>,
}

impl<R: Pod> Arena<R> {
    /// Room for this many registers.
    pub fn new(registers: usize) -> Result<Self, OutOfMemory> {
        let size = registers.saturating_mul(size_of::<R>());
        let is_huge = cfg!(target_os = "linux") && size >= WORTH_A_HUGE_PAGE;
        let alignment = if is_huge { HUGE_PAGE } else { align_of::<R>() };
        let rounded = size.saturating_add(alignment - 1) / alignment * alignment;
        let mut bytes: Vec<u8> = zeroed(rounded.saturating_add(alignment))?;
        let start = bytes.as_ptr().addr().wrapping_neg() % alignment;
        if is_huge {
            ask_for_huge_pages(&mut bytes[start..start + rounded]);
        }
        Ok(Self { bytes, used: start..start + size, register: PhantomData })
    }

    /// All of them.
    #[inline(always)]
    pub fn registers(&mut self) -> &mut [R] {
        bytemuck::cast_slice_mut(&mut self.bytes[self.used.clone()])
    }
}

#[allow(unsafe_code, unused_variables)]
fn ask_for_huge_pages(pages: &mut [u8]) {
    #[cfg(target_os = "linux")]
    // SAFETY: the pages are ours, and this advice does not change their contents. If it is
    // refused, small pages serve.
    unsafe {
        libc::madvise(pages.as_mut_ptr().cast(), pages.len(), libc::MADV_HUGEPAGE);
    }
}

/// Zeroed values that begin on a cache line, so that no register of them lies across two.
pub struct Aligned<T> {
    values: Vec<T>,
    start: usize,
}

impl<T: Zeroable> Aligned<T> {
    /// This many.
    pub fn new(len: usize) -> Result<Self, OutOfMemory> {
        let mut values: Vec<T> = zeroed(len.saturating_add(64 / size_of::<T>()))?;
        let start = values.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>();
        values.truncate(start + len);
        Ok(Self { values, start })
    }
}

impl<T> std::ops::Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values[self.start..]
    }
}

impl<T> std::ops::DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[self.start..]
    }
}
