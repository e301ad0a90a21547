//! How one table follows from the tables of the children.

use std::ops::Range;

use crate::gf2::Basis;
use crate::step::Step;

/// Which entries of the children's tables make up each entry of a node's table. This is the causal
/// cone of the node's window through one step. It does not say where the window is, so that one
/// cone serves many positions.
///
/// A *vector* here picks an entry of every child's table: its bit `c * width + p` is the value of
/// input `p` of the window of child `c`. A vector stands for the product of those entries. Entry
/// `v` of the result is the sum of the vectors `v · outputs + s + known`, over all `s` in the span
/// of `free`. Here `known` is what the inputs decided earlier contribute. It differs from frame to
/// frame, and has no bits outside `shifted`.
///
/// With two children of width 1, `outputs = [0b01]` and `free = [0b11]`, entry 0 sums the vectors
/// `0b00` and `0b11`, and entry 1 sums `0b01` and `0b10`: the check node of a polar code.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cone {
    /// How many children there are.
    pub children: usize,
    /// Inputs in each child's stored window.
    pub width: usize,
    /// What each bit of the result's index flips.
    pub outputs: Vec<u64>,
    /// What is summed out, in canonical form.
    pub free: Vec<u64>,
    /// The bits that known inputs may flip.
    pub shifted: u64,
}

/// The window that the children's tables have now, and the step that leads to them. Cones are
/// made from this.
pub(crate) struct Children<'a> {
    pub step: &'a Step,
    pub window: Range<usize>,
}

impl Children<'_> {
    /// The output wire of the step that `bit` of a vector stands for.
    pub fn wire(&self, bit: usize) -> usize {
        let width = self.window.len();
        (self.window.start + bit % width) * self.step.breadth + bit / width
    }

    fn bits(&self) -> Range<usize> {
        0..self.window.len() * self.step.breadth
    }

    /// The bits that the inputs below `known` flip, and what each later input flips.
    fn rows(&self, known: usize) -> (u64, Vec<(usize, u64)>) {
        let mut shifted = 0;
        let mut rows: Vec<(usize, u64)> = Vec::with_capacity(self.bits().len() + 4);
        for bit in self.bits() {
            for input in self.step.inputs_of(self.wire(bit)) {
                if input < known {
                    shifted |= 1 << bit;
                } else if let Some((_, row)) = rows.iter_mut().find(|(i, _)| *i == input) {
                    *row |= 1 << bit;
                } else {
                    rows.push((input, 1 << bit));
                }
            }
        }
        (shifted, rows)
    }

    fn cone(&self, outputs: Vec<u64>, free: Vec<u64>, shifted: u64) -> Cone {
        Cone { children: self.step.breadth, width: self.window.len(), outputs, free, shifted }
    }

    /// The cone of the table over the `information` inputs of `window`. Its other inputs are 0.
    pub fn of_window(&self, window: Range<usize>, information: impl Iterator<Item = usize>) -> Cone {
        let (shifted, rows) = self.rows(window.start);
        let row_of = |input| rows.iter().find(|(i, _)| *i == input).map_or(0, |&(_, row)| row);
        let later = rows.iter().filter(|(input, _)| *input >= window.end);
        let mut free = Basis::of(later.map(|&(_, row)| row)).canonical();
        // Cones are compared for every loop of a plan. On AVX-512, glibc is slow to compare an
        // empty vector whose address is not mapped, so this one gets an address.
        if free.is_empty() {
            free.reserve(1);
        }
        self.cone(information.map(row_of).collect(), free, shifted)
    }

    /// The cone of the table over every value that the child inputs below `child_end` can take
    /// when the parent's inputs below `known` are fixed.
    pub fn of_trace(&self, known: usize, child_end: usize) -> Cone {
        let (shifted, rows) = self.rows(known);
        let beyond = |&bit: &usize| self.wire(bit) / self.step.breadth >= child_end;
        let free: Vec<u64> = self.bits().filter(beyond).map(|bit| 1 << bit).collect();
        let kept = !free.iter().sum::<u64>();
        let outputs = Basis::of(rows.iter().map(|(_, row)| row & kept)).canonical();
        self.cone(outputs, free, shifted)
    }
}
