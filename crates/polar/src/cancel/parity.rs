//! The parity inputs of one strip. Their values follow from the inputs that are decided so far, by their masks.

use convpolar_lanes::{Across, low_bits};
use convpolar_paths::{Strip, every, select_in_part, strip, strip_bits};
use convpolar_schedule::ParityMask;

use crate::packed::transform_word;

/// What the tree of a strip needs for them. A bough is given by its `number` in that tree, and its `size`.
pub(super) struct Parity<'a, 'b> {
    /// Those of the parity inputs that are still to come.
    masks: &'a mut &'b [ParityMask],
    /// The inputs of the earlier strips, and those of this one as far as they are noted.
    earlier: &'a [u64],
    noted: u64,
}

impl<'a, 'b> Parity<'a, 'b> {
    #[inline(always)]
    pub fn new(masks: &'a mut &'b [ParityMask], earlier: &'a [u64]) -> Self {
        Self { masks, earlier, noted: 0 }
    }

    /// Notes the inputs of a bough that is decoded, from its `partial_sums`.
    #[inline(always)]
    pub fn note<L: Across, const R: usize>(&mut self, l: L, number: usize, size: usize, partial_sums: Strip<L, R>) {
        let wires = strip_bits!(R, |part| l.top_bits(partial_sums[part])) & low_bits(size);
        self.noted |= transform_word(wires, size) << (number * size % 64);
    }

    /// The partial sums of a frozen bough. All earlier inputs must be noted.
    #[inline(always)]
    pub fn encode<L: Across, const R: usize>(&mut self, l: L, number: usize, size: usize) -> Strip<L, R> {
        let end = 64 * self.earlier.len() + number * size % 64 + size;
        let mut inputs = 0;
        while let [mask, later @ ..] = self.masks
            && mask.input < end
        {
            inputs |= mask.value(self.earlier, self.noted) << (mask.input % size);
            *self.masks = later;
        }
        let wires = transform_word(inputs, size) * every(size);
        strip!(|part| select_in_part(l, wires, part, L::CLEAR, l.bytes(!0)))
    }
}
