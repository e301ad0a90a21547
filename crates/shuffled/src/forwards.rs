//! From new inputs of the root to what they change in the windows of a level, by steps forwards on a stretch.

use std::ops::Range;

use convpolar_lanes::packed::bits_at;
use convpolar_lanes::shuffles::{BANK, Bank, Shuffles, bits_to_masks};
use convpolar_schedule::{Shape, Step};

use crate::memory::Memory;
use crate::stretch::{Steps, Windows};

/// Writes to `to` the changes at `base` plus those that the inputs make.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Forwards {
    steps: Steps,
    base: u32,
    pub to: Windows,
    /// If the windows are short, for each of their inputs and each node: the byte of the stretch, the bit of
    /// that byte, and the bit of the node's byte.
    inputs: [[Bank; 3]; 4],
}

/// Equal instructions are shared, and `inputs` follows from the rest.
impl std::hash::Hash for Forwards {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (&self.steps, self.base, self.to).hash(state);
    }
}

impl Forwards {
    /// `steps` lead from the root to the level of `to`, on the stretch of `wires`.
    pub fn new(shape: &Shape, steps: &[Step], wires: &Range<usize>, base: u32, to: Windows) -> Self {
        let down: Vec<_> = (0..steps.len()).collect();
        let input = |input: usize| {
            let bit = |node: usize| to.first_bit + input * to.nodes + node;
            let bank = |byte: &dyn Fn(usize) -> usize| Bank::from_array(std::array::from_fn(|node| byte(node) as u8));
            let value = if input < to.width as usize { 1 << (to.width as usize - 1 - input) } else { 0 };
            [bank(&|node| bit(node) / 8 % 8), bank(&|node| 1 << (bit(node) % 8)), bank(&|_| value)]
        };
        let steps = Steps::new(shape, wires, &down, |level, wire| steps[level].inputs_of(wire));
        Self { steps, base, to, inputs: std::array::from_fn(input) }
    }

    /// For short windows, in a stretch of one word. Returns what it wrote.
    #[inline(always)]
    pub fn run_short<S: Shuffles>(&self, s: S, memory: Memory, inputs: u64) -> Bank {
        let word = bytemuck::cast([self.steps.apply_to_word(inputs).to_le(), 0]);
        let mut bank: Bank = memory.load(self.base);
        let input = |input: usize| {
            let [places, bits, value] = self.inputs[input];
            (s.look_up(word, places) & bits).simd_eq(bits) & value
        };
        bank ^= (input(0) ^ input(1)) ^ (input(2) ^ input(3));
        memory.store(self.to.at, bank);
        bank
    }

    /// `words` has the stretch, and then a word of zeros.
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: Memory, words: &mut [u64]) {
        let to = self.to;
        self.steps.apply(words);
        for bank in 0..to.nodes.div_ceil(BANK) {
            let node = bank * BANK;
            let mut bytes = Bank::splat(0);
            for input in 0..to.width as usize {
                let bits = bits_at(words, to.first_bit + input * to.nodes + node);
                bytes = bytes + bytes - bits_to_masks(s, bits);
            }
            memory.store(to.at + node as u32, bytes ^ memory.load::<Bank>(self.base + node as u32));
        }
    }
}
