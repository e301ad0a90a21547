//! Operations across the lanes of the portable back end.

use bytemuck::cast;
use wide::{f32x8, i8x32, i16x16, u8x16, u8x32, u16x16, u32x8, u64x4};

use super::{Portable, Reg, moves, viewed_as};
use crate::across::Across;
use crate::element::Element;
use crate::vector::Lanes;

impl<T: Element> Across for Portable<T>
where
    Self: Lanes<Llr = T, Reg = Reg, Mask = Reg>,
{
    const IS_PORTABLE: bool = true;

    viewed_as! { u8x32:
        fn xor(a, b) = a ^ b;
        fn and(a, b) = a & b;
    }

    #[inline(always)]
    fn bytes(self, byte: u8) -> Reg {
        Reg::splat(byte)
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
    fn permute<const R: usize>(self, from: &[Reg; R], permutation: Reg, _: usize) -> Reg {
        moves::permute::<T, R>(from, permutation)
    }
}
