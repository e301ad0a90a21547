//! What moves bits or lanes in the portable back end, for any target.

use bytemuck::{Pod, cast, cast_slice, cast_slice_mut};
use wide::{f32x8, i8x32, i16x16, u8x16, u8x32, u16x8, u16x16, u32x4, u32x8};

use super::Reg;
use crate::{Element, Sources, convert};

/// For each byte, a byte of ones in the place of each of its set bits.
static SPREAD: [u64; 256] = {
    let (mut words, mut at) = ([0; 256], 0);
    while at < 8 * 256 {
        words[at / 8] |= ((at as u64 / 8) >> (at % 8) & 1) * (0xFF << (at % 8 * 8));
        at += 1;
    }
    words
};

#[inline]
pub fn gather(from: &[Reg], index: Reg) -> Reg {
    let bytes: &[u8] = cast_slice(from);
    Reg::from_array(index.to_array().map(|i| bytes[usize::from(i)]))
}

// Lane by lane, it is too long to be inlined everywhere.
#[inline(never)]
pub fn permute<T: Element, const R: usize>(from: &[Reg; R], order: Reg) -> Reg {
    let (from, mut result): (&[T], _) = (cast_slice(from), [order]);
    for (lane, value) in cast_slice_mut(&mut result).iter_mut().enumerate() {
        *value = from[usize::from(order.as_array()[lane * size_of::<T>()]) / size_of::<T>() % from.len()];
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

/// The same as [`mask`], from a table.
#[inline(always)]
pub fn blend_mask<T: Element>(word: u32) -> Reg {
    let [a, b, c, d] = word.to_le_bytes();
    let mut flags: Reg = cast([SPREAD[a as usize], SPREAD[b as usize], SPREAD[c as usize], SPREAD[d as usize]]);
    for _ in 0..size_of::<T>().ilog2() {
        let [low, _]: [u8x16; 2] = cast(flags);
        flags = cast([low.interleave_low(low), low.interleave_high(low)]);
    }
    flags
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
pub fn zip(size: usize, a: Reg, b: Reg) -> [Reg; 2] {
    match size {
        1 => zip_each_block(a, b, |a: u8x16, b| [a.interleave_low(b), a.interleave_high(b)]),
        2 => zip_each_block(a, b, |a: u16x8, b| [a.interleave_low(b), a.interleave_high(b)]),
        _ => zip_each_block(a, b, |a: u32x4, b| [a.interleave_low(b), a.interleave_high(b)]),
    }
}

#[inline(always)]
fn zip_each_block<B: Pod>(a: Reg, b: Reg, zip: impl Fn(B, B) -> [B; 2]) -> [Reg; 2] {
    let (a, b): ([B; 2], [B; 2]) = (cast(a), cast(b));
    let (first, second) = (zip(a[0], b[0]), zip(a[1], b[1]));
    [cast([first[0], second[0]]), cast([first[1], second[1]])]
}

#[inline(always)]
pub fn round<T: Element>(floats: [Reg; 4]) -> Reg {
    convert::quantise_each::<_, T>(floats, 1.0)
}
