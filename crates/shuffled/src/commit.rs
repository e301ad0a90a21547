//! The end of a trace: from the best path's windows to the inputs that it decides.
//!
//! Steps backwards from the trace's last level give the root's inputs. Those of the trace are
//! kept, and the later ones forgotten. The kept ones then go [`Forwards`].

use std::ops::Range;

use convpolar_lanes::packed::{add_bits, bits_at, mask_of};
use convpolar_lanes::shuffles::{BANK, Bank, Shuffles, highest_bits, shifted_up};
use convpolar_lanes::{low_bits, run_on};
use convpolar_schedule::{Shape, Step, Trace};

use crate::decided::Decided;
use crate::forwards::Forwards;
use crate::memory::{Memory, nodes_in_last_bank};
use crate::stretch::{Steps, Windows, wires_of};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Commit {
    pub from: Windows,
    backwards: Steps,
    /// The bits of the stretch that are the trace's inputs.
    kept: Range<usize>,
    pub forwards: Forwards,
}

impl Commit {
    /// The changes of the trace's last level are at `from`. Those that it makes at `level` are
    /// added to the ones at `base`, and written to `to`.
    pub fn new(shape: &Shape, steps: &[Step], trace: &Trace, level: usize, [from, base, to]: [u32; 3]) -> Self {
        let last = trace.windows.len() - 1;
        let wires = wires_of(&trace.windows[last], shape.nodes(last));
        let windows = |level: usize, at| Windows::new(at, shape.nodes(level), &trace.windows[level], &wires);
        let up: Vec<_> = (0..last).rev().collect();
        Self {
            from: windows(last, from),
            backwards: Steps::new(shape, &wires, &up, |level, input| steps[level].outputs_of(input)),
            kept: trace.inputs.start - wires.start..trace.inputs.end - wires.start,
            forwards: Forwards::new(shape, &steps[..level], &wires, base, windows(level, to)),
        }
    }

    /// Whether the windows that it reads and writes are short. The usual trace's are.
    pub fn is_short(&self) -> bool {
        self.from.are_short() && self.forwards.to.are_short()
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
        decided.push(inputs, count);
        self.forwards.run_short(s, memory, inputs.wrapping_shl(first))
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
            let words = &mut words[..from.words() + 1];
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
            self.forwards.run(s, memory, words);
            decided
        })
    }
}
