//! From a codeword to the information inputs, 64 bits to a word.

use convpolar_lanes::packed::extract;
use convpolar_lanes::{Across, OutOfMemory, Word, here, zeroed};

use super::row::{every, lower_bits, unrolled};

/// A word for every 64 inputs, with the bits of the information inputs set.
pub(super) fn information_words(frozen: &[bool]) -> Vec<u64> {
    let word = |inputs: &[bool]| inputs.iter().rev().fold(0, |word, &is_frozen| word << 1 | u64::from(!is_frozen));
    frozen.chunks(64).map(word).collect()
}

/// Room for the information inputs, as long as the block of [`Machine::decode`](crate::Machine::decode).
pub(super) fn spare_block(information: &[u64]) -> Result<Vec<u64>, OutOfMemory> {
    zeroed(information.iter().map(|word| word.count_ones() as usize).sum::<usize>().div_ceil(64) + 1)
}

/// Writes a bit for each lane of `flags` into `words`.
#[inline(never)]
pub(super) fn pack<L: Across>(l: L, flags: &[L::Reg], words: &mut [u64]) {
    l.run(
        here!(),
        #[inline(always)]
        move || {
            let words: &mut [L::Word] = bytemuck::cast_slice_mut(words);
            for (number, word) in words[..flags.len()].iter_mut().enumerate() {
                *word = L::Word::low(l.top_bits(flags[number]));
            }
        },
    );
}

/// Takes the bits of the path in lane `path` out of those that [`pack`] wrote.
#[inline(never)]
pub(super) fn unpack<L: Across>(l: L, all: &[u64], span: usize, path: usize, words: &mut [u64]) {
    l.run(
        here!(),
        #[inline(always)]
        || {
            let (own, count) = (every(span) << path, 64 >> span.ilog2());
            for (number, word) in words.iter_mut().enumerate() {
                let mut bits = 0;
                for &all in &all[number * span..][..span] {
                    bits = (bits | l.extract(all, own)).rotate_right(count);
                }
                *word = bits;
            }
        },
    );
}

/// The plain polar circuit, on all of `words`.
pub(super) fn transform(words: &mut [u64]) {
    for word in words.iter_mut() {
        *word = transform_word(*word, 64);
    }
    transform_between(words);
}

/// The plain polar circuit on each run of `size` bits. It is its own inverse.
#[inline(always)]
pub(super) fn transform_word(mut word: u64, size: usize) -> u64 {
    const LOWER: [u64; 6] =
        [lower_bits(1), lower_bits(2), lower_bits(4), lower_bits(8), lower_bits(16), lower_bits(32)];
    unrolled!(step below 6 => if 1 << step < size {
        word ^= word >> (1 << step) & LOWER[step];
    });
    word
}

/// The steps of the plain polar circuit that go from one word to another.
#[inline(always)]
pub(super) fn transform_between(words: &mut [u64]) {
    let mut distance = 1;
    while distance < words.len() {
        let mut word = 0;
        while word < words.len() {
            words[word] ^= words[word + distance];
            word = (word + 1 + distance) & !distance;
        }
        distance *= 2;
    }
}

/// [`extract`] as a function of its own.
#[inline(never)]
pub(super) fn extract_apart<L: Across>(l: L, inputs: &[u64], information: &[u64], block: &mut [u64]) {
    l.run(
        here!(),
        #[inline(always)]
        || extract(l, inputs, information, block),
    );
}
