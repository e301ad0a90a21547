//! The result of a frame, as it grows.

use convpolar_schedule::ParityMask;

/// The information inputs that are decided so far.
pub(super) struct Decided<'a> {
    /// The words, of which some are `full`; and the `count` inputs that the next one has so far.
    block: &'a mut [u64],
    full: usize,
    last: u64,
    count: usize,
}

impl<'a> Decided<'a> {
    #[inline(always)]
    pub fn new(block: &'a mut [u64]) -> Self {
        Self { block, full: 0, last: 0, count: 0 }
    }

    /// The value of a parity input that comes next.
    #[inline(always)]
    pub fn parity(&self, mask: &ParityMask) -> u64 {
        mask.value(self.block, self.last)
    }

    /// Appends `count` inputs, at least one. The higher bits of `bits` are 0.
    #[inline(always)]
    pub fn push(&mut self, bits: u64, count: usize) {
        self.last |= bits << self.count;
        self.count += count;
        if self.count >= 64 {
            self.finish_word();
            self.count -= 64;
            self.last = bits >> 1 >> (count - self.count - 1);
        }
    }

    #[inline(always)]
    pub fn finish_word(&mut self) {
        if let Some(word) = self.block.get_mut(self.full) {
            *word = self.last;
        }
        self.full += 1;
    }
}
