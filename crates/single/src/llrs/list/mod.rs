//! List decoding of the plain polar code.
//!
//! A lane holds one LLR of one path: LLR `i` of path `p` is lane `i * span + p` of its node's rows.
//! So moving the paths is one shuffle for each row. Nothing is moved at a fork. Each node tells its
//! parent by what order the paths have moved within it, and the parent applies that as it reads.

mod accumulators;
mod frames;
mod runs;
mod walk;

use std::sync::Arc;

use accumulators::Accumulators;
use convpolar_lanes::{Across, Arena, OutOfMemory, here, zeroed};
use convpolar_schedule::Parities;
pub use frames::ListOfFrames;
use runs::Run;
use walk::Walk;

use super::packed::{extract_apart, information_words, pack, spare_block, transform, unpack};
use super::paths::offer;
use super::row::{Row, spread};
use crate::{Machine, Program};

pub(super) fn lower<L: Across>(
    lanes: L,
    frozen: &[bool],
    parities: &Parities,
    list: usize,
) -> Option<Box<dyn Program<L::Llr>>> {
    // A quarter of the code must fill a row.
    let span = list.next_power_of_two().max(4 * L::COUNT / frozen.len());
    let (runs, parities) = (Run::all(frozen, parities), parities.clone());
    let code = Arc::new(Code { runs, parities, information: information_words(frozen), list, span });
    let parts = span.div_ceil(L::COUNT);
    // Rows of several registers take long to compile, and they fill the lanes of the batch engine too.
    Some(if parts == 1 {
        Box::new(List::<L, 1> { lanes, code })
    } else if const { L::COUNT <= 32 && size_of::<L::Llr>() != 2 && !L::IS_PORTABLE } && parts == 2 {
        Box::new(List::<L, 2> { lanes, code })
    } else if const { L::COUNT <= 16 && size_of::<L::Llr>() == 4 && !L::IS_PORTABLE } && parts == 4 {
        Box::new(List::<L, 4> { lanes, code })
    } else {
        return None;
    })
}

struct Code {
    runs: Vec<Run>,
    parities: Parities,
    information: Vec<u64>,
    list: usize,
    /// The lanes of one LLR of all paths.
    span: usize,
}

/// A row is `R` registers.
#[derive(Clone)]
struct List<L, const R: usize> {
    lanes: L,
    code: Arc<Code>,
}

struct Buffers<L: Across, const R: usize> {
    program: List<L, R>,
    /// The flags of all inputs, and then the LLRs, where a node of `n` rows has rows `n..2n`.
    rows: Arena<Row<L, R>>,
    accumulators: Vec<Row<L, R>>,
    /// The codewords of all paths, with a bit for each lane.
    codewords: Vec<u64>,
    /// The inputs of one path, and room for its information inputs.
    inputs: Vec<u64>,
    spare: Vec<u64>,
}

impl<L: Across, const R: usize> Program<L::Llr> for List<L, R> {
    fn machine(&self) -> Result<Box<dyn Machine<L::Llr>>, OutOfMemory> {
        let Code { runs, parities, information, span, .. } = &*self.code;
        Ok(Box::new(Buffers {
            program: self.clone(),
            rows: Arena::new(3 * (runs.len() * span / (R * L::COUNT)))?,
            accumulators: zeroed(parities.accumulators())?,
            codewords: zeroed(information.len() * span)?,
            inputs: zeroed(information.len())?,
            spare: spare_block(information)?,
        }))
    }
}

impl<L: Across, const R: usize> Machine<L::Llr> for Buffers<L, R> {
    fn decode(&mut self, llrs: &[L::Llr], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (l, code) = (self.program.lanes, &*self.program.code);
        let rows = self.rows.registers();
        let (flags, tables) = rows.split_at_mut(rows.len() / 3);
        spread(l, llrs, code.span, tables[flags.len()..].as_flattened_mut());
        let paths = l.run(
            here!(),
            #[inline(always)]
            || {
                let span = if const { R > 1 } { R * L::COUNT } else { code.span };
                let accumulators = Accumulators::new(&code.parities, &mut self.accumulators);
                Walk::<L, R>::decode(l, &code.runs, accumulators, code.list, span, tables, flags)
            },
        );
        pack(l, flags.as_flattened(), &mut self.codewords);
        let mut read = |path, block: &mut [u64]| {
            unpack(l, &self.codewords, code.span, path, &mut self.inputs);
            transform(&mut self.inputs);
            extract_apart(l, &self.inputs, &code.information, block);
        };
        offer(paths.costs(), &mut read, check, block, &mut self.spare)
    }
}
