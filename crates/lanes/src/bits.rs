//! Between frames of bits, one byte each, and bit-sliced words, where bit `f` belongs to frame `f`.

use crate::across::{Across, FloatLanes};
use crate::dispatch::WithLanes;
use crate::entry::{here, run_on};
use crate::instruction_set::InstructionSet;
use crate::transpose::planes;
use crate::unaligned::Unaligned;
use crate::vector::Lanes;

/// Positions that are sliced at once: their words and one byte of each stay in L1.
const CHUNK: usize = 512;

/// Writes the frames of `words` one after another into `bits`, as many as it has room for.
pub fn unslice(set: InstructionSet, words: &[u64], bits: &mut [u8]) {
    struct Unslice<'a>(&'a [u64], &'a mut [u8]);
    impl WithLanes for Unslice<'_> {
        type Output = ();

        #[allow(unsafe_code, reason = "`run_on!`")]
        #[inline(always)]
        fn call(self, _: impl FloatLanes, _: impl Across<Llr = i16>, l: impl Across<Llr = i8>) {
            let Self(words, bits) = self;
            run_on!(l, move || {
                if words.len() < count(l) { unslice_short(l, words, bits) } else { unslice_long(l, words, bits) }
            });
        }
    }
    if !words.is_empty() {
        set.with_lanes(Unslice(words, bits));
    }
}

const fn count<L: Lanes>(_: L) -> usize {
    L::COUNT
}

/// That bit of each lane of `plane`, as 0 or 1.
#[inline(always)]
fn bit_of<L: Across<Llr = i8>>(l: L, plane: L::Reg, bit: usize) -> L::Reg {
    l.min(l.and(plane, l.bytes(1 << bit)), l.bytes(1))
}

#[inline(always)]
fn unslice_long<L: Across<Llr = i8>>(l: L, words: &[u64], bits: &mut [u8]) {
    const REGISTERS: usize = 8;
    let length = words.len();
    let mut done = 0;
    let mut all = [[l.zero(); REGISTERS]; 8];
    while done < length {
        // The last register overlaps the one before.
        let first = done.min(length - L::COUNT);
        let used = ((length - first) / L::COUNT).min(REGISTERS);
        for number in 0..used {
            for (plane, register) in all.iter_mut().zip(planes(l, &words[first + number * L::COUNT..])) {
                plane[number] = register;
            }
        }
        for (frame, bits) in bits.chunks_exact_mut(length).enumerate() {
            let plane = &all[frame / 8 % 8];
            let out = Unaligned::at_mut(bits, first, used);
            for number in 0..REGISTERS {
                if number < used {
                    out[number] = Unaligned(bit_of(l, plane[number], frame % 8));
                }
            }
        }
        done = first + used * L::COUNT;
    }
}

/// For frames shorter than a register. Each store runs on into the frames that are written after it.
#[inline(always)]
fn unslice_short<L: Across<Llr = i8>>(l: L, words: &[u64], bits: &mut [u8]) {
    let length = words.len();
    let mut padded = [0; 64];
    padded[..length].copy_from_slice(words);
    // The frames from `tail` on have no room for that, and go by way of `last`.
    let tail = bits.len().saturating_sub(L::COUNT - 1).next_multiple_of(length);
    let mut last = [0_u8; 128];
    let mut start = 0;
    for plane in planes(l, &padded) {
        for bit in 0..8 {
            if start < tail {
                Unaligned::at_mut(bits, start, 1)[0] = Unaligned(bit_of(l, plane, bit));
            } else if start < bits.len() {
                Unaligned::at_mut(&mut last, start - tail, 1)[0] = Unaligned(bit_of(l, plane, bit));
            }
            start += length;
        }
    }
    let rest = &mut bits[tail..];
    rest.copy_from_slice(&last[..rest.len()]);
}

/// Slices up to 64 frames into `words`. Returns false if a byte is neither 0 nor 1.
#[allow(unsafe_code, reason = "`here!`")]
pub fn slice(set: InstructionSet, bits: &[u8], words: &mut [u64]) -> bool {
    let length = words.len();
    set.vectorised(
        here!(),
        #[inline(always)]
        || {
            words.fill(0);
            for (chunk, words) in words.chunks_mut(CHUNK).enumerate() {
                for (byte, frames) in bits.chunks(8 * length).enumerate() {
                    let mut plane = [0u8; CHUNK];
                    for frame in frames.chunks_exact(length).rev() {
                        for (plane, bit) in plane.iter_mut().zip(&frame[chunk * CHUNK..]) {
                            *plane = *plane << 1 | bit;
                        }
                    }
                    for (word, &plane) in words.iter_mut().zip(&plane) {
                        *word |= u64::from(plane) << (8 * byte);
                    }
                }
            }
            bits.iter().fold(0, |all, bit| all | bit) <= 1
        },
    )
}
