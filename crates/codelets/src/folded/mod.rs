//! The *folded* engine decodes one frame or a few with the codelets and routines of a batch, by letting
//! their nodes share the lanes.
//!
//! A node takes a *span* of lanes, one for each frame or path, and a register holds `b^F` consecutive
//! nodes. Node `r` of a level of `n` nodes has the children `r + c * n`. So from level `F` down a
//! node's children are in the same lanes of other registers, and a level runs as in a batch, on
//! `b^F` times fewer registers. Each of the *top* levels, above `F`, uses a part of one register,
//! and finds its children moved down to its own lanes. With room for 4 nodes:
//!
//! ```text
//! level 0   [0 . . .]
//! level 1   [0 1 . .]               its parent reads [0 . . .] and [1 . . .]
//! level 2   [0 1 2 3]               its parent reads [0 1 . .] and [2 3 . .]
//! level 3   [0 1 2 3] [4 5 6 7]     its parent reads these as they are
//! ```
//!
//! The unused lanes hold numbers that nothing reads. `lower` turns a plan into `instruction`s, for which
//! `rows` finds the decided bits. `machine` runs them, and hands over to a `list` where the plan says so.
//! `frame` serves single frames with that, and `group` a few frames or a ledger.

mod folding;
mod frame;
mod group;
mod instruction;
mod list;
mod lower;
mod machine;
mod rows;

use std::sync::Arc;

use convpolar_frames::{FrameProgram, Lower, Target};
use convpolar_lanes::{Across, Isa, Lanes};
use convpolar_schedule::{Action, Plan};

use self::folding::Folding;
use self::machine::Program;
use crate::algebra::{Algebra, MaxLog};
use crate::engine::{SoftProgram, WithAlgebra, with_algebra};
use crate::runners::Compiled;

/// Whether it has code for all loops of `plan`. It has none for subtrees.
pub fn serves(plan: &Plan) -> bool {
    !plan.ops.iter().any(|op| matches!(op.action, Action::Subtree { .. } | Action::Observe))
}

/// The program that decodes this many `frames` at a time, or with a list one, if their paths fit in a register.
/// It serves no list on probabilities.
pub fn lower_batch(plan: &Plan, target: Target, frames: usize) -> Option<Arc<dyn SoftProgram>> {
    struct ForBatch<'a>(&'a Plan, Target, usize);
    impl WithAlgebra for ForBatch<'_> {
        type Output = Option<Arc<dyn SoftProgram>>;

        fn call<A: Algebra>(self, algebra: A) -> Self::Output {
            let Self(plan, target, frames) = self;
            Some(Arc::new(program(algebra, plan, target, frames)?))
        }
    }
    with_algebra(target, ForBatch(plan, target, frames))
}

/// The same for single frames, under max-log.
pub fn lower_frame(plan: &Plan, target: Target) -> Option<Arc<dyn FrameProgram>> {
    struct ForFrame<'a>(&'a Plan, Target);
    impl Lower for ForFrame<'_> {
        type Program = Arc<dyn FrameProgram>;

        fn lower<L: Across>(self, lanes: L) -> Option<Self::Program> {
            let Self(plan, target) = self;
            Some(Arc::new(program(MaxLog(lanes), plan, target, 1)?))
        }
    }
    target.lower_max_log(ForFrame(plan, target))
}

fn program<A: Algebra>(algebra: A, plan: &Plan, target: Target, frames: usize) -> Option<Program<A>> {
    let folding = Folding::new(plan, target.list, frames, A::Lanes::COUNT)
        .filter(|_| serves(plan) && (A::HAS_COSTS || target.list == 1))?;
    let listing = lower::lower(plan, folding, A::ARITHMETIC, A::Lanes::COUNT, A::Lanes::UNROLLS_ALL);
    Some(Program { algebra, compiled: Compiled::new(plan, &listing.runners), listing, target })
}
