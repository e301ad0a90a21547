//! Genie-aided decoding of the all-zero word: the exact LLR of each input, given that the earlier
//! ones were decided rightly. Codes are designed from these.

use std::sync::Arc;

use convpolar_lanes::{FloatLanes, GROUP, InstructionSet, Lanes, Llrs, OutOfMemory, WithLanes, here};
use convpolar_schedule::Plan;

use crate::Group;
use crate::algebra::Algebra;
use crate::exact::LogSum;
use crate::machine::Machine;
use crate::program::Program;

/// Turns a lane-major group of channel LLRs into the input LLRs of the same frames, likewise.
pub type Observer = Box<dyn FnMut(&[f32], &mut [f32]) + Send>;

/// A program for genie-aided decoding, which threads share.
pub struct Genie(Box<dyn Fn() -> Result<Observer, OutOfMemory> + Send + Sync>);

impl Genie {
    /// Lowers `plan`, whose goal must be the genie, for frames of `sent` LLRs.
    pub fn new(plan: &Plan, set: InstructionSet, sent: usize) -> Self {
        struct Lower<'a>(&'a Plan, usize);
        impl WithLanes for Lower<'_> {
            type Output = Genie;

            fn call(self, lanes: impl FloatLanes, _: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> Genie {
                let Self(plan, sent) = self;
                let program = Arc::new(Program::new(LogSum(lanes), plan, sent, 1));
                Genie(Box::new(move || Ok(observer(Machine::new(program.clone())?))))
            }
        }
        set.with_lanes(Lower(plan, sent))
    }

    /// One thread's observer.
    pub fn observer(&self) -> Result<Observer, OutOfMemory> {
        self.0()
    }
}

fn observer<L: FloatLanes>(mut machine: Machine<LogSum<L>>) -> Observer {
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
                        let llr = [lanes.sub(hook.tables[hook.first + 1], hook.tables[hook.first])];
                        input[first..first + L::COUNT].copy_from_slice(bytemuck::cast_slice(&llr));
                    }
                },
            );
        }
    })
}
