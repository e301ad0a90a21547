//! List decoding, with one path in each lane: a batch is several frames of `list` paths each.

mod paths;
mod shuffle;
mod threshold;

use std::sync::Arc;

use convpolar_lanes::{Isa, Lanes};
use convpolar_schedule::Action;
use paths::Paths;

use super::algebra::{Algebra, Lane};
use super::machine::{Hook, Machine};
use super::pass::{Group, Outcome, Pass};
use super::program::Program;
use crate::Backend;
use crate::Result;
use crate::code::{Code, Encoder};
use crate::error::zeroed;

pub(super) struct ListPass<A: Algebra> {
    code: Arc<Code>,
    machine: Machine<A>,
    paths: Paths<A>,
    encoder: Encoder,
    /// The frames of one batch, one after another.
    frames: Vec<Lane<A>>,
    /// The message and CRC of every path.
    block: Vec<u64>,
}

impl<A: Algebra> ListPass<A> {
    pub fn new(code: &Arc<Code>, program: &Arc<Program<A>>, list: usize, backend: Backend) -> Result<Self> {
        let paths = Paths::new(program, list, code.open().len())?;
        Ok(Self {
            code: code.clone(),
            machine: Machine::new(program, code.length())?,
            encoder: Encoder::new(code, backend),
            frames: zeroed(paths.layout.frames() * code.length())?,
            block: zeroed(code.open().len())?,
            paths,
        })
    }

    /// Decodes the first `frames` of the loaded frames into `self.block`.
    fn run(&mut self, frames: usize) {
        let (layout, length, paths) = (self.paths.layout, self.code.length(), &mut self.paths);
        for part in 0..layout.parts {
            let frame = |lane: usize| ((part * A::Lanes::COUNT + lane) / layout.span).min(frames - 1);
            self.machine.load_frames(&self.frames, &std::array::from_fn(|lane| frame(lane) * length), part);
        }
        paths.restart();
        // One register is the usual case, and much faster when the compiler knows it.
        self.machine.run(
            &[],
            #[inline(always)]
            |hook| match layout.parts {
                1 => serve(paths, hook, 1),
                parts => serve(paths, hook, parts),
            },
        );
        let block = &mut self.block;
        self.machine.program.algebra.lanes().run(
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

impl<A: Algebra> Pass<Lane<A>> for ListPass<A> {
    fn decode(&mut self, group: Group<'_, Lane<A>>, block: &mut [u64]) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        let capacity = self.paths.layout.frames();
        block.fill(0);
        for first in (0..group.frames).step_by(capacity) {
            let frames = capacity.min(group.frames - first);
            for (frame, llrs) in self.frames.chunks_exact_mut(self.code.length()).take(frames).enumerate() {
                group.copy_frame(first + frame, llrs);
            }
            self.run(frames);
            let failed = self.encoder.read_message(&self.code, &mut self.block);
            let (winners, algebra) = (self.paths.winners(failed), self.machine.program.algebra);
            let keep = |word: u64| {
                (algebra.lanes().gather_bits(word, &winners) & convpolar_lanes::bits::low_bits(frames)) << first
            };
            let all = &self.block;
            algebra.lanes().run(
                #[inline(always)]
                || {
                    for (word, &paths) in block.iter_mut().zip(all) {
                        *word |= keep(paths);
                    }
                    outcome.failed |= keep(failed);
                },
            );
        }
        Ok(outcome)
    }
}
