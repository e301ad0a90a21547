//! The walk for a batch, where a register has one LLR of all paths of several frames. It takes whole
//! boughs at once where no frame's list is pruned.

use std::sync::Arc;

use convpolar_frames::{BatchMachine, BatchProgram, Target};
use convpolar_lanes::{Across, Arena, Element, OutOfMemory, run_on, zeroed};
use convpolar_paths::{Ledger, ListMachine, Paths, Search};
use convpolar_schedule::Parities;

use super::outline::Outline;
use super::walk::Walk;
use crate::packed::transform_between;

pub(crate) fn lower<L: Across>(
    lanes: L,
    frozen: &[bool],
    parities: &Parities,
    target: Target,
) -> Arc<dyn BatchProgram> {
    let information = (0..frozen.len() as u32).filter(|&input| !frozen[input as usize]).collect();
    Arc::new(Program { lanes, outline: Outline::new(frozen, parities, target.list), information, target })
}

struct Program<L> {
    lanes: L,
    outline: Outline,
    information: Vec<u32>,
    target: Target,
}

impl<L: Across> BatchProgram for Program<L> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn BatchMachine>, OutOfMemory> {
        let Self { lanes, target: Target { sent, list, .. }, .. } = &*self;
        let inputs = self.outline.runs.len();
        let mut search = Plain {
            strips: Arena::new(3 * inputs)?,
            accumulators: zeroed(self.outline.accumulators)?,
            wires: zeroed(inputs)?,
            paths: Paths::new(*lanes, *list, list.next_power_of_two()),
            program: self.clone(),
        };
        // The outputs that are not sent are surely 0.
        search.channel()[*sent..].fill(lanes.splat(L::Llr::SURE));
        let frames = L::COUNT / list.next_power_of_two();
        Ok(Box::new(ListMachine::new(*lanes, Box::new(search), self.target, self.information.len(), frames)?))
    }
}

struct Plain<L: Across> {
    program: Arc<Program<L>>,
    /// Three for each input: the partial sums, the LLRs of the boughs, and the channel.
    strips: Arena<[L::Reg; 1]>,
    accumulators: Vec<[L::Reg; 1]>,
    /// The paths' codewords, and then their inputs.
    wires: Vec<u64>,
    paths: Paths<L, 1, true>,
}

impl<L: Across> Search<L> for Plain<L> {
    fn channel(&mut self) -> &mut [L::Reg] {
        self.strips.registers()[2 * self.wires.len()..].as_flattened_mut()
    }

    fn run(&mut self, _: Option<&mut Ledger>) {
        let Program { lanes, outline, .. } = &*self.program;
        let (partial_sums, tables) = self.strips.registers().split_at_mut(outline.runs.len());
        let span = outline.list.next_power_of_two();
        self.paths =
            run_on!(lanes, || Walk::decode(*lanes, outline, span, &mut self.accumulators, tables, partial_sums));
    }

    fn read_back(&mut self, _: usize, block: &mut [u64]) {
        let Program { lanes, information, .. } = &*self.program;
        let strips = self.strips.registers();
        let wires = &mut self.wires[..];
        run_on!(lanes, move || {
            for (word, &[partial_sums]) in wires.iter_mut().zip(&*strips) {
                *word = lanes.top_bits(partial_sums);
            }
            transform_between(wires);
            for (word, &input) in block.iter_mut().zip(information) {
                *word = wires[input as usize];
            }
        });
    }

    fn costs(&self) -> (&[L::Llr], usize) {
        self.paths.costs()
    }
}
