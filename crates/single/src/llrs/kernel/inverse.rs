//! A circuit of depth 1 backwards, from a codeword to its inputs, 64 wires to a word.
//!
//! In one step, each wire becomes a sum of wires of its gate. Those at one distance from the wire
//! are all added at once, by a shift and a mask.

use convpolar_schedule::Shape;

/// The wires of `mask` take in the wire that is `distance` further on.
struct Diagonal {
    distance: isize,
    mask: Vec<u64>,
}

pub(super) struct Inverse {
    steps: Vec<Vec<Diagonal>>,
    /// The words of all wires.
    length: usize,
}

impl Inverse {
    pub fn new(shape: &Shape) -> Self {
        let (breadth, length) = (shape.breadth(), shape.inputs().div_ceil(64));
        let rows = |inputs: usize| (0..breadth).filter(move |input| inputs >> input & 1 == 1);
        let encode = |inputs: usize| rows(inputs).fold(0, |outputs, input| outputs ^ shape.kernel[input]);
        // For each output of a gate, the inputs that flip it alone.
        let inverse: Vec<usize> = (0..breadth)
            .map(|output| (0..1 << breadth).find(|&inputs| encode(inputs) == 1 << output).unwrap_or(0))
            .collect();
        let step = |stride: usize| {
            let mut diagonals: Vec<Diagonal> = Vec::new();
            for (output, input) in (0..breadth).flat_map(|output| rows(inverse[output]).map(move |row| (output, row))) {
                let distance = (output as isize - input as isize) * stride as isize;
                let number = diagonals.iter().position(|known| known.distance == distance).unwrap_or_else(|| {
                    diagonals.push(Diagonal { distance, mask: vec![0; length] });
                    diagonals.len() - 1
                });
                for first in (input * stride..shape.inputs()).step_by(breadth * stride) {
                    (first..first + stride).for_each(|wire| diagonals[number].mask[wire / 64] |= 1 << (wire % 64));
                }
            }
            diagonals
        };
        Self { steps: (0..shape.steps).map(|height| step(shape.nodes(height))).collect(), length }
    }

    /// The words of a buffer: the wires, with room on both sides to read from at any distance.
    pub fn words(&self) -> usize {
        3 * self.length + 1
    }

    /// The wires in a buffer.
    pub fn wires<'a>(&self, buffer: &'a mut [u64]) -> &'a mut [u64] {
        &mut buffer[self.length..2 * self.length]
    }

    /// The inputs for the codeword in the buffer `from`. It overwrites both buffers.
    pub fn apply<'a>(&self, mut from: &'a mut [u64], mut to: &'a mut [u64]) -> &'a [u64] {
        for step in &self.steps {
            let wires = self.wires(to);
            wires.fill(0);
            for Diagonal { distance, mask } in step {
                let first = (64 * self.length).wrapping_add_signed(*distance);
                let (source, mask) = (&from[first / 64..][..=wires.len()], &mask[..wires.len()]);
                for (word, wires) in wires.iter_mut().enumerate() {
                    *wires ^= (source[word] >> (first % 64) | source[word + 1] << 1 << (63 - first % 64)) & mask[word];
                }
            }
            (from, to) = (to, from);
        }
        self.wires(from)
    }
}
