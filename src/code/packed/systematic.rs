//! Systematic encoding of packed wires, for unit lower-triangular circuits.
//!
//! There a word of outputs depends on the same word of inputs, and on later words. So it goes from
//! the last word to the first. It runs the circuit on a word of zeros to see what the later words
//! add, picks the inputs that make up the difference, and runs the circuit on those.

use super::circuit::Cnots;

pub(super) struct Solver {
    /// For each word and each information output in it, the inputs that flip this output and no
    /// other information output of the word.
    flips: Vec<[u64; 64]>,
    /// For each layer, where the ring of its last words starts, and its size less 1.
    rings: Vec<(usize, usize)>,
}

impl Solver {
    pub fn new(layers: &[Cnots], information: &[u64]) -> Self {
        let flips_of = |(word, &information): (usize, &u64)| {
            let mut outputs: [u64; 64] = std::array::from_fn(|input| 1 << input & information);
            for layer in layers.iter().filter(|layer| layer.words == 0) {
                let mask = layer.mask(word);
                outputs.iter_mut().for_each(|wires| *wires ^= layer.controls(*wires, 0) & mask);
            }
            // An input flips its own output and earlier ones, whose flips are known by then.
            let mut flips = [0; 64];
            for input in 0..64 {
                flips[input] = 1 << input & information ^ sum_of(&flips, outputs[input]);
            }
            flips
        };
        let mut end = 0;
        let ring = |layer: &Cnots| {
            let size = (layer.words as usize + 2).next_power_of_two();
            end += size;
            (end - size, size - 1)
        };
        Self { flips: information.iter().enumerate().map(flips_of).collect(), rings: layers.iter().map(ring).collect() }
    }

    /// The words of scratch memory that it needs.
    pub fn words(&self) -> usize {
        self.rings.last().map_or(0, |(start, last)| start + last + 1)
    }

    /// Fills in the frozen positions of a codeword whose other positions are given.
    #[inline(always)]
    pub fn complete(&self, layers: &[Cnots], codeword: &mut [u64], scratch: &mut [u64]) {
        for (word, flips) in self.flips.iter().enumerate().rev() {
            let added = self.run(layers, scratch, word, 0);
            codeword[word] = self.run(layers, scratch, word, sum_of(flips, codeword[word] ^ added));
        }
    }

    /// Sends one word through the layers. Each remembers it for the earlier words.
    #[inline(always)]
    fn run(&self, layers: &[Cnots], scratch: &mut [u64], word: usize, mut wires: u64) -> u64 {
        for (number, layer) in layers.iter().enumerate() {
            let (start, last) = self.rings[number];
            let from = word + layer.words as usize;
            scratch[start + (word & last)] = wires;
            let low = if layer.words == 0 { wires } else { scratch[start + (from & last)] };
            wires ^= layer.controls(low, scratch[start + ((from + 1) & last)]) & layer.mask(word);
        }
        wires
    }
}

/// The sum of those `rows` that the bits of `picks` name.
#[inline(always)]
fn sum_of(rows: &[u64; 64], picks: u64) -> u64 {
    let mut sum = 0;
    for (bit, row) in rows.iter().enumerate() {
        sum ^= row & (picks >> bit & 1).wrapping_neg();
    }
    sum
}
