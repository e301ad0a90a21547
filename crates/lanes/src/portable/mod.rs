//! The portable back end, on `wide`: SSE2, NEON or wasm, whichever the target always has.
//!
//! `wide` has little that moves bits or lanes, and SSE2 has no byte shuffle. So those operations come
//! from `moves`, which is NEON on AArch64 and plain code anywhere else.

mod across;
#[cfg_attr(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"), path = "neon.rs")]
#[cfg_attr(not(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")), path = "plain.rs")]
pub(crate) mod moves;
pub(crate) mod shuffles;

use std::marker::PhantomData;

use bytemuck::cast;
use wide::{f32x8, i8x32, i16x16, u8x16, u8x32, u16x16};

use crate::across::FloatLanes;
use crate::element::Element;
use crate::entry::Entry;
use crate::vector::{Isa, Lanes, Sources};

#[derive(Clone, Copy)]
pub(crate) struct Portable<T>(PhantomData<T>);

impl<T> Portable<T> {
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

type Reg = u8x32;

impl<T: Element> Isa for Portable<T> {
    // On AArch64 it is the fastest back end, and the only one that is compiled.
    const UNROLLS_ALL: bool = cfg!(target_arch = "aarch64");
    type Reg = Reg;

    #[inline(always)]
    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn gather_bits(self, word: u64, sources: &Sources) -> u64 {
        moves::gather_bits(word, sources)
    }

    #[inline(always)]
    fn zip(self, size: usize, a: Reg, b: Reg) -> [Reg; 2] {
        let a: [u8x16; 2] = cast(a);
        let b: [u8x16; 2] = cast(b);
        let first = moves::zip_bank(size, a[0], b[0]);
        let second = moves::zip_bank(size, a[1], b[1]);
        [cast([first[0], second[0]]), cast([first[1], second[1]])]
    }

    #[inline(always)]
    fn zip_banks(self, a: Reg, b: Reg) -> [Reg; 2] {
        let a: [u8x16; 2] = cast(a);
        let b: [u8x16; 2] = cast(b);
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
use viewed_as;

macro_rules! masks {
    ($llr:ty, $word:ty) => {
        type Llr = $llr;
        type Mask = Reg;
        type Word = $word;

        #[inline(always)]
        fn mask(self, word: $word) -> Reg {
            moves::mask::<$llr>(word.into())
        }

        #[inline(always)]
        fn word(self, mask: Reg) -> $word {
            moves::top_bits::<$llr>(mask) as $word
        }
    };
}

macro_rules! integer_lanes {
    ($llr:ty, $word:ty, $signed:ty, $unsigned:ty) => {
        impl Lanes for Portable<$llr> {
            masks!($llr, $word);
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

integer_lanes!(i8, u32, i8x32, u8x32);
integer_lanes!(i16, u16, i16x16, u16x16);

impl Lanes for Portable<f32> {
    masks!(f32, u8);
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

    #[inline(always)]
    fn round<T: Element>(self, floats: [Reg; 4]) -> Reg {
        moves::round::<T>(floats)
    }
}
