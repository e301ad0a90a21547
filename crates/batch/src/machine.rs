//! A *machine* is one thread's memory for a program, and the loop that runs the program on a batch.

use std::cell::Cell;
use std::sync::Arc;

use convpolar_lanes::{Arena, Element, Entry, GROUP, Isa, Lanes, OutOfMemory, here, transpose, zeroed};
use convpolar_schedule::Action;

use crate::algebra::{Algebra, Lane, Reg, Word};
use crate::codelets::Call;
use crate::program::{Instruction, Program, prefetch};
use crate::{AnyMachine, Group, ReadMessage, Verdict, subtree};

pub(crate) struct Machine<A: Algebra> {
    pub program: Arc<Program<A>>,
    tables: Arena<Reg<A>>,
    /// The rows of decided bits, in whole registers for alignment. Their number of words is a
    /// power of two, so that a mask can stand in for a bounds check.
    words: Vec<Reg<A>>,
    /// Where the routines work.
    space: Vec<Reg<A>>,
    /// One register's share of the channel, when a batch has several.
    column: Vec<Reg<A>>,
}

/// What a list or the genie sees when its turn comes.
pub(crate) struct Hook<'a, A: Algebra> {
    pub action: Action,
    /// The tables of the action's level.
    pub tables: &'a mut [Reg<A>],
    /// The row that the action reads or writes, and what follows it.
    pub row: &'a [Cell<Word<A>>],
    pub nodes: usize,
}

impl<A: Algebra> Machine<A> {
    pub fn new(program: Arc<Program<A>>) -> Result<Self, OutOfMemory> {
        let (listing, sent) = (&program.listing, program.sent);
        let mut tables = Arena::new(listing.registers)?;
        // The outputs that are not sent are surely 0.
        tables.registers()[sent * listing.parts..listing.channel].fill(program.algebra.lanes().splat(Lane::<A>::SURE));
        let word_bytes = listing.words.next_power_of_two() * size_of::<Word<A>>();
        Ok(Self {
            tables,
            words: zeroed(word_bytes.div_ceil(size_of::<Reg<A>>()))?,
            space: zeroed(program.routines.iter().map(|routine| routine.space).max().unwrap_or(0))?,
            column: zeroed(if listing.parts > 1 { sent } else { 0 })?,
            program,
        })
    }

    /// Loads register `part` of the batch with the frames that start at `starts` in `llrs`.
    pub fn load_frames(&mut self, llrs: &[Lane<A>], starts: &[usize; GROUP], part: usize) {
        let (lanes, parts, sent) = (self.program.algebra.lanes(), self.program.listing.parts, self.program.sent);
        let out = if parts == 1 { &mut self.tables.registers()[..sent] } else { &mut self.column[..] };
        transpose::frames_to_lanes(lanes, llrs, starts, out);
        for (position, &reg) in self.tables.registers().chunks_exact_mut(parts).zip(&self.column) {
            position[part] = reg;
        }
    }

    /// Loads the frames from number `first` on of a lane-major group.
    pub fn load_lanes(&mut self, llrs: &[Lane<A>], first: usize) {
        let lanes = self.program.algebra.lanes();
        let channel = &mut self.tables.registers()[..self.program.sent];
        lanes.run(
            here!(),
            #[inline(always)]
            move || {
                for (reg, position) in channel.iter_mut().zip(llrs.as_chunks::<GROUP>().0) {
                    *reg = transpose::load(lanes, &position[first..]);
                }
            },
        );
    }

    /// The information inputs that the last run decided, and more.
    fn decided(&self) -> &[Word<A>] {
        bytemuck::cast_slice(&self.words)
    }

    /// Runs the program on the loaded batch. Returns the lanes whose result must not be used.
    /// Meanwhile it brings `ahead`, the next batch's LLRs, into the cache.
    #[inline(always)]
    pub fn run(&mut self, entry: impl Entry, ahead: &[u8], mut hook: impl FnMut(Hook<'_, A>)) -> u64 {
        let program = &*self.program;
        let (algebra, lanes) = (program.algebra, program.algebra.lanes());
        let (tables, space) = (self.tables.registers(), &mut self.space[..]);
        let words = Cell::from_mut(bytemuck::cast_slice_mut(&mut self.words)).as_slice_of_cells();
        lanes.run(
            entry,
            #[inline(always)]
            move || {
                let mut unsure = 0;
                let rows = &program.listing.rows[..];
                let mut ahead = prefetch::Shares::of(ahead);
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
                            xor_words(words, &program.listing.xors[range.start as usize..range.end as usize])
                        }
                        Instruction::XorRows { target, sources, count, length } => {
                            xor_rows(words, target, sources, count, length as usize);
                        }
                        Instruction::Subtree { tables: start, frozen, inputs, encoded } if const { A::IS_MAX_LOG } => {
                            let (inputs, encoded) = (&words[inputs as usize..], &words[encoded as usize..]);
                            subtree::decode(lanes, &tables[start as usize..], frozen, inputs, encoded);
                        }
                        Instruction::Subtree { .. } => {}
                        Instruction::Prefetch => ahead.fetch_next(lanes),
                        Instruction::Bookkeeping(bookkeeping) => unsure |= algebra.keep_books(bookkeeping, tables),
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

/// Successive cancellation: a batch is as many frames as a register has lanes.
impl<A: Algebra> AnyMachine for Machine<A> {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict {
        let (llrs, sent, mut unsure) = (group.llrs::<Lane<A>>(), self.program.sent, 0);
        let frame_bytes = sent * size_of::<Lane<A>>();
        for first in (0..group.frames).step_by(A::Lanes::COUNT) {
            let ahead = if group.is_lane_major {
                self.load_lanes(llrs, first);
                &[]
            } else {
                // Spare lanes repeat the last frame.
                self.load_frames(llrs, &std::array::from_fn(|lane| (first + lane).min(group.frames - 1) * sent), 0);
                prefetch::next_batch(bytemuck::cast_slice(llrs), first * frame_bytes, A::Lanes::COUNT * frame_bytes)
            };
            unsure |= self.run(here!(), ahead, |_| {}) << first;
            let kept = if first == 0 { 0 } else { !0 };
            for (word, &decided) in block.iter_mut().zip(self.decided()) {
                *word = *word & kept | decided.into() << first;
            }
        }
        Verdict { failed: read(block), unsure }
    }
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
pub(crate) fn xor_rows<W: convpolar_lanes::Word>(
    words: &[Cell<W>],
    target: u32,
    sources: [u32; 3],
    count: u8,
    length: usize,
) {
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
