//! A CRC as masks: each of its bits is the sum of the packed message under a mask.

use crate::Crc;

/// The checks that are summed side by side.
const CHUNK: usize = 8;

pub(super) struct CrcMasks {
    /// For each chunk of checks, the masks for each of the `words` of a block.
    masks: Vec<[u64; CHUNK]>,
    words: usize,
}

impl CrcMasks {
    /// For blocks of `length` bits, the CRC included.
    pub fn new(crc: Crc, length: usize) -> Self {
        let bits = crc.bits();
        let words = length.div_ceil(64);
        let mut masks = vec![[0; CHUNK]; bits.div_ceil(CHUNK) * words];
        // What a 1 leaves over when the block is divided: the last bit 1, and each earlier one x times more.
        let mut remainder = 1u64;
        for position in (0..length).rev() {
            for check in 0..bits {
                let is_checked = remainder >> (bits - 1 - check) & 1;
                masks[check / CHUNK * words + position / 64][check % CHUNK] |= is_checked << (position % 64);
            }
            remainder = (remainder << 1).min(remainder << 1 ^ crc.polynomial());
        }
        Self { masks, words }
    }

    /// What has to be added to the CRC at the end of `block` for it to hold, its first bit lowest.
    #[inline(always)]
    pub fn syndrome(&self, block: &[u64]) -> u64 {
        let block = &block[..self.words];
        let mut rest = &self.masks[..];
        let mut syndrome = 0;
        let mut check = 0;
        while let Some((masks, later)) = rest.split_at_checked(self.words) {
            let mut sums = [0; CHUNK];
            for word in 0..block.len() {
                for (sum, mask) in sums.iter_mut().zip(masks[word]) {
                    *sum ^= block[word] & mask;
                }
            }
            for sum in sums {
                syndrome |= u64::from(sum.count_ones() % 2) << check;
                check += 1;
            }
            rest = later;
        }
        syndrome
    }
}
