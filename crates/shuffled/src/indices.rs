//! The index vectors of a sum: which entry of which table each lane reads.

use convpolar_lanes::shuffles::{BANK, Line, NOTHING, Reg, Shuffles};
use convpolar_schedule::{combine, span};

use crate::memory::Sizes;
use crate::sums::Sum;

/// The most terms of a sum.
pub(super) const MOST_TERMS: usize = 16;

/// Pairs of registers, one for either operand. This is the number of each pair.
pub(super) const OWNERS: usize = 0;
pub(super) const HALVES: usize = 1;
pub(super) const TERMS: usize = 2;

/// How the tables of an operand lie in the register that is loaded for it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Loaded {
    pub stride: usize,
    /// The tables that come before the first node's.
    pub skipped: usize,
    /// Which byte of a bank has the first node's changes, if there are any.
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
            let entries = span(&read.outputs);
            let terms = sum.terms();
            for byte in 0..sizes.register {
                // Spare lanes repeat the entries and the nodes that there are.
                let node = (byte / stride).min(nodes - 1);
                let table = (operand.skipped + node % (sizes.section / stride)) * operand.stride;
                let entry = entries[byte / sizes.lane % entries.len()] as usize;
                registers[2 * OWNERS + side][byte] = operand.changes.map_or(NOTHING, |first| (first + node) as u8);
                registers[2 * HALVES + side][byte] = ((byte % BANK) ^ (read.halving as usize * sizes.lane)) as u8;
                for term in 0..terms {
                    let source = table + (entry ^ combine(&read.terms, term) as usize) * sizes.lane + byte % sizes.lane;
                    registers[2 * (TERMS + term) + side][byte] = (source / sizes.unit) as u8;
                }
            }
        }
        Self(lines)
    }

    /// For the root's sum in one bank, where each entry has a 16-bit word for each of its terms.
    pub fn of_u16(sizes: Sizes, sum: &Sum, operands: [Loaded; 2]) -> Self {
        let mut indices = Self::new(sizes, sum, operands, 1, sizes.section);
        let registers: &mut [u8] = bytemuck::cast_slice_mut(&mut indices.0);
        for (side, (read, operand)) in sum.reads().zip(operands).enumerate() {
            let entries = span(&[&read.terms[..], &read.outputs].concat());
            for (byte, index) in registers[(2 * TERMS + side) * sizes.register..][..BANK].iter_mut().enumerate() {
                let source = operand.skipped * operand.stride + entries[byte / 2 % entries.len()] as usize * sizes.lane;
                *index = if byte % 2 < sizes.lane { (source + byte % 2) as u8 } else { NOTHING };
            }
        }
        indices
    }

    #[inline(always)]
    pub fn pairs<S: Shuffles>(&self) -> &[[Reg<S>; 2]] {
        &bytemuck::cast_slice(&self.0)[..TERMS + MOST_TERMS]
    }
}
