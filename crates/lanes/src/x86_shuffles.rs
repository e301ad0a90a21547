//! The shuffles of AVX-512 and AVX2.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::across::Across;
use crate::avx2::Avx2;
use crate::avx512::Avx512;
use crate::entry::Entry;
use crate::intrinsics::intrinsics;
use crate::shuffles::Bank;
use crate::shuffles::{Shuffler, Shuffles};
use crate::vector::Isa;

/// The methods that do not depend on the width of a register.
macro_rules! common {
    ($lanes:ty) => {
        type Lanes = $lanes;

        #[inline(always)]
        fn lanes(self) -> $lanes {
            self.0
        }

        #[inline(always)]
        fn run<E: Entry, R>(self, entry: E, work: impl FnOnce() -> R) -> R {
            self.0.run(entry, work)
        }

        intrinsics! {
            fn look_up(bank: Bank, index: Bank) -> Bank = cast(_mm_shuffle_epi8(cast(bank), cast(index)));
            fn least_u16(bank: Bank) -> Bank = cast(_mm_minpos_epu16(cast(bank)));
        }
    };
}

impl<T: Copy + Send + Sync + 'static> Shuffles for Shuffler<Avx512<T>>
where
    Avx512<T>: Across<Reg = __m512i>,
{
    const SECTION: usize = 64;
    const IS_TUNED: bool = size_of::<T>() != 2;
    common!(Avx512<T>);
    intrinsics! {
        fn shuffle(table: __m512i, index: __m512i) -> __m512i = _mm512_permutexvar_epi8(index, table);
        fn shuffle_banks(table: __m512i, index: __m512i) -> __m512i = _mm512_shuffle_epi8(table, index);
        fn spread(bank: Bank, index: __m512i) -> __m512i =
            _mm512_permutexvar_epi8(index, _mm512_zextsi128_si512(cast(bank)));
        fn add_bytes(a: __m512i, b: __m512i) -> __m512i = _mm512_add_epi8(a, b);
        fn lanes_to_units(index: __m512i) -> __m512i = match size_of::<T>() {
            1 => index,
            2 => _mm512_slli_epi16::<1>(index),
            _ => _mm512_slli_epi16::<2>(index),
        };
    }
}

/// Floats move across the whole register, and integers within a bank.
impl<T: Copy + Send + Sync + 'static> Shuffles for Shuffler<Avx2<T>>
where
    Avx2<T>: Across<Reg = __m256i>,
{
    const SECTION: usize = if size_of::<T>() == 4 { 32 } else { 16 };
    const UNIT: usize = if size_of::<T>() == 4 { 4 } else { 1 };
    const IS_TUNED: bool = size_of::<T>() == 1;
    common!(Avx2<T>);
    intrinsics! {
        fn shuffle(table: __m256i, index: __m256i) -> __m256i = match size_of::<T>() {
            4 => _mm256_permutevar8x32_epi32(table, index),
            _ => _mm256_shuffle_epi8(table, index),
        };
        fn shuffle_banks(table: __m256i, index: __m256i) -> __m256i = _mm256_shuffle_epi8(table, index);
        fn spread(bank: Bank, index: __m256i) -> __m256i =
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(bank)), index);
        fn add_bytes(a: __m256i, b: __m256i) -> __m256i = _mm256_add_epi8(a, b);
        fn lanes_to_units(index: __m256i) -> __m256i =
            if size_of::<T>() == 2 { _mm256_slli_epi16::<1>(index) } else { index };
    }
}
