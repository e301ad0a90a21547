//! The circuit on packed wires. The same CNOT of all gates in a layer is one shift and one mask.

use convpolar_lanes::packed::mask_of;

use crate::code::Circuit;

/// The words that are worked on together.
const CHUNK: usize = 8;
/// The words before and after the wires that a chunk may read, under a mask of zeros.
pub(super) const MARGIN: usize = CHUNK + 1;

/// CNOTs that add to each wire of a mask the wire at one distance from it. No wire is both a
/// control and a target, so their order does not matter.
pub(super) struct Cnots {
    /// The distance, as whole words and further bits.
    pub words: isize,
    pub bits: u32,
    /// Whether some word has controls in two words.
    crosses: bool,
    /// The first word that has a target, and the masks from there to the last that has one.
    first: usize,
    masks: Vec<[u64; CHUNK]>,
}

impl Cnots {
    /// All of `circuit`, first to last.
    pub fn of(circuit: &Circuit) -> Vec<Self> {
        let mut all = Vec::new();
        for layer in circuit.layers() {
            for &(control, target) in circuit.kernel().cnots() {
                // A gate that wraps round the end may have another distance.
                let mut targets: Vec<(isize, Vec<u64>)> = Vec::new();
                for gate in 0..layer.gates {
                    let from = layer.wire(gate, control);
                    let to = layer.wire(gate, target);
                    let distance = from as isize - to as isize;
                    let number = targets.iter().position(|(known, _)| *known == distance).unwrap_or_else(|| {
                        targets.push((distance, vec![0; circuit.inputs().div_ceil(64)]));
                        targets.len() - 1
                    });
                    for word in to / 64..(to + layer.stride).div_ceil(64) {
                        targets[number].1[word] |= mask_of(&(to..to + layer.stride), word);
                    }
                }
                all.extend(targets.iter().map(|(distance, masks)| Self::new(*distance, masks)));
            }
        }
        all
    }

    fn new(distance: isize, masks: &[u64]) -> Self {
        let first = masks.iter().position(|&mask| mask != 0).unwrap_or(0) / CHUNK * CHUNK;
        let end = masks.iter().rposition(|&mask| mask != 0).map_or(first, |last| last + 1);
        let chunk = |masks: &[u64]| std::array::from_fn(|word| masks.get(word).copied().unwrap_or(0));
        let bits = distance.rem_euclid(64) as u32;
        let crosses = masks.iter().any(|mask| mask.leading_zeros() < bits);
        let masks = masks[first..end].chunks(CHUNK).map(chunk).collect();
        Self { words: distance.div_euclid(64), bits, crosses, first, masks }
    }

    /// The targets in word number `word`.
    #[inline(always)]
    pub fn mask(&self, word: usize) -> u64 {
        self.masks.as_flattened().get(word.wrapping_sub(self.first)).copied().unwrap_or(0)
    }

    /// The controls of a word, from the word at their distance and the one after it.
    #[inline(always)]
    pub fn controls(&self, low: u64, high: u64) -> u64 {
        low >> (self.bits % 64) | high << 1 << (63 - self.bits % 64)
    }

    /// Runs `layers` in place. `wires` has a [`MARGIN`] on either side.
    #[inline(always)]
    pub fn apply(layers: &[Self], wires: &mut [u64]) {
        let chunk = |wires: &[u64], first: usize| *wires[first..].first_chunk::<CHUNK>().expect("there is a margin");
        for layer in layers {
            let mut first = MARGIN + layer.first;
            for masks in &layer.masks {
                let from = first.wrapping_add_signed(layer.words);
                let mut own = chunk(wires, first);
                let low = chunk(wires, from);
                // A load across two recent stores is slow, and at breadth 2 or 4 most need none.
                let high = if layer.crosses { chunk(wires, from + 1) } else { low };
                for word in 0..CHUNK {
                    own[word] ^= layer.controls(low[word], high[word]) & masks[word];
                }
                *wires[first..].first_chunk_mut().expect("there is a margin") = own;
                first += CHUNK;
            }
        }
    }
}
