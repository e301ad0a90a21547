//! Memory that is read and written at any place without a bounds check. Its size is a power of
//! two, and a place beyond it wraps round, which takes one instruction and no branch.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use bytemuck::Pod;

use crate::memory::{Arena, OutOfMemory};
use crate::shuffles::Line;

/// The largest value that can be read or written.
const LARGEST: usize = 128;
/// The bytes that follow the last place: a [`Cursor`] reaches this far.
const BEYOND: usize = 256 + LARGEST;

/// Zeroed bytes, of which the first is at the start of a cache line.
pub struct Ring {
    lines: Arena<Line>,
    mask: u32,
}

impl Ring {
    /// A ring with at least this many places, and at most 2^31.
    pub fn new(places: usize) -> Result<Self, OutOfMemory> {
        let size = places.min(1 << 31).next_power_of_two();
        Ok(Self { lines: Arena::new((size + BEYOND).div_ceil(size_of::<Line>()))?, mask: size as u32 - 1 })
    }

    /// Its bytes.
    #[inline(always)]
    pub fn bytes(&mut self) -> Bytes<'_> {
        Bytes { start: self.lines.registers().as_mut_ptr().cast(), mask: self.mask, ring: PhantomData }
    }
}

/// A borrow of a [`Ring`]. Like a `&Cell`, it can be copied, but not sent to another thread.
#[derive(Clone, Copy)]
pub struct Bytes<'a> {
    start: *mut u8,
    mask: u32,
    ring: PhantomData<&'a mut Ring>,
}

impl<'a> Bytes<'a> {
    /// The cursor at byte `place`.
    #[inline(always)]
    pub fn at(self, place: u32) -> Cursor<'a> {
        debug_assert!(place <= self.mask, "wrapping keeps a wrong place safe, but it is still wrong");
        Cursor { start: self.start.wrapping_add((place & self.mask) as usize), ring: PhantomData }
    }

    /// The value that starts at byte `place`.
    #[inline(always)]
    pub fn load<V: Pod>(self, place: u32) -> V {
        self.at(place).load(0)
    }

    /// Writes `value` from byte `place` on.
    #[inline(always)]
    pub fn store<V: Pod>(self, place: u32, value: V) {
        self.at(place).store(0, value);
    }

    /// Calls `each` `count` times, and at least once, with cursors that start at `places` and move
    /// on by `steps`. Panics if one would leave the ring.
    #[inline(always)]
    pub fn walk<const N: usize>(
        self,
        count: u32,
        places: [u32; N],
        steps: [u16; N],
        mut each: impl FnMut([Cursor<'a>; N]),
    ) {
        let mut cursors = [self.at(0); N];
        let mut highest = 0;
        for number in 0..N {
            highest |= u64::from(places[number]) + u64::from(count) * u64::from(steps[number]);
            cursors[number].start = self.start.wrapping_add(places[number] as usize);
        }
        assert!(highest <= self.mask.into(), "a walk stays within the ring");
        let mut left = count;
        loop {
            each(cursors);
            if left <= 1 {
                return;
            }
            left -= 1;
            for number in 0..N {
                cursors[number].start = cursors[number].start.wrapping_add(steps[number].into());
            }
        }
    }
}

/// A place in a [`Ring`].
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    start: *mut u8,
    ring: PhantomData<&'a mut Ring>,
}

impl Cursor<'_> {
    /// The value that starts `offset` bytes further on.
    #[inline(always)]
    pub fn load<V: Pod>(self, offset: u8) -> V {
        const { assert!(size_of::<V>() <= LARGEST) };
        // SAFETY: `BEYOND` initialised bytes follow every place, and any bytes are a `V`.
        unsafe { self.start.add(offset.into()).cast::<V>().read_unaligned() }
    }

    /// Writes `value` from `offset` bytes further on.
    #[inline(always)]
    pub fn store<V: Pod>(self, offset: u8, value: V) {
        const { assert!(size_of::<V>() <= LARGEST) };
        // SAFETY: as for `load`. The ring is borrowed exclusively, and no reference into it exists.
        unsafe { self.start.add(offset.into()).cast::<V>().write_unaligned(value) }
    }
}
