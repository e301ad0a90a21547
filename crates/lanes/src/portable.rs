//! The portable back end, on `wide`: SSE2, NEON or wasm, whichever the target always has.

use std::marker::PhantomData;

use bytemuck::{Pod, cast};
use wide::{f32x8, i8x32, i16x16, u8x16, u8x32, u16x8, u16x16, u32x4, u32x8};

use super::{Element, Entry, FloatLanes, Isa, Lanes, Sources};

#[derive(Clone, Copy)]
pub(crate) struct Portable<T>(PhantomData<T>);

impl<T> Portable<T> {
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

type Reg = u8x32;

#[inline(always)]
fn zip_each_block<B: Pod>(a: Reg, b: Reg, zip: impl Fn(B, B) -> [B; 2]) -> [Reg; 2] {
    let (a, b): ([B; 2], [B; 2]) = (cast(a), cast(b));
    let (first, second) = (zip(a[0], b[0]), zip(a[1], b[1]));
    [cast([first[0], second[0]]), cast([first[1], second[1]])]
}

impl<T: Element> Isa for Portable<T> {
    const UNROLLS_ALL: bool = false;
    type Reg = Reg;

    #[inline(always)]
    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline]
    fn gather(self, from: &[Reg], index: Reg) -> Reg {
        let bytes: &[u8] = bytemuck::cast_slice(from);
        Reg::from_array(index.to_array().map(|i| bytes[usize::from(i)]))
    }

    #[inline]
    fn gather_bits(self, word: u64, sources: &Sources) -> u64 {
        sources.iter().rev().fold(0, |result, &source| result << 1 | word >> source & 1)
    }

    #[inline(always)]
    fn zip(self, size: usize, a: Reg, b: Reg) -> [Reg; 2] {
        match size {
            1 => zip_each_block(a, b, |a: u8x16, b| [a.interleave_low(b), a.interleave_high(b)]),
            2 => zip_each_block(a, b, |a: u16x8, b| [a.interleave_low(b), a.interleave_high(b)]),
            _ => zip_each_block(a, b, |a: u32x4, b| [a.interleave_low(b), a.interleave_high(b)]),
        }
    }

    #[inline(always)]
    fn zip_blocks(self, a: Reg, b: Reg) -> [Reg; 2] {
        let (a, b): ([u8x16; 2], [u8x16; 2]) = (cast(a), cast(b));
        [cast([a[0], b[0]]), cast([a[1], b[1]])]
    }
}

/// Defines methods from registers to a register, each as an expression on vectors of one type.
macro_rules! viewed_as {
    ($vector:ty: $(fn $name:ident($($argument:ident),+) = $body:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Reg),+) -> Reg {
            $(let $argument: $vector = cast($argument);)+
            cast($body)
        }
    )+};
}

macro_rules! integer_lanes {
    ($llr:ty, $word:ty, $signed:ty, $unsigned:ty, |$bits:ident| $spread:expr, $each_bit:expr) => {
        impl Lanes for Portable<$llr> {
            type Llr = $llr;
            type Mask = Reg;
            type Word = $word;

            #[inline(always)]
            fn mask(self, $bits: $word) -> Reg {
                let each_bit = <$unsigned>::from_array(std::array::from_fn($each_bit));
                cast(($spread & each_bit).simd_eq(each_bit))
            }

            #[inline(always)]
            fn word(self, mask: Reg) -> $word {
                cast::<Reg, $signed>(mask).to_bitmask() as $word
            }

            viewed_as! { $unsigned:
                fn select(mask, if_clear, if_set) = mask.select(if_set, if_clear);
                fn add(a, b) = a.saturating_add(b);
                fn sub(a, b) = a.saturating_sub(b);
                fn min(a, b) = a.min(b);
                fn max(a, b) = a.max(b);
                fn less(a, b) = a.simd_lt(b);
            }
            viewed_as! { $signed:
                fn llr_add(a, b) = a.saturating_add(b);
                fn llr_sub(a, b) = a.saturating_sub(b);
                fn llr_neg(a) = <$signed>::splat(0).saturating_sub(a);
                fn llr_abs(a) = a.unsigned_abs();
                fn llr_min(a, b) = a.min(b);
                fn llr_max(a, b) = a.max(b);
                fn llr_is_negative(a) = a.is_negative();
            }
        }
    };
}

integer_lanes!(
    i8,
    u32,
    i8x32,
    u8x32,
    |word| cast::<_, u8x32>(word.to_le_bytes().map(|byte| u64::from(byte) * 0x0101_0101_0101_0101)),
    |lane| 1 << (lane % 8)
);
integer_lanes!(i16, u16, i16x16, u16x16, |word| u16x16::splat(word), |lane| 1 << lane);

impl Lanes for Portable<f32> {
    type Llr = f32;
    type Mask = Reg;
    type Word = u8;

    #[inline(always)]
    fn mask(self, word: u8) -> Reg {
        let each_bit = u32x8::from_array([1, 2, 4, 8, 16, 32, 64, 128]);
        cast((u32x8::splat(word.into()) & each_bit).simd_eq(each_bit))
    }

    #[inline(always)]
    fn word(self, mask: Reg) -> u8 {
        cast::<Reg, f32x8>(mask).to_bitmask() as u8
    }

    viewed_as! { f32x8:
        fn select(mask, if_clear, if_set) = mask.select(if_set, if_clear);
        fn add(a, b) = a + b;
        fn sub(a, b) = a - b;
        fn min(a, b) = a.fast_min(b);
        fn max(a, b) = a.fast_max(b);
        fn less(a, b) = a.simd_lt(b);
        fn llr_add(a, b) = a + b;
        fn llr_sub(a, b) = a - b;
        fn llr_neg(a) = -a;
        fn llr_abs(a) = a.abs();
        fn llr_min(a, b) = a.fast_min(b);
        fn llr_max(a, b) = a.fast_max(b);
        fn llr_is_negative(a) = a.simd_lt(f32x8::splat(0.0));
    }
}

impl FloatLanes for Portable<f32> {
    viewed_as! { f32x8:
        fn mul(a, b) = a * b;
        fn div(a, b) = a / b;
        fn either_is_nan(a, b) = a.is_nan() | b.is_nan();
    }
}
