//! What moves bits or lanes in the portable back end, in AArch64's own instructions.

#![allow(unsafe_code)]

use std::arch::aarch64::*;

use bytemuck::{cast, cast_slice};

use super::Reg;
use crate::element::Element;
use crate::vector::Sources;

type Half = uint8x16_t;

/// Byte `i` of every eight has bit `i` set.
const EACH_BIT: [u64; 2] = [0x8040_2010_0804_0201; 2];

/// Defines functions as expressions of intrinsics.
macro_rules! neon {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident$(<$type:ident>)?($($argument:ident: $kind:ty),*) -> $output:ty = $body:expr;)+) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $name$(<$type: Element>)?($($argument: $kind),*) -> $output {
            // SAFETY: this module is only compiled for targets with NEON, and no pointer is used.
            unsafe { $body }
        }
    )+};
}

neon! {
    /// A lookup reaches 64 bytes, and leaves the result as it is where the index is beyond them.
    fn look_up(from: &[Reg], index: Half) -> Half = match *from {
        [only] => {
            let [a, b] = cast(only);
            vqtbl2q_u8(uint8x16x2_t(a, b), index)
        }
        _ => {
            let mut result = vdupq_n_u8(0);
            for (number, &[a, b, c, d]) in cast_slice::<Reg, [Half; 4]>(from).iter().enumerate() {
                result = vqtbx4q_u8(result, uint8x16x4_t(a, b, c, d), veorq_u8(index, vdupq_n_u8((number << 6) as u8)));
            }
            result
        }
    };

    /// All bits of each byte of the result are the bit of `word` that `bits` names there.
    fn test_bits(word: u64, bits: Half) -> Half = vtstq_u8(
        vqtbl1q_u8(cast([word; 2]), vshrq_n_u8::<3>(bits)),
        vqtbl1q_u8(cast(EACH_BIT), vandq_u8(bits, vdupq_n_u8(7))),
    );

    /// A bit for each byte of `flags`. Each pairwise sum halves the bytes that are left.
    fn byte_bits(flags: [Half; 2]) -> u32 = {
        let sums = vpaddq_u8(vandq_u8(flags[0], cast(EACH_BIT)), vandq_u8(flags[1], cast(EACH_BIT)));
        let sums = vpaddq_u8(sums, sums);
        vgetq_lane_u32::<0>(cast(vpaddq_u8(sums, sums)))
    };

    pub fn top_bits<T>(a: Reg) -> u32 = {
        let [low, high]: [Half; 2] = cast(a);
        // The top byte of each lane, side by side.
        let zero = vdupq_n_u8(0);
        let [low, high] = match size_of::<T>() {
            1 => [low, high],
            2 => [vuzp2q_u8(low, high), zero],
            _ => [vuzp2q_u8(vuzp2q_u8(low, high), zero), zero],
        };
        byte_bits([vcltzq_s8(cast(low)), vcltzq_s8(cast(high))])
    };

    pub fn zip_bank(size: usize, a: wide::u8x16, b: wide::u8x16) -> [wide::u8x16; 2] = match size {
        1 => cast([vzip1q_u8(cast(a), cast(b)), vzip2q_u8(cast(a), cast(b))]),
        2 => cast([vzip1q_u16(cast(a), cast(b)), vzip2q_u16(cast(a), cast(b))]),
        _ => cast([vzip1q_u32(cast(a), cast(b)), vzip2q_u32(cast(a), cast(b))]),
    };

    /// Conversion and narrowing both saturate.
    fn to_words(floats: Reg) -> int16x8_t = {
        let [low, high]: [float32x4_t; 2] = cast(floats);
        vqmovn_high_s32(vqmovn_s32(vcvtnq_s32_f32(low)), vcvtnq_s32_f32(high))
    };

    pub fn round<T>(floats: [Reg; 4]) -> Reg = {
        let [a, b] = [to_words(floats[0]), to_words(floats[1])];
        if size_of::<T>() == 2 {
            cast([vmaxq_s16(a, vdupq_n_s16(-i16::MAX)), vmaxq_s16(b, vdupq_n_s16(-i16::MAX))])
        } else {
            let low = vqmovn_high_s16(vqmovn_s16(a), b);
            let high = vqmovn_high_s16(vqmovn_s16(to_words(floats[2])), to_words(floats[3]));
            cast([vmaxq_s8(low, vdupq_n_s8(-i8::MAX)), vmaxq_s8(high, vdupq_n_s8(-i8::MAX))])
        }
    };
}

#[inline(always)]
#[allow(clippy::extra_unused_type_parameters)]
pub fn permute<T: Element, const R: usize>(from: &[Reg; R], permutation: Reg) -> Reg {
    let [low, high] = cast(permutation);
    cast([look_up(from, low), look_up(from, high)])
}

#[inline(always)]
pub fn gather_bits(word: u64, sources: &Sources) -> u64 {
    let [a, b, c, d] = cast(*sources);
    u64::from(byte_bits([test_bits(word, a), test_bits(word, b)]))
        | u64::from(byte_bits([test_bits(word, c), test_bits(word, d)])) << 32
}

#[inline(always)]
pub fn mask<T: Element>(word: u32) -> Reg {
    let lanes = const {
        let mut lanes = [0_u8; 32];
        let mut byte = 0;
        while byte < 32 {
            lanes[byte] = (byte / size_of::<T>()) as u8;
            byte += 1;
        }
        lanes
    };
    let [low, high] = cast(lanes);
    cast([test_bits(word.into(), low), test_bits(word.into(), high)])
}
