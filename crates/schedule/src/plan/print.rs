//! A plan as text: its totals for each level, its contractions, and then its loops in order.

use std::fmt::{Display, Formatter, Result};

use super::loops::Plan;
use super::op::{Action, Op};
use crate::contraction::{Contraction, StageKind};

impl Display for Contraction {
    /// For example, `2 x 8 -> select 8, select 8, merge 8 of 4`: the children and their entries, then
    /// each stage with the entries that it makes and the terms of each.
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "{} x {} ->", self.children, self.child_entries)?;
        for (number, stage) in self.stages.iter().enumerate() {
            let entries = stage.entries();
            let terms = 1 << stage.left.terms.len();
            write!(out, "{}", if number == 0 { " " } else { ", " })?;
            match stage.kind {
                StageKind::Select(_) => write!(out, "select {entries}")?,
                StageKind::Sum => write!(out, "sum {entries} of {terms}")?,
                StageKind::Merge => write!(out, "merge {entries} of {terms}")?,
            }
        }
        Ok(())
    }
}

impl Plan {
    /// The plan as text, where a contraction takes `cost` operations for one node.
    pub fn text(&self, cost: fn(&Contraction) -> usize) -> String {
        Printed { plan: self, cost }.to_string()
    }
}

struct Printed<'a> {
    plan: &'a Plan,
    cost: fn(&Contraction) -> usize,
}

impl Display for Printed<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        self.plan.write_levels(self.cost, out)?;
        self.plan.write_contractions(self.cost, out)?;
        writeln!(out, "\nloops, with the first word of each row that they read and write")?;
        self.plan.ops.iter().try_for_each(|op| self.plan.write_loop(op, out))
    }
}

impl Plan {
    fn write_levels(&self, cost: fn(&Contraction) -> usize, out: &mut Formatter<'_>) -> Result {
        writeln!(out, "level    nodes  entries   tables  decisions     sums   others  operations")?;
        // For each level, the loops of each of those kinds, and their operations.
        let costs: Vec<usize> = self.cones.iter().map(|(_, contraction)| cost(contraction)).collect();
        let mut totals = vec![[0; 5]; self.shape.levels() + 1];
        for op in &self.ops {
            let kind = match op.action {
                Action::Contract { .. } => 0,
                Action::Decide { .. } => 1,
                Action::Xor => 2,
                _ => 3,
            };
            totals[op.level()][kind] += 1;
            totals[op.level()][4] += self.operations_of(op, &costs);
        }
        for (level, (entries, totals)) in self.table_entries.iter().zip(totals).enumerate() {
            let nodes = self.shape.nodes(level);
            let [tables, decisions, sums, others, operations] = totals;
            writeln!(
                out,
                "{level:5} {nodes:8} {entries:8} {tables:8} {decisions:10} {sums:8} {others:8} {operations:11}"
            )?;
        }
        Ok(())
    }

    fn write_contractions(&self, cost: fn(&Contraction) -> usize, out: &mut Formatter<'_>) -> Result {
        let mut uses = vec![(0, 0); self.cones.len()];
        for op in &self.ops {
            if let Action::Contract { cone, .. } | Action::Decide { cone } = op.action {
                let (loops, nodes) = &mut uses[cone as usize];
                *loops += 1;
                *nodes += self.shape.nodes(op.level());
            }
        }
        writeln!(out, "\ncontraction    loops    nodes  operations  stages")?;
        for (number, ((_, contraction), (loops, nodes))) in self.cones.iter().zip(uses).enumerate() {
            writeln!(out, "{number:11} {loops:8} {nodes:8} {:11}  {contraction}", cost(contraction))?;
        }
        Ok(())
    }

    fn write_loop(&self, op: &Op, out: &mut Formatter<'_>) -> Result {
        write!(out, "level {}: ", op.level())?;
        match op.action {
            Action::Contract { cone, normalise: false } => write!(out, "tables by {cone}"),
            Action::Contract { cone, normalise: true } => write!(out, "normalised tables by {cone}"),
            Action::Decide { cone } => write!(out, "decide by {cone}"),
            Action::Subtree { frozen } => write!(out, "subtree, frozen {frozen:#010x}"),
            Action::Xor => write!(out, "sum"),
            Action::Observe => write!(out, "observe"),
            Action::Charge => write!(out, "penalise"),
            Action::ChargeParity => write!(out, "penalise parity"),
            Action::Fork { .. } => write!(out, "fork"),
            Action::AlignTables { .. } => write!(out, "align tables"),
            Action::AlignRow { .. } => write!(out, "align row"),
        }?;
        let (reads, writes) = self.rows(op).split_at(op.reads.into());
        for (arrow, rows) in [("<-", reads), ("->", writes)] {
            if !rows.is_empty() {
                write!(out, " {arrow} {rows:?}")?;
            }
        }
        writeln!(out)
    }
}
