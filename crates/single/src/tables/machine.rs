//! One thread's memory for a program, and the loop that runs it.

use std::sync::Arc;

use convpolar_lanes::shuffles::{Block, Line, Reg, Shuffles};
use convpolar_lanes::{Arena, Isa, Lanes, OutOfMemory, zeroed};

use super::commit::add_bits;
use super::lowering::{Instruction, Lowered};
use super::memory::{LINE, load, store};
use crate::{Machine, Program};

/// What one instruction leaves in registers for the next. Memory would add ten cycles to a chain
/// of work in which nearly everything waits for what came just before.
pub(super) struct Held<R> {
    /// The last register of tables that was written.
    pub table: R,
    /// The last block of changes or choices.
    pub changes: Block,
}

/// The information inputs that are decided so far.
pub(super) struct Decided<'a> {
    block: &'a mut [u64],
    count: usize,
}

impl Decided<'_> {
    /// Appends `count` inputs. The higher bits of `bits` are 0.
    #[inline(always)]
    pub fn push(&mut self, bits: u64, count: usize) {
        add_bits(self.block, self.count, bits);
        self.count += count;
    }
}

#[derive(Clone)]
pub(super) struct TableProgram<S> {
    pub shuffles: S,
    pub lowered: Arc<Lowered>,
}

struct TableMachine<S> {
    program: TableProgram<S>,
    memory: Arena<Line>,
    /// Room for the wires of the longest trace.
    words: Vec<u64>,
}

type Lane<S> = <<S as Shuffles>::Lanes as Lanes>::Llr;

impl<S: Shuffles> Program<Lane<S>> for TableProgram<S> {
    fn machine(&self) -> Result<Box<dyn Machine<Lane<S>>>, OutOfMemory> {
        let (memory, words) = (Arena::new(self.lowered.bytes / LINE)?, zeroed(self.lowered.words)?);
        Ok(Box::new(TableMachine { program: self.clone(), memory, words }))
    }
}

impl<S: Shuffles> Machine<Lane<S>> for TableMachine<S> {
    fn decode(&mut self, llrs: &[Lane<S>], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool {
        let (s, lowered, words) = (self.program.shuffles, &*self.program.lowered, &mut self.words[..]);
        let memory: &mut [u8] = bytemuck::cast_slice_mut(self.memory.registers());
        block.fill(0);
        let decided = Decided { block, count: 0 };
        s.run(
            #[inline(always)]
            move || {
                load_channel(s, bytemuck::cast_slice(llrs), memory, lowered);
                run(s, lowered, memory, words, decided);
            },
        );
        check(block)
    }
}

/// Writes the channel's tables: for each output, the cost of 0 and the cost of 1.
#[inline(always)]
fn load_channel<S: Shuffles>(s: S, llrs: &[u8], memory: &mut [u8], lowered: &Lowered) {
    let l = s.lanes();
    for at in (0..lowered.channel.bytes() as u32 / 2).step_by(size_of::<Reg<S>>()) {
        let [zeros, ones] = l.costs(load(llrs, at));
        let [low, high] = l.zip(size_of::<Lane<S>>(), zeros, ones);
        store(memory, lowered.channel.at + 2 * at, l.zip_blocks(low, high));
    }
}

#[inline(always)]
fn run<S: Shuffles>(s: S, lowered: &Lowered, memory: &mut [u8], words: &mut [u64], mut decided: Decided) {
    let mut held = Held { table: s.lanes().zero(), changes: Block::splat(0) };
    for &number in &lowered.order {
        match &lowered.instructions[number as usize] {
            Instruction::Narrow(sum) => sum.run(s, memory, &mut held),
            Instruction::Broad(sum) => sum.run(s, memory),
            Instruction::Shift(shift) => shift.run(s, memory),
            Instruction::Search(search) => search.run::<Lane<S>>(memory),
            Instruction::Collect(collect) => held.changes = collect.run(memory),
            Instruction::Recall(at) => held.changes = load(memory, *at),
            Instruction::CarryHeld(carry) => held.changes = carry.run_held(s, memory, held.changes),
            Instruction::Carry(carry) => carry.run(s, memory),
            Instruction::Deliver(count) => decided.push(held.changes.to_array()[0].into(), *count),
            // The usual trace fits in one word, which then stays in a register.
            Instruction::Commit(commit) if commit.words() == 1 => {
                held.changes = commit.run(s, memory, held.changes, &mut [0], &mut decided);
            }
            Instruction::Commit(commit) => {
                held.changes = commit.run(s, memory, held.changes, &mut words[..commit.words()], &mut decided);
            }
        }
    }
}
