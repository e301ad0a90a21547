//! A *step* is the layers of gates between a node's inputs and its children's, as a sparse matrix.
//! Output wire `w` of a step is input `w / b` of child `w % b`.
//!
//! It tells which window of the children a window of the node needs. In CP(2,2), inputs 21..24 of
//! a node need inputs 10..13 of both children.

use crate::gf2::ones;
use crate::limits::{MAX_WINDOW, TooLarge};
use crate::unroll::Unrolling;

/// A circuit, as the compiler needs it. Breadth is 2 to 4 and depth 1 to 4.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The rows of an invertible gate: bit `j` of row `i` says that input `i` flips output `j`.
    pub kernel: Vec<u8>,
    /// Layers in a step.
    pub depth: usize,
    /// Polarization steps, at least 1.
    pub steps: usize,
    /// Whether the gates wrap round the ends.
    pub periodic: bool,
    /// How many of the last steps count as one, whose children are all its outputs. Their tables
    /// would take far more memory than the channel's LLRs, and are cheaper to make again.
    pub fused: usize,
}

impl Shape {
    /// The paper's circuit with the open boundary.
    pub fn standard(breadth: usize, depth: usize, steps: usize) -> Self {
        let kernel = (0..breadth).map(|row| (0b11 << row >> 1) as u8).collect();
        Self { kernel, depth, steps, periodic: false, fused: 1 }
    }

    /// Wires in a gate.
    pub fn breadth(&self) -> usize {
        self.kernel.len()
    }

    /// The levels above the channel.
    pub fn levels(&self) -> usize {
        self.steps + 1 - self.fused
    }

    /// Sub-circuits at `level`.
    pub fn nodes(&self, level: usize) -> usize {
        if level < self.levels() { self.breadth().pow(level as u32) } else { self.inputs() }
    }

    /// Inputs of the whole circuit.
    pub fn inputs(&self) -> usize {
        self.breadth().pow(self.steps as u32)
    }

    /// See [`Unrolling::spare_inputs`].
    pub(crate) fn spare_inputs(&self) -> usize {
        Unrolling::of(self.breadth(), self.depth).spare_inputs
    }

    /// Whether each output of a step depends on its own input and on later ones only.
    pub fn is_triangular(&self) -> bool {
        let wraps = self.periodic && self.depth > 1;
        !wraps && self.kernel.iter().enumerate().all(|(index, row)| row >> index == 1)
    }

    pub(crate) fn is_plain_polar(&self) -> bool {
        self.kernel == [0b01, 0b11] && self.depth == 1
    }
}

/// A longer step is stood in for by one of this many wires, a multiple of every breadth.
const MODEL: usize = 60;
/// Further than this from both ends, a step repeats with period `b`: four layers of breadth 4
/// carry a bit 12 wires at most.
const EDGE: usize = 24;

/// The step of one level: the linear map from a node's inputs to its output wires. Wire `w` is input
/// `w / breadth` of child `w % breadth`. Only a *model* of a few dozen wires is stored.
pub struct Step {
    /// The inputs of a node.
    pub wires: usize,
    /// How many children it has.
    pub breadth: usize,
    /// For each output of the model, the distances to the inputs that it is the sum of.
    forward: Vec<Vec<isize>>,
    /// For each input of the model, the distances to the outputs that it is the sum of.
    backward: Vec<Vec<isize>>,
    /// [`Step::child_start`] and [`Step::child_end`] for each position of the model.
    child_starts: Vec<usize>,
    child_ends: Vec<usize>,
}

impl Step {
    /// The step of the nodes of `level`.
    pub fn new(shape: &Shape, level: usize) -> Result<Self, TooLarge> {
        let breadth = shape.nodes(level + 1) / shape.nodes(level);
        let wires = shape.inputs() / shape.nodes(level);
        let size = wires.min(MODEL);
        let forward = columns(shape, size, breadth);
        let backward = invert(&forward);
        let child_starts: Vec<usize> =
            (0..=size).map(|start| forward.iter().position(|c| c >> start != 0).unwrap_or(size) / breadth).collect();
        let child_ends: Vec<usize> = (0..=size)
            .map(|end| backward[..end].iter().fold(0, |all, c| all | c))
            .map(|all| (64 - all.leading_zeros() as usize).div_ceil(breadth))
            .collect();
        // This also refuses every window that wraps, which the model could not stand in for.
        if (0..size).any(|i| child_ends[i + 1] - child_starts[i] > MAX_WINDOW) {
            return Err(TooLarge::Window);
        }
        let forward = distances(&forward);
        let backward = distances(&backward);
        Ok(Self { wires, breadth, forward, backward, child_starts, child_ends })
    }

