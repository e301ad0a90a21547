//! Successive cancellation and lists for the other kernels, by the formulas of their plans.
//!
//! Lanes are laid out as in [`list`](super::list), with a span of 1 for successive cancellation.

mod inverse;
mod rule;
mod walk;

use std::sync::Arc;

use convpolar_lanes::{Across, OutOfMemory, here, zeroed};
use convpolar_schedule::Plan;
use inverse::Inverse;
use rule::Rule;
use walk::{Level, Walk};

use super::packed::{extract_apart, information_words, pack, spare_block, unpack};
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
    // A longer list fills enough lanes of the batch engine for it to be as fast.
    let longest = match (L::ROUTES, L::IS_PORTABLE) {
        (true, _) => L::COUNT / 4,
        (_, true) => L::COUNT / 2,
        _ => L::COUNT,
    };
    if list > longest {
        return None;
    }
    Some(Box::new(AnyKernel { lanes, code: Arc::new(Code::new(plan, frozen, list)?) }))
}

struct Code {
    rules: Vec<Rule>,
    /// The inputs of a node of each height below the root's.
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
            rules: Rule::all(plan)?,
            sizes: (0..shape.steps).map(|height| shape.nodes(height)).collect(),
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
    levels: Vec<Level<L>>,
    /// The codewords of all paths, with a bit for each lane.
    codewords: Vec<u64>,
    /// Two buffers for the inverse circuit, and room for a path's information inputs.
    wires: [Vec<u64>; 2],
    spare: Vec<u64>,
}

impl<L: Across> Program<L::Llr> for AnyKernel<L> {
    fn machine(&self) -> Result<Box<dyn Machine<L::Llr>>, OutOfMemory> {
        let Code { sizes, span, information, inverse, .. } = &*self.code;
        Ok(Box::new(Buffers {
            program: self.clone(),
            levels: sizes.iter().map(|&size| Level::new(size, *span)).collect::<Result<_, _>>()?,
            codewords: zeroed(information.len() * span)?,
            wires: [zeroed(inverse.words())?, zeroed(inverse.words())?],
            spare: spare_block(information)?,
        }))
    }
}

impl<L: Across> Machine<L::Llr> for Buffers<L> {
    fn decode(&mut self, llrs: &[L::Llr], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (l, code) = (self.program.lanes, &*self.program.code);
        let (root, length) = (self.levels.len() - 1, (code.pieces.len() * code.span).div_ceil(L::COUNT));
        spread(l, llrs, code.span, &mut self.levels[root].llrs[..length]);
        let paths = l.run(
            here!(),
            #[inline(always)]
            || Paths::new(l, code.list, code.span),
        );
        let mut walk = Walk { lanes: l, code, paths, order: None };
        walk.node(&mut self.levels, 0);
        pack(l, &self.levels[root].flags[..length], &mut self.codewords);
        let mut read = |path, block: &mut [u64]| {
            let [wires, other] = &mut self.wires;
            unpack(l, &self.codewords, code.span, path, code.inverse.wires(wires));
            extract_apart(l, code.inverse.apply(wires, other), &code.information, block);
        };
        offer(walk.paths.costs(), &mut read, check, block, &mut self.spare)
    }
}
