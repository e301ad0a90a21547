//! A folded machine for single frames, whose bits are packed.

use std::sync::Arc;

use convpolar_frames::{Check, FrameMachine, FrameProgram};
use convpolar_lanes::{Across, Llrs, OutOfMemory, Word, run_on, zeroed};
use convpolar_paths::offer;

use super::list::{self, List};
use super::machine::{Machine, Program};
use crate::algebra::{Algebra, MaxLog};

struct Single<A: Algebra> {
    machine: Machine<A>,
    list: Option<List<A>>,
    /// The information inputs of all paths, with a bit for each lane.
    paths: Vec<u64>,
    /// Where a path other than the best one is checked.
    spare: Vec<u64>,
}

impl<L: Across> FrameProgram for Program<MaxLog<L>> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn FrameMachine>, OutOfMemory> {
        let has_list = self.target.list > 1;
        let forks = if has_list { self.listing.information } else { 0 };
        Ok(Box::new(Single {
            list: has_list.then(|| list::new(&self)).transpose()?,
            paths: zeroed(forks)?,
            spare: zeroed(forks.div_ceil(64) + 1)?,
            machine: Machine::new(self, false)?,
        }))
    }
}

impl<A: Algebra> FrameMachine for Single<A> {
    fn decode(&mut self, llrs: Llrs<'_>, block: &mut [u64], check: &mut Check<'_>) -> bool {
        let l = self.machine.program.algebra.lanes();
        self.machine.load_frame(llrs.typed());
        let Some(list) = &mut self.list else {
            self.machine.run(());
            pack_lane(l, self.machine.decided(), 0, block);
            return check(block);
        };
        list::search(&mut self.machine, list, None);
        list.read_back(&mut self.paths);
        let mut read = |lane, block: &mut [u64]| pack_lane(l, &self.paths, lane, block);
        offer(list.paths.costs(), &mut read, check, block, &mut self.spare)
    }
}

/// Packs the bit of `lane` in each of `words` into `block`.
#[inline(never)]
fn pack_lane<L: Across, W: Word>(l: L, words: &[W], lane: usize, block: &mut [u64]) {
    run_on!(l, move || {
        block.fill(0);
        for (bits, words) in block.iter_mut().zip(words.chunks(64)) {
            *bits = words.iter().enumerate().fold(0, |bits, (bit, &word)| bits | (word.into() >> lane & 1) << bit);
        }
    });
}
