//! The search of the plain polar code in integers. It needs no program: it walks the code's tree as
//! a single frame does, and takes whole nodes at once where no frame of the batch has a contest.

use std::sync::Arc;

use convpolar_lanes::{Across, Arena, Element, OutOfMemory, here, zeroed};
use convpolar_schedule::Plan;
use convpolar_single::llrs::ListOfFrames;
use convpolar_single::llrs::paths::Paths;

use super::{ListMachine, Search};
use crate::{AnyMachine, AnyProgram};

/// It is `None` for another code, or for a list that is longer than a register.
pub(crate) fn lower_plain<L: Across>(lanes: L, plan: &Plan, sent: usize, list: usize) -> Option<Arc<dyn AnyProgram>> {
    let walk = (2..=L::COUNT).contains(&list).then(|| ListOfFrames::new(plan))??;
    Some(Arc::new(Program { lanes, walk, sent, list }))
}

struct Program<L> {
    lanes: L,
    walk: ListOfFrames,
    sent: usize,
    list: usize,
}

impl<L: Across> AnyProgram for Program<L> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn AnyMachine>, OutOfMemory> {
        let (Self { lanes, sent, list, .. }, inputs) = (&*self, self.walk.inputs());
        let mut search = Plain {
            rows: Arena::new(3 * inputs)?,
            accumulators: zeroed(self.walk.parities.accumulators())?,
            wires: zeroed(inputs)?,
            paths: Paths::new(*lanes, *list, list.next_power_of_two()),
            program: self.clone(),
        };
        // The outputs that are not sent are surely 0.
        search.channel()[*sent..].fill(lanes.splat(L::Llr::SURE));
        ListMachine::boxed(*lanes, Box::new(search), *list, *sent, self.walk.information.len())
    }
}

struct Plain<L: Across> {
    program: Arc<Program<L>>,
    /// See [`ListOfFrames::decode`].
    rows: Arena<[L::Reg; 1]>,
    accumulators: Vec<[L::Reg; 1]>,
    /// The paths' codewords, and then their inputs.
    wires: Vec<u64>,
    paths: Paths<L, 1, true>,
}

impl<L: Across> Search<L> for Plain<L> {
    fn channel(&mut self) -> &mut [L::Reg] {
        self.rows.registers()[2 * self.wires.len()..].as_flattened_mut()
    }

    fn run(&mut self, block: &mut [u64]) {
        let (Program { lanes, walk, list, .. }, rows) = (&*self.program, self.rows.registers());
        self.paths = walk.decode(*lanes, *list, rows, &mut self.accumulators);
        let wires = &mut self.wires[..];
        lanes.run(
            here!(),
            #[inline(always)]
            move || {
                for (word, &[flags]) in wires.iter_mut().zip(&*rows) {
                    *word = lanes.top_bits(flags);
                }
                invert(wires);
                for (word, &input) in block.iter_mut().zip(&walk.information) {
                    *word = wires[input as usize];
                }
            },
        );
    }

    fn costs(&self) -> (&[L::Llr], usize) {
        self.paths.all_costs()
    }
}

/// From codewords to inputs: the circuit is its own inverse. It has at least two steps.
#[inline(always)]
fn invert(wires: &mut [u64]) {
    for [a, b, c, d] in wires.as_chunks_mut::<4>().0 {
        (*a, *b, *c) = (*a ^ *b ^ *c ^ *d, *b ^ *d, *c ^ *d);
    }
    let fours = wires.as_chunks_mut::<4>().0;
    for step in 0..fours.len().ilog2() {
        for gates in fours.chunks_exact_mut(2 << step) {
            let (first, second) = gates.split_at_mut(1 << step);
            for (first, &mut second) in first.iter_mut().zip(second) {
                *first = [first[0] ^ second[0], first[1] ^ second[1], first[2] ^ second[2], first[3] ^ second[3]];
            }
        }
    }
}
