//! The shuffles of the portable back end. SSE2 has no byte shuffle, so on x86 they need SSSE3,
//! which CPUs have had since 2011.

#![allow(unsafe_code)]

use bytemuck::cast;
use wide::{u8x32, u16x16};

use super::{Block, Shuffler, Shuffles};
use crate::portable::Portable;
use crate::{Across, Entry};

pub(super) fn detect<T>() -> Option<Shuffler<Portable<T>>> {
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
    const PIECE: usize = 16;

    #[inline(always)]
    fn lanes(self) -> Portable<T> {
        self.0
    }

    #[inline(always)]
    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `detect`, which alone makes `self`, found this feature.
        return unsafe { E::ssse3(work) };
        #[cfg(not(target_arch = "x86_64"))]
        work()
    }

    #[inline(always)]
    fn look_up(self, block: Block, index: Block) -> Block {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as in `run`.
        return cast(unsafe { std::arch::x86_64::_mm_shuffle_epi8(cast(block), cast(index)) });
        #[cfg(not(target_arch = "x86_64"))]
        block.shuffle_zeroing(index)
    }

    #[inline(always)]
    fn shuffle(self, table: u8x32, index: u8x32) -> u8x32 {
        let (table, index): ([Block; 2], [Block; 2]) = (cast(table), cast(index));
        cast([self.look_up(table[0], index[0]), self.look_up(table[1], index[1])])
    }

    #[inline(always)]
    fn shuffle_blocks(self, table: u8x32, index: u8x32) -> u8x32 {
        self.shuffle(table, index)
    }

    #[inline(always)]
    fn spread(self, block: Block, index: u8x32) -> u8x32 {
        self.shuffle(cast([block; 2]), index)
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
