//! The *folded* layout decodes one frame with the codelets and routines of a batch, by letting its
//! nodes and the paths of its list share the lanes.
//!
//! A node takes a *group* of `span` lanes, one for each path, and a register holds `b^F` consecutive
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
//! The unused lanes hold numbers that nothing reads. `lower` turns a plan into `step`s, for which
//! `rows` finds the decided bits. `machine` runs them, and `list` keeps its paths. `several` puts a
//! few frames of a long code in the place of the paths.

mod list;
mod lower;
mod machine;
mod rows;
mod several;
mod step;

use std::sync::Arc;

use convpolar_lanes::{Across, AcrossElement, GROUP, InstructionSet, OutOfMemory, WithAcross};
use convpolar_schedule::{Action, Plan};

use crate::algebra::{Algebra, MaxLog};
use crate::codelets::{self, Codelet};
use crate::indexed::Routine;
use lower::Listing;
pub(crate) use several::lower_several;
use step::Step;

/// A program of the crate that decodes single frames, if there is one.
pub type Lowered<T> = Option<Box<dyn convpolar_single::Program<T>>>;

/// Lowers `plan` for max-log in 8 bits. Its goal must be a list if, and only if, `list` is above 1.
///
/// It is `None` if the list is longer than a register or than 32, or if the plan has subtrees.
pub fn lower_i8(set: InstructionSet, plan: &Plan, list: usize) -> Lowered<i8> {
    i8::with_across(set, ToFold { plan, list })
}

/// As [`lower_i8`], in 16 bits.
pub fn lower_i16(set: InstructionSet, plan: &Plan, list: usize) -> Lowered<i16> {
    i16::with_across(set, ToFold { plan, list })
}

/// As [`lower_i8`], in floats.
pub fn lower_f32(set: InstructionSet, plan: &Plan, list: usize) -> Lowered<f32> {
    f32::with_across(set, ToFold { plan, list })
}

/// How nodes and paths share the lanes of a register, and the bits of a word.
#[derive(Clone, Copy)]
struct Folding {
    /// The most paths.
    list: usize,
    /// The lanes of a node: a power of two, for the paths or for several frames.
    span: usize,
    /// The nodes in a register: a power of the breadth.
    capacity: usize,
}

impl Folding {
    fn new(plan: &Plan, list: usize, span: usize, lanes: usize) -> Option<Self> {
        let shape = &plan.shape;
        let is_served = |action| !matches!(action, Action::Subtree { .. } | Action::Observe);
        if !plan.ops.iter().all(|op| is_served(op.action)) {
            return None;
        }
        // The longest lists fill a batch with one frame, and run as fast there.
        if span == GROUP {
            return None;
        }
        // The channel is never a top level, however short the code is.
        let capacity = (0..shape.levels()).map(|level| shape.nodes(level)).rfind(|nodes| nodes * span <= lanes)?;
        Some(Self { list, span, capacity })
    }

    /// The registers, or the words, that this many nodes take.
    fn registers(self, nodes: usize) -> usize {
        nodes.div_ceil(self.capacity)
    }
}

struct ToFold<'a> {
    plan: &'a Plan,
    list: usize,
}

impl<T> WithAcross<T> for ToFold<'_> {
    type Output = Lowered<T>;

    fn call<L: Across<Llr = T>>(self, lanes: L) -> Lowered<T> {
        let folding = Folding::new(self.plan, self.list, self.list.next_power_of_two(), L::COUNT)?;
        Some(Box::new(Shared(Arc::new(Program::new(lanes, self.plan, folding)))))
    }
}

/// A listing, with the code that it names.
struct Program<L: Across> {
    lanes: L,
    listing: Listing,
    steps: Vec<Step<Codelet<MaxLog<L>>>>,
    routines: Vec<Routine<L::Reg>>,
}

impl<L: Across> Program<L> {
    fn new(lanes: L, plan: &Plan, folding: Folding) -> Self {
        let mut listing = lower::lower(plan, folding, MaxLog::<L>::ARITHMETIC, L::UNROLLS_ALL);
        let link = |step: Step| step.link(codelets::numbered::<MaxLog<L>>);
        let steps = std::mem::take(&mut listing.steps).into_iter().map(link).collect();
        Self { lanes, routines: listing.runners.routines(plan), listing, steps }
    }
}

/// A program that its machines keep alive.
struct Shared<L: Across>(Arc<Program<L>>);

impl<L: Across> convpolar_single::Program<L::Llr> for Shared<L> {
    fn machine(&self) -> Result<Box<dyn convpolar_single::Machine<L::Llr>>, OutOfMemory> {
        Ok(Box::new(machine::Machine::new(self.0.clone())?))
    }
}
