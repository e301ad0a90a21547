//! Successive cancellation of one frame, with the entries of its tables side by side in the lanes.
//! This crate is internal to `convpolar`: its items are no stable API.
//!
//! A level's tables lie one after another, so a register holds those of one or several nodes. A
//! term of a contraction is then a shuffle of either child, by an index that follows from the
//! contraction's operands; the terms are added up and their least is taken.
//!
//! Known bits would move the index of every shuffle. So tables are stored relative to the *present
//! path*, the decided inputs followed by zeros: entry 0 is for the value that the window had in
//! that path when the table was made. A table that was just made is read as it is. For an older
//! one, each node has a byte of *changes*: what later decisions have flipped in its window. In a
//! triangular circuit they flip nothing outside the windows, so changes go from a level to the
//! next by the same linear map that relates the tables' indices. That takes the place of the
//! plan's sums of rows.
//!
//! This only renumbers entries, and decisions are made in the plan's own numbering. So ties and
//! saturation go as they do in a batch.
//!
//! `docs/engine.md` works through a frame. `lowering` goes down the plan, and has `level` and `emitter` write
//! each `instruction`. `machine` runs them.
//!
//! It serves triangular circuits whose tables each fit in one [section](convpolar_lanes::shuffles),
//! unless a long code has very many parity inputs.

#![forbid(unsafe_code)]

mod bulk;
mod carry;
mod collect;
mod commit;
mod decided;
mod emitter;
mod flip;
mod indices;
mod instruction;
mod least;
mod level;
mod loops;
mod lowering;
mod machine;
mod memory;
mod parity;
mod stretch;
mod sums;

use std::sync::Arc;

use convpolar_frames::{FrameProgram, Target};
use convpolar_lanes::shuffles::Shuffles;
use convpolar_lanes::{Lanes, WithShuffles};
use convpolar_schedule::{Arithmetic, Plan};

/// The program for single frames of `plan`, whose goal is successive cancellation with these `frozen` inputs, if this
/// engine serves it.
pub fn lower(plan: &Plan, frozen: &[bool], target: Target) -> Option<Arc<dyn FrameProgram>> {
    struct Lower<'a>(&'a Plan, &'a [bool], Arithmetic);
    impl WithShuffles for Lower<'_> {
        type Output = Option<Arc<dyn FrameProgram>>;

        fn call(
            self,
            f32: impl Shuffles<Lanes: Lanes<Llr = f32>>,
            i16: impl Shuffles<Lanes: Lanes<Llr = i16>>,
            i8: impl Shuffles<Lanes: Lanes<Llr = i8>>,
        ) -> Self::Output {
            let Self(plan, frozen, arithmetic) = self;
            match arithmetic {
                Arithmetic::MaxLogF32 => program(f32, plan, frozen),
                Arithmetic::MaxLogI16 => program(i16, plan, frozen),
                Arithmetic::MaxLogI8 => program(i8, plan, frozen),
                Arithmetic::Likelihood | Arithmetic::LogSum | Arithmetic::DesignLogSum => None,
            }
        }
    }
    target.set.with_shuffles(Lower(plan, frozen, target.arithmetic)).flatten()
}

fn program<S: Shuffles>(shuffles: S, plan: &Plan, frozen: &[bool]) -> Option<Arc<dyn FrameProgram>> {
    let listing = lowering::lower(plan, frozen, memory::Sizes::of::<S>())?;
    Some(Arc::new(machine::Program { shuffles, listing }))
}
