//! The end of a trace: from the best path's windows to the inputs that it decides.
//!
//! Steps backwards from the trace's last level give the root's inputs. Those of the trace are
//! kept, and the later ones forgotten. Steps forwards then give what the kept ones change.

use std::ops::Range;

use convpolar_lanes::packed::{add_bits, bits_at, mask_of};
use convpolar_lanes::shuffles::{BANK, Bank, Shuffles, bits_to_masks, highest_bits, shifted_up};
use convpolar_lanes::{low_bits, run_on};
use convpolar_schedule::{Shape, Step, Trace};

use crate::decided::Decided;
use crate::memory::{Memory, nodes_in_last_bank};
use crate::stretch::Steps;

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
    fn first_input_on_top(&self, bytes: Bank) -> Bank {
        shifted_up(bytes, 8 - self.width)
    }
}

/// Equal ones are shared, and `inputs` follows from the rest.
impl std::hash::Hash for Commit {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.from, &self.backwards, &self.kept, self.to).hash(state);
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Commit {
    pub from: Windows,
    backwards: Steps,
    /// The bits of the stretch that are the trace's inputs.
    kept: Range<usize>,
    forwards: Steps,
    pub to: Windows,
    base: u32,
    /// If it [is short](Self::is_short), for each input of the windows that it writes and each node:
    /// the byte of the stretch, the bit of that byte, and the bit of the node's byte.
    inputs: [[Bank; 3]; 4],
}

impl Commit {
    /// The changes of the trace's last level are at `from`. Those that it makes at `level` are
    /// added to the ones at `base`, and written to `to`.
    pub fn new(shape: &Shape, steps: &[Step], trace: &Trace, level: usize, [from, base, to]: [u32; 3]) -> Self {
        let last = trace.windows.len() - 1;
        let wires = trace.windows[last].start * shape.nodes(last)..trace.windows[last].end * shape.nodes(last);
        let windows = |level: usize, at| {
            let nodes = shape.nodes(level);
            let window = &trace.windows[level];
            Windows { at, nodes, width: window.len() as u32, first_bit: window.start * nodes - wires.start }
        };
        let up: Vec<_> = (0..last).rev().collect();
        let down: Vec<_> = (0..level).collect();
        let to = windows(level, to);
        let input = |input: usize| {
            let bit = |node: usize| to.first_bit + input * to.nodes + node;
            let bank = |byte: &dyn Fn(usize) -> usize| Bank::from_array(std::array::from_fn(|node| byte(node) as u8));
            let value = if input < to.width as usize { 1 << (to.width as usize - 1 - input) } else { 0 };
            [bank(&|node| bit(node) / 8 % 8), bank(&|node| 1 << (bit(node) % 8)), bank(&|_| value)]
        };
        Self {
            inputs: std::array::from_fn(input),
            from: windows(last, from),
            backwards: Steps::new(shape, &wires, &up, |level, input| steps[level].outputs_of(input)),
            kept: trace.inputs.start - wires.start..trace.inputs.end - wires.start,
            forwards: Steps::new(shape, &wires, &down, |level, wire| steps[level].inputs_of(wire)),
            to,
            base,
        }
    }

    /// The words of the stretch.
    pub fn words(&self) -> usize {
        (self.from.nodes * self.from.width as usize).div_ceil(64)
    }

    /// Whether a level's bytes fit in a bank, and its windows have four inputs at most. The usual trace does.
    pub fn is_short(&self) -> bool {
        self.from.nodes <= BANK && self.from.width.max(self.to.width) <= 4
    }

    /// For one that [is short](Self::is_short). `held` is the bank at `from`. Returns what it wrote.
    #[inline(always)]
    pub fn run_short<S: Shuffles>(&self, s: S, memory: Memory, held: Bank, decided: &mut Decided) -> Bank {
        let nodes = self.from.nodes as u32;
        let bytes = self.from.first_input_on_top(held);
        let input = |input: u32| (highest_bits(shifted_up(bytes, input)) & !(!0 << nodes)).wrapping_shl(input * nodes);
        // An input beyond the window has no bits but those that were shifted in from another byte.
        let mut word = (input(0) | input(1)) | (input(2) | input(3));
        word &= low_bits((self.from.width * nodes) as usize);
        let first = self.kept.start as u32;
        let count = self.kept.len();
        let inputs = self.backwards.apply_to_word(word).wrapping_shr(first) & low_bits(count);
        word = self.forwards.apply_to_word(inputs.wrapping_shl(first));
        decided.push(inputs, count);
        let word = bytemuck::cast([word.to_le(), 0]);
        let mut bank: Bank = memory.load(self.base);
        let input = |input: usize| {
            let [places, bits, value] = self.inputs[input];
            (s.look_up(word, places) & bits).simd_eq(bits) & value
        };
        bank ^= (input(0) ^ input(1)) ^ (input(2) ^ input(3));
        memory.store(self.to.at, bank);
        bank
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
        run_on!(s, move || {
            let from = self.from;
            let to = self.to;
            let words = &mut words[..self.words() + 1];
            words.fill(0);
            for bank in 0..from.nodes.div_ceil(BANK) {
                let node = bank * BANK;
                let mut bytes: Bank = memory.load(from.at + (bank * BANK) as u32);
                bytes = from.first_input_on_top(if node + BANK < from.nodes {
                    bytes
                } else {
                    bytes & nodes_in_last_bank(from.nodes as u32)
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
            for bank in 0..to.nodes.div_ceil(BANK) {
                let node = bank * BANK;
                let mut bytes = Bank::splat(0);
                for input in 0..to.width as usize {
                    let bits = bits_at(words, to.first_bit + input * to.nodes + node);
                    bytes = bytes + bytes - bits_to_masks(s, bits);
                }
                memory.store(to.at + node as u32, bytes ^ memory.load::<Bank>(self.base + node as u32));
            }
            decided
        })
    }
}
