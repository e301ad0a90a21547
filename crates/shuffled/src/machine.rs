//! One thread's memory for a program, and the loop that runs it.

use std::sync::Arc;

use convpolar_frames::{Check, FrameMachine, FrameProgram};
use convpolar_lanes::ring::Ring;
use convpolar_lanes::shuffles::{Bank, Reg, Shuffles};
use convpolar_lanes::{Isa, Lanes, Llrs, OutOfMemory, run_on, zeroed};

use crate::decided::Decided;
use crate::instruction::{Instruction, Listing};
use crate::loops::{Finish, finished};
use crate::memory::{LINE, Memory, first_bank, last_section};

pub(super) struct Program<S> {
    pub shuffles: S,
    pub listing: Listing,
}

struct Machine<S> {
    program: Arc<Program<S>>,
    memory: Ring,
    /// Room for the wires of the longest trace.
    words: Vec<u64>,
}

type Lane<S> = <<S as Shuffles>::Lanes as Lanes>::Llr;

impl<S: Shuffles> FrameProgram for Program<S> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn FrameMachine>, OutOfMemory> {
        let memory = Ring::new(self.listing.bytes + 4 * LINE)?;
        let words = zeroed(self.listing.words + 1)?;
        Ok(Box::new(Machine { program: self, memory, words }))
    }
}

impl<S: Shuffles> FrameMachine for Machine<S> {
    fn decode(&mut self, llrs: Llrs<'_>, block: &mut [u64], check: &mut Check<'_>) -> bool {
        let llrs = llrs.typed::<Lane<S>>();
        let s = self.program.shuffles;
        let listing = &self.program.listing;
        let words = &mut self.words[..];
        let memory = self.memory.bytes();
        if let Some(spare) = block.last_mut() {
            *spare = 0;
        }
        let decided = Decided::new(block);
        run_on!(s, move || {
            load_channel(s, llrs, memory, listing);
            run(s, listing, memory, words, decided);
        });
        check(block)
    }
}

/// Writes the channel's tables: for each output, the cost of 0 and the cost of 1.
#[inline(always)]
fn load_channel<S: Shuffles>(s: S, llrs: &[Lane<S>], memory: Memory, listing: &Listing) {
    let l = s.lanes();
    let mut at = listing.channel.at;
    for &llrs in bytemuck::cast_slice::<_, Reg<S>>(&llrs[..listing.channel.nodes.next_multiple_of(S::Lanes::COUNT)]) {
        let [zeros, ones] = l.costs(llrs);
        let [low, high] = l.zip(size_of::<Lane<S>>(), zeros, ones);
        memory.store(at, l.zip_banks(low, high));
        at += 2 * size_of::<Reg<S>>() as u32;
    }
}

#[inline(always)]
fn run<S: Shuffles>(s: S, listing: &Listing, memory: Memory, words: &mut [u64], mut decided: Decided) {
    let mut tables = [s.lanes().zero(); 2];
    let [mut changes, mut choice] = [Bank::splat(0); 2];
    for instruction in &listing.instructions {
        match &**instruction {
            Instruction::Tables(sum_loop) => {
                let [mut table] = sum_loop.run_short(s, memory, tables, changes);
                if sum_loop.finish == Finish::Normalise {
                    table = finished(s, table, Finish::Normalise, sum_loop.bytes);
                }
                memory.store(sum_loop.out, table);
                tables = [table, last_section::<S>(table)];
            }
            Instruction::Choices(sum_loop) => {
                let [sums] = sum_loop.run_short(s, memory, tables, changes);
                let choices = finished(s, sums, Finish::Choose, sum_loop.bytes);
                memory.store(sum_loop.out, choices);
                changes = first_bank(choices);
            }
            Instruction::Decide(sum_loop, inputs) => {
                let [sums] = sum_loop.run_short(s, memory, tables, changes);
                choice = first_bank(finished(s, sums, Finish::Choose, sum_loop.bytes));
                decided.push(choice.to_array()[0].into(), (*inputs).into());
            }
            Instruction::DecideOnU16(sum_loop, inputs, term_bits) => {
                choice = sum_loop.run_on_u16(s, memory, tables, changes);
                decided.push((choice.to_array()[2] >> (term_bits % 8)).into(), (*inputs).into());
            }
            Instruction::Pair(sum_loop) => {
                let [one, other] = sum_loop.run_short(s, memory, tables, changes);
                tables = match sum_loop.finish {
                    Finish::Store => [one, other],
                    finish => [finished(s, one, finish, sum_loop.bytes), finished(s, other, finish, sum_loop.bytes)],
                };
                memory.store(sum_loop.out, tables);
            }
            Instruction::HoldChoice => changes = choice,
            Instruction::PlainCarry(carry) => changes = carry.run_held(s, memory, changes, true),
            Instruction::HeldCarry(carry) => changes = carry.run_held(s, memory, changes, false),
            Instruction::Flip(flip) => changes = flip.run(s, memory, choice, changes),
            Instruction::Parity(parity) => changes = parity.run(memory, &decided),
            Instruction::Carry(carry) => carry.run(s, memory),
            Instruction::Collect(collect) => changes = collect.run(s, memory),
            Instruction::Recall(at) => changes = memory.load(*at),
            Instruction::ShortCommit(commit) => changes = commit.run_short(s, memory, changes, &mut decided),
            called => {
                match called {
                    Instruction::Loop(sum_loop) => super::bulk::run(s, sum_loop, memory),
                    Instruction::Commit(commit) => decided = commit.run(s, memory, words, decided),
                    _ => {}
                }
                // Nothing is held across a call.
                tables = [s.lanes().zero(); 2];
                [changes, choice] = [Bank::splat(0); 2];
            }
        }
    }
    decided.finish_word();
}
