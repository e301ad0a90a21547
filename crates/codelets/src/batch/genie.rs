//! Genie-aided decoding of the all-zero word: the exact LLR of each input, given that the earlier
//! ones were decided rightly. Codes are designed from these.

use std::sync::Arc;

use convpolar_frames::{Group, Target};
use convpolar_lanes::{FloatLanes, GROUP, Lanes, Llrs, OutOfMemory, WithLanes, here};
use convpolar_schedule::{Arithmetic, Plan};

use super::machine::Machine;
use super::program::Program;
use crate::algebra::{Algebra, LogSum, MaxLog};

/// Turns a lane-major group of channel LLRs into the input LLRs of the same frames, likewise.
pub type Observer = Box<dyn FnMut(&[f32], &mut [f32]) + Send>;

/// A program for genie-aided decoding, which threads share.
pub struct Genie(Box<dyn Fn() -> Result<Observer, OutOfMemory> + Send + Sync>);

impl Genie {
    /// Lowers `plan`, whose goal must be the genie. The target's arithmetic is max-log in `f32`, or that of designs.
    pub fn new(plan: &Plan, target: Target) -> Self {
        target.set.with_lanes(Lower { plan, target })
    }

    /// One thread's observer.
    pub fn observer(&self) -> Result<Observer, OutOfMemory> {
        self.0()
    }
}

struct Lower<'a> {
    plan: &'a Plan,
    target: Target,
}

impl WithLanes for Lower<'_> {
    type Output = Genie;

    fn call(self, lanes: impl FloatLanes, _: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> Genie {
        match self.target.arithmetic {
            Arithmetic::DesignLogSum => self.on(LogSum::<_, true>(lanes)),
            _ => self.on(MaxLog(lanes)),
        }
    }
}

impl Lower<'_> {
    fn on<A: Algebra<Lanes = L>, L: FloatLanes>(self, algebra: A) -> Genie {
        let program = Arc::new(Program::new(algebra, self.plan, self.target));
        Genie(Box::new(move || Ok(observer(Machine::new(program.clone())?))))
    }
}

fn observer<A: Algebra<Lanes = L>, L: FloatLanes>(mut machine: Machine<A>) -> Observer {
    let lanes = machine.program.algebra.lanes();
    Box::new(move |channel, inputs| {
        for first in (0..GROUP).step_by(L::COUNT) {
            machine.load(Group { llrs: Llrs::F32(channel), frames: GROUP, is_lane_major: true }, first);
            let mut inputs = inputs.as_chunks_mut::<GROUP>().0.iter_mut();
            machine.run(
                here!(),
                &[],
                #[inline(always)]
                |hook| {
                    if let Some(input) = inputs.next() {
                        let root = &hook.tables[hook.first..];
                        let llr = [if hook.listing.holds_llrs { root[0] } else { lanes.sub(root[1], root[0]) }];
                        input[first..first + L::COUNT].copy_from_slice(bytemuck::cast_slice(&llr));
                    }
                },
            );
        }
    })
}
