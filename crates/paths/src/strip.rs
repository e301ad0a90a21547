//! A *strip* is `R` registers that are worked on as one.
//!
//! Hot loops on strips go by index. `zip` and `array::from_fn` are not always inlined, and a call from a
//! loop spills its registers.

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{Across, Isa};

/// `R` registers of the back end `L`. The macros here expect both names.
pub type Strip<L, const R: usize> = [<L as Isa>::Reg; R];

/// The strip whose register number `part` is `value`, for all parts or for the first `parts`.
#[macro_export]
macro_rules! strip {
    (|$part:ident| $value:expr) => {
        $crate::strip!(R, |$part| $value)
    };
    ($parts:expr, |$part:ident| $value:expr) => {{
        let mut strip = const { [L::CLEAR; R] };
        convpolar_lanes::unrolled!($part below $parts => strip[$part] = $value);
        strip
    }};
}

/// The bits that `value` gives for each of the first `parts` registers, side by side.
#[macro_export]
macro_rules! strip_bits {
    ($parts:expr, |$part:ident| $value:expr) => {{
        let mut bits = 0u64;
        convpolar_lanes::unrolled!($part below $parts => bits |= $value << ($part * L::COUNT));
        bits
    }};
}

/// Register `part` of a strip that has the lanes of `if_set` where `bits` is set.
#[inline(always)]
pub fn select_in_part<L: Across>(l: L, bits: u64, part: usize, if_clear: L::Reg, if_set: L::Reg) -> L::Reg {
    l.select_by_bits(bits >> (part * L::COUNT), if_clear, if_set)
}

/// A bit for each lane where cost `a` is below cost `b`.
#[inline(always)]
pub fn below<L: Across>(l: L, a: L::Reg, b: L::Reg) -> u64 {
    l.word(l.less(a, b)).into()
}

/// The word with every `period`-th bit set, from bit 0 on.
#[inline(always)]
pub const fn every(period: usize) -> u64 {
    const WORDS: [u64; 8] =
        [!0, 0x5555_5555_5555_5555, 0x1111_1111_1111_1111, !0 / 0xFF, !0 / 0xFFFF, !0 / 0xFFFF_FFFF, 1, 1];
    WORDS[period.trailing_zeros() as usize % 8]
}

/// The permutation that copies each lane from the one that `source` names.
#[inline(always)]
pub fn permutation<L: Across>(source: impl Fn(usize) -> usize) -> L::Reg {
    let unmoved = [L::UNMOVED[0]];
    let mut permutation = [L::CLEAR];
    for (lane, bytes) in cast_slice_mut::<_, L::Llr>(&mut permutation).iter_mut().enumerate() {
        *bytes = cast_slice(&unmoved)[source(lane)];
    }
    permutation[0]
}
