//! The walk for a single frame, where a strip has a few LLRs of all its paths.

use std::sync::Arc;

use convpolar_frames::{Check, FrameMachine, FrameProgram};
use convpolar_lanes::packed::extract;
use convpolar_lanes::{Across, Arena, Llrs, OutOfMemory, run_on, zeroed};
use convpolar_paths::{Strip, offer};
use convpolar_schedule::Parities;

use super::outline::Outline;
use super::walk::Walk;
use crate::arithmetic::spread;
use crate::packed::{information_words, inputs_of_path, spare_block, to_words};

pub(crate) fn lower<L: Across>(
    lanes: L,
    frozen: &[bool],
    parities: &Parities,
    list: usize,
) -> Option<Arc<dyn FrameProgram>> {
    // A quarter of the code must fill a strip.
    let span = list.next_power_of_two().max(4 * L::COUNT / frozen.len());
    let outline = Outline::new(frozen, parities, list);
    let information = information_words(frozen);
    let parts = span.div_ceil(L::COUNT);
    // Strips of several registers take long to compile, and they fill the lanes of the batch engine too.
    Some(if parts == 1 {
        Arc::new(List::<L, 1> { lanes, outline, information, span })
    } else if const { L::COUNT <= 32 && size_of::<L::Llr>() != 2 && !L::IS_PORTABLE } && parts == 2 {
        Arc::new(List::<L, 2> { lanes, outline, information, span })
    } else if const { L::COUNT <= 16 && size_of::<L::Llr>() == 4 && !L::IS_PORTABLE } && parts == 4 {
        Arc::new(List::<L, 4> { lanes, outline, information, span })
    } else {
        return None;
    })
}

/// A strip is `R` registers.
struct List<L, const R: usize> {
    lanes: L,
    outline: Outline,
    information: Vec<u64>,
    /// The lanes of one LLR of all paths.
    span: usize,
}

struct Buffers<L: Across, const R: usize> {
    program: Arc<List<L, R>>,
    /// The partial sums of all inputs, and then the LLRs, where a bough of `n` strips has strips `n..2n`.
    strips: Arena<Strip<L, R>>,
    accumulators: Vec<Strip<L, R>>,
    /// The codewords of all paths, with a bit for each lane.
    codewords: Vec<u64>,
    /// The inputs of one path, and room for its information inputs.
    inputs: Vec<u64>,
    spare: Vec<u64>,
}

impl<L: Across, const R: usize> FrameProgram for List<L, R> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn FrameMachine>, OutOfMemory> {
        let Self { outline, information, span, .. } = &*self;
        Ok(Box::new(Buffers {
            program: self.clone(),
            strips: Arena::new(3 * (outline.runs.len() * span / (R * L::COUNT)))?,
            accumulators: zeroed(outline.accumulators)?,
            codewords: zeroed(information.len() * span)?,
            inputs: zeroed(information.len())?,
            spare: spare_block(information)?,
        }))
    }
}

impl<L: Across, const R: usize> FrameMachine for Buffers<L, R> {
    fn decode(&mut self, llrs: Llrs<'_>, block: &mut [u64], check: &mut Check<'_>) -> bool {
        let llrs = llrs.typed::<L::Llr>();
        let List { lanes: l, ref outline, ref information, span } = *self.program;
        let strips = self.strips.registers();
        let (partial_sums, tables) = strips.split_at_mut(strips.len() / 3);
        spread(l, llrs, span, tables[partial_sums.len()..].as_flattened_mut());
        let paths = run_on!(l, || {
            let span = if const { R > 1 } { R * L::COUNT } else { span };
            Walk::<L, R>::decode(l, outline, span, &mut self.accumulators, tables, partial_sums)
        });
        to_words(l, partial_sums.as_flattened(), &mut self.codewords);
        let mut read = |path, block: &mut [u64]| {
            inputs_of_path(l, &self.codewords, span, path, &mut self.inputs);
            run_on!(l, || extract(l, &self.inputs, information, block));
        };
        offer(paths.costs(), &mut read, check, block, &mut self.spare)
    }
}
