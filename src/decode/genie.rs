//! Genie-aided decoding of the all-zero word: the LLR of each input, given that the earlier ones
//! were decided rightly. Codes are designed from these.

use std::sync::Arc;

use convpolar_lanes::{FloatLanes, GROUP, Lanes, WithLanes};
use convpolar_schedule::{Contraction, Goal, Plan};

use super::algebra::{Algebra, LogSum};
use super::machine::Machine;
use super::program::Program;
use super::schedules;
use crate::Backend;
use crate::Result;
use crate::code::Circuit;

/// Turns a lane-major group of channel LLRs into the input LLRs of the same frames, likewise.
pub(crate) type Observer = Box<dyn FnMut(&[f32], &mut [f32]) + Send>;

pub(crate) struct Genie {
    make: Box<dyn Fn() -> Result<Observer> + Send + Sync>,
    /// The vector operations for one frame.
    pub operations: u64,
}

/// The plan that makes the root table of every input.
pub(crate) fn plan(circuit: &Circuit) -> Result<Plan> {
    schedules::plan(circuit, &vec![false; circuit.inputs()], Goal::Genie)
}

impl Genie {
    pub fn new(circuit: &Circuit) -> Result<Self> {
        struct Build(Plan, usize);
        impl WithLanes for Build {
            type Output = Genie;

            fn call(self, lanes: impl FloatLanes, _: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> Genie {
                let Self(plan, length) = self;
                let program = Arc::new(Program::new(LogSum(lanes), &plan, 1));
                let make = Box::new(move || Ok(observer(Machine::new(&program, length)?)));
                Genie { make, operations: plan.operations(Contraction::operations) }
            }
        }
        Ok(Backend::Auto.instruction_set().with_lanes(Build(plan(circuit)?, circuit.length())))
    }

    /// One thread's observer.
    pub fn observer(&self) -> Result<Observer> {
        (self.make)()
    }
}

fn observer<L: FloatLanes>(mut machine: Machine<LogSum<L>>) -> Observer {
    let lanes = machine.program.algebra.lanes();
    Box::new(move |channel, inputs| {
        for first in (0..GROUP).step_by(L::COUNT) {
            machine.load_lanes(channel, first);
            let mut inputs = inputs.as_chunks_mut::<GROUP>().0.iter_mut();
            machine.run(
                &[],
                #[inline(always)]
                |hook| {
                    if let Some(input) = inputs.next() {
                        let llr = [lanes.sub(hook.tables[1], hook.tables[0])];
                        input[first..first + L::COUNT].copy_from_slice(bytemuck::cast_slice(&llr));
                    }
                },
            );
        }
    })
}