    /// The position in the model that behaves like `position`.
    fn in_model(&self, position: usize) -> usize {
        if self.wires <= MODEL || position < EDGE {
            position
        } else if position >= self.wires - EDGE {
            position - (self.wires - MODEL)
        } else {
            EDGE + (position - EDGE) % self.breadth
        }
    }

    fn around(&self, position: usize, table: &[Vec<isize>]) -> impl Iterator<Item = usize> {
        let wires = self.wires as isize;
        table[self.in_model(position)].iter().map(move |distance| match position as isize + distance {
            below @ ..0 => (below + wires) as usize,
            above if above >= wires => (above - wires) as usize,
            inside => inside as usize,
        })
    }

    /// The inputs that output `wire` is the sum of.
    pub fn inputs_of(&self, wire: usize) -> impl Iterator<Item = usize> {
        self.around(wire, &self.forward)
    }

    /// The output wires that `input` is the sum of.
    pub fn outputs_of(&self, input: usize) -> impl Iterator<Item = usize> {
        self.around(input, &self.backward)
    }

    /// The first child input that the inputs from `start` on touch.
    pub fn child_start(&self, start: usize) -> usize {
        let model = self.in_model(start);
        self.child_starts[model] + (start - model) / self.breadth
    }

    /// The child input from which each can be flipped alone by the inputs from `end` on.
    pub fn child_end(&self, end: usize) -> usize {
        let model = self.in_model(end);
        self.child_ends[model] + (end - model) / self.breadth
    }

    /// The most child inputs that a window of `width` inputs needs.
    pub fn widest_child_window(&self, width: usize) -> usize {
        let size = self.forward.len();
        (0..size).map(|start| self.child_ends[size.min(start + width)] - self.child_starts[start]).max().unwrap_or(0)
    }

    /// How far beyond `end` a window can grow while the children's stops at `child_end`.
    pub fn reach(&self, mut end: usize, child_end: usize) -> usize {
        while end < self.wires && self.child_end(end + 1) <= child_end {
            end += 1;
        }
        end
    }
}

/// For each output of the steps that split `size` wires among `children`, the set of inputs that
/// it is the sum of.
fn columns(shape: &Shape, size: usize, children: usize) -> Vec<u64> {
    let breadth = shape.breadth();
    let mut wires: Vec<u64> = (0..size).map(|wire| 1 << wire).collect();
    let strides = (0..children.ilog(breadth)).map(|step| breadth.pow(step));
    for (stride, node) in strides.flat_map(|stride| (0..stride).map(move |node| (stride, node))) {
        let size = size / stride;
        let gates = (0..shape.depth).rev().flat_map(|shift| (shift..shift + size).step_by(breadth));
        for first in gates.filter(|first| shape.periodic || first + breadth <= size) {
            let wire = |pin: usize| (first + pin) % size * stride + node;
            let before: Vec<u64> = (0..breadth).map(|pin| wires[wire(pin)]).collect();
            for output in 0..breadth {
                let inputs = (0..breadth).filter(|&input| shape.kernel[input] >> output & 1 == 1);
                wires[wire(output)] = inputs.fold(0, |sum, input| sum ^ before[input]);
            }
        }
    }
    wires
}

fn invert(columns: &[u64]) -> Vec<u64> {
    let mut basis = crate::gf2::Basis::default();
    for (wire, &column) in columns.iter().enumerate() {
        basis.insert(column, 1 << wire);
    }
    (0..columns.len()).map(|input| basis.reduce(1 << input).1).collect()
}

/// Each set as the shortest ways round the ring from its own position.
fn distances(sets: &[u64]) -> Vec<Vec<isize>> {
    let size = sets.len() as isize;
    let shortest = |from: usize, to: usize| (to as isize - from as isize + size / 2).rem_euclid(size) - size / 2;
    sets.iter().enumerate().map(|(from, &set)| ones(set).map(|to| shortest(from, to)).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_of_cp22_move_by_the_known_rule_at_every_position() {
        let step = Step::new(&Shape::standard(2, 2, 8), 0).unwrap();
        for position in 1..256 {
            assert_eq!(step.child_start(position), (position - 1) / 2);
            assert_eq!(step.child_end(position), position / 2 + 1);
        }
    }

    #[test]
    fn a_window_that_wraps_is_refused() {
        let shape = Shape { kernel: vec![0b111, 0b101, 0b110], depth: 2, steps: 5, periodic: true, fused: 1 };
        assert_eq!(Step::new(&shape, 0).err(), Some(TooLarge::Window));
    }
}
