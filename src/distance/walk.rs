//! A *walk* runs the plan of a list decoder for one path, and can go back.
//!
//! Its channel charges for each 1 in the codeword. Under max-log, the penalties of a path then add up to the least weight
//! of any word that begins as the path does. Whatever the walk overwrites goes on a *trail*, from which it is put back.

use convpolar_schedule::{Action, Contraction, Goal, Op, Plan, Stage, StageKind, span};

use crate::code::Code;
use crate::decode::plans;
use crate::error::{ensure, zeroed};
use crate::limits::MAX_MEMORY;
use crate::{Error, Result};

/// Sums stop at the largest value, which is more than any codeword weighs.
pub(super) type Cost = u16;

/// What the next input adds to the weight as a 0 and as a 1.
pub(super) struct Visit {
    pub penalties: [Cost; 2],
    pub is_frozen: bool,
}

/// A place to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    op: usize,
}

pub(super) struct Walk {
    plan: Plan,
    /// For each cone of the plan, the stages of its contraction.
    recipes: Vec<Vec<Recipe>>,
    /// The plan's rows of bits, then the tables of each level, then room for the stages of a contraction. An entry of
    /// a table has a cost for each node of the level.
    memory: Vec<Cost>,
    /// Where the tables of each level start, and at last that room.
    starts: Vec<usize>,
    /// The nodes of each level.
    nodes: Vec<usize>,
    /// The next loop of the plan.
    op: usize,
    trail: Vec<Cost>,
}

/// A stage, with the entries that it reads spelt out.
struct Recipe {
    kind: StageKind,
    operands: [Reads; 2],
    /// Where its table starts in the room for stages, in entries.
    start: usize,
}

/// Term `t` of entry `v` reads the entry `outputs[v] ^ terms[t]` of `table`.
struct Reads {
    table: usize,
    outputs: Vec<u32>,
    terms: Vec<u32>,
}

fn recipes(contraction: &Contraction) -> Vec<Recipe> {
    let mut end = 0;
    let recipe = |stage: &Stage| {
        let operands = [&stage.left, &stage.right].map(|operand| Reads {
            table: operand.table,
            outputs: span(&operand.outputs),
            terms: span(&operand.terms),
        });
        end += stage.entries();
        Recipe { kind: stage.kind, operands, start: end - stage.entries() }
    };
    contraction.stages.iter().map(recipe).collect()
}

impl Walk {
    /// For the frozen inputs of `code`, where a 1 on each output has its cost in `costs_of_ones`.
    pub fn new(code: &Code, costs_of_ones: &[Cost]) -> Result<Self> {
        let plan = plans::plan(code, Goal::List)?;
        let nodes: Vec<usize> = (0..=plan.shape.levels()).map(|level| plan.shape.nodes(level)).collect();
        let mut starts = vec![plan.words];
        for (level, entries) in plan.table_entries.iter().chain(&[2]).enumerate() {
            starts.push(starts[level] + entries * nodes[level]);
        }
        let recipes = plan.cones.iter().map(|(_, contraction)| recipes(contraction)).collect();
        let mut walk = Self { plan, recipes, memory: Vec::new(), starts, nodes, op: 0, trail: Vec::new() };

        let room = walk.plan.ops.iter().map(|op| walk.room_for_stages(op)).max().unwrap_or(0);
        let end = walk.starts[walk.nodes.len()];
        let trail: usize = walk.plan.ops.iter().map(|op| walk.written(op).len()).sum();
        let bytes = (end + room + trail) * size_of::<Cost>();
        ensure!(bytes as u64 <= MAX_MEMORY, Limit, "the search needs {bytes} bytes, above the limit of {MAX_MEMORY}");
        walk.memory = zeroed(end + room)?;
        walk.memory[end - costs_of_ones.len()..end].copy_from_slice(costs_of_ones);
        walk.trail.try_reserve_exact(trail).map_err(|_| Error::OutOfMemory { bytes })?;
        Ok(walk)
    }

    fn room_for_stages(&self, op: &Op) -> usize {
        let Action::Contract { cone, .. } = op.action else { return 0 };
        self.plan.cones[cone as usize].1.stages.iter().map(Stage::entries).sum::<usize>() * self.nodes[op.level()]
    }

    /// The part of the memory that `op` writes.
    fn written(&self, op: &Op) -> std::ops::Range<usize> {
        let nodes = self.nodes[op.level()];
        let (start, entries) = match op.action {
            Action::Contract { cone, .. } => (self.starts[op.level()], self.plan.cones[cone as usize].1.entries()),
            Action::Xor | Action::Fork { .. } => (self.plan.rows(op).last().map_or(0, |&row| row as usize), 1),
            _ => (0, 0),
        };
        start..start + entries * nodes
    }

    pub fn mark(&self) -> Mark {
        Mark { op: self.op }
    }

