//! Runs a plan with one frame, or one path of a list, in each lane. All lanes take the same steps, so none
//! waits for another.
//!
//! `lower` turns the plan's loops into the instructions of a `listing`. On the way, `tiling` cuts the long
//! loops into tiles, `placement` finds room for their tables, `sums` pairs the sums of rows, and `prefetch`
//! spreads requests for the next batch among them. A `program` is a listing with its code. A `machine` runs
//! it, and hands over to a `list`, a `lone` path or the `genie` where the plan says so.

mod genie;
mod list;
mod listing;
mod lone;
mod lower;
mod machine;
mod placement;
mod prefetch;
mod program;
mod subtree;
mod sums;
mod tiling;

use std::sync::Arc;

use convpolar_frames::{BatchMachine, BatchProgram, Target};
use convpolar_lanes::{Across, FloatLanes, OutOfMemory, WithLanes};
use convpolar_paths::{ListMachine, Role, SoftMachine};
use convpolar_schedule::{Arithmetic, Plan};

use self::machine::Machine;
use self::program::Program;
use crate::algebra::{Algebra, Likelihood, LogSum, MaxLog};

pub use genie::{Genie, Observer};

/// A program of this engine.
pub trait SoftProgram: BatchProgram {
    /// What one thread needs to run it with a ledger. The plan's goal must be a list, even for one path, and
    /// `roles` has those of the inputs from the first fork on.
    fn soft_machine(self: Arc<Self>, roles: Arc<[Role]>) -> Result<Box<dyn SoftMachine>, OutOfMemory>;
}

/// The program that carries out `plan` on `target`. It serves every plan.
pub fn lower(plan: &Plan, target: Target) -> Arc<dyn SoftProgram> {
    struct Lower<'a>(&'a Plan, Target);
    impl WithLanes for Lower<'_> {
        type Output = Arc<dyn SoftProgram>;

        fn call(self, f32: impl FloatLanes, i16: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) -> Self::Output {
            let Self(plan, target) = self;
            match target.arithmetic {
                Arithmetic::MaxLogF32 => Arc::new(Program::new(MaxLog(f32), plan, target)),
                Arithmetic::MaxLogI16 => Arc::new(Program::new(MaxLog(i16), plan, target)),
                Arithmetic::MaxLogI8 => Arc::new(Program::new(MaxLog(i8), plan, target)),
                Arithmetic::Likelihood => Arc::new(Program::new(Likelihood(f32), plan, target)),
                Arithmetic::LogSum => Arc::new(Program::new(LogSum(f32), plan, target)),
            }
        }
    }
    target.set.with_lanes(Lower(plan, target))
}

impl<A: Algebra> BatchProgram for Program<A> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn BatchMachine>, OutOfMemory> {
        Ok(if self.target.list == 1 { Box::new(Machine::new(self)?) } else { Box::new(list_machine(self)?) })
    }
}

impl<A: Algebra> SoftProgram for Program<A> {
    fn soft_machine(self: Arc<Self>, roles: Arc<[Role]>) -> Result<Box<dyn SoftMachine>, OutOfMemory> {
        let target = self.target;
        list_machine(self)?.soft(target, roles)
    }
}

fn list_machine<A: Algebra>(program: Arc<Program<A>>) -> Result<ListMachine<A::Lanes>, OutOfMemory> {
    // Being constant, the condition keeps such a list from being compiled.
    if const { matches!(A::ARITHMETIC, Arithmetic::Likelihood) } {
        unreachable!("the paths of a list have costs, not probabilities")
    } else {
        list::machine(program)
    }
}
