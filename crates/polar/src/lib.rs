//! The decoders of the plain polar code, CP(2,1), that walk its tree. This crate is internal to
//! `convpolar`: its items are no stable API.
//!
//! A *bough* of *height* `h` stands for `2^h` consecutive inputs, and has as many LLRs: the tables of a
//! plan's level `h`. Its *children* are the two boughs that share out its inputs. Once those are decided,
//! their encoding, the *partial sums*, is kept as a flag for each LLR.
//!
//! `cancel` is successive cancellation of a single frame. `list` is the list decoder, of a single frame
//! or of a batch. Both do the arithmetic of the code's plan, and so decide as it does.

#![forbid(unsafe_code)]

mod arithmetic;
mod cancel;
mod formula;
mod list;
mod packed;
mod pieces;

use std::sync::Arc;

use convpolar_frames::{BatchProgram, FrameProgram, Lower, Target};
use convpolar_lanes::{Across, Element};
use convpolar_schedule::Plan;

/// The program for single frames of `plan`, if this engine serves it. The plan was made for these `frozen`
/// inputs: for `Goal::Runs` if the target has one path, and for `Goal::List` otherwise.
pub fn lower_frame(plan: &Plan, frozen: &[bool], target: Target) -> Option<Arc<dyn FrameProgram>> {
    struct ForFrame<'a>(&'a Plan, &'a [bool], usize);
    impl Lower for ForFrame<'_> {
        type Program = Arc<dyn FrameProgram>;

        fn lower<L: Across>(self, lanes: L) -> Option<Self::Program> {
            let Self(plan, frozen, list) = self;
            if list > 1 {
                return list::frame::lower(lanes, frozen, &plan.parities, list);
            }
            cancel::lower(lanes, plan, frozen)
        }
    }
    formula::is_fused_polar(plan).then(|| target.lower_max_log(ForFrame(plan, frozen, target.list)))?
}

/// The same for batches. It serves lists in integers that fit in a register.
pub fn lower_batch(plan: &Plan, frozen: &[bool], target: Target) -> Option<Arc<dyn BatchProgram>> {
    struct ForBatch<'a>(&'a Plan, &'a [bool], Target);
    impl Lower for ForBatch<'_> {
        type Program = Arc<dyn BatchProgram>;

        fn lower<L: Across>(self, lanes: L) -> Option<Self::Program> {
            let Self(plan, frozen, target) = self;
            // Being constant, the condition keeps a walk in floats from being compiled.
            if const { !L::Llr::IS_FLOAT } && (2..=L::COUNT).contains(&target.list) {
                return Some(list::batch::lower(lanes, frozen, &plan.parities, target));
            }
            None
        }
    }
    formula::is_fused_polar(plan).then(|| target.lower_max_log(ForBatch(plan, frozen, target)))?
}
