//! Lazy path copying for lists.
//!
//! A fork moves paths between lanes, which leaves every stored table and row in the wrong order.
//! Nothing stored is moved then. A *tracker* accumulates the moves, and a table or row is *aligned*,
//! brought into the present order, when it is next read. So a table that waits through a hundred
//! forks is shuffled once.

use super::known::{Tape, View, ZERO};
use super::op::{Action, Op};
use crate::cone::Cone;
use crate::contraction::Contraction;

/// Inserts the aligning loops, and returns how many trackers they need.
pub(super) fn insert(tape: &mut Tape, cones: &[(Cone, Contraction)]) -> usize {
    let levels = tape.nodes.len() - 1;
    // An epoch is the time between two forks. What was stored in epoch 0 is the same for all paths of a frame.
    let mut row_epochs = vec![0; tape.rows.len()];
    let mut table_epochs = vec![0; levels];
    let mut forks: Vec<usize> = Vec::new();
    let mut aligns: Vec<(usize, usize)> = Vec::new();
    let mut ops = Vec::with_capacity(tape.ops.len() * 2);
    for op in std::mem::take(&mut tape.ops) {
        let now = forks.len();
        for index in op.read_range() {
            let row = tape.operands[index].row;
            let stored = std::mem::replace(&mut row_epochs[row as usize], now);
            if stored != now && row != ZERO.row {
                aligns.push((ops.len(), stored));
                let first = tape.operands.len() as u32;
                let level = tape.rows[row as usize].level;
                ops.push(Op { action: Action::AlignRow { tracker: 0 }, first, level, reads: 1, writes: 0 });
                tape.operands.push(View { row, offset: 0 });
            }
        }
        if let Action::Contract { cone, .. } = op.action {
            table_epochs[op.level()] = now;
            // So is the channel, which has no epoch.
            if let Some(epoch) = table_epochs.get_mut(op.level() + 1).filter(|epoch| **epoch != now && **epoch != 0) {
                aligns.push((ops.len(), std::mem::replace(epoch, now)));
                let entries = cones[cone as usize].1.child_entries as u16;
                let action = Action::AlignTables { tracker: 0, entries };
                ops.push(Op { action, first: 0, level: op.level + 1, reads: 0, writes: 0 });
            }
        }
        if matches!(op.action, Action::Fork { .. }) {
            forks.push(ops.len());
        }
        for view in &tape.operands[op.read_range().end..op.operand_range().end] {
            row_epochs[view.row as usize] = forks.len();
        }
        ops.push(op);
    }
    let trackers = assign_trackers(&mut ops, &forks, &aligns);
    tape.ops = ops;
    trackers
}

/// Gives each epoch a tracker, from the fork that ends it to the last align that refers to it.
fn assign_trackers(ops: &mut [Op], forks: &[usize], aligns: &[(usize, usize)]) -> usize {
    let mut last_use = vec![None; forks.len()];
    for &(time, epoch) in aligns {
        last_use[epoch] = Some(time);
    }
    let mut busy_until: Vec<usize> = Vec::new();
    let mut trackers = vec![0; forks.len()];
    for (epoch, &fork) in forks.iter().enumerate() {
        let Some(last) = last_use[epoch] else { continue };
        let idle = busy_until.iter().position(|&until| until < fork).unwrap_or(busy_until.len());
        busy_until.resize(busy_until.len().max(idle + 1), 0);
        busy_until[idle] = last;
        trackers[epoch] = idle as u16;
        ops[fork].action = Action::Fork { tracker: Some(idle as u16) };
    }
    for &(time, epoch) in aligns {
        if let Action::AlignRow { tracker } | Action::AlignTables { tracker, .. } = &mut ops[time].action {
            *tracker = trackers[epoch];
        }
    }
    busy_until.len()
}
