//! From a codeword to the information inputs, 64 bits to a word.

use convpolar_lanes::{Across, OutOfMemory, Word, run_on, unrolled, zeroed};
use convpolar_paths::every;

/// The bits `i` of a word that are below `i ^ distance`.
#[inline(always)]
const fn first_of_pairs(distance: usize) -> u64 {
    every(2 * distance) * ((1 << distance) - 1)
}

/// A word for every 64 inputs, with the bits of the information inputs set.
pub(super) fn information_words(frozen: &[bool]) -> Vec<u64> {
    let word = |inputs: &[bool]| inputs.iter().rev().fold(0, |word, &is_frozen| word << 1 | u64::from(!is_frozen));
    frozen.chunks(64).map(word).collect()
}

/// Room for the information inputs, as long as the block of a [frame](convpolar_frames::FrameMachine::decode).
pub(super) fn spare_block(information: &[u64]) -> Result<Vec<u64>, OutOfMemory> {
    zeroed(information.iter().map(|word| word.count_ones() as usize).sum::<usize>().div_ceil(64) + 1)
}

/// Writes a bit for each lane of `partial_sums` into `words`.
#[inline(never)]
pub(super) fn to_words<L: Across>(l: L, partial_sums: &[L::Reg], words: &mut [u64]) {
    run_on!(l, move || {
        let words: &mut [L::Word] = bytemuck::cast_slice_mut(words);
        for (number, word) in words[..partial_sums.len()].iter_mut().enumerate() {
            *word = L::Word::low(l.top_bits(partial_sums[number]));
        }
    });
}

/// Finds the inputs of the path in lane `path`, from the codewords that [`to_words`] wrote.
#[inline(never)]
pub(super) fn inputs_of_path<L: Across>(l: L, all: &[u64], span: usize, path: usize, words: &mut [u64]) {
    run_on!(l, || {
        let own = every(span) << path;
        let count = 64 >> span.ilog2();
        for (number, word) in words.iter_mut().enumerate() {
            let mut bits = 0;
            for &all in &all[number * span..][..span] {
                bits = (bits | l.extract(all, own)).rotate_right(count);
            }
            *word = transform_word(bits, 64);
        }
        transform_between(words);
    });
}

/// The plain polar circuit on each run of `size` bits. It is its own inverse.
#[inline(always)]
pub(super) fn transform_word(mut word: u64, size: usize) -> u64 {
    unrolled!(step below 6 => if 1 << step < size {
        word ^= word >> (1 << step) & first_of_pairs(1 << step);
    });
    word
}

/// The steps of the plain polar circuit that go from one word to another.
#[inline(always)]
pub(super) fn transform_between(words: &mut [u64]) {
    if let [a, b] = words {
        *a ^= *b;
    }
    let fours = words.as_chunks_mut::<4>().0;
    for [a, b, c, d] in &mut *fours {
        *a ^= *b ^ *c ^ *d;
        *b ^= *d;
        *c ^= *d;
    }
    for step in 0..fours.len().checked_ilog2().unwrap_or(0) {
        for gates in fours.chunks_exact_mut(2 << step) {
            let (first, second) = gates.split_at_mut(1 << step);
            for (first, &mut second) in first.iter_mut().zip(second) {
                *first = [first[0] ^ second[0], first[1] ^ second[1], first[2] ^ second[2], first[3] ^ second[3]];
            }
        }
    }
}
