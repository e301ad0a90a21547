//! Which engine runs when. No choice changes a result.
//!
//! A pass has an engine for batches, and may have one for single frames. Each is the first in this table
//! that is wanted and serves the plan. This file decides what is wanted. An engine's `lower` only declines
//! what it has no code for.
//!
//! | For | Engine | It serves | It is wanted |
//! |---|---|---|---|
//! | Batches | `polar` | Lists of CP(2,1) in integers that fit in a register | Unless the pass is soft |
//! | | `batch` | Everything | Always |
//! | Single frames | `polar` | CP(2,1) under max-log: SC without parity inputs, and short lists | At width 1 |
//! | | `shuffled` | Max-log SC of triangular circuits without parity inputs, if a shuffle reaches a table | Beyond depth 1 |
//! | | `folded` | Max-log without subtrees, with a list that fits in a register | Unless a batch is as quick |
//!
//! No engine for single frames is wanted in a soft pass, or where the [budget](super::budget) has little memory left.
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

use convpolar_codelets::{batch, folded, holds_llrs};
use convpolar_frames::{BatchProgram, FrameProgram, Target};
use convpolar_lanes::{GROUP, InstructionSet};
use convpolar_schedule::Plan;

use crate::{Code, Precision};

/// The engines for single frames read bytes, lanes and words as each other.
const IS_LITTLE_ENDIAN: bool = cfg!(target_endian = "little");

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
    /// The program for batches.
    pub fn batch_program(self) -> Arc<dyn BatchProgram> {
        let Self { code, plan, target, .. } = self;
        convpolar_polar::lower_batch(plan, code.is_frozen(), target).unwrap_or_else(|| batch::lower(plan, target))
    }

    /// The program for batches of a soft pass. The plan's goal must be a list.
    pub fn soft_program(self) -> Arc<dyn batch::SoftProgram> {
        batch::lower(self.plan, self.target)
    }

    /// The program for single frames and its share, unless a batch is as quick even for one frame.
    pub fn frame_program(self) -> Option<(Arc<dyn FrameProgram>, Share)> {
        let Self { code, plan, target, precision, width } = self;
        let lanes = target.set.register_size() / precision.bytes();
        let batch = (lanes / target.list.next_power_of_two()).max(1);
        // One frame's paths fill the lanes, and a batch moves them as quickly.
        let is_batch_as_quick = batch == 1 && target.set == InstructionSet::Avx512;
        let lower = |engine| match engine {
            _ if !IS_LITTLE_ENDIAN => None,
            FrameEngine::Polar if width == 1 => convpolar_polar::lower_frame(plan, code.is_frozen(), target),
            FrameEngine::Shuffled if target.list == 1 && !holds_llrs(plan, target.arithmetic) => {
                convpolar_shuffled::lower(plan, code.is_frozen(), target)
            }
            FrameEngine::Folded if !is_batch_as_quick => folded::lower(plan, target),
            _ => None,
        };
        let engines = [FrameEngine::Polar, FrameEngine::Shuffled, FrameEngine::Folded];
        let (program, engine) = engines.into_iter().find_map(|engine| Some((lower(engine)?, engine)))?;
        let most = ((self.gain(engine) * (batch as f32).sqrt()) as usize).max(1);
        Some((program, Share { batch, most }))
    }

    /// A batch of `n` frames takes about as long as `gain * sqrt(n)` single frames. These are on the
    /// low side of what `bench --batch` shows, so that a batch is kept in case of doubt.
    fn gain(self, engine: FrameEngine) -> f32 {
        let is_list = self.target.list > 1;
        let is_short = self.plan.shape.inputs() < 256;
        match engine {
            FrameEngine::Polar if is_list && (is_short || self.precision != Precision::F32) => 1.3,
            FrameEngine::Polar if is_list && self.target.set == InstructionSet::Avx2 => 3.0,
            FrameEngine::Polar if is_list => 2.0,
            FrameEngine::Polar if is_short => 0.7,
            FrameEngine::Polar => 1.3,
            FrameEngine::Shuffled if self.plan.shape.breadth() == 2 => 0.9,
            FrameEngine::Shuffled => 0.55,
            FrameEngine::Folded if is_list => 0.8,
            FrameEngine::Folded => 0.3,
        }
    }
}
