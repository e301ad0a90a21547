//! The end of a trace: from the best word's windows to the inputs that it decides.
//!
//! The windows of a level are a stretch of the circuit's wires at that level: input `i` of node `r`
//! of `n` is wire `i * n + r`. With a bit for each wire, a step is a few shifts and masks. Steps
//! backwards give the root's inputs. Those of the trace are kept, and the later ones forgotten.
//! Steps forwards then give what the kept ones change.

use std::ops::Range;

use convpolar_lanes::bits::low_bits;
use convpolar_lanes::shuffles::{BLOCK, Block, Shuffles, bit_plane, from_bit_plane};
use convpolar_schedule::{Shape, Step, Trace};

use super::machine::Decided;
use super::memory::{ZEROS, load, store};

/// Adds to a word the bits that lie `distance` further on, under `mask`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Term {
    distance: usize,
    mask: u64,
}

/// Steps of the circuit on a stretch of wires.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Steps {
    /// For each step and each word, `count` terms.
    terms: Vec<Term>,
    count: usize,
}

impl Steps {
    /// `sources` gives, for a level and one of its step's wires, the wires that it becomes the sum of.
    fn new(
        shape: &Shape,
        wires: &Range<usize>,
        levels: &[usize],
        sources: impl Fn(usize, usize) -> Vec<usize>,
    ) -> Self {
        let words = wires.len().div_ceil(64);
        let mut terms: Vec<Vec<Term>> = vec![Vec::new(); levels.len() * words];
        for (&level, terms) in levels.iter().zip(terms.chunks_mut(words)) {
            let nodes = shape.nodes(level);
            for wire in wires.start / nodes..wires.end / nodes {
                let bits = wire * nodes - wires.start..(wire + 1) * nodes - wires.start;
                for source in
                    sources(level, wire).into_iter().filter(|&source| source > wire && source * nodes < wires.end)
                {
                    let distance = (source - wire) * nodes;
                    for word in bits.start / 64..bits.end.div_ceil(64) {
                        let (terms, mask) = (&mut terms[word], mask_of(&bits, word));
                        match terms.iter_mut().find(|term| term.distance == distance) {
                            Some(term) => term.mask |= mask,
                            None => terms.push(Term { distance, mask }),
                        }
                    }
                }
            }
        }
        let count = terms.iter().map(Vec::len).max().unwrap_or(0).max(1).next_multiple_of(2);
        terms.iter_mut().for_each(|terms| terms.resize(count, Term::default()));
        Self { terms: terms.concat(), count }
    }

    #[inline(always)]
    fn apply(&self, words: &mut [u64]) {
        let mut word = 0;
        for terms in self.terms.chunks_exact(self.count) {
            let mut sum = words[word];
            for [one, other] in terms.as_chunks().0 {
                sum ^= bits_at(words, 64 * word + one.distance) & one.mask
                    ^ bits_at(words, 64 * word + other.distance) & other.mask;
            }
            words[word] = sum;
            word = if word + 1 < words.len() { word + 1 } else { 0 };
        }
    }
}

/// The part of `bits` that is in word number `word`.
fn mask_of(bits: &Range<usize>, word: usize) -> u64 {
    low_bits(bits.end.saturating_sub(64 * word)) & !low_bits(bits.start.saturating_sub(64 * word))
}

/// The 64 bits from number `first` on, which must be within `words`.
#[inline(always)]
fn bits_at(words: &[u64], first: usize) -> u64 {
    if let [only] = words {
        return only >> (first % 64);
    }
    let next = words.get(first / 64 + 1).map_or(0, |next| next << 1 << (63 - first % 64));
    words[first / 64] >> (first % 64) | next
}

/// Adds `bits` from number `first` on.
#[inline(always)]
pub(super) fn add_bits(words: &mut [u64], first: usize, bits: u64) {
    if let [only] = words {
        return *only ^= bits << (first % 64);
    }
    words[first / 64] ^= bits << (first % 64);
    if let Some(next) = words.get_mut(first / 64 + 1) {
        *next ^= bits >> 1 >> (63 - first % 64);
    }
}

/// The windows of a level, as a byte for each node and as bits of the stretch.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Windows {
    at: u32,
    nodes: usize,
    width: u32,
    first_bit: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Commit {
    from: Windows,
    backwards: Steps,
    /// The bits of the stretch that are the trace's inputs.
    kept: Range<usize>,
    forwards: Steps,
    to: Windows,
    base: u32,
}

impl Commit {
    /// The changes of the trace's last level are at `from`. Those that it makes at `level` are
    /// added to the ones at `base`, and written to `to`.
    pub fn new(shape: &Shape, steps: &[Step], trace: &Trace, level: usize, [from, base, to]: [u32; 3]) -> Self {
        let last = trace.windows.len() - 1;
        let wires = trace.windows[last].start * shape.nodes(last)..trace.windows[last].end * shape.nodes(last);
        let windows = |level: usize, at| {
            let (nodes, window) = (shape.nodes(level), &trace.windows[level]);
            Windows { at, nodes, width: window.len() as u32, first_bit: window.start * nodes - wires.start }
        };
        let (up, down): (Vec<_>, Vec<_>) = ((0..last).rev().collect(), (0..level).collect());
        Self {
            from: windows(last, from),
            backwards: Steps::new(shape, &wires, &up, |level, input| steps[level].outputs_of(input).collect()),
            kept: trace.inputs.start - wires.start..trace.inputs.end - wires.start,
            forwards: Steps::new(shape, &wires, &down, |level, wire| steps[level].inputs_of(wire).collect()),
            to: windows(level, to),
            base,
        }
    }

    /// The words of the stretch.
    pub fn words(&self) -> usize {
        (self.from.nodes * self.from.width as usize).div_ceil(64)
    }

    /// The terms in all its steps.
    pub fn terms(&self) -> usize {
        self.backwards.terms.len() + self.forwards.terms.len()
    }

    /// `held` is the block at `from`. Returns the last block that it wrote.
    #[inline(always)]
    pub fn run<S: Shuffles>(
        &self,
        s: S,
        memory: &mut [u8],
        held: Block,
        words: &mut [u64],
        decided: &mut Decided,
    ) -> Block {
        words.fill(0);
        let Windows { at, nodes, width, .. } = self.from;
        for node in (0..nodes).step_by(BLOCK) {
            let block = if nodes <= BLOCK { held } else { load(memory, at + node as u32) };
            for input in 0..width {
                let bits = bit_plane(block, width - 1 - input) & low_bits(nodes - node);
                add_bits(words, input as usize * nodes + node, bits);
            }
        }
        self.backwards.apply(words);
        for (number, word) in words.iter_mut().enumerate() {
            *word &= mask_of(&self.kept, number);
        }
        for first in self.kept.clone().step_by(64) {
            decided.push(bits_at(words, first), (self.kept.end - first).min(64));
        }
        self.forwards.apply(words);
        let (Windows { at, nodes, width, first_bit }, mut block) = (self.to.clone(), held);
        for node in (0..nodes).step_by(BLOCK) {
            block = load(memory, if self.base == ZEROS { ZEROS } else { self.base + node as u32 });
            for input in 0..width {
                let bits = bits_at(words, first_bit + input as usize * nodes + node) & low_bits(nodes - node);
                block ^= from_bit_plane(s, bits as u16, 1 << (width - 1 - input));
            }
            store(memory, at + node as u32, block);
        }
        block
    }
}
