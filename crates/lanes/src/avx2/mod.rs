//! The AVX2 back end.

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
pub(crate) struct Avx2<T>(PhantomData<T>);

impl<T> Avx2<T> {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        (InstructionSet::widest() != InstructionSet::Portable).then_some(Self(PhantomData))
    }
}

type Reg = __m256i;

/// Byte `i` of every eight has bit `i` set.
const EACH_BIT: i64 = 0x8040_2010_0804_0201_u64 as i64;

impl<T: Element> Isa for Avx2<T> {
    const UNROLLS_ALL: bool = true;
    type Reg = Reg;

    #[inline(always)]
    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect`, which alone makes `self`, found these features.
        unsafe { E::avx2(work) }
    }

    intrinsics! {
        fn deposit(bits: u64, mask: u64) -> u64 = _pdep_u64(bits, mask);
        fn extract(word: u64, mask: u64) -> u64 = _pext_u64(word, mask);
        fn prefetch(address: *const u8) -> () = _mm_prefetch::<_MM_HINT_T1>(address.cast());
        fn gather_bits(word: u64, sources: &Sources) -> u64 = {
            let mut result = 0;
            for (half, sources) in cast::<Sources, [Reg; 2]>(*sources).into_iter().enumerate() {
                let byte = _mm256_and_si256(_mm256_srli_epi16::<3>(sources), _mm256_set1_epi8(7));
                let bytes = _mm256_shuffle_epi8(_mm256_set1_epi64x(word as i64), byte);
                let bits = _mm256_shuffle_epi8(_mm256_set1_epi64x(EACH_BIT), sources);
                let set = _mm256_cmpeq_epi8(_mm256_and_si256(bytes, bits), bits);
                result |= u64::from(_mm256_movemask_epi8(set) as u32) << (32 * half);
            }
            result
        };
        fn zip(size: usize, a: Reg, b: Reg) -> [Reg; 2] = match size {
            1 => [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)],
            2 => [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)],
            _ => [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)],
        };
        fn zip_banks(a: Reg, b: Reg) -> [Reg; 2] =
            [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)];
    }
}

impl Lanes for Avx2<i8> {
    type Llr = i8;
    type Mask = Reg;
    type Word = u32;
    intrinsics! {
        fn mask(word: u32) -> Reg = {
            const ONES: i64 = 0x0101_0101_0101_0101;
            let bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(word as i32), _mm256_setr_epi64x(0, ONES, 2 * ONES, 3 * ONES));
            _mm256_cmpeq_epi8(_mm256_and_si256(bytes, _mm256_set1_epi64x(EACH_BIT)), _mm256_set1_epi64x(EACH_BIT))
        };
        fn word(mask: Reg) -> u32 = _mm256_movemask_epi8(mask) as u32;
        fn select(mask: Reg, if_clear: Reg, if_set: Reg) -> Reg = _mm256_blendv_epi8(if_clear, if_set, mask);
        fn add(a: Reg, b: Reg) -> Reg = _mm256_adds_epu8(a, b);
        fn sub(a: Reg, b: Reg) -> Reg = _mm256_subs_epu8(a, b);
        fn min(a: Reg, b: Reg) -> Reg = _mm256_min_epu8(a, b);
        fn max(a: Reg, b: Reg) -> Reg = _mm256_max_epu8(a, b);
        fn less(a: Reg, b: Reg) -> Reg =
            _mm256_xor_si256(_mm256_cmpeq_epi8(_mm256_min_epu8(a, b), b), _mm256_set1_epi8(-1));
        fn llr_add(a: Reg, b: Reg) -> Reg = _mm256_adds_epi8(a, b);
        fn llr_sub(a: Reg, b: Reg) -> Reg = _mm256_subs_epi8(a, b);
        fn llr_neg(a: Reg) -> Reg = _mm256_subs_epi8(_mm256_setzero_si256(), a);
        fn llr_abs(a: Reg) -> Reg = _mm256_abs_epi8(a);
        fn llr_min(a: Reg, b: Reg) -> Reg = _mm256_min_epi8(a, b);
        fn llr_max(a: Reg, b: Reg) -> Reg = _mm256_max_epi8(a, b);
        fn llr_is_negative(a: Reg) -> Reg = _mm256_cmpgt_epi8(_mm256_setzero_si256(), a);
    }
}

impl Lanes for Avx2<i16> {
    type Llr = i16;
    type Mask = Reg;
    type Word = u16;
    intrinsics! {
        fn mask(word: u16) -> Reg = {
            let bits: Reg = cast::<[u16; 16], _>(std::array::from_fn(|lane| 1 << lane));
            _mm256_cmpeq_epi16(_mm256_and_si256(_mm256_set1_epi16(word as i16), bits), bits)
        };
        fn word(mask: Reg) -> u16 =
            _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(mask), _mm256_extracti128_si256::<1>(mask))) as u16;
        fn select(mask: Reg, if_clear: Reg, if_set: Reg) -> Reg = _mm256_blendv_epi8(if_clear, if_set, mask);
        fn add(a: Reg, b: Reg) -> Reg = _mm256_adds_epu16(a, b);
        fn sub(a: Reg, b: Reg) -> Reg = _mm256_subs_epu16(a, b);
        fn min(a: Reg, b: Reg) -> Reg = _mm256_min_epu16(a, b);
        fn max(a: Reg, b: Reg) -> Reg = _mm256_max_epu16(a, b);
        fn less(a: Reg, b: Reg) -> Reg =
            _mm256_xor_si256(_mm256_cmpeq_epi16(_mm256_min_epu16(a, b), b), _mm256_set1_epi8(-1));
        fn llr_add(a: Reg, b: Reg) -> Reg = _mm256_adds_epi16(a, b);
        fn llr_sub(a: Reg, b: Reg) -> Reg = _mm256_subs_epi16(a, b);
        fn llr_neg(a: Reg) -> Reg = _mm256_subs_epi16(_mm256_setzero_si256(), a);
        fn llr_abs(a: Reg) -> Reg = _mm256_abs_epi16(a);
        fn llr_min(a: Reg, b: Reg) -> Reg = _mm256_min_epi16(a, b);
        fn llr_max(a: Reg, b: Reg) -> Reg = _mm256_max_epi16(a, b);
        fn llr_is_negative(a: Reg) -> Reg = _mm256_cmpgt_epi16(_mm256_setzero_si256(), a);
    }
}

/// Applies a float intrinsic to registers.
macro_rules! on_floats {
    ($intrinsic:ident($($reg:expr),+)) => {
        _mm256_castps_si256($intrinsic($(_mm256_castsi256_ps($reg)),+))
    };
}

impl Lanes for Avx2<f32> {
    type Llr = f32;
    type Mask = Reg;
    type Word = u8;
    intrinsics! {
        fn mask(word: u8) -> Reg = {
            let bits = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
            _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi8(word as i8), bits), bits)
        };
        fn word(mask: Reg) -> u8 = _mm256_movemask_ps(cast(mask)) as u8;
        fn select(mask: Reg, if_clear: Reg, if_set: Reg) -> Reg = on_floats!(_mm256_blendv_ps(if_clear, if_set, mask));
        fn add(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_add_ps(a, b));
        fn sub(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_sub_ps(a, b));
        // Floats that are not negative order like their bits.
        fn min(a: Reg, b: Reg) -> Reg = _mm256_min_epi32(a, b);
        fn max(a: Reg, b: Reg) -> Reg = _mm256_max_epi32(a, b);
        fn less(a: Reg, b: Reg) -> Reg = cast(_mm256_cmp_ps::<_CMP_LT_OQ>(cast(a), cast(b)));
        fn llr_add(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_add_ps(a, b));
        fn llr_sub(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_sub_ps(a, b));
        fn llr_neg(a: Reg) -> Reg = _mm256_xor_si256(a, _mm256_set1_epi32(i32::MIN));
        fn llr_abs(a: Reg) -> Reg = _mm256_and_si256(a, _mm256_set1_epi32(i32::MAX));
        fn llr_min(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_min_ps(a, b));
        fn llr_max(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_max_ps(a, b));
        fn llr_is_negative(a: Reg) -> Reg = cast(_mm256_cmp_ps::<_CMP_LT_OQ>(cast(a), _mm256_setzero_ps()));
    }
}

impl FloatLanes for Avx2<f32> {
    intrinsics! {
        fn mul(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_mul_ps(a, b));
        fn div(a: Reg, b: Reg) -> Reg = on_floats!(_mm256_div_ps(a, b));
        fn either_is_nan(a: Reg, b: Reg) -> Reg = cast(_mm256_cmp_ps::<_CMP_UNORD_Q>(cast(a), cast(b)));
        // Whatever is too low becomes the lowest integer, and packing saturates. It works
        // within banks, whose parts then have to be put in order.
        fn round<T>(floats: [Reg; 4]) -> Reg = {
            let words = _mm256_packs_epi32(_mm256_cvtps_epi32(cast(floats[0])), _mm256_cvtps_epi32(cast(floats[1])));
            if size_of::<T>() == 2 {
                let words = _mm256_permute4x64_epi64::<0b11_01_10_00>(words);
                return _mm256_max_epi16(words, _mm256_set1_epi16(-i16::MAX));
            }
            let more = _mm256_packs_epi32(_mm256_cvtps_epi32(cast(floats[2])), _mm256_cvtps_epi32(cast(floats[3])));
            let bytes = _mm256_packs_epi16(words, more);
            let bytes = _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
            _mm256_max_epi8(bytes, _mm256_set1_epi8(-i8::MAX))
        };
    }
}
