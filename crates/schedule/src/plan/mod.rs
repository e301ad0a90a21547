//! A *plan* is the list of loops that decodes one code. Each loop does one thing for all nodes of
//! a level, and none depends on the LLRs, so the list is the same for every frame.
//!
//! Besides the tables, a plan works on *rows* of decided bits. A row is one input of all nodes of
//! a level: a mask word for each node, with a bit of the word for each lane.
//!
//! To decide the first input of a polar code of length 8, a plan makes the 4 tables of level 2 from
//! the channel, then the 2 of level 1, and then decides at the root. The second input takes one
//! more decision only, as the tables of level 1 still serve.
//!
//! `pieces` cuts up the inputs, `planner` and `shortcuts` write the loops for each piece, `known`
//! supplies the decided bits that they read, `accumulate` those of parity inputs, `align` adds what
//! lists need, and `slots` gives the rows their places.

mod accumulate;
mod align;
mod known;
mod loops;
mod op;
mod pieces;
mod planner;
mod print;
mod shortcuts;
mod slots;

pub use loops::Plan;
pub use op::{Action, Gap, Goal, Op, SUBTREE_LEVELS, Trace};

use crate::cone::Cone;
use crate::contraction::Contraction;
use crate::limits::{MAX_WINDOW, TooLarge};
use crate::parities::Parities;
use crate::step::{Shape, Step};

impl Plan {
    /// Plans `goal` for the circuit with these frozen inputs. `compile` supplies contractions.
    pub fn new(
        shape: &Shape,
        frozen: &[bool],
        goal: Goal,
        compile: &dyn Fn(&Cone) -> Result<Contraction, TooLarge>,
    ) -> Result<Self, TooLarge> {
        Self::with_parities(shape, frozen, &Parities::default(), goal, compile)
    }

    /// The same, where some frozen inputs are `parities`. The width must then be 1.
    pub fn with_parities(
        shape: &Shape,
        frozen: &[bool],
        parities: &Parities,
        goal: Goal,
        compile: &dyn Fn(&Cone) -> Result<Contraction, TooLarge>,
    ) -> Result<Self, TooLarge> {
        // Fusing changes the order of sums, which the other goals keep as it was released.
        let fused = if shape.breadth() == 2 && matches!(goal, Goal::Runs | Goal::Exact | Goal::List) { 2 } else { 1 };
        let shape = Shape { fused: shape.steps.min(fused), ..shape.clone() };
        planner::Planner::new(&shape, frozen, parities, goal, compile)?.plan()
    }

    /// For each level above the channel, a bound on [`table_entries`](Self::table_entries) when
    /// `width` inputs are decided together. Unlike planning, it takes no time at any length.
    pub fn entries_bound(shape: &Shape, mut width: usize) -> Result<Vec<usize>, TooLarge> {
        let bound = |level: usize| {
            let step = Step::new(shape, level)?;
            let stored = if level == 0 { 1 } else { width + shape.spare_inputs() };
            width = step.widest_child_window(width).min(MAX_WINDOW);
            Ok(1 << stored.min(step.wires).min(MAX_WINDOW))
        };
        (0..shape.levels()).map(bound).collect()
    }
}
