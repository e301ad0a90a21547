//! Between frames of bits, one byte each, and bit-sliced words, where bit `f` belongs to frame `f`.

use super::transpose::planes;
use super::{Across, FloatLanes, InstructionSet, Lanes, Unaligned, WithLanes};
use crate::entry::here;

/// Positions that are packed at once: their words and one byte of each stay in L1.
const CHUNK: usize = 512;

/// Writes the frames of `words` one after another into `bits`, as many as it has room for.
pub fn unpack(set: InstructionSet, words: &[u64], bits: &mut [u8]) {
    struct Unpack<'a>(&'a [u64], &'a mut [u8]);
    impl WithLanes for Unpack<'_> {
        type Output = ();

        #[inline(always)]
        fn call(self, _: impl FloatLanes, _: impl Across<Llr = i16>, l: impl Across<Llr = i8>) {
            let Self(words, bits) = self;
            l.run(
                here!(),
                #[inline(always)]
                move || if words.len() < count(l) { unpack_short(l, words, bits) } else { unpack_long(l, words, bits) },
            );
        }
    }
    if !words.is_empty() {
        set.with_lanes(Unpack(words, bits));
    }
}

const fn count<L: Lanes>(_: L) -> usize {
    L::COUNT
}

/// The bit of `frame` in each lane of its plane, as 0 or 1.
#[inline(always)]
fn bits_of<L: Across<Llr = i8>>(l: L, planes: &[L::Reg; 8], frame: usize) -> L::Reg {
    l.min(l.and(planes[frame / 8 % 8], l.bytes(1 << (frame % 8))), l.bytes(1))
}

#[inline(always)]
fn unpack_long<L: Across<Llr = i8>>(l: L, words: &[u64], bits: &mut [u8]) {
    const REGISTERS: usize = 8;
    let (length, mut all) = (words.len(), [[l.zero(); 8]; REGISTERS]);
    for chunk in (0..length).step_by(REGISTERS * L::COUNT) {
        // The last register overlaps the one before.
        let firsts: [usize; REGISTERS] =
            std::array::from_fn(|number| (chunk + number * L::COUNT).min(length - L::COUNT));
        let used = (length - chunk).div_ceil(L::COUNT).min(REGISTERS);
        for number in 0..used {
            all[number] = planes(l, &words[firsts[number]..]);
        }
        for (frame, bits) in bits.chunks_exact_mut(length).enumerate() {
            for number in 0..used {
                Unaligned::at_mut(bits, firsts[number], 1)[0] = Unaligned(bits_of(l, &all[number], frame));
            }
        }
    }
}

/// For frames shorter than a register. Each store runs on into the frames that are written after it.
#[inline(always)]
fn unpack_short<L: Across<Llr = i8>>(l: L, words: &[u64], bits: &mut [u8]) {
    let (length, mut padded) = (words.len(), [0; 64]);
    padded[..length].copy_from_slice(words);
    let (planes, mut all) = (planes(l, &padded), [0_u8; 64 * 64]);
    for frame in 0..64 {
        Unaligned::at_mut(&mut all, frame * length, 1)[0] = Unaligned(bits_of(l, &planes, frame));
    }
    bits.copy_from_slice(&all[..bits.len()]);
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
