//! Messages as *packed* bytes: eight bits in each, the first in the highest place, as `numpy.packbits`
//! has them. Each message starts a new byte, and its last one is filled with zeros.

use convpolar_lanes::GROUP;

/// Multiplying by this gathers the lowest bits of eight bytes in the highest byte, or spreads a byte
/// over the highest bits of eight.
const SPREAD: u64 = 0x8040_2010_0804_0201;

/// Packs one message.
pub(crate) fn from_bits(bits: &[u8], bytes: &mut [u8]) {
    let pack = |eight: [u8; 8]| (u64::from_le_bytes(eight).wrapping_mul(SPREAD) >> 56) as u8;
    let (whole, rest) = bits.as_chunks();
    bytes.iter_mut().zip(whole).for_each(|(byte, &eight)| *byte = pack(eight));
    if !rest.is_empty() {
        bytes[whole.len()] = pack(std::array::from_fn(|bit| rest.get(bit).copied().unwrap_or(0)));
    }
}

/// Unpacks one message.
pub(super) fn to_bits(bytes: &[u8], bits: &mut [u8]) {
    let unpack = |byte: u8| (u64::from(byte).wrapping_mul(SPREAD) >> 7 & 0x0101_0101_0101_0101).to_le_bytes();
    let (whole, rest) = bits.as_chunks_mut();
    whole.iter_mut().zip(bytes).for_each(|(eight, &byte)| *eight = unpack(byte));
    if !rest.is_empty() {
        rest.copy_from_slice(&unpack(bytes[whole.len()])[..rest.len()]);
    }
}

/// Packs the messages of a group, whose bits are in `words`, into as many frames as `bytes` holds.
pub(crate) fn from_words(words: &[u64], bytes: &mut [u8]) {
    let size = words.len().div_ceil(8);
    for (number, words) in words.chunks(GROUP).enumerate() {
        let mut square = [0; GROUP];
        words.iter().enumerate().for_each(|(bit, &word)| square[bit ^ 7] = word);
        transpose(&mut square);
        for (frame, row) in bytes.chunks_exact_mut(size).zip(square) {
            let rest = &mut frame[8 * number..];
            match rest.first_chunk_mut() {
                Some(eight) => *eight = row.to_le_bytes(),
                None => rest.copy_from_slice(&row.to_le_bytes()[..rest.len()]),
            }
        }
    }
}

/// The reverse of [`from_words`].
pub(super) fn to_words(bytes: &[u8], words: &mut [u64]) {
    let size = words.len().div_ceil(8);
    for (number, words) in words.chunks_mut(GROUP).enumerate() {
        let mut square = [0; GROUP];
        for (frame, row) in bytes.chunks_exact(size).zip(&mut square) {
            let rest = &frame[8 * number..];
            *row = match rest.first_chunk() {
                Some(&eight) => u64::from_le_bytes(eight),
                None => rest.iter().rev().fold(0, |row, &byte| row << 8 | u64::from(byte)),
            };
        }
        transpose(&mut square);
        words.iter_mut().enumerate().for_each(|(bit, word)| *word = square[bit ^ 7]);
    }
}

/// Exchanges bit `j` of word `i` with bit `i` of word `j`.
pub(super) fn transpose(square: &mut [u64; GROUP]) {
    exchange::<32>(square);
    exchange::<16>(square);
    exchange::<8>(square);
    exchange::<4>(square);
    exchange::<2>(square);
    exchange::<1>(square);
}

/// In each block of twice `SIZE` words and bits, exchanges the two quarters that are off the diagonal.
#[inline(always)]
fn exchange<const SIZE: usize>(square: &mut [u64; GROUP]) {
    let low_halves = u64::MAX / ((1 << SIZE) + 1);
    for block in square.chunks_exact_mut(2 * SIZE) {
        let (first, second) = block.split_at_mut(SIZE);
        for (first, second) in first.iter_mut().zip(second) {
            let difference = (*first >> SIZE ^ *second) & low_halves;
            *first ^= difference << SIZE;
            *second ^= difference;
        }
    }
}
