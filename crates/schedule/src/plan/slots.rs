//! Places rows in memory. A row's place is reused once nothing reads it any more, which keeps
//! the memory linear in N and in cache.

use super::known::{Tape, ZERO};

pub(super) struct Placed {
    pub operands: Vec<u32>,
    pub words: usize,
}

/// Places the rows after `result_words` words for the result and a row of zeros.
pub(super) fn place(tape: &Tape, result_words: usize) -> Placed {
    let mut last_use = vec![0; tape.rows.len()];
    let mut zeros = 1;
    for (time, op) in tape.ops.iter().enumerate() {
        for view in &tape.operands[op.operand_range()] {
            last_use[view.row as usize] = time;
            if *view == ZERO {
                zeros = zeros.max(tape.nodes[op.level()]);
            }
        }
    }
    let mut places: Vec<Option<u32>> = tape.rows.iter().map(|row| row.home).collect();
    places[ZERO.row as usize] = Some(result_words as u32);
    let mut words = result_words + zeros;
    let mut unused: Vec<Vec<u32>> = vec![Vec::new(); tape.nodes.len()];
    let mut operands = vec![0; tape.operands.len()];
    for (time, op) in tape.ops.iter().enumerate() {
        for index in op.operand_range() {
            let view = tape.operands[index];
            let level = usize::from(tape.rows[view.row as usize].level);
            let place = places[view.row as usize].get_or_insert_with(|| {
                unused[level].pop().unwrap_or_else(|| {
                    // Long rows start on a whole vector.
                    let start = words.next_multiple_of(if tape.nodes[level] >= 8 { 8 } else { 1 });
                    words = start + tape.nodes[level];
                    start as u32
                })
            });
            operands[index] = *place + view.offset;
        }
        for view in &tape.operands[op.operand_range()] {
            let number = view.row as usize;
            let row = &tape.rows[view.row as usize];
            if last_use[number] == time && view.row != ZERO.row && row.home.is_none() {
                unused[usize::from(row.level)].extend(places[number].take());
            }
        }
    }
    Placed { operands, words }
}
