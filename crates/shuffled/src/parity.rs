//! The parity inputs of a gap. The present path has them as 0, so each that is 1 changes it as a decision would.

use convpolar_lanes::run_on;
use convpolar_lanes::shuffles::{Bank, Shuffles};
use convpolar_schedule::{Gap, ParityMask, Shape, Step};

use crate::decided::Decided;
use crate::forwards::Forwards;
use crate::memory::Memory;
use crate::stretch::{Windows, wires_of};

pub(super) struct Parity {
    /// Those of its inputs, which are numbered from the start of the stretch.
    masks: Vec<ParityMask>,
    pub forwards: Forwards,
}

impl Parity {
    /// `steps` lead from the root to a level. What the inputs change there is added to the changes at `base`, and
    /// written to `to`.
    pub fn new(shape: &Shape, steps: &[Step], gap: &Gap, mut masks: Vec<ParityMask>, [base, to]: [u32; 2]) -> Self {
        let nodes = shape.nodes(steps.len());
        let window = &gap.windows[steps.len()];
        let wires = wires_of(window, nodes);
        masks.iter_mut().for_each(|mask| mask.input -= wires.start);
        Self { masks, forwards: Forwards::new(shape, steps, &wires, base, Windows::new(to, nodes, window, &wires)) }
    }

    /// For short windows. Returns what it wrote.
    #[inline(always)]
    pub fn run_short<S: Shuffles>(&self, s: S, memory: Memory, decided: &Decided) -> Bank {
        let mut inputs = 0;
        for mask in &self.masks {
            inputs |= decided.parity(mask) << (mask.input % 64);
        }
        self.forwards.run_short(s, memory, inputs)
    }

    /// `words` has room for the stretch and one word more.
    #[inline(never)]
    pub fn run<'a, S: Shuffles>(&self, s: S, memory: Memory, words: &mut [u64], decided: Decided<'a>) -> Decided<'a> {
        run_on!(s, move || {
            let words = &mut words[..self.forwards.to.words() + 1];
            words.fill(0);
            for mask in &self.masks {
                words[mask.input / 64] |= decided.parity(mask) << (mask.input % 64);
            }
            self.forwards.run(s, memory, words);
            decided
        })
    }
}
