//! Between frames of bits, one byte each, and bit-sliced words, where bit `f` belongs to frame `f`.

use super::InstructionSet;
use crate::entry::here;

/// Positions that are converted at once: their words and one byte of each stay in L1.
const CHUNK: usize = 512;

/// Writes the frames of `words` one after another into `bits`, as many as it has room for.
pub fn unpack(set: InstructionSet, words: &[u64], bits: &mut [u8]) {
    let length = words.len();
    set.vectorised(
        here!(),
        #[inline(always)]
        || {
            let mut plane = [0u8; CHUNK];
            for (chunk, words) in words.chunks(CHUNK).enumerate() {
                for (byte, frames) in bits.chunks_mut(8 * length).enumerate() {
                    for (plane, word) in plane.iter_mut().zip(words) {
                        *plane = (word >> (8 * byte)) as u8;
                    }
                    for (bit, frame) in frames.chunks_exact_mut(length).enumerate() {
                        for (out, plane) in frame[chunk * CHUNK..].iter_mut().zip(&plane) {
                            *out = u8::from(plane & (1 << bit) != 0);
                        }
                    }
                }
            }
        },
    );
}

/// Slices up to 64 frames into `words`. Returns false if a byte is neither 0 nor 1.
pub fn pack(set: InstructionSet, bits: &[u8], words: &mut [u64]) -> bool {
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

/// A word whose lowest `count` bits are set.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    if count >= 64 { !0 } else { (1 << count) - 1 }
}

/// The positions of the set bits, rising.
#[inline]
pub fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(position)
    })
}
