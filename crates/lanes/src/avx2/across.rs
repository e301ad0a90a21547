//! Operations across the lanes of AVX2.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{cast, cast_ref};

use super::Avx2;
use crate::across::Across;
use crate::element::Element;
use crate::intrinsics::intrinsics;
use crate::vector::Lanes;

type Reg = __m256i;

/// The floats that `permutation` names, as if all were in register `part` of `from`.
#[inline]
#[target_feature(enable = "avx2")]
fn permute_floats(from: &[Reg], part: usize, permutation: Reg) -> Reg {
    _mm256_permutevar8x32_epi32(from[part], _mm256_srli_epi32::<2>(permutation))
}

impl<T: Element> Across for Avx2<T>
where
    Self: Lanes<Llr = T, Reg = Reg, Mask = Reg>,
{
    intrinsics! {
        fn bytes(byte: u8) -> Reg = _mm256_set1_epi8(byte as i8);
        fn xor(a: Reg, b: Reg) -> Reg = _mm256_xor_si256(a, b);
        fn and(a: Reg, b: Reg) -> Reg = _mm256_and_si256(a, b);
        fn swap(a: Reg, distance: usize) -> Reg = match distance * size_of::<T>() {
            bytes @ ..16 => _mm256_shuffle_epi8(a, _mm256_xor_si256(Self::UNMOVED[0], _mm256_set1_epi8(bytes as i8))),
            _ => _mm256_permute2x128_si256::<1>(a, a),
        };
    }

    #[inline(always)]
    fn top_bits(self, a: Reg) -> u64 {
        self.word(a).into()
    }

    #[inline(always)]
    fn select_by_flags(self, flags: Reg, if_clear: Reg, if_set: Reg) -> Reg {
        self.select(flags, if_clear, if_set)
    }

    #[inline(always)]
    fn zero_bits(self, llrs: Reg) -> u64 {
        // SAFETY: `self` exists only if the CPU has AVX2.
        self.top_bits(unsafe {
            match size_of::<T>() {
                1 => _mm256_cmpeq_epi8(llrs, _mm256_setzero_si256()),
                2 => _mm256_cmpeq_epi16(llrs, _mm256_setzero_si256()),
                _ => cast(_mm256_cmp_ps::<_CMP_EQ_OQ>(cast(llrs), _mm256_setzero_ps())),
            }
        })
    }

    #[inline(always)]
    fn permute_stored<const R: usize>(self, from: [&Reg; R], permutation: Reg) -> Reg {
        let mut result = Self::CLEAR;
        for number in 0..2 * R {
            let bank = cast_ref::<Reg, [__m128i; 2]>(from[number / 2])[number % 2];
            // SAFETY: `self` exists only if the CPU has AVX2.
            unsafe {
                // A shuffle reaches one bank, and gives 0 where the index has its top bit set.
                let within = _mm256_adds_epu8(self.xor(permutation, self.bytes(16 * number as u8)), self.bytes(0x70));
                result = _mm256_or_si256(result, _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bank), within));
            }
        }
        result
    }

    #[inline(always)]
    fn permute<const R: usize>(self, from: &[Reg; R], permutation: Reg, span: usize) -> Reg {
        // SAFETY: `self` exists only if the CPU has AVX2.
        unsafe {
            if const { size_of::<T>() == 4 } {
                let first = permute_floats(from, 0, permutation);
                if const { R == 1 } {
                    return first;
                }
                // Bits 5 and 6 of a byte's number are the number of its register.
                let is_odd = _mm256_slli_epi32::<2>(permutation);
                let is_high = _mm256_slli_epi32::<1>(permutation);
                let low = self.select(is_odd, first, permute_floats(from, 1, permutation));
                if const { R == 2 } {
                    return low;
                }
                let high =
                    self.select(is_odd, permute_floats(from, 2, permutation), permute_floats(from, 3, permutation));
                self.select(is_high, low, high)
            } else if const { R > 1 } || span * size_of::<T>() > 16 {
                self.permute_stored(from.each_ref(), permutation)
            } else {
                _mm256_shuffle_epi8(from[0], permutation)
            }
        }
    }
}
