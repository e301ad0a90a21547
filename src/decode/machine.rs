//! One thread's buffers for a program, and the loop that runs it.

use std::cell::Cell;
use std::sync::Arc;

use convpolar_lanes::{Arena, Element, GROUP, Isa, Lanes, transpose};
use convpolar_schedule::Action;

use super::algebra::{Algebra, Lane, Reg, Word};
use super::codelets::{Call, note};
use super::program::{Instruction, PREFETCHES, Program};
use super::subtree;
use crate::Result;
use crate::error::zeroed;

const CACHE_LINE: usize = 64;

pub(super) struct Machine<A: Algebra> {
    pub program: Arc<Program<A>>,
    tables: Arena<Reg<A>>,
    /// The rows of decided bits, in whole registers for alignment. Their number of words is a
    /// power of two, so that a mask can stand in for a bounds check.
    words: Vec<Reg<A>>,
    space: Vec<Reg<A>>,
    /// One register's share of the channel, when a batch has several.
    column: Vec<Reg<A>>,
    /// The LLRs of a frame that are transmitted.
    length: usize,
}

/// What a list or the genie sees when its turn comes.
pub(super) struct Hook<'a, A: Algebra> {
    pub action: Action,
    /// The tables of the action's level.
    pub tables: &'a mut [Reg<A>],
    /// The row that the action reads or writes, and what follows it.
    pub row: &'a [Cell<Word<A>>],
    pub nodes: usize,
}

impl<A: Algebra> Machine<A> {
    /// A machine for frames of `length` LLRs. The outputs beyond that are surely 0.
    pub fn new(program: &Arc<Program<A>>, length: usize) -> Result<Self> {
        let mut tables = Arena::new(program.registers)?;
        tables.registers()[length * program.parts..program.channel]
            .fill(program.algebra.lanes().splat(Lane::<A>::SURE));
        let word_bytes = program.words.next_power_of_two() * size_of::<Word<A>>();
        Ok(Self {
            program: program.clone(),
            tables,
            words: zeroed(word_bytes.div_ceil(size_of::<Reg<A>>()))?,
            space: zeroed(program.routines.iter().map(|routine| routine.space).max().unwrap_or(0))?,

            column: zeroed(if program.parts > 1 { length } else { 0 })?,
            length,
        })
    }

    /// Loads register `part` of the batch with the frames that start at `starts` in `llrs`.
    pub fn load_frames(&mut self, llrs: &[Lane<A>], starts: &[usize; GROUP], part: usize) {
        let (lanes, parts, length) = (self.program.algebra.lanes(), self.program.parts, self.length);
        let out = if parts == 1 { &mut self.tables.registers()[..length] } else { &mut self.column[..] };
        transpose::frames_to_lanes(lanes, llrs, starts, out);
        for (position, &reg) in self.tables.registers().chunks_exact_mut(parts).zip(&self.column) {
            position[part] = reg;
        }
    }

    /// Loads the frames from number `first` on of a lane-major group.
    pub fn load_lanes(&mut self, llrs: &[Lane<A>], first: usize) {
        let lanes = self.program.algebra.lanes();
        let channel = &mut self.tables.registers()[..self.length];
        lanes.run(
            #[inline(always)]
            move || {
                for (reg, position) in channel.iter_mut().zip(llrs.as_chunks::<GROUP>().0) {
                    *reg = transpose::load(lanes, &position[first..]);
                }
            },
        );
    }

    /// The non-frozen inputs that the last run decided, and more.
    pub fn decided(&self) -> &[Word<A>] {
        bytemuck::cast_slice(&self.words)
    }

