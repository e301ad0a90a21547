//! Operations across the lanes of a register, for decoders whose lanes are the LLRs of one frame.
//!
//! Two more things can be in a register here. *Flags* have all bits of a lane set or all clear. A
//! *permutation* says where each lane is to be copied from: each byte holds the number of its source byte.

use bytemuck::Pod;

use crate::element::Element;
use crate::vector::Lanes;
use crate::word::Word;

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

/// The bytes of [`Across::FIRST_OF_PAIRS`].
const FIRST_OF_PAIRS: [[u8; 64]; 16] = {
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
    let mut registers: [R; COUNT] = unsafe { std::mem::zeroed() };
    let mut number = 0;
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
    /// Whether it has [`pair_lanes`](Self::pair_lanes).
    const PAIRS_LANES: bool = false;
    /// All bits clear.
    const CLEAR: Self::Reg = registers::<_, 1>(&[0; 64], 0)[0];
    /// Number `k` has the bytes set whose numbers have bit `k` clear.
    const FIRST_OF_PAIRS: [Self::Reg; 16] = registers(FIRST_OF_PAIRS.as_flattened(), 64);
    /// For each register of a sequence, the permutation that leaves its lanes where they are.
    const UNMOVED: [Self::Reg; 8] = registers(&COUNTING, size_of::<Self::Reg>());

    /// `byte` in every byte.
    fn bytes(self, byte: u8) -> Self::Reg;
    /// The bitwise sum.
    fn xor(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The bitwise product.
    fn and(self, a: Self::Reg, b: Self::Reg) -> Self::Reg;
    /// The top bit of each lane.
    fn top_bits(self, a: Self::Reg) -> u64;
    /// A bit for each LLR that is 0.
    fn zero_bits(self, llrs: Self::Reg) -> u64;
    /// Exchanges lane `i` with lane `i ^ distance`.
    fn swap(self, a: Self::Reg, distance: usize) -> Self::Reg;
    /// The lanes of `from` that `permutation` names. `R` is 1, 2 or 4. If it is 1,
    /// no lane may leave its aligned run of `span` lanes.
    fn permute<const R: usize>(self, from: &[Self::Reg; R], permutation: Self::Reg, span: usize) -> Self::Reg;

    /// Flags for the LLRs that favour 1.
    #[inline(always)]
    fn hard(self, llrs: Self::Reg) -> Self::Reg {
        self.select(self.llr_is_negative(llrs), Self::CLEAR, self.bytes(!0))
    }

    /// As [`permute`](Self::permute), from registers in memory. Their loads may do a part of the work.
    #[inline(always)]
    fn permute_stored<const R: usize>(self, from: [&Self::Reg; R], permutation: Self::Reg) -> Self::Reg {
        let mut loaded = [*from[0]; R];
        crate::unrolled!(part below R => loaded[part] = *from[part]);
        self.permute(&loaded, permutation, Self::COUNT)
    }

    /// As [`permute`](Self::permute), for each of `registers` in place.
    #[inline(always)]
    fn permute_all(self, registers: &mut [Self::Reg], permutation: Self::Reg, span: usize) {
        // With a constant, the kind of shuffle is chosen once for the loop.
        let near = 16 / size_of::<Self::Llr>();
        if span <= near {
            let (eights, rest) = registers.as_chunks_mut::<8>();
            for eight in eights {
                for register in eight {
                    *register = self.permute(&[*register], permutation, near);
                }
            }
            for register in rest {
                *register = self.permute(&[*register], permutation, near);
            }
        } else {
            for register in registers {
                *register = self.permute_stored([register], permutation);
            }
        }
    }

    /// As [`permute`](Self::permute), for a word with a bit for each lane.
    #[inline(always)]
    fn permute_bits(self, word: Self::Word, permutation: Self::Reg, span: usize) -> Self::Word {
        let flags = self.select_by_bits(word.into(), Self::CLEAR, self.bytes(!0));
        Self::Word::low(self.top_bits(self.permute(&[flags], permutation, span)))
    }

    /// Changes `permutation` so that the lanes of `to` are copied from those of `from`, first from first.
    /// Only a back end that [`PAIRS_LANES`](Self::PAIRS_LANES) has it.
    fn pair_lanes(self, _permutation: Self::Reg, _from: u64, _to: u64) -> Self::Reg {
        unimplemented!("this back end cannot pair lanes")
    }

    /// The lowest `count` set bits of `mask`, or all if it has fewer. `count` is at most 64.
    #[inline(always)]
    fn first_bits(self, mask: u64, count: u32) -> u64 {
        mask ^ (0..count).fold(mask, |rest, _| rest & rest.wrapping_sub(1))
    }

    /// Takes each lane from one of two registers.
    #[inline(always)]
    fn select_by_flags(self, flags: Self::Reg, if_clear: Self::Reg, if_set: Self::Reg) -> Self::Reg {
        self.xor(if_clear, self.and(flags, self.xor(if_clear, if_set)))
    }

    /// Takes lane `i` from one of two registers by bit `i` of `bits`.
    #[inline(always)]
    fn select_by_bits(self, bits: u64, if_clear: Self::Reg, if_set: Self::Reg) -> Self::Reg {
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
    fn first_of_pairs(self, distance: usize) -> Self::Reg {
        Self::FIRST_OF_PAIRS[(distance * size_of::<Self::Llr>()).trailing_zeros() as usize % 16]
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
