//! The shuffles of the portable back end. SSE2 has no byte shuffle, so on x86 they need SSSE3,
//! which CPUs have had since 2011.

#![allow(unsafe_code)]

use bytemuck::cast;
use wide::{u8x32, u16x16};

use super::Portable;
use crate::across::Across;
use crate::entry::Entry;
use crate::shuffles::Bank;
use crate::shuffles::{Shuffler, Shuffles};

pub(crate) fn portable_shuffles<T>() -> Option<Shuffler<Portable<T>>> {
    #[cfg(target_arch = "x86_64")]
    if !is_x86_feature_detected!("ssse3") {
        return None;
    }
    Some(Shuffler(Portable::new()))
}

impl<T: Copy + Send + Sync + 'static> Shuffles for Shuffler<Portable<T>>
where
    Portable<T>: Across<Reg = u8x32>,
{
    type Lanes = Portable<T>;
    const SECTION: usize = 16;

    #[inline(always)]
    fn lanes(self) -> Portable<T> {
        self.0
    }

    #[inline(always)]
    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `portable_shuffles`, which alone makes `self`, found this feature.
        return unsafe { E::ssse3(work) };
        #[cfg(not(target_arch = "x86_64"))]
        work()
    }

    #[inline(always)]
    fn look_up(self, bank: Bank, index: Bank) -> Bank {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as in `run`.
        return cast(unsafe { std::arch::x86_64::_mm_shuffle_epi8(cast(bank), cast(index)) });
        #[cfg(not(target_arch = "x86_64"))]
        bank.shuffle_zeroing(index)
    }

    #[inline(always)]
    fn shuffle(self, table: u8x32, index: u8x32) -> u8x32 {
        let table: [Bank; 2] = cast(table);
        let index: [Bank; 2] = cast(index);
        cast([self.look_up(table[0], index[0]), self.look_up(table[1], index[1])])
    }

    #[inline(always)]
    fn shuffle_banks(self, table: u8x32, index: u8x32) -> u8x32 {
        self.shuffle(table, index)
    }

    #[inline(always)]
    fn spread(self, bank: Bank, index: u8x32) -> u8x32 {
        self.shuffle(cast([bank; 2]), index)
    }

    #[inline(always)]
    fn add_bytes(self, a: u8x32, b: u8x32) -> u8x32 {
        a + b
    }

    #[inline(always)]
    fn lanes_to_units(self, index: u8x32) -> u8x32 {
        cast(cast::<_, u16x16>(index) << size_of::<T>().ilog2())
    }
}
