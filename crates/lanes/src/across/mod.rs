//! Operations across the lanes of a register, for decoders whose lanes are the LLRs of one frame.
//!
//! Two more things can be in a register here. *Flags* have all bits of a lane set or all clear. An
//! *order* says where each lane is to be copied from: each byte holds the number of its source byte.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
mod unaligned;

use bytemuck::Pod;
pub use unaligned::Unaligned;

use super::portable::Portable;
use super::{Element, InstructionSet, Lanes, Word};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// Byte `i` is `i`, modulo 256.
const COUNTING: [u8; 512] = {
    let mut bytes = [0; 512];
    let mut byte = 0;
    while byte < 512 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

/// The bytes of [`Across::LOWER`].
const LOWER: [[u8; 64]; 16] = {
    let mut rows = [[0; 64]; 16];
    let mut at = 0;
    while at < 16 * 64 {
        rows[at / 64][at % 64] = if (at % 64) >> (at / 64) & 1 == 0 { !0 } else { 0 };
        at += 1;
    }
    rows
};

/// The registers that start every `stride` bytes of `bytes`.
#[allow(unsafe_code)]
const fn registers<R: Pod, const COUNT: usize>(bytes: &[u8], stride: usize) -> [R; COUNT] {
    assert!((COUNT - 1) * stride + size_of::<R>() <= bytes.len());
    // SAFETY: any bytes are an `R`.
    let (mut registers, mut number): ([R; COUNT], _) = (unsafe { std::mem::zeroed() }, 0);
    while number < COUNT {
        // SAFETY: the assertion keeps the read within `bytes`, and any bytes are an `R`.
        registers[number] = unsafe { bytes.as_ptr().add(number * stride).cast::<R>().read_unaligned() };
        number += 1;
    }
    registers
}

/// Lanes that can meet each other. Every `distance` and `span` is a power of two.
pub trait Across: Lanes {
    /// Whether the back end is the portable one, where moving lanes is slow.
    const IS_PORTABLE: bool = false;
    /// Whether it has [`route`](Self::route).
    const ROUTES: bool = false;
    /// All bits clear.
    const CLEAR: Self::Reg = registers::<_, 1>(&[0; 64], 0)[0];
    /// Number `k` has the bytes set whose numbers have bit `k` clear.
    const LOWER: [Self::Reg; 16] = registers(LOWER.as_flattened(), 64);
    /// For each register of a sequence, the order that leaves its lanes where they are.
    const UNMOVED: [Self::Reg; 8] = registers(&COUNTING, size_of::<Self::Reg>());

    /// `byte` in every byte.
    fn bytes(self, byte: u8) -> Self::Reg;
    /// The bitwise sum.
    fn xor(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The bitwise product.
    fn and(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// Flags for the LLRs that favour 1.
    fn hard(self, llrs: Self::Reg) -> Self::Reg;
    /// The top bit of each lane.
    fn top_bits(self, a: Self::Reg) -> u64;
    /// A bit for each LLR that is 0.
    fn zero_bits(self, llrs: Self::Reg) -> u64;
    /// Exchanges lane `i` with lane `i ^ distance`.
    fn swap(self, a: Self::Reg, distance: usize) -> Self::Reg;
    /// The lanes of `from` that `order` names. `R` is 1, 2 or 4. If it is 1,
    /// no lane may leave its aligned group of `span` lanes.
    fn permute<const R: usize>(self, from: &[Self::Reg; R], order: Self::Reg, span: usize) -> Self::Reg;

    /// As [`permute`](Self::permute), for a word with a bit for each lane.
    #[inline(always)]
    fn permute_bits(self, word: Self::Word, order: Self::Reg, span: usize) -> Self::Word {
        let flags = self.blend(word.into(), Self::CLEAR, self.bytes(!0));
        Self::Word::low(self.top_bits(self.permute(&[flags], order, span)))
    }

    /// Changes `order` so that the lanes of `to` are copied from those of `from`, first from first.
    /// Only a back end that [`ROUTES`](Self::ROUTES) has it.
    fn route(self, _order: Self::Reg, _from: u64, _to: u64) -> Self::Reg {
        unimplemented!("this back end cannot route")
    }

    /// The lowest `count` set bits of `mask`, or all if it has fewer. `count` is at most 64.
    #[inline(always)]
    fn first_bits(self, mask: u64, count: u32) -> u64 {
        mask ^ (0..count).fold(mask, |rest, _| rest & rest.wrapping_sub(1))
    }

    /// Takes each lane from one of two registers.
    #[inline(always)]
    fn choose(self, flags: Self::Reg, if_clear: Self::Reg, if_set: Self::Reg) -> Self::Reg {
        self.xor(if_clear, self.and(flags, self.xor(if_clear, if_set)))
    }

    /// As [`select`](Lanes::select), which the portable back end does not always inline.
    #[inline(always)]
    fn pick(self, mask: Self::Mask, if_clear: Self::Reg, if_set: Self::Reg) -> Self::Reg {
        self.select(mask, if_clear, if_set)
    }

    /// Takes lane `i` from one of two registers by bit `i` of `bits`.
    #[inline(always)]
    fn blend(self, bits: u64, if_clear: Self::Reg, if_set: Self::Reg) -> Self::Reg {
        self.select(self.mask(Self::Word::low(bits)), if_clear, if_set)
    }

    /// As [`llr_flip`](Lanes::llr_flip), from flags.
    #[inline(always)]
    fn negate(self, flags: Self::Reg, llrs: Self::Reg) -> Self::Reg {
        if Self::Llr::IS_FLOAT {
            self.xor(llrs, self.and(flags, self.llr_neg(Self::CLEAR)))
        } else {
            self.llr_sub(self.xor(llrs, flags), flags)
        }
    }

    /// Flags for the lanes `i` that are below `i ^ distance`.
    #[inline(always)]
    fn lower(self, distance: usize) -> Self::Reg {
        Self::LOWER[(distance * size_of::<Self::Llr>()).trailing_zeros() as usize % 16]
    }
}

/// Something to do once the back end is known, with its lanes of `T` at hand.
pub trait WithAcross<T> {
    /// What the work gives.
    type Output;

    /// Does the work.
    fn call<L: Across<Llr = T>>(self, lanes: L) -> Self::Output;
}

/// What lanes that are [`Across`] can hold.
pub trait AcrossElement: Element {
    /// Does `work` on the back end `set`, or on the next narrower one that the CPU has.
    fn with_across<W: WithAcross<Self>>(set: InstructionSet, work: W) -> W::Output;
}

macro_rules! across_elements {
    ($($type:ty),+) => {$(
        impl AcrossElement for $type {
            #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
            fn with_across<W: WithAcross<Self>>(set: InstructionSet, work: W) -> W::Output {
                #[cfg(target_arch = "x86_64")]
                if let Some(lanes) = Avx512::<Self>::detect().filter(|_| set == InstructionSet::Avx512) {
                    return work.call(lanes);
                } else if let Some(lanes) = Avx2::<Self>::detect().filter(|_| set != InstructionSet::Portable) {
                    return work.call(lanes);
                }
                work.call(Portable::<Self>::new())
            }
        }
    )+};
}
across_elements!(f32, i16, i8);
