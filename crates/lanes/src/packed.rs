//! The bits of one frame, *packed* into words: bit `i` is bit `i % 64` of word `i / 64`.

use bytemuck::cast_slice;

use crate::unaligned::Unaligned;
use crate::vector::{Isa, Lanes};
use crate::word::{Word, low_bits};

/// The 64 bits from number `first` on, which must not be in the last word.
#[inline(always)]
pub fn bits_at(words: &[u64], first: usize) -> u64 {
    ((u128::from(words[first / 64 + 1]) << 64 | u128::from(words[first / 64])) >> (first % 64)) as u64
}

/// Adds `bits` from number `first` on, which must not be in the last word.
#[inline(always)]
pub fn add_bits(words: &mut [u64], first: usize, bits: u64) {
    words[first / 64 + 1] ^= bits >> 1 >> (63 - first % 64);
    words[first / 64] ^= bits << (first % 64);
}

/// The part of `bits` that is in word number `word`.
#[inline(always)]
pub fn mask_of(bits: &std::ops::Range<usize>, word: usize) -> u64 {
    low_bits(bits.end.saturating_sub(64 * word)) & !low_bits(bits.start.saturating_sub(64 * word))
}

/// Packs `bits`, a byte each, into the start of `words`. Returns false if one is neither 0 nor 1.
#[inline(always)]
pub fn pack<L: Lanes<Llr = i8>>(l: L, bits: &[u8], words: &mut [u64]) -> bool {
    let mut highest = l.zero();
    let (whole, rest) = bits.as_chunks();
    for number in 0..whole.len() {
        words[number] = pack_word(l, &whole[number], &mut highest);
    }
    if !rest.is_empty() {
        words[whole.len()] = match bits.last_chunk() {
            Some(last) => pack_word(l, last, &mut highest) >> (64 - rest.len()),
            None => {
                let mut padded = [0; 64];
                padded[..rest.len()].copy_from_slice(rest);
                pack_word(l, &padded, &mut highest)
            }
        };
    }
    l.word(l.less(l.splat(1), highest)).into() == 0
}

#[inline(always)]
fn pack_word<L: Lanes<Llr = i8>>(l: L, bytes: &[u8; 64], highest: &mut L::Reg) -> u64 {
    let mut word = 0;
    for part in 0..64 / L::COUNT {
        let register = Unaligned::load(bytes, part * L::COUNT);
        word |= l.word(l.less(l.zero(), register)).into() << (part * L::COUNT);
        *highest = l.max(*highest, register);
    }
    word
}

/// Fills `bits`, a byte each, from `words`, which has a word to spare.
#[inline(always)]
pub fn unpack<L: Lanes<Llr = i8>>(l: L, words: &[u64], bits: &mut [u8]) {
    let length = bits.len();
    let whole = bits.as_chunks_mut().0;
    for number in 0..whole.len() {
        whole[number] = unpack_word(l, words[number]);
    }
    if !length.is_multiple_of(64) {
        match bits.last_chunk_mut() {
            Some(last) => *last = unpack_word(l, bits_at(words, length - 64)),
            None => bits.copy_from_slice(&unpack_word(l, words[0])[..length]),
        }
    }
}

#[inline(always)]
fn unpack_word<L: Lanes<Llr = i8>>(l: L, word: u64) -> [u8; 64] {
    let mut registers = [l.zero(); 2];
    for (part, register) in registers[..64 / L::COUNT].iter_mut().enumerate() {
        *register = l.select(l.mask(L::Word::low(word >> (part * L::COUNT))), l.zero(), l.splat(1));
    }
    cast_slice(&registers)[0]
}

/// Spreads the bits of `from`, in order, over the places that `masks` has set, into `to`. `from`
/// has a word to spare.
#[inline(always)]
pub fn deposit(isa: impl Isa, from: &[u64], masks: &[u64], to: &mut [u64]) {
    let mut taken = 0;
    let to = &mut to[..masks.len()];
    for (number, &mask) in masks.iter().enumerate() {
        to[number] = if mask == 0 { 0 } else { isa.deposit(bits_at(from, taken), mask) };
        taken += mask.count_ones() as usize;
    }
}

/// The reverse of [`deposit`]. Zeros follow the bits, up to the end of a word to spare.
#[inline(always)]
pub fn extract(isa: impl Isa, from: &[u64], masks: &[u64], to: &mut [u64]) {
    let mut count = 0;
    let mut pending = 0;
    for (word, &mask) in masks.iter().enumerate() {
        let bits = isa.extract(from[word], mask);
        let used = count % 64;
        pending |= bits << used;
        to[count / 64] = pending;
        let total = used + mask.count_ones() as usize;
        if total >= 64 {
            pending = bits >> 1 >> (63 - used);
        }
        count += total - used;
    }
    to[count / 64] = pending;
    to[count.div_ceil(64)] = 0;
}
