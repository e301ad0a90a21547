//! Which frames of a pass go in batches, with a frame in each lane, and which go singly.

use std::sync::Arc;

use convpolar_batch::Target;
use convpolar_batch::folded::{self, Lowered};
use convpolar_lanes::{Element, InstructionSet};
use convpolar_schedule::{Arithmetic, Plan};
use convpolar_single::{llrs, tables};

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
    /// For a pass that runs `plan` on `target`, if some layout serves it.
    pub fn new(code: &Arc<Code>, plan: &Plan, target: Target, width: usize) -> Option<Self> {
        let request = Request { code, plan, target, width };
        match target.arithmetic {
            Arithmetic::MaxLogF32 => request.lower(tables::lower_f32, folded::lower_f32),
            Arithmetic::MaxLogI16 => request.lower(tables::lower_i16, folded::lower_i16),
            Arithmetic::MaxLogI8 => request.lower(tables::lower_i8, folded::lower_i8),
            Arithmetic::Likelihood | Arithmetic::LogSum => None,
        }
    }
}

struct Request<'a> {
    code: &'a Arc<Code>,
    plan: &'a Plan,
    target: Target,
    width: usize,
}

impl Request<'_> {
    fn lower<T: Element + llrs::Lower>(
        &self,
        tables: fn(InstructionSet, &Plan) -> Lowered<T>,
        folded: fn(InstructionSet, &Plan, usize) -> Lowered<T>,
    ) -> Option<SingleLayout> {
        let Self { code, plan, target: Target { set, list, arithmetic, .. }, width } = *self;
        let program = match convpolar_batch::holds_llrs(plan, arithmetic) {
            true if width == 1 => llrs::lower(set, plan, code.is_frozen(), list),
            false if list == 1 => tables(set, plan),
            _ => None,
        };
        let program = program.or_else(|| folded(set, plan, list))?;
        let batch = (set.register_size() / size_of::<T>() / list.next_power_of_two()).max(1);
        Some(SingleLayout { make: single::maker(code, set, program), share: Share { batch, most: 1 } })
    }
}
