//! The end of a trace: from the best word's windows to the inputs that it decides.
//!
//! Steps backwards from the trace's last level give the root's inputs. Those of the trace are
//! kept, and the later ones forgotten. Steps forwards then give what the kept ones change.

use std::ops::Range;

use convpolar_lanes::bits::low_bits;
use convpolar_lanes::packed::{add_bits, bits_at, mask_of};
use convpolar_lanes::shuffles::{BLOCK, Block, Shuffles, bits_to_masks, highest_bits, shifted_up};
use convpolar_schedule::{Shape, Step, Trace};

use super::machine::Decided;
use super::memory::{Memory, nodes_in_last_block};
use super::stretch::Steps;

/// The windows of a level: a byte for each node, and some bits of the stretch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Windows {
    pub at: u32,
    pub nodes: usize,
    width: u32,
    first_bit: usize,
}

impl Windows {
    /// Moves each window to the top of its byte.
    #[inline(always)]
    fn first_input_on_top(&self, bytes: Block) -> Block {
        shifted_up(bytes, 8 - self.width)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Commit {
    pub from: Windows,
    backwards: Steps,
    /// The bits of the stretch that are the trace's inputs.
    kept: Range<usize>,
    forwards: Steps,
    pub to: Windows,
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
            backwards: Steps::new(shape, &wires, &up, |level, input| steps[level].outputs_of(input)),
            kept: trace.inputs.start - wires.start..trace.inputs.end - wires.start,
            forwards: Steps::new(shape, &wires, &down, |level, wire| steps[level].inputs_of(wire)),
            to: windows(level, to),
            base,
        }
    }

    /// The words of the stretch.
    pub fn words(&self) -> usize {
        (self.from.nodes * self.from.width as usize).div_ceil(64)
    }

    /// Whether the stretch fits in a word, and a level's bytes in a block. The usual trace does.
    pub fn is_short(&self) -> bool {
        self.words() == 1 && self.from.nodes <= BLOCK
    }

    /// For one that [is short](Self::is_short). `held` is the block at `from`. Returns what it wrote.
    #[inline(always)]
    pub fn run_short<S: Shuffles>(&self, s: S, memory: Memory, held: Block, decided: &mut Decided) -> Block {
        let (mut word, nodes) = (0, self.from.nodes as u32);
        let (mut bytes, mut first) = (self.from.first_input_on_top(held & nodes_in_last_block(nodes)), 0);
        for _ in 0..self.from.width {
            word |= highest_bits(bytes).wrapping_shl(first);
            (bytes, first) = (bytes + bytes, first + nodes);
        }
        let (first, count) = (self.kept.start as u32, self.kept.len());
        let inputs = self.backwards.apply_to_word(word).wrapping_shr(first) & low_bits(count);
        word = self.forwards.apply_to_word(inputs.wrapping_shl(first)).wrapping_shr(self.to.first_bit as u32);
        decided.push(inputs, count);
        // The bytes beyond the last node get the next inputs' bits, which does no harm.
        let mut block = Block::splat(0);
        for _ in 0..self.to.width {
            block = block + block - bits_to_masks(s, word);
            word = word.wrapping_shr(self.to.nodes as u32);
        }
        block ^= memory.load::<Block>(self.base);
        memory.store(self.to.at, block);
        block
    }

    /// `words` has room for the stretch and one word more.
    #[inline(never)]
    pub fn run<'a, S: Shuffles>(
        &self,
        s: S,
        memory: Memory,
        words: &mut [u64],
        mut decided: Decided<'a>,
    ) -> Decided<'a> {
        s.run(
            #[inline(always)]
            move || {
                let (from, to, words) = (self.from, self.to, &mut words[..self.words() + 1]);
                words.fill(0);
                for block in 0..from.nodes.div_ceil(BLOCK) {
                    let (node, mut bytes): (_, Block) = (block * BLOCK, memory.load(from.at + (block * BLOCK) as u32));
                    bytes = from.first_input_on_top(if node + BLOCK < from.nodes {
                        bytes
                    } else {
                        bytes & nodes_in_last_block(from.nodes as u32)
                    });
                    for input in 0..from.width {
                        add_bits(words, input as usize * from.nodes + node, highest_bits(bytes));
                        bytes += bytes;
                    }
                }
                self.backwards.apply(words);
                for (number, word) in words.iter_mut().enumerate() {
                    *word &= mask_of(&self.kept, number);
                }
                for word in 0..self.kept.len().div_ceil(64) {
                    let first = self.kept.start + 64 * word;
                    decided.push(bits_at(words, first), (self.kept.end - first).min(64));
                }
                self.forwards.apply(words);
                for block in 0..to.nodes.div_ceil(BLOCK) {
                    let (node, mut bytes) = (block * BLOCK, Block::splat(0));
                    for input in 0..to.width as usize {
                        let bits = bits_at(words, to.first_bit + input * to.nodes + node);
                        bytes = bytes + bytes - bits_to_masks(s, bits);
                    }
                    memory.store(to.at + node as u32, bytes ^ memory.load::<Block>(self.base + node as u32));
                }
                decided
            },
        )
    }
}
