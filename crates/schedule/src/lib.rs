//! Causal cones to contractions, and frozen sets to plans. Plain data, no SIMD.
//!
//! Level `k` of a circuit has `b^k` sub-circuits, its *nodes*. Each offers its parent a *table*:
//! the cost of every value of a *window* of its inputs, with earlier inputs known and later ones
//! summed out. The last level is the channel.
//!
//! - A [`Cone`] says, in linear algebra, how one table follows from the children's tables.
//! - A [`Contraction`] is a cheap way to compute it.
//! - A [`Plan`] lists the contractions that one frozen set needs, in order.
//!
//! This crate is separate only because the build script of `convpolar` runs it too.

#![forbid(unsafe_code)]

mod compile;
mod cone;
mod contraction;
mod gf2;
mod plan;
mod step;
mod tile;
mod unroll;

pub use compile::compile;
pub use cone::Cone;
pub use contraction::{Contraction, Operand, Stage, StageKind};
pub use gf2::{combine, span};
pub use plan::{Action, Goal, Op, Plan, SUBTREE_LEVELS};
pub use step::Shape;
pub use tile::Tiling;
pub use unroll::{Arithmetic, Form, Tier, Unrolling};

/// The most inputs in one window.
pub const MAX_WINDOW: usize = 12;
/// The base-2 logarithm of the most terms in one stage of a contraction.
pub const MAX_TERM_BITS: usize = 18;

/// A limit on the size of a contraction that a code exceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TooLarge {
    /// A window of more than [`MAX_WINDOW`] inputs.
    Window,
    /// A stage of more than `2^MAX_TERM_BITS` terms.
    Terms,
}