    /// Runs the program on the loaded batch. Returns the lanes whose doubt grew too large.
    /// Meanwhile it brings `ahead`, the next batch's LLRs, into the cache.
    #[inline(always)]
    pub fn run(&mut self, ahead: &[u8], mut hook: impl FnMut(Hook<'_, A>)) -> u64 {
        let program = &*self.program;
        let (algebra, lanes) = (program.algebra, program.algebra.lanes());
        let (tables, space) = (self.tables.registers(), &mut self.space[..]);
        let words = Cell::from_mut(bytemuck::cast_slice_mut(&mut self.words)).as_slice_of_cells();
        lanes.run(
            #[inline(always)]
            move || {
                let mut unsure = 0;
                let rows = &program.rows[..];
                let mut ahead = ahead.chunks(ahead.len().div_ceil(PREFETCHES).max(1).next_multiple_of(CACHE_LINE));
                for instruction in &program.instructions {
                    match *instruction {
                        Instruction::Unrolled(codelet, ref site) => {
                            codelet(algebra, &mut Call { site, tables, words, rows })
                        }
                        Instruction::Indexed(routine, ref site) => {
                            program.routines[routine as usize].run(
                                algebra,
                                &mut Call { site, tables, words, rows },
                                space,
                            );
                        }
                        Instruction::XorWords(ref range) => {
                            xor_words(words, &program.xors[range.start as usize..range.end as usize])
                        }
                        Instruction::XorRows { target, sources, count, length } => {
                            xor_rows(words, target, sources, count, length as usize);
                        }
                        Instruction::Subtree { tables: start, frozen, inputs, encoded } if A::IS_MAX_LOG => {
                            let (inputs, encoded) = (&words[inputs as usize..], &words[encoded as usize..]);
                            subtree::decode(lanes, &tables[start as usize..], frozen, inputs, encoded);
                        }
                        Instruction::Prefetch => {
                            for line in ahead.next().unwrap_or_default().iter().step_by(CACHE_LINE) {
                                lanes.prefetch(line);
                            }
                        }
                        Instruction::Rescale { ref site, below } if A::HAS_DOUBT => {
                            for node in 0..site.count {
                                let (doubt, own) = (
                                    doubt_below(lanes, tables, below, site.first + node, site.nodes),
                                    note(tables, site.note(node as usize)),
                                );
                                tables[own] = algebra.rescale(doubt, tables[own]);
                            }
                        }
                        Instruction::Weigh { below } if A::HAS_DOUBT => {
                            unsure |= algebra.unsure(tables[note(tables, 0)], doubt_below(lanes, tables, below, 0, 1));
                        }
                        Instruction::Subtree { .. } | Instruction::Rescale { .. } | Instruction::Weigh { .. } => {}
                        Instruction::Hook { action, tables: start, nodes, row } => {
                            let (tables, row) = (&mut tables[start as usize..], &words[row as usize..]);
                            hook(Hook { action, tables, row, nodes: nodes as usize });
                        }
                    }
                }
                unsure
            },
        )
    }
}

/// The total doubt of the descendants, in the level of `below` nodes, of one of `nodes` nodes.
#[inline(always)]
fn doubt_below<L: Lanes>(lanes: L, tables: &[L::Reg], below: u32, node: u32, nodes: u32) -> L::Reg {
    let (mut total, mut descendant) = (lanes.zero(), node);
    while descendant < below {
        total = lanes.add(total, tables[note(tables, (below + descendant) as usize)]);
        descendant += nodes;
    }
    total
}

#[inline(always)]
fn xor_words<W: convpolar_lanes::Word>(words: &[Cell<W>], xors: &[[u32; 4]]) {
    assert!(!words.is_empty());
    let word = |index: u32| &words[index as usize & (words.len() - 1)];
    for &[target, a, b, c] in xors {
        word(target).set(word(a).get() ^ word(b).get() ^ word(c).get());
    }
}

#[inline(always)]
fn xor_rows<W: convpolar_lanes::Word>(words: &[Cell<W>], target: u32, sources: [u32; 3], count: u8, length: usize) {
    let row = |start: u32| words[start as usize..start as usize + length].as_chunks::<8>();
    let (chunks, rest) = row(target);
    // Terms beyond the count repeat the target and are masked out, so one loop serves all counts.
    let term = |number: u8| (row(if number < count { sources[usize::from(number)] } else { target }), number < count);
    let terms = [term(0), term(1), term(2)];
    for (index, chunk) in chunks.iter().enumerate() {
        let mut sum = [W::low(0); 8];
        for ((chunks, _), is_used) in terms {
            for (sum, word) in sum.iter_mut().zip(&chunks[index]) {
                *sum = *sum ^ W::low(word.get().into() & 0u64.wrapping_sub(is_used.into()));
            }
        }
        chunk.iter().zip(sum).for_each(|(word, sum)| word.set(sum));
    }
    for (index, word) in rest.iter().enumerate() {
        let used = terms.iter().filter(|(_, is_used)| *is_used);
        word.set(used.fold(W::low(0), |sum, ((_, rest), _)| sum ^ rest[index].get()));
    }
}
