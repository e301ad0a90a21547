//! Successive cancellation and lists for the other kernels, by the formulas of their plans.
//!
//! Lanes are laid out as in [`list`](super::list), with a span of 1 for successive cancellation.

mod inverse;
mod rule;
mod walk;

use std::sync::Arc;

use convpolar_lanes::{Across, Arena, OutOfMemory, zeroed};
use convpolar_schedule::Plan;
use inverse::Inverse;
use rule::Rule;
use walk::{Level, Walk};

use super::packed::{deliver_apart, information_words, pack, spare_block, unpack};
use super::paths::{Paths, offer};
use super::pieces::{Piece, pieces};
use super::row::spread;
use crate::{Machine, Program};

pub(super) fn lower<L: Across>(
    lanes: L,
    plan: &Plan,
    frozen: &[bool],
    list: usize,
) -> Option<Box<dyn Program<L::Llr>>> {
    // Only single steps have rules, and a longer list fills the lanes of the batch engine too.
    if list > L::COUNT || plan.shape.fused > 1 {
        return None;
    }
    Some(Box::new(AnyKernel { lanes, code: Arc::new(Code::new(plan, frozen, list)?) }))
}

struct Code {
    /// The rows of the kernel, and the rule for each child's LLRs.
    kernel: Vec<u8>,
    rules: Vec<Rule>,
    /// The inputs of a node of each height.
    sizes: Vec<usize>,
    /// For each input, how many frozen ones follow from it on, and the piece that starts there.
    frozen_runs: Vec<u32>,
    pieces: Vec<Piece>,
    information: Vec<u64>,
    inverse: Inverse,
    list: usize,
    span: usize,
}

impl Code {
    fn new(plan: &Plan, frozen: &[bool], list: usize) -> Option<Self> {
        let shape = &plan.shape;
        let mut frozen_runs = vec![0; frozen.len() + 1];
        for input in (0..frozen.len()).rev().filter(|&input| frozen[input]) {
            frozen_runs[input] = frozen_runs[input + 1] + 1;
        }
        Some(Self {
            kernel: shape.kernel.clone(),
            rules: Rule::all(plan)?,
            sizes: (0..=shape.steps).map(|height| shape.nodes(height)).collect(),
            frozen_runs,
            pieces: pieces(plan, frozen),
            information: information_words(frozen),
            inverse: Inverse::new(shape),
            list,
            span: list.next_power_of_two(),
        })
    }
}

#[derive(Clone)]
struct AnyKernel<L> {
    lanes: L,
    code: Arc<Code>,
}

struct Buffers<L: Across> {
    program: AnyKernel<L>,
    levels: Vec<Level>,
    registers: Arena<L::Reg>,
    /// The codewords of all paths, with a bit for each lane.
    codewords: Vec<u64>,
    /// Two buffers for the inverse circuit, and room for a path's information inputs.
    wires: [Vec<u64>; 2],
    spare: Vec<u64>,
}

impl<L: Across> Program<L::Llr> for AnyKernel<L> {
    fn machine(&self) -> Result<Box<dyn Machine<L::Llr>>, OutOfMemory> {
        let Code { kernel, sizes, span, information, inverse, .. } = &*self.code;
        let (mut levels, mut end) = (Vec::new(), 0);
        for size in sizes {
            let length = (size * span).div_ceil(L::COUNT);
            levels.push(Level { llrs: end, flags: end + length + 1, parts: end + 2 * (length + 1), length });
            end += 3 * (length + 1) + kernel.len();
        }
        Ok(Box::new(Buffers {
            program: self.clone(),
            levels,
            registers: Arena::new(end)?,
            codewords: zeroed(information.len() * span)?,
            wires: [zeroed(inverse.words())?, zeroed(inverse.words())?],
            spare: spare_block(information)?,
        }))
    }
}

impl<L: Across> Machine<L::Llr> for Buffers<L> {
    fn decode(&mut self, llrs: &[L::Llr], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (l, code) = (self.program.lanes, &*self.program.code);
        let (registers, height) = (self.registers.registers(), self.levels.len() - 1);
        let root = self.levels[height];
        spread(l, llrs, code.span, &mut registers[root.llrs..][..root.length]);
        let paths = l.run(
            #[inline(always)]
            || Paths::new(l, code.list, code.span),
        );
        let mut walk = Walk { lanes: l, code, levels: &self.levels, registers, paths };
        walk.node(height, 0);
        pack(l, &walk.registers[root.flags..][..root.length], &mut self.codewords);
        let mut read = |path, block: &mut [u64]| {
            let [wires, other] = &mut self.wires;
            unpack(l, &self.codewords, code.span, path, code.inverse.wires(wires));
            deliver_apart(l, code.inverse.apply(wires, other), &code.information, block);
        };
        offer(walk.paths.costs(), &mut read, check, block, &mut self.spare)
    }
}
