//! Operations across the lanes of AVX2.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Across;
use crate::avx2::Avx2;
use crate::{Element, Isa, Lanes, intrinsics};

type Reg = __m256i;

/// The floats that `order` names, as if all were in register `part` of `from`.
#[inline]
#[target_feature(enable = "avx2")]
fn permute_floats(from: &[Reg], part: usize, order: Reg) -> Reg {
    _mm256_permutevar8x32_epi32(from[part], _mm256_srli_epi32::<2>(order))
}

impl<T: Element> Across for Avx2<T>
where
    Self: Lanes<Llr = T, Reg = Reg, Mask = Reg>,
{
    intrinsics! {
        fn bytes(byte: u8) -> Reg = _mm256_set1_epi8(byte as i8);
        fn xor(a: Reg, b: Reg) -> Reg = _mm256_xor_si256(a, b);
        fn and(a: Reg, b: Reg) -> Reg = _mm256_and_si256(a, b);
        fn top_bits(a: Reg) -> u64 = u64::from(match size_of::<T>() {
            1 => _mm256_movemask_epi8(a),
            2 => _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(a), _mm256_extracti128_si256::<1>(a))),
            _ => _mm256_movemask_ps(cast(a)),
        } as u32);
    }

    #[inline(always)]
    fn choose(self, flags: Reg, if_clear: Reg, if_set: Reg) -> Reg {
        self.select(flags, if_clear, if_set)
    }

    #[inline(always)]
    fn hard(self, llrs: Reg) -> Reg {
        self.llr_is_negative(llrs)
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
    fn swap(self, a: Reg, distance: usize) -> Reg {
        // SAFETY: `self` exists only if the CPU has AVX2.
        unsafe {
            match distance * size_of::<T>() {
                bytes @ ..16 => _mm256_shuffle_epi8(a, self.xor(Self::UNMOVED[0], self.bytes(bytes as u8))),
                _ => _mm256_permute2x128_si256::<1>(a, a),
            }
        }
    }

    #[inline(always)]
    fn permute<const R: usize>(self, from: &[Reg; R], order: Reg, span: usize) -> Reg {
        // SAFETY: `self` exists only if the CPU has AVX2.
        unsafe {
            if const { size_of::<T>() == 4 } {
                let first = permute_floats(from, 0, order);
                if const { R == 1 } {
                    return first;
                }
                // Bits 5 and 6 of a byte's number are the number of its register.
                let (is_odd, is_high) = (_mm256_slli_epi32::<2>(order), _mm256_slli_epi32::<1>(order));
                let low = self.select(is_odd, first, permute_floats(from, 1, order));
                if const { R == 2 } {
                    return low;
                }
                let high = self.select(is_odd, permute_floats(from, 2, order), permute_floats(from, 3, order));
                self.select(is_high, low, high)
            } else if const { R > 1 } {
                self.gather(from, order)
            } else if span * size_of::<T>() > 16 {
                let swapped = _mm256_permute2x128_si256::<1>(from[0], from[0]);
                let crosses = _mm256_slli_epi16::<3>(self.xor(order, Self::UNMOVED[0]));
                _mm256_blendv_epi8(_mm256_shuffle_epi8(from[0], order), _mm256_shuffle_epi8(swapped, order), crosses)
            } else {
                _mm256_shuffle_epi8(from[0], order)
            }
        }
    }
}
