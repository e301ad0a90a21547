//! The decided bits of every level, known in polar codes as the partial sums.
//!
//! Deciding inputs of a node fixes inputs of its children: in a polar code, `u0` and `u1` give
//! child 0 the input `u0 + u1`, and child 1 the input `u1`. Such a sum is only written down at
//! first, and gets its loop when something reads it. Frozen inputs are 0 and drop out of every sum.

use super::op::{Action, Op};
use crate::step::Step;

/// The words of a row from `offset` on, as many as the reading level has nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct View {
    pub row: u32,
    pub offset: u32,
}

/// One input of all nodes of a level. `None` is 0 in every lane.
pub(super) type Value = Option<View>;

pub(super) const ZERO: View = View { row: 0, offset: 0 };

/// Some sums, each given by its terms.
pub(super) trait Sums: IntoIterator<Item: IntoIterator<Item = View>> {}

impl<T: IntoIterator<Item: IntoIterator<Item = View>>> Sums for T {}

/// A row that has no place in memory yet.
pub(super) struct Row {
    pub level: u8,
    /// Its fixed place, if it is an information input of the root.
    pub home: Option<u32>,
    /// The sums in `Tape::sums` that still have to be computed into it, side by side.
    pending: std::ops::Range<u32>,
}

/// The loops so far, with rows not yet placed in memory.
pub(super) struct Tape {
    pub ops: Vec<Op>,
    pub operands: Vec<View>,
    pub rows: Vec<Row>,
    pub nodes: Vec<usize>,
    sums: Vec<std::ops::Range<u32>>,
    terms: Vec<View>,
}

impl Tape {
    pub fn new(nodes: Vec<usize>) -> Self {
        let rows = vec![Row { level: 0, home: None, pending: 0..0 }];
        Self { ops: Vec::new(), operands: Vec::new(), rows, nodes, sums: Vec::new(), terms: Vec::new() }
    }

    /// A row for a loop to write.
    pub fn row(&mut self, level: usize, home: Option<usize>) -> View {
        self.rows.push(Row { level: level as u8, home: home.map(|home| home as u32), pending: 0..0 });
        View { row: self.rows.len() as u32 - 1, offset: 0 }
    }

    /// Appends a loop, after whatever computes the rows that it reads.
    pub fn push(&mut self, action: Action, level: usize, reads: &[View], writes: &[View]) {
        for read in reads {
            self.compute(read.row);
        }
        let first = self.operands.len() as u32;
        self.operands.extend(reads.iter().chain(writes));
        self.ops.push(Op { action, first, level: level as u8, reads: reads.len() as u8, writes: writes.len() as u8 });
    }

    /// A row of `level` made of `sums` side by side: one sum, or one for each child of the level
    /// above.
    fn define(&mut self, level: usize, home: Option<usize>, sums: impl Sums) -> View {
        let view = self.row(level, home);
        let first = self.sums.len() as u32;
        for sum in sums {
            let start = self.terms.len() as u32;
            self.terms.extend(sum);
            self.sums.push(start..self.terms.len() as u32);
        }
        self.rows[view.row as usize].pending = first..self.sums.len() as u32;
        view
    }

    /// The sum of `terms`, which are values of `level`.
    pub fn sum(&mut self, level: usize, terms: Vec<View>) -> Value {
        match terms[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.define(level, None, [terms])),
        }
    }

    /// Computes the sum of `terms` now, into place `home` of the result.
    pub fn deliver(&mut self, home: usize, terms: Vec<View>) -> View {
        let view = self.define(0, Some(home), [terms]);
        self.compute(view.row);
        view
    }

    /// A value of `level`, from one sum over the level above for each child.
    pub fn join(&mut self, level: usize, sums: impl Sums + Clone) -> Value {
        sums.clone().into_iter().flatten().next().map(|_| self.define(level, None, sums))
    }

    /// Computes `row` now, if it is a sum that is still pending.
    pub fn compute(&mut self, row: u32) {
        let pending = std::mem::take(&mut self.rows[row as usize].pending);
        let level = usize::from(self.rows[row as usize].level) - usize::from(pending.len() > 1);
        for (part, sum) in pending.enumerate() {
            let mut terms = self.sums[sum as usize].clone();
            let mut count = 0;
            let target = View { row, offset: (part * self.nodes[level]) as u32 };
            // A loop reads up to three rows. Each after the first takes up the sum so far.
            let mut reads = [target; 3];
            loop {
                for term in terms.by_ref().take(3 - count) {
                    reads[count] = self.terms[term as usize];
                    count += 1;
                }
                self.push(Action::Xor, level, &reads[..count], &[target]);
                if terms.is_empty() {
                    break;
                }
                reads[0] = target;
                count = 1;
            }
        }
    }
}

/// For each level, the inputs that are known so far.
pub(super) struct Known {
    pub values: Vec<Vec<Value>>,
}

impl Known {
    /// The terms that the known inputs of `level` add to output `wire` of its step.
    pub fn share_of(&self, level: usize, step: &Step, wire: usize) -> Vec<View> {
        self.terms_of(level, step, wire).collect()
    }

    fn terms_of(&self, level: usize, step: &Step, wire: usize) -> impl Iterator<Item = View> {
        step.inputs_of(wire).filter_map(move |input| *self.values[level].get(input)?)
    }

    /// Output `wire` of the step of `level`, from the known inputs of the level below.
    pub fn wire(&self, tape: &Tape, level: usize, step: &Step, wire: usize) -> Value {
        let view = self.values[level + 1][wire / step.breadth]?;
        Some(View { offset: view.offset + (wire % step.breadth * tape.nodes[level]) as u32, ..view })
    }

    /// Makes each level below the root know exactly what the root's known inputs fix.
    pub fn settle(&mut self, tape: &mut Tape, steps: &[Step]) {
        for (level, step) in steps[..steps.len() - 1].iter().enumerate() {
            self.settle_children(tape, level, step);
        }
    }

    pub fn settle_children(&mut self, tape: &mut Tape, level: usize, step: &Step) {
        let fixed = step.child_start(self.values[level].len());
        self.values[level + 1].truncate(fixed);
        for input in self.values[level + 1].len()..fixed {
            let wires = input * step.breadth..(input + 1) * step.breadth;
            let value = tape.join(level + 1, wires.map(|wire| self.terms_of(level, step, wire)));
            self.values[level + 1].push(value);
        }
    }
}
