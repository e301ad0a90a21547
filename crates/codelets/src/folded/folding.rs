//! How a register is shared out.

use convpolar_schedule::{Action, Plan};

/// How nodes and paths share the lanes of a register, and the bits of a word.
#[derive(Clone, Copy)]
pub(super) struct Folding {
    /// The most paths.
    pub list: usize,
    /// The lanes of a node: a power of two, for the paths.
    pub span: usize,
    /// The nodes in a register: a power of the breadth.
    pub capacity: usize,
}

impl Folding {
    pub fn new(plan: &Plan, list: usize, lanes: usize) -> Option<Self> {
        let span = list.next_power_of_two();
        let shape = &plan.shape;
        let is_served = |action| !matches!(action, Action::Subtree { .. } | Action::Observe);
        if !plan.ops.iter().all(|op| is_served(op.action)) {
            return None;
        }
        // The channel is never a top level, however short the code is.
        let capacity = (0..shape.levels()).map(|level| shape.nodes(level)).rfind(|nodes| nodes * span <= lanes)?;
        Some(Self { list, span, capacity })
    }

    /// The registers, or the words, that this many nodes take.
    pub fn registers(self, nodes: usize) -> usize {
        nodes.div_ceil(self.capacity)
    }
}
