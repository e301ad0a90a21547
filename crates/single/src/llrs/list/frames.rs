//! The same walk for a batch, where a register has one LLR of all paths of several frames.

use convpolar_lanes::{Across, here};
use convpolar_schedule::{Action, Parities, Plan};

use super::accumulators::Accumulators;
use super::runs::Run;
use super::walk::Walk;
use crate::llrs::formula::is_fused_polar;
use crate::llrs::paths::Paths;

/// A list decoder of one plain polar code.
pub struct ListOfFrames {
    runs: Vec<Run>,
    /// The parity inputs.
    pub parities: Parities,
    /// The information inputs.
    pub information: Vec<u32>,
}

impl ListOfFrames {
    /// It is `None` unless `plan`, whose goal is a list, is of the plain polar code.
    pub fn new(plan: &Plan) -> Option<Self> {
        let is_binary = plan.cones.iter().all(|(_, contraction)| contraction.is_binary());
        if plan.shape.depth != 1 || !is_binary || !is_fused_polar(plan) {
            return None;
        }
        // The plan visits all inputs from the first fork on.
        let visits = plan.ops.iter().filter_map(|op| match op.action {
            Action::Penalise | Action::PenaliseParity => Some(true),
            Action::Fork { .. } => Some(false),
            _ => None,
        });
        let mut frozen = vec![true; plan.shape.inputs()];
        frozen.iter_mut().rev().zip(visits.rev()).for_each(|(frozen, is_frozen)| *frozen = is_frozen);
        let information = (0..frozen.len() as u32).filter(|&input| !frozen[input as usize]).collect();
        Some(Self { runs: Run::all(&frozen, &plan.parities), parities: plan.parities.clone(), information })
    }

    /// The inputs of the code.
    pub fn inputs(&self) -> usize {
        self.runs.len()
    }

    /// Decodes the channel in the last third of `rows`, which has three registers for each input. It
    /// leaves the flags of the paths' codewords in the first third. `sums` has a register for each
    /// accumulator.
    pub fn decode<L: Across>(
        &self,
        l: L,
        list: usize,
        rows: &mut [[L::Reg; 1]],
        sums: &mut [[L::Reg; 1]],
    ) -> Paths<L, 1, true> {
        let (flags, tables) = rows.split_at_mut(self.runs.len());
        let accumulators = Accumulators::new(&self.parities, sums);
        l.run(
            here!(),
            #[inline(always)]
            || Walk::decode(l, &self.runs, accumulators, list, list.next_power_of_two(), tables, flags),
        )
    }
}
