//! Operations across the lanes of the portable back end.

use bytemuck::cast;
use wide::{f32x8, i8x32, i16x16, u8x16, u8x32, u16x16, u32x8, u64x4};

use super::Across;
use crate::portable::{Portable, moves};
use crate::{Element, Lanes};

type Reg = u8x32;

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
        self.choose(moves::blend_mask::<T>(bits as u32), if_clear, if_set)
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

    #[inline(always)]
    fn permute<const R: usize>(self, from: &[Reg; R], order: Reg, _: usize) -> Reg {
        moves::permute::<T, R>(from, order)
    }
}
