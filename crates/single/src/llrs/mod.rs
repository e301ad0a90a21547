//! The plans of depth 1, whose tables are LLRs.
//!
//! Such a plan walks a tree. A *node* of *height* `h` stands for `b^h` consecutive inputs, and has
//! as many LLRs: the tables of the plan's level `h`. Its *children* are the `b` nodes that share out
//! its inputs. Once those are decided, their encoding is kept as a flag for each LLR.
//!
//! - `cancel` is successive cancellation of the plain polar code.
//! - `list` is its list decoder.
//! - `kernel` does both for other kernels.

mod cancel;
mod formula;
mod kernel;
mod list;
mod packed;
pub mod paths;
mod pieces;
mod row;

use convpolar_lanes::{Across, AcrossElement, InstructionSet, WithAcross};
use convpolar_schedule::Plan;
pub use list::ListOfFrames;

use crate::Program;

/// A type of lane that plans can be lowered for. It has no generic function, so that all decoders
/// are compiled in this crate.
pub trait Lower: Sized {
    /// See [`lower`].
    fn lower(set: InstructionSet, plan: &Plan, frozen: &[bool], list: usize) -> Option<Box<dyn Program<Self>>>;
}

/// Lowers `plan`, which was made for these `frozen` inputs: for `Goal::Runs` if `list` is 1, and for
/// `Goal::List` otherwise. It is `None` if the plan is not served here.
pub fn lower<T: Lower>(set: InstructionSet, plan: &Plan, frozen: &[bool], list: usize) -> Option<Box<dyn Program<T>>> {
    T::lower(set, plan, frozen, list)
}

macro_rules! lower_for {
    ($($type:ty),+) => {$(
        impl Lower for $type {
            #[inline(never)]
            fn lower(set: InstructionSet, plan: &Plan, frozen: &[bool], list: usize) -> Option<Box<dyn Program<Self>>> {
                Self::with_across(set, ToLower { plan, frozen, list })
            }
        }
    )+};
}
lower_for!(f32, i16, i8);

struct ToLower<'a> {
    plan: &'a Plan,
    frozen: &'a [bool],
    list: usize,
}

impl<T> WithAcross<T> for ToLower<'_> {
    type Output = Option<Box<dyn Program<T>>>;

    fn call<L: Across<Llr = T>>(self, lanes: L) -> Self::Output {
        let Self { plan, frozen, list } = self;
        let holds_llrs = plan.shape.depth == 1 && plan.cones.iter().all(|(_, contraction)| contraction.is_binary());
        let is_plain = formula::is_fused_polar(plan);
        // Only the plain code's list has accumulators.
        if !holds_llrs || (plan.parities.accumulators() > 0 && !(is_plain && list > 1)) {
            None
        } else if !is_plain {
            kernel::lower(lanes, plan, frozen, list)
        } else if list == 1 {
            Some(cancel::lower(lanes, plan, frozen))
        } else {
            list::lower(lanes, frozen, &plan.parities, list)
        }
    }
}
