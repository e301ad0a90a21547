//! Successive cancellation of the plain polar code. Nodes of more than 64 inputs are loops over rows
//! in memory, and smaller ones stay in registers.

mod steps;
mod tree;

use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::packed::extract;
use convpolar_lanes::{Across, Arena, OutOfMemory, here, zeroed};
use convpolar_schedule::Plan;
use steps::{Action, Step, Steps};
use tree::{Context, SixtyFour, Tree};

use super::packed::{transform_between, transform_word};
use super::row::{Row, add_flipped, clear, last_quarter, row, row_bits, unrolled};
use crate::{Machine, Program};

pub(super) fn lower<L: Across>(lanes: L, plan: &Plan, frozen: &[bool]) -> Box<dyn Program<L::Llr>> {
    let steps = Arc::new(Steps::new(plan, frozen));
    if const { L::COUNT == 64 } {
        Box::new(Cancellation::<L, 1> { lanes, steps })
    } else if const { L::COUNT == 32 } {
        Box::new(Cancellation::<L, 2> { lanes, steps })
    } else if const { L::COUNT == 16 } {
        Box::new(Cancellation::<L, 4> { lanes, steps })
    } else {
        Box::new(Cancellation::<L, 8> { lanes, steps })
    }
}

/// `R` registers hold 64 LLRs.
#[derive(Clone)]
struct Cancellation<L, const R: usize> {
    lanes: L,
    steps: Arc<Steps>,
}

struct Buffers<L: Across, const R: usize> {
    program: Cancellation<L, R>,
    /// The flags of all inputs; the LLRs, where a node of `n` rows has rows `n..2n`; and two rows for
    /// a stretched channel.
    rows: Arena<Row<L, R>>,
    inputs: Vec<u64>,
}

impl<L: Across, const R: usize> Program<L::Llr> for Cancellation<L, R> {
    fn machine(&self) -> Result<Box<dyn Machine<L::Llr>>, OutOfMemory> {
        let rows = self.steps.kinds.len();
        Ok(Box::new(Buffers { program: self.clone(), rows: Arena::new(2 * rows + 2)?, inputs: zeroed(rows)? }))
    }
}

impl<L: Across, const R: usize> Machine<L::Llr> for Buffers<L, R> {
    fn decode(&mut self, llrs: &[L::Llr], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (l, steps) = (self.program.lanes, &*self.program.steps);
        l.run(
            here!(),
            #[inline(always)]
            || {
                let (flags, rest) = self.rows.registers().split_at_mut(self.inputs.len());
                let (tables, stretched) = rest.split_at_mut(self.inputs.len());
                let channel = if steps.quarter < 32 {
                    stretch(llrs, steps.quarter, cast_slice_mut(stretched));
                    stretched
                } else {
                    cast_slice(&llrs[..4 * steps.quarter])
                };
                run::<L, R>(l, steps, channel, tables, flags, &mut self.inputs);
                extract(l, &self.inputs, &steps.information, block);
            },
        );
        check(block)
    }
}

/// Repeats each quarter of a short channel until it has 32 LLRs.
#[inline(never)]
fn stretch<T: Copy>(llrs: &[T], quarter: usize, stretched: &mut [T]) {
    for (number, run) in stretched.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let own = &llrs[number / 4 * quarter + ((8 * number) & (quarter - 1))..][..8];
        if quarter >= 8 {
            run.copy_from_slice(own);
        } else {
            unrolled!(at below 8 => run[at] = own[at & (quarter - 1)]);
        }
    }
}

#[inline(always)]
fn run<L: Across, const R: usize>(
    l: L,
    program: &Steps,
    channel: &[Row<L, R>],
    tables: &mut [Row<L, R>],
    flags: &mut [Row<L, R>],
    inputs: &mut [u64],
) {
    let mut steps = program.steps.iter();
    // The row of LLRs that was made last: a tree need not wait for it to come back from memory.
    let mut latest = [L::CLEAR; R];
    while let Some(&Step { action, rows, at }) = steps.next() {
        let (rows, at) = (rows as usize, at as usize);
        match action {
            Action::Tree => {
                let context = Context { kinds: &program.kinds[at], channel, flags };
                let own = SixtyFour::decode(l, &context, latest, 1, program.information[at]);
                flags[at] = own;
                inputs[at] = transform_word(row_bits!(R, |part| l.top_bits(own[part])), 64);
            }
            Action::Check => {
                let (own, [first, second]) = with_parent(tables, channel, rows);
                for i in 0..rows {
                    latest = row!(|part| l.llr_check(first[i][part], second[i][part]));
                    own[i] = latest;
                }
            }
            Action::Add => {
                let ((own, [first, second]), flags) = (with_parent(tables, channel, rows), &flags[at - rows..][..rows]);
                for i in 0..rows {
                    latest = row!(|part| add_flipped(l, flags[i][part], first[i][part], second[i][part]));
                    own[i] = latest;
                }
            }
            Action::LastQuarter => {
                for i in 0..rows {
                    let [a, b, c, d] = [i, i + rows, i + 2 * rows, i + 3 * rows];
                    latest = row!(|part| {
                        let channel = [channel[a][part], channel[b][part], channel[c][part], channel[d][part]];
                        last_quarter(l, channel, [flags[a][part], flags[b][part]], flags[c][part])
                    });
                    tables[b] = latest;
                }
            }
            Action::Combine => {
                let (first, second) = flags[at..at + rows].split_at_mut(rows / 2);
                for i in 0..rows / 2 {
                    first[i] = row!(|part| l.xor(first[i][part], second[i][part]));
                }
            }
            Action::Clear => clear(&mut flags[at..at + rows], [L::CLEAR; R]),
            Action::Hard | Action::Guess(_) => {
                let own = tables.get(rows..2 * rows).unwrap_or(channel);
                let (flags, inputs, mut wrong) = (&mut flags[at..at + rows], &mut inputs[at..at + rows], 0);
                for i in 0..rows {
                    let hard = row!(|part| l.hard(own[i][part]));
                    (flags[i], inputs[i]) = (hard, transform_word(row_bits!(R, |part| l.top_bits(hard[part])), 64));
                    wrong |= row_bits!(R, |part| l.zero_bits(own[i][part]));
                }
                transform_between(inputs);
                if let Action::Guess(skipped) = action {
                    for (i, word) in inputs.iter().enumerate() {
                        wrong |= word & !program.information[at + i];
                    }
                    if wrong == 0 {
                        steps = steps.as_slice()[skipped as usize..].iter();
                    }
                }
            }
        }
    }
}

/// The LLRs of a node of `rows` rows, and the halves of its parent's.
#[inline(always)]
fn with_parent<'a, T>(tables: &'a mut [T], channel: &'a [T], rows: usize) -> (&'a mut [T], [&'a [T]; 2]) {
    let (own, above) = tables.split_at_mut(2 * rows);
    let parent = &if above.is_empty() { channel } else { above }[..2 * rows];
    (&mut own[rows..][..rows], [&parent[..rows], &parent[rows..][..rows]])
}
