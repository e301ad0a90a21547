//! A *program* is a plan made ready for one algebra on one back end: a list of instructions in
//! which every table has its address, and every contraction the code that computes it.

use convpolar_frames::Target;
use convpolar_lanes::{Isa, Lanes};
use convpolar_schedule::Plan;

use super::listing::Listing;
use super::lower::lower;
use crate::algebra::{Algebra, Reg};
use crate::runners::{Compiled, Runners};

/// It is shared between threads, each with a machine of its own.
pub(crate) struct Program<A: Algebra> {
    pub algebra: A,
    pub compiled: Compiled<A>,
    pub listing: Listing,
    pub target: Target,
}

impl<A: Algebra> Program<A> {
    pub fn new(algebra: A, plan: &Plan, target: Target) -> Self {
        let mut runners = Runners::new(plan, A::ARITHMETIC, A::Lanes::UNROLLS_ALL);
        let listing = lower(plan, A::ARITHMETIC, &mut runners, size_of::<Reg<A>>(), A::Lanes::COUNT, target.list);
        Self { algebra, compiled: Compiled::new(plan, &runners), listing, target }
    }
}
