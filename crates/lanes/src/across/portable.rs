//! Operations across the lanes of the portable back end.

use bytemuck::{cast, cast_slice, cast_slice_mut};
use wide::{f32x8, i8x32, i16x16, u8x16, u8x32, u16x16, u32x8, u64x4};

use super::Across;
use crate::portable::Portable;
use crate::{Element, Lanes};

type Reg = u8x32;

/// For each byte, a byte of ones in the place of each of its set bits.
static SPREAD: [u64; 256] = {
    let (mut words, mut at) = ([0; 256], 0);
    while at < 8 * 256 {
        words[at / 8] |= ((at as u64 / 8) >> (at % 8) & 1) * (0xFF << (at % 8 * 8));
        at += 1;
    }
    words
};

impl<T: Element> Across for Portable<T>
where
    Self: Lanes<Llr = T, Reg = Reg, Mask = Reg>,
{
    const IS_PORTABLE: bool = true;

    #[inline(always)]
    fn bytes(self, byte: u8) -> Reg {
        Reg::splat(byte)
    }

    #[inline(always)]
    fn xor(self, a: Reg, b: Reg) -> Reg {
        a ^ b
    }

    #[inline(always)]
    fn and(self, a: Reg, b: Reg) -> Reg {
        a & b
    }

    #[inline(always)]
    fn hard(self, llrs: Reg) -> Reg {
        self.llr_is_negative(llrs)
    }

    #[inline(always)]
    fn pick(self, mask: Reg, if_clear: Reg, if_set: Reg) -> Reg {
        self.choose(mask, if_clear, if_set)
    }

    #[inline(always)]
    fn blend(self, bits: u64, if_clear: Reg, if_set: Reg) -> Reg {
        let [a, b, c, d] = (bits as u32).to_le_bytes();
        let mut flags: Reg = cast([SPREAD[a as usize], SPREAD[b as usize], SPREAD[c as usize], SPREAD[d as usize]]);
        for _ in 0..size_of::<T>().ilog2() {
            let [low, _]: [u8x16; 2] = cast(flags);
            flags = cast([low.interleave_low(low), low.interleave_high(low)]);
        }
        self.choose(flags, if_clear, if_set)
    }

    #[inline(always)]
    fn top_bits(self, a: Reg) -> u64 {
        self.word(a).into()
    }

    #[inline(always)]
    fn zero_bits(self, llrs: Reg) -> u64 {
        self.top_bits(match size_of::<T>() {
            1 => cast(cast::<_, i8x32>(llrs).simd_eq(i8x32::splat(0))),
            2 => cast(cast::<_, i16x16>(llrs).simd_eq(i16x16::splat(0))),
            _ => cast(cast::<_, f32x8>(llrs).simd_eq(f32x8::splat(0.0))),
        })
    }

    #[inline(always)]
    fn swap(self, a: Reg, distance: usize) -> Reg {
        match distance * size_of::<T>() {
            1 => cast(cast::<_, u16x16>(a) << 8u32 | cast::<_, u16x16>(a) >> 8u32),
            2 => cast(cast::<_, u32x8>(a) << 16u32 | cast::<_, u32x8>(a) >> 16u32),
            4 => cast(cast::<_, u64x4>(a) << 32u32 | cast::<_, u64x4>(a) >> 32u32),
            8 => {
                let [a, b, c, d]: [u64; 4] = cast(a);
                cast([b, a, d, c])
            }
            _ => {
                let [a, b]: [u8x16; 2] = cast(a);
                cast([b, a])
            }
        }
    }

    // Lane by lane, it is too long to be inlined everywhere.
    #[inline(never)]
    fn permute<const R: usize>(self, from: &[Reg; R], order: Reg, _: usize) -> Reg {
        let (from, mut result): (&[T], _) = (cast_slice(from), [order]);
        for (lane, value) in cast_slice_mut(&mut result).iter_mut().enumerate() {
            *value = from[usize::from(order.as_array()[lane * size_of::<T>()]) / size_of::<T>() % from.len()];
        }
        result[0]
    }
}
