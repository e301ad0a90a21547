//! Operations across the lanes of AVX-512.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Avx512;
use crate::across::Across;
use crate::element::Element;
use crate::intrinsics::intrinsics;
use crate::vector::{Isa, Lanes};
use crate::word::Word;

type Reg = __m512i;

impl<T> Avx512<T> {
    intrinsics! {
        fn gather(from: &[Reg], index: Reg) -> Reg = match *from {
            [a, b, c, d] => _mm512_mask_blend_epi8(
                _mm512_movepi8_mask(index),
                _mm512_permutex2var_epi8(a, index, b),
                _mm512_permutex2var_epi8(c, index, d),
            ),
            [a, b] => _mm512_permutex2var_epi8(a, index, b),
            _ => _mm512_permutexvar_epi8(index, from[0]),
        };
    }
}

impl<T: Element> Across for Avx512<T>
where
    Self: Lanes<Llr = T, Reg = Reg>,
{
    const PAIRS_LANES: bool = true;

    intrinsics! {
        fn bytes(byte: u8) -> Reg = _mm512_set1_epi8(byte as i8);
        fn xor(a: Reg, b: Reg) -> Reg = _mm512_xor_si512(a, b);
        fn and(a: Reg, b: Reg) -> Reg = _mm512_and_si512(a, b);
        fn select_by_flags(flags: Reg, if_clear: Reg, if_set: Reg) -> Reg =
            _mm512_ternarylogic_epi32::<0xCA>(flags, if_set, if_clear);
        // A comparison would go through a mask register, which takes three times as long.
        fn hard(llrs: Reg) -> Reg = match size_of::<T>() {
            // A shuffle gives 0 where the index has its top bit set.
            1 => _mm512_xor_si512(_mm512_shuffle_epi8(_mm512_set1_epi8(-1), llrs), _mm512_set1_epi8(-1)),
            2 => _mm512_srai_epi16::<15>(llrs),
            // Adding 0 turns -0 into 0.
            _ => _mm512_srai_epi32::<31>(cast(_mm512_add_ps(cast(llrs), _mm512_setzero_ps()))),
        };
        fn top_bits(a: Reg) -> u64 = match size_of::<T>() {
            1 => _mm512_movepi8_mask(a),
            2 => _mm512_movepi16_mask(a).into(),
            _ => _mm512_movepi32_mask(a).into(),
        };
        fn zero_bits(llrs: Reg) -> u64 = match size_of::<T>() {
            1 => _mm512_testn_epi8_mask(llrs, llrs),
            2 => _mm512_testn_epi16_mask(llrs, llrs).into(),
            _ => _mm512_testn_epi32_mask(llrs, _mm512_set1_epi32(i32::MAX)).into(),
        };
        fn pair_lanes(permutation: Reg, from: u64, to: u64) -> Reg = {
            let all = Self::UNMOVED[0];
            match size_of::<T>() {
                1 => _mm512_mask_expand_epi8(permutation, to, _mm512_mask_compress_epi8(all, from, all)),
                2 => _mm512_mask_expand_epi16(permutation, to as u32, _mm512_mask_compress_epi16(all, from as u32, all)),
                _ => _mm512_mask_expand_epi32(permutation, to as u16, _mm512_mask_compress_epi32(all, from as u16, all)),
            }
        };
        fn swap(a: Reg, distance: usize) -> Reg = {
            let bytes = distance * size_of::<T>();
            let permutation = _mm512_xor_si512(Self::UNMOVED[0], _mm512_set1_epi8(bytes as i8));
            if bytes < 16 { _mm512_shuffle_epi8(a, permutation) } else { _mm512_permutexvar_epi8(permutation, a) }
        };
        fn first_bits(mask: u64, count: u32) -> u64 = _pdep_u64(_bzhi_u64(!0, count), mask);
    }

    #[inline(always)]
    fn permute_bits(self, word: Self::Word, permutation: Reg, _: usize) -> Self::Word {
        // A permutation counts bytes, so a lane gets a bit for each of its bytes.
        let lowest = u64::MAX / ((1 << size_of::<T>()) - 1);
        let bits = if size_of::<T>() == 1 { word.into() } else { self.deposit(word.into(), lowest) };
        let bits = self.gather_bits(bits, &cast(permutation));
        Word::low(if size_of::<T>() == 1 { bits } else { self.extract(bits, lowest) })
    }

    #[inline(always)]
    fn permute<const R: usize>(self, from: &[Reg; R], permutation: Reg, span: usize) -> Reg {
        if const { R > 1 } {
            return self.gather(from, permutation);
        }
        let is_near = span * size_of::<T>() <= 16;
        // SAFETY: `self` exists only if the CPU has AVX-512BW and VBMI.
        unsafe {
            if is_near {
                _mm512_shuffle_epi8(from[0], permutation)
            } else {
                _mm512_permutexvar_epi8(permutation, from[0])
            }
        }
    }
}
