//! The *folded* engine decodes one frame with the codelets and routines of a batch, by letting its
//! nodes and the paths of its list share the lanes.
//!
//! A node takes a *span* of lanes, one for each path, and a register holds `b^F` consecutive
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
//! `rows` finds the decided bits. `machine` runs them.

mod folding;
mod instruction;
mod lower;
mod machine;
mod rows;

use std::sync::Arc;

use convpolar_frames::{FrameMachine, FrameProgram, Lower, Target};
use convpolar_lanes::{Across, OutOfMemory};
use convpolar_schedule::Plan;

use self::folding::Folding;
use self::machine::Program;
use crate::algebra::{Algebra, MaxLog};
use crate::runners::Compiled;

/// The program for single frames of `plan`. It serves max-log with a list that fits in a register, unless the
/// plan has subtrees.
pub fn lower(plan: &Plan, target: Target) -> Option<Arc<dyn FrameProgram>> {
    struct ForFrame<'a>(&'a Plan, usize);
    impl Lower for ForFrame<'_> {
        type Program = Arc<dyn FrameProgram>;

        fn lower<L: Across>(self, lanes: L) -> Option<Self::Program> {
            let Self(plan, list) = self;
            let folding = Folding::new(plan, list, L::COUNT)?;
            let listing = lower::lower(plan, folding, MaxLog::<L>::ARITHMETIC, L::UNROLLS_ALL);
            Some(Arc::new(Program { lanes, compiled: Compiled::new(plan, &listing.runners), listing }))
        }
    }
    target.lower_max_log(ForFrame(plan, target.list))
}

impl<L: Across> FrameProgram for Program<L> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn FrameMachine>, OutOfMemory> {
        Ok(Box::new(machine::Machine::new(self)?))
    }
}
