//! The [precoders](crate::code::precoder) of a single frame, on packed bits.

use convpolar_lanes::packed::{add_bits, mask_of};

use crate::code::precoder::{Interleaver, Sums};
use crate::code::{Code, Convolution};

#[inline(always)]
fn bit(words: &[u64], number: u32) -> u64 {
    words[number as usize / 64] >> (number % 64) & 1
}

/// Sets the parity inputs among `inputs`.
pub(super) fn add_parity(sums: &Sums, inputs: &mut [u64]) {
    for (input, terms) in sums {
        let sum = terms.iter().fold(0, |sum, &term| sum ^ bit(inputs, term));
        inputs[*input as usize / 64] |= sum << (input % 64);
    }
}

/// Convolves the first `live` of `inputs`.
pub(super) fn convolve(convolution: Convolution, live: usize, inputs: &mut [u64]) {
    for word in (0..live.div_ceil(64)).rev() {
        let own = inputs[word];
        let before = word.checked_sub(1).map_or(0, |before| inputs[before]);
        let sum = convolution.delays().fold(own, |sum, delay| sum ^ own << delay ^ before >> (64 - delay));
        inputs[word] = sum & mask_of(&(0..live), word);
    }
}

/// Turns the information inputs in `block` into what was convolved to give them.
pub(super) fn deconvolve(convolution: Convolution, code: &Code, block: &mut [u64]) {
    // The bits before input `next`, the latest lowest.
    let taps = convolution.taps();
    let mut history = 0u64;
    let mut next = 0;
    for (word, inputs) in block.iter_mut().zip(code.information.chunks(64)) {
        let mut bits = 0;
        for (place, &input) in inputs.iter().enumerate() {
            history = history.unbounded_shl(input - next);
            let own = (*word >> place ^ u64::from((history & taps).count_ones())) & 1;
            bits |= own << place;
            history = history << 1 | own;
            next = input + 1;
        }
        *word = bits;
    }
}

/// Puts `block`, whose CRC starts at `dimension`, in the order of the inputs. `room` is as long.
pub(super) fn interleave(interleaver: &Interleaver, dimension: usize, block: &mut [u64], room: &mut [u64]) {
    add_bits(block, dimension, interleaver.crc_mask);
    room[..block.len()].copy_from_slice(block);
    for (word, places) in block.iter_mut().zip(interleaver.places.chunks(64)) {
        *word = places.iter().rev().fold(0, |word, &place| word << 1 | bit(room, place));
    }
}

/// The reverse of [`interleave`].
pub(super) fn deinterleave(interleaver: &Interleaver, dimension: usize, block: &mut [u64], room: &mut [u64]) {
    room[..block.len()].copy_from_slice(block);
    for (word, inputs) in block.iter_mut().zip(interleaver.inputs.chunks(64)) {
        *word = inputs.iter().rev().fold(0, |word, &input| word << 1 | bit(room, input));
    }
    add_bits(block, dimension, interleaver.crc_mask);
}
