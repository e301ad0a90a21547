//! What moves bits or lanes in the portable back end, for any target.

use bytemuck::{cast, cast_slice, cast_slice_mut};
use wide::{f32x8, i8x32, i16x16, u8x16, u8x32, u16x8, u16x16, u32x4, u32x8};

use super::Reg;
use crate::element::{Element, quantise_each};
use crate::vector::Sources;

// Lane by lane, it is too long to be inlined everywhere.
#[inline(never)]
pub fn permute<T: Element, const R: usize>(from: &[Reg; R], permutation: Reg) -> Reg {
    let from: &[T] = cast_slice(from);
    let mut result = [permutation];
    for (lane, value) in cast_slice_mut(&mut result).iter_mut().enumerate() {
        *value = from[usize::from(permutation.as_array()[lane * size_of::<T>()]) / size_of::<T>() % from.len()];
    }
    result[0]
}

#[inline]
pub fn gather_bits(word: u64, sources: &Sources) -> u64 {
    sources.iter().rev().fold(0, |result, &source| result << 1 | word >> source & 1)
}

/// Sets all bits of lane `i` to bit `i` of `word`.
#[inline(always)]
pub fn mask<T: Element>(word: u32) -> Reg {
    macro_rules! test {
        ($spread:expr, $vector:ty, $each_bit:expr) => {{
            let each_bit = <$vector>::from_array(std::array::from_fn($each_bit));
            cast(($spread & each_bit).simd_eq(each_bit))
        }};
    }
    match size_of::<T>() {
        1 => {
            let spread: u8x32 = cast(word.to_le_bytes().map(|byte| u64::from(byte) * 0x0101_0101_0101_0101));
            test!(spread, u8x32, |lane| 1 << (lane % 8))
        }
        2 => test!(u16x16::splat(word as u16), u16x16, |lane| 1 << lane),
        _ => test!(u32x8::splat(word), u32x8, |lane| 1 << lane),
    }
}

#[inline(always)]
pub fn top_bits<T: Element>(a: Reg) -> u32 {
    match size_of::<T>() {
        1 => cast::<Reg, i8x32>(a).to_bitmask(),
        2 => cast::<Reg, i16x16>(a).to_bitmask(),
        _ => cast::<Reg, f32x8>(a).to_bitmask(),
    }
}

#[inline(always)]
pub fn zip_bank(size: usize, a: u8x16, b: u8x16) -> [u8x16; 2] {
    match size {
        1 => [a.interleave_low(b), a.interleave_high(b)],
        2 => cast([u16x8::interleave_low(cast(a), cast(b)), u16x8::interleave_high(cast(a), cast(b))]),
        _ => cast([u32x4::interleave_low(cast(a), cast(b)), u32x4::interleave_high(cast(a), cast(b))]),
    }
}

#[inline(always)]
pub fn round<T: Element>(floats: [Reg; 4]) -> Reg {
    quantise_each::<_, T>(floats, 1.0)
}
