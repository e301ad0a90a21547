//! A finished plan, and the count of its operations.

use super::op::{Action, Gap, Op, SUBTREE_LEVELS, Trace};
use crate::cone::Cone;
use crate::contraction::Contraction;
use crate::parities::Parities;
use crate::step::Shape;

/// The loops that decode one code, with the memory that they need.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The circuit.
    pub shape: Shape,
    /// Its parity inputs, which the loops already provide for.
    pub parities: Parities,
    /// The loops, in order.
    pub ops: Vec<Op>,
    /// The traces among the loops, in order.
    pub traces: Vec<Trace>,
    /// The gaps between the loops, in order.
    pub gaps: Vec<Gap>,
    /// The cones that the loops name, each with its contraction.
    pub cones: Vec<(Cone, Contraction)>,
    /// For each level above the channel, the most entries in one table.
    pub table_entries: Vec<usize>,
    /// Mask words in all rows. They begin with the information inputs (unless the goal is a list),
    /// followed by a row that must stay 0.
    pub words: usize,
    /// Where the row of zeros starts.
    pub zero_row: usize,
    /// How many trackers the plan names.
    pub trackers: usize,
    pub(super) operands: Vec<u32>,
}

impl Plan {
    /// The first word of each row that `op` reads, then of each that it writes.
    pub fn rows(&self, op: &Op) -> &[u32] {
        &self.operands[op.operand_range()]
    }

    /// Vector operations in the contractions for one frame, at the given cost for one node.
    pub fn operations(&self, cost: impl Fn(&Contraction) -> usize) -> u64 {
        let costs: Vec<usize> = self.cones.iter().map(|(_, contraction)| cost(contraction)).collect();
        self.ops.iter().map(|op| self.operations_of(op, &costs)).sum()
    }

    /// Those of one loop, where each contraction has its cost in `costs`.
    pub(super) fn operations_of(&self, op: &Op, costs: &[usize]) -> u64 {
        match op.action {
            Action::Contract { cone, .. } | Action::Decide { cone } => {
                costs[cone as usize] as u64 * self.shape.nodes(op.level()) as u64
            }
            Action::Subtree { frozen } => subtree_operations(frozen, 1 << SUBTREE_LEVELS),
            _ => 0,
        }
    }
}

/// The operations on LLRs in a subtree of `size` inputs: 4 for a check node, 2 for the other kind,
/// and 3 for each bit of a single parity check.
fn subtree_operations(frozen: u32, size: u32) -> u64 {
    let half = size / 2;
    let all = u32::MAX >> (32 - size);
    if frozen == 0 || frozen == all {
        return 0;
    } else if frozen == 1 && size > 2 {
        return 3 * u64::from(size);
    }
    let halves = [(frozen & all >> half, 4), (frozen >> half, 2)];
    let with_information = halves.into_iter().filter(|&(frozen, _)| frozen != all >> half);
    with_information.map(|(frozen, cost)| cost * u64::from(half) + subtree_operations(frozen, half)).sum()
}
