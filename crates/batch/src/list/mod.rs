//! List decoding, with one path in each lane.
//!
//! A batch is several frames of `list` paths each: in 64 lanes, a list of 8 decodes 8 frames at
//! once. A list longer than a register takes several registers side by side, the batch's *parts*.
//! The machine makes the tables as it does for single frames, and hands over wherever paths have to
//! be charged, forked or moved.

mod paths;
mod shuffle;
mod threshold;

use std::sync::Arc;

use convpolar_lanes::bits::low_bits;
use convpolar_lanes::{GROUP, Isa, Lanes, OutOfMemory, here, zeroed};
use convpolar_schedule::Action;
use paths::Paths;

use crate::algebra::{Algebra, Lane};
use crate::machine::{Hook, Machine};
use crate::program::Program;
use crate::{AnyMachine, Group, ReadMessage, Verdict};

/// A machine, with the paths that its lanes hold.
pub(crate) struct ListMachine<A: Algebra> {
    machine: Machine<A>,
    paths: Paths<A>,
    /// The frames of one batch, one after another.
    frames: Vec<Lane<A>>,
    /// The information inputs of every path, and then its message and CRC.
    block: Vec<u64>,
}

impl<A: Algebra> ListMachine<A> {
    pub fn new(program: Arc<Program<A>>) -> Result<Self, OutOfMemory> {
        let paths = Paths::new(&program)?;
        Ok(Self {
            frames: zeroed(paths.layout.frames() * program.sent)?,
            block: zeroed(program.listing.forks)?,
            machine: Machine::new(program)?,
            paths,
        })
    }

    /// Decodes the first `frames` of the loaded frames into `self.block`.
    fn run(&mut self, frames: usize) {
        let (layout, sent, paths) = (self.paths.layout, self.machine.program.sent, &mut self.paths);
        for part in 0..layout.parts {
            let frame = |lane: usize| ((part * A::Lanes::COUNT + lane) / layout.span).min(frames - 1);
            self.machine.load_frames(&self.frames, &std::array::from_fn(|lane| frame(lane) * sent), part);
        }
        paths.restart();
        // One register is the usual case, and much faster when the compiler knows it.
        self.machine.run(
            here!(),
            &[],
            #[inline(always)]
            |hook| {
                if const { A::Lanes::COUNT == GROUP } || layout.parts == 1 {
                    serve(paths, hook, 1)
                } else {
                    serve(paths, hook, layout.parts)
                }
            },
        );
        let block = &mut self.block;
        self.machine.program.algebra.lanes().run(
            here!(),
            #[inline(always)]
            || paths.read_back(block),
        );
    }
}

#[inline(always)]
fn serve<A: Algebra>(paths: &mut Paths<A>, Hook { action, tables, row, nodes }: Hook<'_, A>, parts: usize) {
    match action {
        Action::Penalise => paths.penalise(tables, parts),
        Action::Fork { tracker } => paths.fork(tables, &row[..parts], tracker),
        Action::AlignTables { tracker, entries } => paths.align_tables(tracker, tables, nodes, entries.into(), parts),
        Action::AlignRow { tracker } => paths.align_row(tracker, &row[..nodes], parts),
        _ => {}
    }
}

impl<A: Algebra> AnyMachine for ListMachine<A> {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict {
        let mut verdict = Verdict::default();
        let capacity = self.paths.layout.frames();
        block.fill(0);
        for first in (0..group.frames).step_by(capacity) {
            let frames = capacity.min(group.frames - first);
            for (frame, llrs) in self.frames.chunks_exact_mut(self.machine.program.sent).take(frames).enumerate() {
                group.copy_frame(first + frame, llrs);
            }
            self.run(frames);
            let failed = read(&mut self.block);
            let (winners, algebra) = (self.paths.winners(failed), self.machine.program.algebra);
            let keep = |word: u64| (algebra.lanes().gather_bits(word, &winners) & low_bits(frames)) << first;
            let all = &self.block;
            algebra.lanes().run(
                here!(),
                #[inline(always)]
                || {
                    for (word, &paths) in block.iter_mut().zip(all) {
                        *word |= keep(paths);
                    }
                    verdict.failed |= keep(failed);
                },
            );
        }
        verdict
    }
}
