//! Successive cancellation of the plain polar code. Boughs of more than 64 inputs are loops over strips
//! in memory, and smaller ones stay in registers.

mod listing;
mod parity;
mod tree;

use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_frames::{Check, FrameMachine, FrameProgram};
use convpolar_lanes::packed::extract;
use convpolar_lanes::{Across, Arena, Llrs, OutOfMemory, run_on, unrolled, zeroed};
use convpolar_paths::{Strip, strip, strip_bits};
use convpolar_schedule::Plan;

use self::listing::{Action, Instruction, Listing};
use self::parity::Parity;
use self::tree::{Context, SixtyFour, Tree};
use crate::arithmetic::{add_flipped, clear, last_quarter, with_parent};
use crate::packed::{transform_between, transform_word};

pub(super) fn lower<L: Across>(lanes: L, plan: &Plan, frozen: &[bool]) -> Option<Arc<dyn FrameProgram>> {
    let listing = Listing::new(plan, frozen)?;
    Some(if const { L::COUNT == 64 } {
        Arc::new(Cancellation::<L, 1> { lanes, listing })
    } else if const { L::COUNT == 32 } {
        Arc::new(Cancellation::<L, 2> { lanes, listing })
    } else if const { L::COUNT == 16 } {
        Arc::new(Cancellation::<L, 4> { lanes, listing })
    } else {
        Arc::new(Cancellation::<L, 8> { lanes, listing })
    })
}

/// `R` registers hold 64 LLRs.
struct Cancellation<L, const R: usize> {
    lanes: L,
    listing: Listing,
}

struct Buffers<L: Across, const R: usize> {
    program: Arc<Cancellation<L, R>>,
    /// The partial sums of all inputs; the LLRs, where a bough of `n` strips has strips `n..2n`; and two strips for
    /// an inflated channel.
    strips: Arena<Strip<L, R>>,
    inputs: Vec<u64>,
}

impl<L: Across, const R: usize> FrameProgram for Cancellation<L, R> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn FrameMachine>, OutOfMemory> {
        let strips = self.listing.kinds.len();
        Ok(Box::new(Buffers { program: self, strips: Arena::new(2 * strips + 2)?, inputs: zeroed(strips)? }))
    }
}

impl<L: Across, const R: usize> FrameMachine for Buffers<L, R> {
    fn decode(&mut self, llrs: Llrs<'_>, block: &mut [u64], check: &mut Check<'_>) -> bool {
        let llrs = llrs.typed::<L::Llr>();
        let l = self.program.lanes;
        let listing = &self.program.listing;
        run_on!(l, || {
            let (partial_sums, rest) = self.strips.registers().split_at_mut(self.inputs.len());
            let (tables, inflated) = rest.split_at_mut(self.inputs.len());
            let channel = if listing.quarter < 32 {
                inflate(llrs, listing.quarter, cast_slice_mut(inflated));
                inflated
            } else {
                cast_slice(&llrs[..4 * listing.quarter])
            };
            run::<L, R>(l, listing, channel, tables, partial_sums, &mut self.inputs);
            extract(l, &self.inputs, &listing.information, block);
        });
        check(block)
    }
}

/// Repeats each quarter of a short channel until it has 32 LLRs.
#[inline(never)]
fn inflate<T: Copy>(llrs: &[T], quarter: usize, inflated: &mut [T]) {
    for (number, run) in inflated.as_chunks_mut::<8>().0.iter_mut().enumerate() {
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
    listing: &Listing,
    channel: &[Strip<L, R>],
    tables: &mut [Strip<L, R>],
    partial_sums: &mut [Strip<L, R>],
    inputs: &mut [u64],
) {
    let mut instructions = listing.instructions.iter();
    let mut masks = &listing.masks[..];
    // The strip of LLRs that was made last: a tree need not wait for it to come back from memory.
    let mut latest = [L::CLEAR; R];
    while let Some(&Instruction { action, strips, at }) = instructions.next() {
        let strips = strips as usize;
        let at = at as usize;
        match action {
            Action::Tree => {
                let parity = Parity::new(&mut masks, &inputs[..at]);
                let mut context = Context { kinds: &listing.kinds[at], channel, partial_sums, parity };
                let own = SixtyFour::decode(l, &mut context, latest, 1, listing.information[at]);
                partial_sums[at] = own;
                inputs[at] = transform_word(strip_bits!(R, |part| l.top_bits(own[part])), 64);
            }
            Action::Check => {
                let (own, [first, second]) = with_parent(tables, channel, strips);
                for i in 0..strips {
                    latest = strip!(|part| l.llr_check(first[i][part], second[i][part]));
                    own[i] = latest;
                }
            }
            Action::Add => {
                let (own, [first, second]) = with_parent(tables, channel, strips);
                let partial_sums = &partial_sums[at - strips..][..strips];
                for i in 0..strips {
                    latest = strip!(|part| add_flipped(l, partial_sums[i][part], first[i][part], second[i][part]));
                    own[i] = latest;
                }
            }
            Action::LastQuarter => {
                for i in 0..strips {
                    let [a, b, c, d] = [i, i + strips, i + 2 * strips, i + 3 * strips];
                    latest = strip!(|part| {
                        let channel = [channel[a][part], channel[b][part], channel[c][part], channel[d][part]];
                        last_quarter(l, channel, [partial_sums[a][part], partial_sums[b][part]], partial_sums[c][part])
                    });
                    tables[b] = latest;
                }
            }
            Action::Combine => {
                let (first, second) = partial_sums[at..at + strips].split_at_mut(strips / 2);
                for i in 0..strips / 2 {
                    first[i] = strip!(|part| l.xor(first[i][part], second[i][part]));
                }
            }
            Action::Clear => clear(&mut partial_sums[at..at + strips], [L::CLEAR; R]),
            Action::Hard | Action::Guess(_) => {
                let own = tables.get(strips..2 * strips).unwrap_or(channel);
                let partial_sums = &mut partial_sums[at..at + strips];
                let inputs = &mut inputs[at..at + strips];
                let mut wrong = 0;
                for i in 0..strips {
                    let hard = strip!(|part| l.hard(own[i][part]));
                    partial_sums[i] = hard;
                    inputs[i] = transform_word(strip_bits!(R, |part| l.top_bits(hard[part])), 64);
                    wrong |= strip_bits!(R, |part| l.zero_bits(own[i][part]));
                }
                transform_between(inputs);
                if let Action::Guess(skipped) = action {
                    for (i, word) in inputs.iter().enumerate() {
                        wrong |= word & !listing.information[at + i];
                    }
                    if wrong == 0 {
                        instructions = instructions.as_slice()[skipped as usize..].iter();
                    }
                }
            }
        }
    }
}
