//! One thread's memory for a program, and the loop that runs it.

use std::sync::Arc;

use convpolar_lanes::ring::Ring;
use convpolar_lanes::shuffles::{Block, Reg, Shuffles};
use convpolar_lanes::{Isa, Lanes, OutOfMemory, here, zeroed};

use super::instruction::{Instruction, Listing};
use super::loops::{Finish, finished};
use super::memory::{LINE, Memory, first_block, last_piece};
use crate::{Machine, Program};

/// The information inputs that are decided so far.
pub(super) struct Decided<'a> {
    /// The words that are not yet written, and the `count` inputs that the next one has so far.
    block: std::slice::IterMut<'a, u64>,
    last: u64,
    count: usize,
}

impl Decided<'_> {
    /// Appends `count` inputs, at least one. The higher bits of `bits` are 0.
    #[inline(always)]
    pub fn push(&mut self, bits: u64, count: usize) {
        self.last |= bits << self.count;
        self.count += count;
        if self.count >= 64 {
            self.finish_word();
            self.count -= 64;
            self.last = bits >> 1 >> (count - self.count - 1);
        }
    }

    #[inline(always)]
    fn finish_word(&mut self) {
        if let Some(word) = self.block.next() {
            *word = self.last;
        }
    }
}

#[derive(Clone)]
pub(super) struct TableProgram<S> {
    pub shuffles: S,
    pub listing: Arc<Listing>,
}

struct TableMachine<S> {
    program: TableProgram<S>,
    memory: Ring,
    /// Room for the wires of the longest trace.
    words: Vec<u64>,
}

type Lane<S> = <<S as Shuffles>::Lanes as Lanes>::Llr;

impl<S: Shuffles> Program<Lane<S>> for TableProgram<S> {
    fn machine(&self) -> Result<Box<dyn Machine<Lane<S>>>, OutOfMemory> {
        let (memory, words) = (Ring::new(self.listing.bytes + 4 * LINE)?, zeroed(self.listing.words + 1)?);
        Ok(Box::new(TableMachine { program: self.clone(), memory, words }))
    }
}

impl<S: Shuffles> Machine<Lane<S>> for TableMachine<S> {
    fn decode(&mut self, llrs: &[Lane<S>], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (s, listing, words) = (self.program.shuffles, &*self.program.listing, &mut self.words[..]);
        let memory = self.memory.bytes();
        if let Some(spare) = block.last_mut() {
            *spare = 0;
        }
        let decided = Decided { block: block.iter_mut(), last: 0, count: 0 };
        s.run(
            here!(),
            #[inline(always)]
            move || {
                load_channel(s, llrs, memory, listing);
                run(s, listing, memory, words, decided);
            },
        );
        check(block)
    }
}

/// Writes the channel's tables: for each output, the cost of 0 and the cost of 1.
#[inline(always)]
fn load_channel<S: Shuffles>(s: S, llrs: &[Lane<S>], memory: Memory, listing: &Listing) {
    let (l, mut at) = (s.lanes(), listing.channel.at);
    for &llrs in bytemuck::cast_slice::<_, Reg<S>>(&llrs[..listing.channel.nodes.next_multiple_of(S::Lanes::COUNT)]) {
        let [zeros, ones] = l.costs(llrs);
        let [low, high] = l.zip(size_of::<Lane<S>>(), zeros, ones);
        memory.store(at, l.zip_blocks(low, high));
        at += 2 * size_of::<Reg<S>>() as u32;
    }
}

#[inline(always)]
fn run<S: Shuffles>(s: S, listing: &Listing, memory: Memory, words: &mut [u64], mut decided: Decided) {
    let (mut tables, [mut changes, mut choice]) = ([s.lanes().zero(); 2], [Block::splat(0); 2]);
    for instruction in &listing.instructions {
        match &**instruction {
            Instruction::Tables(sum_loop) => {
                let [mut table] = sum_loop.run_short(s, memory, tables, changes);
                if sum_loop.finish == Finish::Normalise {
                    table = finished(s, table, Finish::Normalise, sum_loop.bytes);
                }
                memory.store(sum_loop.out, table);
                tables = [table, last_piece::<S>(table)];
            }
            Instruction::Choices(sum_loop) => {
                let [sums] = sum_loop.run_short(s, memory, tables, changes);
                let choices = finished(s, sums, Finish::Choose, sum_loop.bytes);
                memory.store(sum_loop.out, choices);
                changes = first_block(choices);
            }
            Instruction::Decide(sum_loop, inputs) => {
                let [sums] = sum_loop.run_short(s, memory, tables, changes);
                choice = first_block(finished(s, sums, Finish::Choose, sum_loop.bytes));
                decided.push(choice.to_array()[0].into(), (*inputs).into());
            }
            Instruction::DecideOnWords(sum_loop, inputs, term_bits) => {
                choice = sum_loop.run_on_words(s, memory, tables, changes);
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
            Instruction::WholeCarry(carry) => carry.run_whole(s, memory),
            Instruction::Carry(carry) => carry.run(s, memory),
            Instruction::Collect(collect) => changes = collect.run(s, memory),
            Instruction::Recall(at) => changes = memory.load(*at),
            Instruction::ShortCommit(commit) => changes = commit.run_short(s, memory, changes, &mut decided),
            long => {
                match long {
                    Instruction::Loop(sum_loop) => super::long::run(s, sum_loop, memory),
                    Instruction::Commit(commit) => decided = commit.run(s, memory, words, decided),
                    _ => {}
                }
                // Nothing is held across a call.
                (tables, [changes, choice]) = ([s.lanes().zero(); 2], [Block::splat(0); 2]);
            }
        }
    }
    decided.finish_word();
}
