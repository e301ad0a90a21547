//! The operations on a register that treat each lane alone.

use bytemuck::Pod;

use crate::element::Element;
use crate::entry::Entry;
use crate::word::{Word, for_each_run, low_bits};

/// The lanes of the widest register.
pub const MOST_LANES: usize = 64;

/// For each bit of a `u64`, the bit that it is to be copied from.
pub type Sources = [u8; 64];

/// What an instruction set offers whatever a lane holds.
pub trait Isa: Copy + Send + Sync + 'static {
    /// Whether the unrolled contractions of the larger codes are worth their build time here.
    const UNROLLS_ALL: bool;
    /// One register, of 32 or 64 bytes. A back end with narrower ones takes two as one.
    type Reg: Pod + Send + Sync;

    /// Calls `work` with the instruction set enabled. `entry` is [`here!()`](here).
    fn run<E: Entry, R>(self, entry: E, work: impl FnOnce() -> R) -> R;
    /// Asks for the cache line at `address`, which will be needed soon. Any address is harmless.
    fn prefetch(self, _address: *const u8) {}
    /// Bit `i` of the result is bit `sources[i]` of `word`.
    fn gather_bits(self, word: u64, sources: &Sources) -> u64;
    /// Within each 16-byte bank, interleaves the elements of `size` bytes (1, 2 or 4): those of
    /// the low halves, then those of the high halves.
    fn zip(self, size: usize, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2];
    /// Interleaves the 16-byte banks: those of the low halves, then those of the high halves.
    fn zip_banks(self, a: Self::Reg, b: Self::Reg) -> [Self::Reg; 2];

    /// Spreads the lowest bits of `bits` over the places that `mask` has set.
    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        let mut word = 0;
        for_each_run(mask, |start, length, before| word |= (bits >> before & low_bits(length)) << start);
        word
    }

    /// The reverse of [`deposit`](Self::deposit).
    #[inline(always)]
    fn extract(self, word: u64, mask: u64) -> u64 {
        let mut bits = 0;
        for_each_run(mask, |start, length, before| bits |= (word >> start & low_bits(length)) << before);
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
