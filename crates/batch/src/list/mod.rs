//! List decoding, with one path in each lane.
//!
//! A batch is several frames of `list` paths each: in 64 lanes, a list of 8 decodes 8 frames at
//! once. A list longer than a register takes several registers side by side, the batch's *parts*.
//!
//! This module loads the frames and picks each one's best path. In between, a *search* finds the
//! paths. That of `plain` walks the tree of the plain polar code. The others run a program, and take
//! over wherever paths have to be charged, forked or moved: `narrow` under max-log in one register,
//! and `wide` in any other case.

mod narrow;
mod plain;
mod shuffle;
mod threshold;
mod wide;

use std::sync::Arc;

use convpolar_lanes::bits::low_bits;
use convpolar_lanes::{Across, Element, GROUP, Lanes, OutOfMemory, Sources, here, zeroed};
pub(crate) use plain::lower_plain;
use shuffle::{Shuffle, UNMOVED};
use threshold::PathLanes;

use crate::algebra::Algebra;
use crate::machine::Machine;
use crate::program::Program;
use crate::{AnyMachine, Group, ReadMessage, Verdict};

/// Finds the paths of the frames of a batch.
trait Search<L: Lanes>: Send {
    /// For each output of the circuit, a register for each part.
    fn channel(&mut self) -> &mut [L::Reg];
    /// Decodes the channel, and writes a word for each information input, with a bit for each lane.
    fn run(&mut self, block: &mut [u64]);
    /// The cost in each lane, and how many lanes of each frame have a path.
    fn costs(&self) -> (&[L::Llr], usize);
}

/// A machine for `program`, whose goal is a list.
pub(crate) fn machine<A: Algebra>(program: Arc<Program<A>>) -> Result<Box<dyn AnyMachine>, OutOfMemory> {
    let (lanes, list, sent, forks) = (program.algebra.lanes(), program.list, program.sent, program.listing.forks);
    // Being constant, the conditions keep a search that cannot be chosen from being compiled.
    let search: Box<dyn Search<A::Lanes>> = if const { A::IS_MAX_LOG } && program.listing.parts == 1 {
        Box::new(narrow::Narrow::new(Machine::new(program)?)?)
    } else if const { !A::IS_MAX_LOG || A::Lanes::COUNT < GROUP } {
        Box::new(wide::Wide::new(Machine::new(program)?)?)
    } else {
        unreachable!("any list fits in 64 lanes")
    };
    ListMachine::boxed(lanes, search, list, sent, forks)
}

struct ListMachine<L: Lanes> {
    lanes: L,
    layout: PathLanes,
    search: Box<dyn Search<L>>,
    /// The LLRs of the next few batches, with a frame in each lane.
    columns: Vec<L::Reg>,
    /// The information inputs of every path, and then its message and CRC.
    block: Vec<u64>,
}

impl<L: Across> ListMachine<L> {
    fn boxed(
        lanes: L,
        search: Box<dyn Search<L>>,
        list: usize,
        sent: usize,
        information: usize,
    ) -> Result<Box<dyn AnyMachine>, OutOfMemory> {
        let layout = PathLanes::new::<L>(list);
        Ok(Box::new(Self { lanes, layout, search, columns: zeroed(sent)?, block: zeroed(information)? }))
    }

    /// Gives all paths of each frame its LLRs, for `frames` frames from number `first` on.
    fn load(&mut self, group: Group<'_>, first: usize, frames: usize) {
        let (lanes, layout, columns) = (self.lanes, self.layout, &mut self.columns[..]);
        if first.is_multiple_of(L::COUNT) {
            group.load(lanes, first, columns);
        }
        // Spare lanes repeat the last frame.
        let frame = |lane: usize| (first % L::COUNT + (lane >> layout.span.ilog2()).min(frames - 1)) as u8;
        let (sources, channel) = (std::array::from_fn(frame), self.search.channel());
        lanes.run(
            here!(),
            #[inline(always)]
            move || {
                let shuffle = Shuffle::new(lanes, &sources, layout.parts);
                for part in 0..layout.parts {
                    for (position, &column) in columns.iter().enumerate() {
                        channel[position * layout.parts + part] = shuffle.part(lanes, &[column], part);
                    }
                }
            },
        );
    }

    /// For each frame, the lane of its best path, preferring those not in `failed`.
    fn winners(&self, failed: u64) -> Sources {
        let ((costs, alive), mut winners) = (self.search.costs(), UNMOVED);
        for (frame, winner) in winners[..self.layout.frames()].iter_mut().enumerate() {
            let paths = frame * self.layout.span..frame * self.layout.span + alive;
            *winner = paths.min_by_key(|&lane| (failed >> lane & 1, costs[lane].cost_rank())).unwrap_or(0) as u8;
        }
        winners
    }
}

impl<L: Across> AnyMachine for ListMachine<L> {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict {
        let (lanes, capacity, mut verdict) = (self.lanes, self.layout.frames(), Verdict::default());
        block.fill(0);
        for first in (0..group.frames).step_by(capacity) {
            let frames = capacity.min(group.frames - first);
            self.load(group, first, frames);
            self.search.run(&mut self.block);
            let failed = read(&mut self.block);
            let (winners, all) = (self.winners(failed), &self.block);
            lanes.run(
                here!(),
                #[inline(always)]
                || {
                    for (word, &paths) in block.iter_mut().zip(all) {
                        *word |= (lanes.gather_bits(paths, &winners) & low_bits(frames)) << first;
                    }
                    verdict.failed |= (lanes.gather_bits(failed, &winners) & low_bits(frames)) << first;
                },
            );
        }
        verdict
    }
}
