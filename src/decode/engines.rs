//! Which engine runs when. No choice changes a result.
//!
//! A pass has an engine for batches. It may have one for single frames, and [rungs](super::ladder) for the numbers
//! between. Each is the first in this table that is wanted and serves the plan. This file decides what is wanted.
//! An engine's `lower` only declines what it has no code for.
//!
//! | For | Engine | It serves | It is wanted |
//! |---|---|---|---|
//! | Batches | `polar` | Lists of CP(2,1) in integers that fit in a register | Unless the pass is soft |
//! | | `batch` | Everything | Always |
//! | Single frames | `polar` | CP(2,1) under max-log: SC, and short lists | At width 1 |
//! | | `shuffled` | Max-log SC of triangular circuits, if a shuffle reaches a table | Beyond depth 1 |
//! | | `folded` | Max-log without subtrees, with a list that fits in a register | Unless a batch is as quick |
//! | Rungs | `folded` | The same in any metric, with a ledger or without, but no list on probabilities | Without a list, for the frames that fill the lanes with the nodes of level 1 or 2 |
//! | | | | For one frame, where no engine for single frames is |
//!
//! No engine for single frames is wanted in a soft pass. Neither that nor a rung is where the [budget](super::budget)
//! has little memory left.
//!
//! A list is *short* if its paths stay in registers, and *long* otherwise. In one register it is always short.
//! Beyond that, it is short only under max-log on AVX2 and AVX-512, with up to 64 paths in this many registers:
//!
//! | Engine | `i8` | `i16` | `f32` |
//! |---|---|---|---|
//! | `batch` | 2 | 2 | 2 |
//! | `polar`, for single frames | 2 | 1 | 4 |
//!
//! A batch takes as long for one frame as for all that it has room for. A single frame takes a part
//! of that time, so a few frames are quicker one by one. Their number is the pass's [`Share`].

use std::sync::Arc;

use convpolar_codelets::{SoftProgram, batch, folded, holds_llrs};
use convpolar_frames::{BatchProgram, FrameProgram, Target};
use convpolar_lanes::{GROUP, InstructionSet};
use convpolar_schedule::{Goal, Plan};

use super::budget::Budget;
use super::headroom;
use super::ladder::Ladder;
use crate::{Code, Precision};

/// The engines for single frames and rungs read bytes, lanes and words as each other.
const IS_LITTLE_ENDIAN: bool = cfg!(target_endian = "little");

/// The share of a batch's time that goes to the levels near the root, and so is the same for fewer frames.
const NEAR_ROOT: f32 = 0.25;

/// What an engine is chosen for: a pass that runs `plan` on `target`, deciding `width` inputs at a time.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub code: &'a Code,
    pub plan: &'a Plan,
    pub target: Target,
    pub precision: Precision,
    pub width: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum FrameEngine {
    Polar,
    Shuffled,
    Folded,
}

/// The frames of a group that go singly.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// The frames of a full batch.
    batch: usize,
    /// The most frames that take less time one by one than a batch does.
    pub most: usize,
}

impl Share {
    /// The most frames of a call that need no batch at all.
    pub fn most_of_group(self) -> usize {
        if self.most >= self.batch { GROUP } else { self.most }
    }

    /// How many of `frames` frames.
    pub fn of(self, frames: usize) -> usize {
        match frames % self.batch {
            _ if self.most >= self.batch => frames,
            rest if rest <= self.most => rest,
            _ => 0,
        }
    }
}

