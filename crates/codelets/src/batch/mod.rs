//! Runs a plan with one frame, or one path of a list, in each lane. All lanes take the same steps, so none
//! waits for another.
//!
//! `lower` turns the plan's loops into the instructions of a `listing`. On the way, `tiling` cuts the long
//! loops into tiles, `placement` finds room for their tables, `sums` pairs the sums of rows, and `prefetch`
//! spreads requests for the next batch among them. A `program` is a listing with its code. A `machine` runs
//! it, and hands over to a `list`, a `lone` path or the `genie` where the plan says so. A list on probabilities
//! keeps a `horizon`.

mod genie;
mod horizon;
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
use convpolar_lanes::OutOfMemory;
use convpolar_paths::{Role, SoftMachine};
use convpolar_schedule::Plan;

use self::machine::Machine;
use self::program::Program;
use crate::algebra::Algebra;
use crate::engine::{SoftProgram, WithAlgebra, with_algebra};

pub use genie::{Genie, Observer};

/// The program that carries out `plan` on `target`. It serves every plan.
pub fn lower(plan: &Plan, target: Target) -> Arc<dyn SoftProgram> {
    struct Lower<'a>(&'a Plan, Target);
    impl WithAlgebra for Lower<'_> {
        type Output = Arc<dyn SoftProgram>;

        fn call<A: Algebra>(self, algebra: A) -> Self::Output {
            Arc::new(Program::new(algebra, self.0, self.1))
        }
    }
    with_algebra(target, Lower(plan, target))
}

impl<A: Algebra> BatchProgram for Program<A> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn BatchMachine>, OutOfMemory> {
        Ok(if self.target.list == 1 { Box::new(Machine::new(self)?) } else { Box::new(list::machine(self)?) })
    }
}

impl<A: Algebra> SoftProgram for Program<A> {
    fn soft_machine(self: Arc<Self>, roles: Arc<[Role]>) -> Result<Box<dyn SoftMachine>, OutOfMemory> {
        let target = self.target;
        list::machine(self)?.soft(target, roles)
    }
}
