//! Which frames of a pass go in batches, with a frame in each lane, and which go singly.

use std::sync::Arc;

use convpolar_batch::Target;
use convpolar_schedule::{Arithmetic, Plan};
use convpolar_single::tables;

use super::single::{self, MakeSinglePass};
use crate::Code;

/// The frames of a group that go singly.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// The frames of a full batch.
    batch: usize,
    /// The most frames that take less time one by one than a batch does.
    pub most: usize,
}

impl Share {
    /// How many of `frames` frames.
    pub fn of(self, frames: usize) -> usize {
        match frames % self.batch {
            _ if self.most >= self.batch => frames,
            rest if rest <= self.most => rest,
            _ => 0,
        }
    }
}

pub(super) struct SingleLayout {
    pub make: MakeSinglePass,
    pub share: Share,
}

impl SingleLayout {
    pub fn new(code: &Arc<Code>, plan: &Plan, target: Target, width: usize) -> Option<Self> {
        let set = target.set;
        let _ = width;
        if target.list > 1 || convpolar_batch::holds_llrs(plan, target.arithmetic) {
            return None;
        }
        let (make, lane) = match target.arithmetic {
            Arithmetic::MaxLogF32 => (single::maker(code, set, tables::lower_f32(set, plan)?), 4),
            Arithmetic::MaxLogI16 => (single::maker(code, set, tables::lower_i16(set, plan)?), 2),
            Arithmetic::MaxLogI8 => (single::maker(code, set, tables::lower_i8(set, plan)?), 1),
            _ => return None,
        };
        let batch = (set.register_size() / lane / target.list.next_power_of_two()).max(1);
        Some(Self { make, share: Share { batch, most: 1 } })
    }
}
