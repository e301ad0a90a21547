//! Successive cancellation of one frame, with the entries of its tables side by side in the lanes.
//!
//! A level's tables lie one after another, so a register holds those of one or several nodes. A
//! term of a contraction is then a shuffle of either child, by an index that follows from the
//! contraction's operands; the terms are added up and their least is taken.
//!
//! Known bits would move the index of every shuffle. So tables are stored relative to the *present
//! word*, the decided inputs followed by zeros: entry 0 is for the value that the window had in
//! that word when the table was made. A table that was just made is read as it is. For an older
//! one, each node has a byte of *changes*: what later decisions have flipped in its window. In a
//! triangular circuit they flip nothing outside the windows, so changes go from a level to the
//! next by the same linear map that relates the tables' indices. That takes the place of the
//! plan's sums of rows.
//!
//! This only renumbers entries, and decisions are made in the plan's own numbering. So ties and
//! saturation go as they do in a batch.
//!
//! For example, the root of CP(2,2) decides an input from the two tables of level 1. A 1 flips some
//! bits of both nodes' changes, and the next decision reads the same tables with those bits added to
//! its indices. When level 1 is made again, its changes are first carried to the four nodes of
//! level 2, and are then 0.
//!
//! It serves triangular circuits whose tables each fit in one [piece](convpolar_lanes::shuffles), and
//! codes without parity inputs.

mod carry;
mod collect;
mod commit;
mod emitter;
mod flip;
mod indices;
mod instruction;
mod least;
mod long;
mod loops;
mod lowering;
mod machine;
mod memory;
mod stretch;
mod sums;

use std::sync::Arc;

use convpolar_lanes::shuffles::{Shuffles, WithShuffles};
use convpolar_lanes::{InstructionSet, Lanes};
use convpolar_schedule::Plan;

use crate::Program;

/// The tables of a level, one after another.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Tables {
    at: u32,
    nodes: usize,
    /// The bytes from one table to the next: a power of two, which may be more than its entries take.
    stride: usize,
}

impl Tables {
    #[inline(always)]
    fn node(&self, node: usize) -> u32 {
        self.at + (node * self.stride) as u32
    }
}

fn program<S: Shuffles>(shuffles: S, plan: &Plan) -> Option<Box<dyn Program<<S::Lanes as Lanes>::Llr>>> {
    let listing = Arc::new(lowering::lower(plan, memory::Sizes::of::<S>())?);
    Some(Box::new(machine::TableProgram { shuffles, listing }))
}

macro_rules! entries {
    ($($name:ident: $lane:ty, |$f32:pat_param, $i16:pat_param, $i8:pat_param| $shuffles:ident;)+) => {$(
        /// Lowers `plan`, if this layout serves it.
        pub fn $name(set: InstructionSet, plan: &Plan) -> Option<Box<dyn Program<$lane>>> {
            struct Lower<'a>(&'a Plan);
            impl WithShuffles for Lower<'_> {
                type Output = Option<Box<dyn Program<$lane>>>;

                fn call(
                    self,
                    $f32: impl Shuffles<Lanes: Lanes<Llr = f32>>,
                    $i16: impl Shuffles<Lanes: Lanes<Llr = i16>>,
                    $i8: impl Shuffles<Lanes: Lanes<Llr = i8>>,
                ) -> Self::Output {
                    program($shuffles, self.0)
                }
            }
            set.with_shuffles(Lower(plan)).flatten()
        }
    )+};
}
entries! {
    lower_f32: f32, |shuffles, _, _| shuffles;
    lower_i16: i16, |_, shuffles, _| shuffles;
    lower_i8: i8, |_, _, shuffles| shuffles;
}
