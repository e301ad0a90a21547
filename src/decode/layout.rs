//! Which frames of a pass go in batches, with a frame in each lane, and which go singly.
//!
//! A batch takes as long for one frame as for all that it has room for. A single frame takes a part
//! of that time, so a few frames are quicker one by one. Both give the same result.

use std::sync::Arc;

use convpolar_batch::Target;
use convpolar_batch::folded::{self, Lowered};
use convpolar_lanes::{Element, GROUP, InstructionSet};
use convpolar_schedule::{Arithmetic, Plan};
use convpolar_single::{llrs, tables};

use super::single::{self, MakeSinglePass};
use crate::Code;

/// The bytes of LLRs from which a batch, with the caller's copy of them, outgrows an L3 of 32 MiB.
const OUT_OF_CACHE: usize = 16 << 20;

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

/// How a pass decodes single frames.
pub(super) struct SingleLayout {
    pub make: MakeSinglePass,
    pub share: Share,
}

impl SingleLayout {
    /// For a pass that runs `plan` on `target`, deciding `width` inputs at a time. It is `None` if a
    /// batch is as quick even for one frame.
    pub fn new(code: &Arc<Code>, plan: &Plan, target: Target, width: usize) -> Option<Self> {
        let choice = Choice { code, plan, target, width };
        match target.arithmetic {
            // These layouts read bytes, lanes and words as each other.
            _ if cfg!(target_endian = "big") => None,
            Arithmetic::MaxLogF32 => choice.lower(tables::lower_f32, folded::lower_f32),
            Arithmetic::MaxLogI16 => choice.lower(tables::lower_i16, folded::lower_i16),
            Arithmetic::MaxLogI8 => choice.lower(tables::lower_i8, folded::lower_i8),
            Arithmetic::Likelihood | Arithmetic::LogSum => None,
        }
    }
}

/// What the lanes of a single frame hold.
#[derive(Clone, Copy)]
enum Layout {
    Llrs,
    Tables,
    Folded,
}

struct Choice<'a> {
    code: &'a Arc<Code>,
    plan: &'a Plan,
    target: Target,
    width: usize,
}

impl Choice<'_> {
    fn lower<T: Element + llrs::Lower>(
        &self,
        tables: fn(InstructionSet, &Plan) -> Lowered<T>,
        folded: fn(InstructionSet, &Plan, usize) -> Lowered<T>,
    ) -> Option<SingleLayout> {
        let Self { code, plan, target: Target { set, list, arithmetic, .. }, width } = *self;
        let batch = (set.register_size() / size_of::<T>() / list.next_power_of_two()).max(1);
        let own = match convpolar_batch::holds_llrs(plan, arithmetic) {
            true if width == 1 => llrs::lower(set, plan, code.is_frozen(), list).zip(Some(Layout::Llrs)),
            false if list == 1 => tables(set, plan).zip(Some(Layout::Tables)),
            _ => None,
        };
        let (program, layout) = match own {
            Some(own) => own,
            // One frame's paths fill the lanes, and a batch moves them as quickly.
            None if batch == 1 && set == InstructionSet::Avx512 => return None,
            None => (folded(set, plan, list)?, Layout::Folded),
        };
        let most = if self.outgrows_cache(layout) {
            batch
        } else {
            ((self.gain(layout) * (batch as f32).sqrt()) as usize).max(1)
        };
        Some(SingleLayout { make: single::maker(code, set, program), share: Share { batch, most } })
    }

    /// Whether a batch of the plain code is so far out of the cache that even a full one is slower.
    fn outgrows_cache(&self, layout: Layout) -> bool {
        let channel_bytes = self.plan.shape.inputs() * self.target.set.register_size();
        let is_plain = matches!(layout, Layout::Llrs) && self.plan.shape.breadth() == 2;
        is_plain && self.target.list == 1 && channel_bytes >= OUT_OF_CACHE
    }

    /// A batch of `n` frames takes about as long as `gain * sqrt(n)` single frames. These are on the
    /// low side of what `bench --batch` shows, so that a batch is kept in case of doubt.
    fn gain(&self, layout: Layout) -> f32 {
        let (shape, is_list) = (&self.plan.shape, self.target.list > 1);
        let is_short = shape.inputs() < 256;
        match (layout, shape.breadth()) {
            (Layout::Llrs, 2) if is_list && is_short => 1.4,
            (Layout::Llrs, 2) if is_list && self.target.set == InstructionSet::Avx2 => 3.0,
            (Layout::Llrs, 2) if is_list => 2.0,
            (Layout::Llrs, 2) if is_short => 0.7,
            (Layout::Llrs, 2) => 1.3,
            (Layout::Llrs, 3) => 0.2,
            (Layout::Tables, 2) => 0.9,
            (Layout::Tables, _) => 0.55,
            (Layout::Folded, _) if is_list => 0.8,
            (Layout::Llrs | Layout::Folded, _) => 0.3,
        }
    }
}
