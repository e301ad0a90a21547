//! The index vectors of a sum: which entry of which table each lane reads.

use convpolar_lanes::shuffles::{BLOCK, Line, NOTHING, Reg, Shuffles};
use convpolar_schedule::{combine, span};

use super::memory::Sizes;
use super::sums::Sum;

/// The most terms of a sum.
pub(super) const MOST_TERMS: usize = 16;

/// Pairs of registers, one for either operand. This is the number of each pair.
pub(super) const PICKS: usize = 0;
pub(super) const FOLDS: usize = 1;
pub(super) const TERMS: usize = 2;

/// How the tables of an operand lie in the register that is loaded for it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Loaded {
    pub stride: usize,
    /// The tables that come before the first node's.
    pub skipped: usize,
    /// Which byte of a block has the first node's changes, if there are any.
    pub changes: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Indices([Line; 2 * (TERMS + MOST_TERMS)]);

impl Indices {
    /// For a register with the results of `nodes` nodes, `stride` bytes apart.
    pub fn new(sizes: Sizes, sum: &Sum, operands: [Loaded; 2], nodes: usize, stride: usize) -> Self {
        let mut lines = [Line([0; 64]); 2 * (TERMS + MOST_TERMS)];
        let mut registers: Vec<&mut [u8]> = bytemuck::cast_slice_mut(&mut lines).chunks_mut(sizes.register).collect();
        for (side, (read, operand)) in sum.reads().zip(operands).enumerate() {
            let (entries, terms) = (span(&read.outputs), sum.terms());
            for byte in 0..sizes.register {
                // Spare lanes repeat the entries and the nodes that there are.
                let node = (byte / stride).min(nodes - 1);
                let table = (operand.skipped + node % (sizes.piece / stride)) * operand.stride;
                let entry = entries[byte / sizes.lane % entries.len()] as usize;
                registers[2 * PICKS + side][byte] = operand.changes.map_or(NOTHING, |first| (first + node) as u8);
                registers[2 * FOLDS + side][byte] = ((byte % BLOCK) ^ (read.fold as usize * sizes.lane)) as u8;
                for term in 0..terms {
                    let source = table + (entry ^ combine(&read.terms, term) as usize) * sizes.lane + byte % sizes.lane;
                    registers[2 * (TERMS + term) + side][byte] = (source / sizes.unit) as u8;
                }
            }
        }
        Self(lines)
    }

    /// For the root's sum in one block, where each entry has a 16-bit word for each of its terms.
    pub fn of_words(sizes: Sizes, sum: &Sum, operands: [Loaded; 2]) -> Self {
        let mut indices = Self::new(sizes, sum, operands, 1, sizes.piece);
        let registers: &mut [u8] = bytemuck::cast_slice_mut(&mut indices.0);
        for (side, (read, operand)) in sum.reads().zip(operands).enumerate() {
            let entries = span(&[&read.terms[..], &read.outputs].concat());
            for (byte, index) in registers[(2 * TERMS + side) * sizes.register..][..BLOCK].iter_mut().enumerate() {
                let source = operand.skipped * operand.stride + entries[byte / 2 % entries.len()] as usize * sizes.lane;
                *index = if byte % 2 < sizes.lane { (source + byte % 2) as u8 } else { NOTHING };
            }
        }
        indices
    }

    #[inline(always)]
    pub fn pair<S: Shuffles>(&self, number: usize) -> [Reg<S>; 2] {
        let registers: &[Reg<S>] = bytemuck::cast_slice(&self.0);
        [registers[2 * number], registers[2 * number + 1]]
    }
}
