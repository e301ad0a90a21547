//! The AVX-512 back end, at the level of Ice Lake and Zen 4.

#![allow(unsafe_code)]

mod across;

use std::arch::x86_64::*;
use std::marker::PhantomData;

use bytemuck::cast;

use crate::across::FloatLanes;
use crate::element::Element;
use crate::entry::Entry;
use crate::instruction_set::InstructionSet;
use crate::intrinsics::intrinsics;
use crate::vector::{Isa, Lanes, Sources};

#[derive(Clone, Copy)]
pub(crate) struct Avx512<T>(PhantomData<T>);

impl<T> Avx512<T> {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        (InstructionSet::widest() == InstructionSet::Avx512).then_some(Self(PhantomData))
    }
}

type Reg = __m512i;

impl<T: Element> Isa for Avx512<T> {
    const UNROLLS_ALL: bool = true;
    type Reg = Reg;

    #[inline(always)]
    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect`, which alone makes `self`, found these features.
        unsafe { E::avx512(work) }
    }

    intrinsics! {
        fn deposit(bits: u64, mask: u64) -> u64 = _pdep_u64(bits, mask);
        fn extract(word: u64, mask: u64) -> u64 = _pext_u64(word, mask);
        fn prefetch(address: *const u8) -> () = _mm_prefetch::<_MM_HINT_T1>(address.cast());
        fn gather_bits(word: u64, sources: &Sources) -> u64 =
            _mm512_bitshuffle_epi64_mask(_mm512_set1_epi64(word as i64), cast(*sources));
        fn zip(size: usize, a: Reg, b: Reg) -> [Reg; 2] = match size {
            1 => [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)],
            2 => [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)],
            _ => [_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b)],
        };
        fn zip_banks(a: Reg, b: Reg) -> [Reg; 2] = [
            _mm512_permutex2var_epi64(a, _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), b),
            _mm512_permutex2var_epi64(a, _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15), b),
        ];
    }
}

macro_rules! mask_is_word {
    ($word:ty) => {
        type Mask = $word;
        type Word = $word;

        #[inline(always)]
        fn mask(self, word: $word) -> $word {
            word
        }

        #[inline(always)]
        fn word(self, mask: $word) -> $word {
            mask
        }
    };
}

impl Lanes for Avx512<i8> {
    type Llr = i8;
    mask_is_word!(u64);
    intrinsics! {
        fn select(mask: u64, if_clear: Reg, if_set: Reg) -> Reg = _mm512_mask_blend_epi8(mask, if_clear, if_set);
        fn add(a: Reg, b: Reg) -> Reg = _mm512_adds_epu8(a, b);
        fn sub(a: Reg, b: Reg) -> Reg = _mm512_subs_epu8(a, b);
        fn min(a: Reg, b: Reg) -> Reg = _mm512_min_epu8(a, b);
        fn max(a: Reg, b: Reg) -> Reg = _mm512_max_epu8(a, b);
        fn less(a: Reg, b: Reg) -> u64 = _mm512_cmplt_epu8_mask(a, b);
        fn llr_add(a: Reg, b: Reg) -> Reg = _mm512_adds_epi8(a, b);
        fn llr_sub(a: Reg, b: Reg) -> Reg = _mm512_subs_epi8(a, b);
        fn llr_neg(a: Reg) -> Reg = _mm512_subs_epi8(_mm512_setzero_si512(), a);
        fn llr_abs(a: Reg) -> Reg = _mm512_abs_epi8(a);
        fn llr_min(a: Reg, b: Reg) -> Reg = _mm512_min_epi8(a, b);
        fn llr_max(a: Reg, b: Reg) -> Reg = _mm512_max_epi8(a, b);
        fn llr_is_negative(a: Reg) -> u64 = _mm512_movepi8_mask(a);
    }
}

impl Lanes for Avx512<i16> {
    type Llr = i16;
    mask_is_word!(u32);
    intrinsics! {
        fn select(mask: u32, if_clear: Reg, if_set: Reg) -> Reg = _mm512_mask_blend_epi16(mask, if_clear, if_set);
        fn add(a: Reg, b: Reg) -> Reg = _mm512_adds_epu16(a, b);
        fn sub(a: Reg, b: Reg) -> Reg = _mm512_subs_epu16(a, b);
        fn min(a: Reg, b: Reg) -> Reg = _mm512_min_epu16(a, b);
        fn max(a: Reg, b: Reg) -> Reg = _mm512_max_epu16(a, b);
        fn less(a: Reg, b: Reg) -> u32 = _mm512_cmplt_epu16_mask(a, b);
        fn llr_add(a: Reg, b: Reg) -> Reg = _mm512_adds_epi16(a, b);
        fn llr_sub(a: Reg, b: Reg) -> Reg = _mm512_subs_epi16(a, b);
        fn llr_neg(a: Reg) -> Reg = _mm512_subs_epi16(_mm512_setzero_si512(), a);
        fn llr_abs(a: Reg) -> Reg = _mm512_abs_epi16(a);
        fn llr_min(a: Reg, b: Reg) -> Reg = _mm512_min_epi16(a, b);
        fn llr_max(a: Reg, b: Reg) -> Reg = _mm512_max_epi16(a, b);
        fn llr_is_negative(a: Reg) -> u32 = _mm512_movepi16_mask(a);
    }
}

/// Applies a float intrinsic to registers.
macro_rules! on_floats {
    ($intrinsic:ident($($reg:expr),+)) => {
        _mm512_castps_si512($intrinsic($(_mm512_castsi512_ps($reg)),+))
    };
}

impl Lanes for Avx512<f32> {
    type Llr = f32;
    mask_is_word!(u16);
    intrinsics! {
        fn select(mask: u16, if_clear: Reg, if_set: Reg) -> Reg = _mm512_mask_blend_epi32(mask, if_clear, if_set);
        fn add(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_add_ps(a, b));
        fn sub(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_sub_ps(a, b));
        // Floats that are not negative order like their bits, and integer minima run on more
        // ports than float ones.
        fn min(a: Reg, b: Reg) -> Reg = _mm512_min_epi32(a, b);
        fn max(a: Reg, b: Reg) -> Reg = _mm512_max_epi32(a, b);
        fn less(a: Reg, b: Reg) -> u16 = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(cast(a), cast(b));
        fn llr_add(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_add_ps(a, b));
        fn llr_sub(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_sub_ps(a, b));
        fn llr_neg(a: Reg) -> Reg = _mm512_xor_si512(a, _mm512_set1_epi32(i32::MIN));
        fn llr_abs(a: Reg) -> Reg = _mm512_and_si512(a, _mm512_set1_epi32(i32::MAX));
        fn llr_min(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_min_ps(a, b));
        fn llr_max(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_max_ps(a, b));
        fn llr_is_negative(a: Reg) -> u16 = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(cast(a), _mm512_setzero_ps());
    }
}

impl FloatLanes for Avx512<f32> {
    intrinsics! {
        fn mul(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_mul_ps(a, b));
        fn div(a: Reg, b: Reg) -> Reg = on_floats!(_mm512_div_ps(a, b));
        fn either_is_nan(a: Reg, b: Reg) -> u16 = _mm512_cmp_ps_mask::<_CMP_UNORD_Q>(cast(a), cast(b));
        // Whatever is too low becomes the lowest integer, and packing saturates. It works
        // within banks, whose parts then have to be put in order.
        fn round<T>(floats: [Reg; 4]) -> Reg = {
            let words = _mm512_packs_epi32(_mm512_cvtps_epi32(cast(floats[0])), _mm512_cvtps_epi32(cast(floats[1])));
            if size_of::<T>() == 2 {
                let words = _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), words);
                return _mm512_max_epi16(words, _mm512_set1_epi16(-i16::MAX));
            }
            let more = _mm512_packs_epi32(_mm512_cvtps_epi32(cast(floats[2])), _mm512_cvtps_epi32(cast(floats[3])));
            let bytes = _mm512_packs_epi16(words, more);
            let bytes = _mm512_permutexvar_epi32(cast([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]), bytes);
            _mm512_max_epi8(bytes, _mm512_set1_epi8(-i8::MAX))
        };
    }
}
