//! The pieces that are decided below the root, under the max-log metric.
//!
//! Where no frozen input is in the way, the best path is simply the best entry of each node's
//! table. So the nodes of a lower level decide, and their bits are *lifted*: run backwards through
//! the circuit to the root's inputs. A polar code with no frozen input thus needs only the signs of
//! its LLRs.

use std::ops::Range;

use super::known::View;
use super::op::{Action, SUBTREE_LEVELS, Trace};
use super::pieces::window_end;
use super::planner::Planner;
use crate::gf2::ones;
use crate::limits::TooLarge;

impl Planner<'_> {
    /// Each node of `level` decides its next input, and those bits give the root's `inputs`.
    pub fn decide_aligned(&mut self, inputs: Range<usize>, level: usize) -> Result<(), TooLarge> {
        let own = self.known.values[level].len();
        self.demand(level + 1, self.steps[level].child_end(own + 1))?;
        let cone = self.children(level).of_window(own..own + 1, own..own + 1);
        let rows = self.decide(level, cone, false)?;
        self.known.values[level].push(Some(rows[0]));
        self.lift(level, inputs.end);
        Ok(())
    }

    /// Leaves `inputs` to an [`Action::Subtree`].
    pub fn decide_subtree(&mut self, inputs: Range<usize>) -> Result<(), TooLarge> {
        let level = SUBTREE_LEVELS;
        self.demand(level, inputs.end >> level)?;
        let frozen = self.frozen[inputs.clone()].iter().rev().fold(0, |mask, &frozen| mask << 1 | u32::from(frozen));
        let rows = [self.tape.row(0, Some(self.decided)), self.tape.row(level, None)];
        self.tape.push(Action::Subtree { frozen }, level, &[], &rows);
        self.decided += frozen.count_zeros() as usize;
        // Nothing reads the subtree's own levels again, so any value will do for them.
        for (above, values) in self.known.values[..level].iter_mut().enumerate() {
            values.resize(inputs.end >> above, None);
        }
        self.known.values[level].push(Some(rows[1]));
        Ok(())
    }

    /// Each node of the first `levels` levels fixes its children's windows to their best values.
    /// The children then no longer depend on each other, and go on in the same way.
    pub fn trace(&mut self, inputs: Range<usize>, levels: usize) -> Result<(), TooLarge> {
        self.demand(1, window_end(&self.steps, 1, inputs.start + 1))?;
        let first_op = self.tape.ops.len();
        for level in 0..levels {
            let child_end = window_end(&self.steps, level + 1, inputs.start + 1);
            self.known.settle_children(&mut self.tape, level, &self.steps[level]);
            let children = self.children(level);
            let cone = children.of_trace(self.known.values[level].len(), child_end);
            let flipped: Vec<Vec<usize>> =
                cone.outputs.iter().map(|&output| ones(output).map(|bit| children.wire(bit)).collect()).collect();
            let rows = if flipped.is_empty() { Vec::new() } else { self.decide(level, cone, false)? };
            let step = &self.steps[level];
            for child_input in self.known.values[level + 1].len()..child_end {
                let sum_of = |wire: usize| {
                    let chosen = rows.iter().zip(&flipped).filter(|(_, wires)| wires.contains(&wire));
                    self.known.share_of(level, step, wire).into_iter().chain(chosen.map(|(&row, _)| row)).collect()
                };
                let sums: Vec<_> = (child_input * step.breadth..(child_input + 1) * step.breadth).map(sum_of).collect();
                self.known.values[level + 1]
                    .push(self.tape.join(level + 1, sums.iter().map(|sum: &Vec<View>| sum.iter().copied())));
            }
        }
        self.lift(levels, inputs.end);
        self.traces.push(Trace {
            inputs,
            ops: first_op..self.tape.ops.len(),
            windows: self.windows[..=levels].to_vec(),
        });
        Ok(())
    }

    /// Runs the circuit backwards from the known inputs of level `from` up to the root, where
    /// the piece stops at `end`. What the best path holds beyond that is forgotten again.
    fn lift(&mut self, from: usize, end: usize) {
        for level in (0..from).rev() {
            let step = &self.steps[level];
            let known = self.known.values[level].len();
            let reach = if level == 0 { end } else { step.reach(known, self.known.values[level + 1].len()) };
            for input in known..reach {
                let wires = step.outputs_of(input);
                let terms = wires.filter_map(|wire| self.known.wire(&self.tape, level, step, wire)).collect();
                let value = if level == 0 {
                    self.decided += 1;
                    Some(self.tape.deliver(self.decided - 1, terms))
                } else {
                    self.tape.sum(level, terms)
                };
                self.known.values[level].push(value);
            }
        }
        self.known.settle(&mut self.tape, &self.steps);
    }
}
