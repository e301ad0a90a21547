//! Lists of places in a table that are checked once, and then read or written at one scalar
//! instruction each. A check on each access would take as long as the arithmetic.

#![allow(unsafe_code)]

use std::marker::PhantomData;

/// Places in a table of `R`.
pub struct Offsets<R> {
    /// Each is a multiple of the size of `R`, below `entries` times that size.
    bytes: Vec<u32>,
    entries: usize,
    register: PhantomData<R>,
}

impl<R: Copy> Offsets<R> {
    /// The places with these indices.
    pub fn new(indices: impl IntoIterator<Item = u32>) -> Self {
        let in_bytes = |index: u32| index.checked_mul(size_of::<R>() as u32).expect("tables are small");
        let bytes: Vec<u32> = indices.into_iter().map(in_bytes).collect();
        let entries = bytes.iter().max().map_or(0, |&most| most as usize / size_of::<R>() + 1);
        Self { bytes, entries, register: PhantomData }
    }

    /// The entries of `table` at the offsets, `N` at a time.
    #[inline(always)]
    pub fn read<'a, const N: usize>(&'a self, table: &'a [R]) -> Reader<'a, R, N> {
        Reader { table: &table[..self.entries], offsets: self.bytes.as_chunks().0.iter() }
    }

    /// Stores into `table` at the offsets, `N` at a time.
    #[inline(always)]
    pub fn write<'a, const N: usize>(&'a self, table: &'a mut [R]) -> Writer<'a, R, N> {
        Writer { table: &mut table[..self.entries], offsets: self.bytes.as_chunks().0.iter() }
    }
}

/// See [`Offsets::read`].
pub struct Reader<'a, R, const N: usize> {
    table: &'a [R],
    offsets: std::slice::Iter<'a, [u32; N]>,
}

impl<R: Copy, const N: usize> Iterator for Reader<'_, R, N> {
    type Item = [R; N];

    #[inline(always)]
    fn next(&mut self) -> Option<[R; N]> {
        let offsets = self.offsets.next()?;
        // SAFETY: every offset is that of one of the first `entries` entries, which `table` has.
        let at = |number: usize| unsafe { *self.table.as_ptr().byte_add(offsets[number] as usize) };
        let mut values = [at(0); N];
        for (number, value) in values.iter_mut().enumerate().skip(1) {
            *value = at(number);
        }
        Some(values)
    }
}

/// See [`Offsets::write`].
pub struct Writer<'a, R, const N: usize> {
    table: &'a mut [R],
    offsets: std::slice::Iter<'a, [u32; N]>,
}

impl<R: Copy, const N: usize> Writer<'_, R, N> {
    /// Stores `values` at the next offsets, if there are any left.
    #[inline(always)]
    pub fn put(&mut self, values: [R; N]) {
        let Some(offsets) = self.offsets.next() else { return };
        for number in 0..N {
            // SAFETY: as for reading; and `table` is borrowed exclusively.
            unsafe { *self.table.as_mut_ptr().byte_add(offsets[number] as usize) = values[number] };
        }
    }
}
