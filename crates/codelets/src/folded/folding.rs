//! How a register is shared out.

use convpolar_schedule::Plan;

/// How nodes and paths share the lanes of a register, and the bits of a word.
#[derive(Clone, Copy)]
pub(super) struct Folding {
    /// The most paths.
    pub list: usize,
    /// The lanes of a node: a power of two for the paths of one frame, or else one for each frame.
    pub span: usize,
    /// The nodes in a register: a power of the breadth.
    pub capacity: usize,
}

impl Folding {
    /// For this many `frames` in a register of `lanes`. With a `list` there can be only one.
    pub fn new(plan: &Plan, list: usize, frames: usize, lanes: usize) -> Option<Self> {
        let span = if list > 1 { list.next_power_of_two() } else { frames };
        let shape = &plan.shape;
        // The channel is never a top level, however short the code is.
        let capacity = (0..shape.levels()).map(|level| shape.nodes(level)).rfind(|nodes| nodes * span <= lanes)?;
        Some(Self { list, span, capacity })
    }

    /// The registers, or the words, that this many nodes take.
    pub fn registers(self, nodes: usize) -> usize {
        nodes.div_ceil(self.capacity)
    }
}