    pub fn rewind(&mut self, mark: Mark) {
        for op in self.plan.ops[mark.op..self.op].iter().rev() {
            let written = self.written(op);
            let kept = self.trail.len() - written.len();
            self.memory[written].copy_from_slice(&self.trail[kept..]);
            self.trail.truncate(kept);
        }
        self.op = mark.op;
    }

    /// Runs up to the next input, which [`decide`](Self::decide) then takes. At the end there is none.
    pub fn advance(&mut self) -> Option<Visit> {
        loop {
            let op = *self.plan.ops.get(self.op)?;
            if op.action.visits_input() {
                let zero = self.memory[self.starts[0]];
                let one = self.memory[self.starts[0] + 1];
                let penalties = [zero.saturating_sub(one), one.saturating_sub(zero)];
                return Some(Visit { penalties, is_frozen: op.action == Action::Charge });
            }
            let target = self.enter(&op);
            match op.action {
                Action::Contract { cone, .. } => self.contract(&op, cone as usize, target),
                Action::Xor => self.add_rows(&op, target),
                // The rest moves paths between lanes.
                _ => {}
            }
        }
    }

    pub fn decide(&mut self, value: bool) {
        let op = self.plan.ops[self.op];
        let target = self.enter(&op);
        self.memory[target].fill(value.into());
    }

    /// Steps past `op`, and returns what it is to write.
    fn enter(&mut self, op: &Op) -> std::ops::Range<usize> {
        let written = self.written(op);
        self.trail.extend_from_slice(&self.memory[written.clone()]);
        self.op += 1;
        written
    }

    fn add_rows(&mut self, op: &Op, target: std::ops::Range<usize>) {
        let rows = self.plan.rows(op);
        for (node, place) in target.enumerate() {
            let terms = rows[..rows.len() - 1].iter().map(|&row| self.memory[row as usize + node]);
            self.memory[place] = terms.fold(0, |sum, term| sum ^ term);
        }
    }

    fn contract(&mut self, op: &Op, cone: usize, target: std::ops::Range<usize>) {
        let level = op.level();
        let nodes = self.nodes[level];
        let children = self.nodes[level + 1] / nodes;
        let room = self.starts[self.nodes.len()];
        let recipes = &self.recipes[cone];
        let mut last = room;
        for recipe in recipes {
            last = room + recipe.start * nodes;
            let (earlier, rest) = self.memory.split_at_mut(last);
            let tables = recipe.operands.each_ref().map(|reads| match reads.table.checked_sub(children) {
                None => {
                    Table { costs: &earlier[self.starts[level + 1] + reads.table * nodes..], step: children * nodes }
                }
                Some(stage) => Table { costs: &earlier[room + recipes[stage].start * nodes..], step: nodes },
            });
            let selector = match recipe.kind {
                StageKind::Select(number) => &earlier[self.plan.rows(op)[number] as usize..],
                _ => &[],
            };
            // Most loops are near the root, where a constant count of nodes saves most of their time.
            match nodes {
                1 => recipe.run(1, tables, selector, rest),
                2 => recipe.run(2, tables, selector, rest),
                4 => recipe.run(4, tables, selector, rest),
                8 => recipe.run(8, tables, selector, rest),
                _ => recipe.run(nodes, tables, selector, rest),
            }
        }
        self.memory.copy_within(last..last + target.len(), target.start);
    }
}

/// The tables of all nodes of a level. An entry is `step` costs after the one before it.
#[derive(Clone, Copy)]
struct Table<'a> {
    costs: &'a [Cost],
    step: usize,
}

impl Table<'_> {
    #[inline(always)]
    fn entry(&self, index: u32, nodes: usize) -> &[Cost] {
        &self.costs[index as usize * self.step..][..nodes]
    }
}

impl Recipe {
    #[inline(always)]
    fn run(&self, nodes: usize, tables: [Table<'_>; 2], selector: &[Cost], room: &mut [Cost]) {
        let [left, right] = &self.operands;
        for (entry, out) in room.chunks_exact_mut(nodes).take(left.outputs.len()).enumerate() {
            let of_left = |term: usize| tables[0].entry(left.outputs[entry] ^ left.terms[term], nodes);
            if let StageKind::Select(_) = self.kind {
                let choices = of_left(0).iter().zip(of_left(1));
                for ((out, &selector), (&kept, &moved)) in out.iter_mut().zip(&selector[..nodes]).zip(choices) {
                    *out = if selector == 0 { kept } else { moved };
                }
                continue;
            }
            out.fill(Cost::MAX);
            for term in 0..left.terms.len() {
                if self.kind == StageKind::Sum {
                    out.iter_mut().zip(of_left(term)).for_each(|(out, &cost)| *out = cost.min(*out));
                    continue;
                }
                let of_right = tables[1].entry(right.outputs[entry] ^ right.terms[term], nodes);
                for (out, (left, &right)) in out.iter_mut().zip(of_left(term).iter().zip(of_right)) {
                    *out = left.saturating_add(right).min(*out);
                }
            }
        }
    }
}
