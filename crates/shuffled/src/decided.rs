//! The result of a frame, as it grows.

/// The information inputs that are decided so far.
pub(super) struct Decided<'a> {
    /// The words that are not yet written, and the `count` inputs that the next one has so far.
    block: std::slice::IterMut<'a, u64>,
    last: u64,
    count: usize,
}

impl<'a> Decided<'a> {
    #[inline(always)]
    pub fn new(block: &'a mut [u64]) -> Self {
        Self { block: block.iter_mut(), last: 0, count: 0 }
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
        if let Some(word) = self.block.next() {
            *word = self.last;
        }
    }
}