impl Task<'_> {
    /// The programs for batches. Unless the pass `has_single`, they serve one frame well too.
    pub fn batch_programs(self, has_single: bool, budget: &mut Budget) -> Ladder<Arc<dyn BatchProgram>> {
        let Self { code, plan, target, .. } = self;
        let full = convpolar_polar::lower_batch(plan, code.is_frozen(), target);
        let full = full.unwrap_or_else(|| batch::lower(plan, target));
        let rungs = self.rungs(has_single, budget).into_iter().map(|(most, rung)| (most, rung as _)).collect();
        Ladder { batch: self.batch(), full, rungs }
    }

    /// Those of a soft pass. The plan's goal must be a list.
    pub fn soft_programs(self, budget: &mut Budget) -> Ladder<Arc<dyn SoftProgram>> {
        Ladder { batch: self.batch(), full: batch::lower(self.plan, self.target), rungs: self.rungs(false, budget) }
    }

    /// The frames of a full batch.
    fn batch(self) -> usize {
        let lanes = self.target.set.register_size() / self.precision.bytes();
        (lanes / self.target.list.next_power_of_two()).max(1)
    }

    fn rungs(self, has_single: bool, budget: &mut Budget) -> Vec<(usize, Arc<dyn SoftProgram>)> {
        let list = self.target.list;
        let mut sizes = Vec::from_iter((!has_single && self.batch() > 1).then_some(1));
        sizes.extend(self.rung_sizes());
        let rung = |frames: usize| {
            let lanes = frames * list.next_power_of_two();
            let most = if list == 1 { frames } else { self.most_singly(FrameEngine::Folded) };
            // A list's plan is the longest. Without the memory for it, a pass does without the rung.
            headroom::for_planning(self.code.circuit(), self.code.parity_terms(), Goal::List).ok()?;
            Some((most, budget.rung(lanes, || folded::lower_batch(self.plan, self.target, frames))?))
        };
        sizes.into_iter().filter(|_| IS_LITTLE_ENDIAN).filter_map(rung).collect()
    }

    /// The frames of the rungs for several, from the fewest up.
    fn rung_sizes(self) -> Vec<usize> {
        let shape = &self.plan.shape;
        let levels = if self.target.list == 1 && shape.inputs() >= 64 { &[2, 1][..] } else { &[] };
        levels.iter().map(|&level| self.batch() / shape.nodes(level)).filter(|&frames| frames > 1).collect()
    }

    /// The program for single frames and its share, unless a batch is as quick even for one frame.
    pub fn frame_program(self) -> Option<(Arc<dyn FrameProgram>, Share)> {
        let Self { code, plan, target, width, .. } = self;
        let batch = self.batch();
        // One frame's paths fill the lanes, and a batch moves them as quickly.
        let is_batch_as_quick = batch == 1 && target.set == InstructionSet::Avx512;
        let lower = |engine| match engine {
            _ if !IS_LITTLE_ENDIAN => None,
            FrameEngine::Polar if width == 1 => convpolar_polar::lower_frame(plan, code.is_frozen(), target),
            FrameEngine::Shuffled if target.list == 1 && !holds_llrs(plan, target.arithmetic) => {
                convpolar_shuffled::lower(plan, code.is_frozen(), target)
            }
            FrameEngine::Folded if !is_batch_as_quick => folded::lower_frame(plan, target),
            _ => None,
        };
        let engines = [FrameEngine::Polar, FrameEngine::Shuffled, FrameEngine::Folded];
        let (program, engine) = engines.into_iter().find_map(|engine| Some((lower(engine)?, engine)))?;
        Some((program, Share { batch, most: self.most_singly(engine) }))
    }

    /// The most frames that take less time one by one on `engine` than together.
    fn most_singly(self, engine: FrameEngine) -> usize {
        let batch = self.batch() as f32;
        // The plain code has rungs only with parity inputs, and they are hardly quicker than a batch.
        let has_quick_rungs = folded::serves(self.plan) && engine != FrameEngine::Polar;
        let smallest = self.rung_sizes().first().filter(|_| has_quick_rungs).map_or(batch, |&frames| frames as f32);
        let share_of_batch = NEAR_ROOT + (1.0 - NEAR_ROOT) * smallest / batch;
        ((self.gain(engine) * batch.sqrt() * share_of_batch) as usize).max(1)
    }

    /// A batch of `n` frames takes about as long as `gain * sqrt(n)` single frames. These are on the
    /// low side of what `bench --batch` shows, so that a batch is kept in case of doubt.
    fn gain(self, engine: FrameEngine) -> f32 {
        let is_list = self.target.list > 1;
        let is_short = self.plan.shape.inputs() < 256;
        let is_long = self.plan.shape.inputs() >= 1024;
        match engine {
            FrameEngine::Polar if is_list && (is_short || self.precision != Precision::F32) => 1.3,
            FrameEngine::Polar if is_list && self.target.set == InstructionSet::Avx2 => 3.0,
            FrameEngine::Polar if is_list => 2.0,
            FrameEngine::Polar if is_short => 0.7,
            FrameEngine::Polar if is_long && self.code.parity_terms() == 0 => 2.0,
            FrameEngine::Polar => 1.3,
            FrameEngine::Shuffled if self.plan.shape.breadth() == 2 => 0.9,
            FrameEngine::Shuffled => 0.55,
            FrameEngine::Folded if is_list => 0.8,
            FrameEngine::Folded => 0.3,
        }
    }
}
