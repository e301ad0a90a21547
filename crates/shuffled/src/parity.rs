//! A parity input. The present path has it as 0, so if it is 1, it changes the windows as a decision would.

use convpolar_lanes::shuffles::{BANK, Bank};
use convpolar_schedule::{Gap, ParityMask, Shape, Step};

use crate::decided::Decided;
use crate::memory::Memory;
use crate::stretch::Steps;

/// Writes to `to` the changes of a level at `base`, plus those that the input makes there.
pub(super) struct Parity {
    mask: ParityMask,
    /// What it flips in the window of each node.
    pub flips: Box<[Bank]>,
    base: u32,
    pub to: u32,
}

impl Parity {
    /// The inputs of `gap` with these `masks`, for the level that `steps` lead to from the root.
    pub fn all(
        shape: &Shape,
        steps: &[Step],
        gap: &Gap,
        masks: Vec<ParityMask>,
        [mut base, to]: [u32; 2],
    ) -> Vec<Self> {
        let nodes = shape.nodes(steps.len());
        let window = &gap.windows[steps.len()];
        let wires = window.start * nodes..window.end * nodes;
        let down: Vec<_> = (0..steps.len()).collect();
        let forwards = Steps::new(shape, &wires, &down, |level, wire| steps[level].inputs_of(wire));
        let parity = |mask: ParityMask| {
            let mut words = vec![0; wires.len().div_ceil(64) + 1];
            let own = mask.input - wires.start;
            words[own / 64] = 1 << (own % 64);
            forwards.apply(&mut words);
            let mut flips = vec![Bank::splat(0); nodes.div_ceil(BANK)];
            let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut flips);
            for wire in 0..wires.len() {
                let byte = &mut bytes[wire % nodes];
                *byte = *byte << 1 | (words[wire / 64] >> (wire % 64) & 1) as u8;
            }
            Self { mask, flips: flips.into(), base: std::mem::replace(&mut base, to), to }
        };
        masks.into_iter().map(parity).collect()
    }

    /// Returns the last bank that it wrote.
    #[inline(always)]
    pub fn run(&self, memory: Memory, decided: &Decided) -> Bank {
        let is_one = Bank::splat((decided.parity(&self.mask) as u8).wrapping_neg());
        let mut bank = is_one;
        let mut offset = 0;
        for &flips in &self.flips {
            bank = memory.load::<Bank>(self.base + offset) ^ (flips & is_one);
            memory.store(self.to + offset, bank);
            offset += BANK as u32;
        }
        bank
    }
}
