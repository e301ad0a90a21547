//! The vector traits of the `convpolar` crate, and their back ends. This crate is internal: its
//! items are no stable API.
//!
//! A value of a back end's type proves that the CPU has its instructions, so every operation is
//! safe to call. It is fast only when inlined into [`Isa::run`], hence `#[inline(always)]` on all
//! that is generic over these traits.

mod across;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub mod bits;
mod convert;
mod dispatch;
mod element;
mod entry;
mod memory;
mod offsets;
pub mod packed;
mod portable;
pub mod ring;
pub mod shuffles;
mod sums;
pub mod transpose;

use bytemuck::Pod;

pub use across::{Across, AcrossElement, Unaligned, WithAcross};
pub use convert::{Fraction, LlrsMut};
pub use dispatch::{InstructionSet, WithLanes};
pub use element::{Element, Llrs, MAX_LLR};
pub use entry::Entry;
pub use memory::{Arena, OutOfMemory, zeroed};
pub use offsets::{Offsets, Reader, Writer};
pub use sums::{SumPair, WordSums};

/// The frames whose bits share one `u64`, and the most lanes that anything works on at once.
pub const GROUP: usize = 64;

/// For each of [`GROUP`] lanes, the lane that it is to be copied from.
pub type Sources = [u8; GROUP];

/// What an instruction set offers whatever a lane holds.
pub trait Isa: Copy + Send + Sync + 'static {
    /// Whether the unrolled contractions of the larger codes are worth their build time here.
    const UNROLLS_ALL: bool;
    /// One register.
    type Reg: Pod + Send + Sync;

    /// Calls `work` with the instruction set enabled. `entry` is [`here!()`](here).
    fn run<E: Entry, R>(self, entry: E, work: impl FnOnce() -> R) -> R;
    /// Asks for the cache line at `address`, which will be needed soon. Any address is harmless.
    fn prefetch(self, _address: *const u8) {}
    /// Byte `i` of the result is byte `index[i]` of `from`, which is 1, 2, 4 or 8 registers and
    /// at most 256 bytes.
    fn gather(self, from: &[Self::Reg], index: Self::Reg) -> Self::Reg;
    /// Bit `i` of the result is bit `sources[i]` of `word`.
    fn gather_bits(self, word: u64, sources: &Sources) -> u64;
    /// Within each 16-byte block, interleaves the elements of `size` bytes (1, 2 or 4): those of
    /// the low halves, then those of the high halves.
    fn zip(self, size: usize, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2];
    /// Interleaves the 16-byte blocks: those of the low halves, then those of the high halves.
    fn zip_blocks(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2];

    /// Spreads the lowest bits of `bits` over the places that `mask` has set.
    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        let mut word = 0;
        packed::for_each_run(mask, |start, length, before| word |= (bits >> before & bits::low_bits(length)) << start);
        word
    }

    /// The reverse of [`deposit`](Self::deposit).
    #[inline(always)]
    fn extract(self, word: u64, mask: u64) -> u64 {
        let mut bits = 0;
        packed::for_each_run(mask, |start, length, before| bits |= (word >> start & bits::low_bits(length)) << before);
        bits
    }
}

/// Arithmetic on lanes of one type. A lane holds either a signed *LLR* or a *cost*, which is not
/// negative and so is unsigned in an integer lane. Integer arithmetic saturates.
pub trait Lanes: Isa {
    /// The LLR in a lane.
    type Llr: Element;
    /// A truth value for each lane, in a register.
    type Mask: Copy;
    /// A truth value for each lane, in memory.
    type Word: Word;
    /// Lanes in a register.
    const COUNT: usize = size_of::<Self::Reg>() / size_of::<Self::Llr>();

    /// Bit `i` of `word` as the truth value of lane `i`.
    fn mask(self, word: Self::Word) -> Self::Mask;
    /// The inverse of [`mask`](Self::mask).
    fn word(self, mask: Self::Mask) -> Self::Word;
    /// Takes each lane from one of two registers.
    fn select(self, mask: Self::Mask, if_clear: Self::Reg, if_set: Self::Reg) -> Self::Reg;

    /// The sum of two costs.
    fn add(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The difference of two costs.
    fn sub(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The lower of two costs.
    fn min(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The higher of two costs.
    fn max(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// Where cost `a` is below cost `b`.
    fn less(self, a: Self::Reg, b: Self::Reg) -> Self::Mask;

    /// The sum of two LLRs.
    fn llr_add(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The difference of two LLRs.
    fn llr_sub(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The negative of an LLR.
    fn llr_neg(self, a: Self::Reg) -> Self::Reg;
    /// The magnitude, as a cost.
    fn llr_abs(self, a: Self::Reg) -> Self::Reg;
    /// The lower of two LLRs.
    fn llr_min(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The higher of two LLRs.
    fn llr_max(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// Where an LLR favours 1.
    fn llr_is_negative(self, a: Self::Reg) -> Self::Mask;

    /// 0 in every lane.
    #[inline(always)]
    fn zero(self) -> Self::Reg {
        bytemuck::Zeroable::zeroed()
    }

    /// `value` in every lane.
    #[inline(always)]
    fn splat(self, value: Self::Llr) -> Self::Reg {
        let mut reg = self.zero();
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut reg)).fill(value);
        reg
    }

    /// The costs of 0 and of 1.
    #[inline(always)]
    fn costs(self, llr: Self::Reg) -> [Self::Reg; 2] {
        let one = self.llr_max(llr, self.zero());
        [self.llr_sub(one, llr), one]
    }

    /// The max-log LLR of the sum of two bits.
    #[inline(always)]
    fn llr_check(self, a: Self::Reg, b: Self::Reg) -> Self::Reg {
        self.llr_max(self.llr_min(a, b), self.llr_neg(self.llr_max(a, b)))
    }

    /// Negates the lanes of `mask`.
    #[inline(always)]
    fn llr_flip(self, mask: Self::Mask, a: Self::Reg) -> Self::Reg {
        self.select(mask, a, self.llr_neg(a))
    }
}

/// What the exact metric needs besides. There is no fused multiply-add, because all back ends
/// must round alike.
pub trait FloatLanes: Across<Llr = f32> {
    /// The product.
    fn mul(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The quotient.
    fn div(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The lanes where `a` or `b` is NaN.
    fn either_is_nan(self, a: Self::Reg, b: Self::Reg) -> Self::Mask;

    /// A register of the integer `T`, from as many of `floats` as fill it. None may be above
    /// [`SURE`](Element::SURE), and those below its negative are clipped.
    fn round<T: Element>(self, floats: [Self::Reg; 4]) -> Self::Reg;
}

/// An unsigned integer with one bit for each lane.
pub trait Word: Pod + Send + Sync + Into<u64> + std::ops::BitXor<Output = Self> {
    /// The low bits of `bits`.
    fn low(bits: u64) -> Self;
}

macro_rules! words {
    ($($word:ty),+) => {$(
        impl Word for $word {
            #[inline(always)]
            fn low(bits: u64) -> Self {
                bits as Self
            }
        }
    )+};
}
words!(u8, u16, u32, u64);

/// Defines the methods of an x86 back end, each as one expression of intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $output:ty = $body:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $kind),*) -> $output {
            // SAFETY: `self` exists only if the CPU has every feature that the back end uses,
            // and the expressions reach memory through references only.
            unsafe { $body }
        }
    )+};
}
#[cfg(target_arch = "x86_64")]
use intrinsics;

#[cfg(test)]
mod tests;
