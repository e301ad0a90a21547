//! Works out which sums and products decode a code, as plain data with no SIMD. This crate is
//! internal to `convpolar`: its items are no stable API.
//!
//! One polarization step splits a circuit into `b` smaller ones, its *children*. So level `k` has
//! `b^k` sub-circuits, its *nodes*; level 0 is the root, and the last level is the channel. Each
//! node offers its parent a *table*: the cost, −ln of the probability, of every value of a few
//! consecutive inputs, its *window*. Earlier inputs are known, and later ones are summed out.
//!
//! - A [`Cone`] says, in linear algebra, how one table follows from the children's tables.
//! - A [`Contraction`] is a cheap way to compute that, which [`compile`] finds.
//! - A [`Plan`] lists the contractions that one frozen set needs, in order.
//!
//! # An example
//!
//! The polar code of length 2 sends `x0 = u0 + u1` and `x1 = u1`. Its root has the two channel
//! outputs as children. Say their tables are `[0, 3]` and `[2, 0]`. Then `u0 = 0` means that `x`
//! is 00 or 11, which under max-log costs min(0 + 2, 3 + 0) = 2. And `u0 = 1` means 10 or 01, which
//! costs min(3 + 2, 0 + 0) = 0. So the root's table over the window `u0` is `[2, 0]`.
//!
//! ```
//! use convpolar_schedule::{Goal, Plan, Shape, compile};
//!
//! let plan = Plan::new(&Shape::standard(2, 1, 1), &[false, false], Goal::Width(1), &compile).unwrap();
//! let [(first, merge), (second, _)] = &plan.cones[..] else { panic!("each input has a cone") };
//!
//! // u0 flips child 0. u1 flips both children, and is summed out: four sums and two minima.
//! assert_eq!((&first.outputs[..], &first.free[..], first.shifted), (&[0b01][..], &[0b11][..], 0));
//! assert_eq!(merge.operations(), 6);
//! // Then u1 is asked for, and the known u0 may have flipped child 0.
//! assert_eq!((&second.outputs[..], &second.free[..], second.shifted), (&[0b11][..], &[][..], 0b01));
//! ```

#![forbid(unsafe_code)]

mod compile;
mod cone;
mod contraction;
mod gf2;
mod limits;
mod parities;
mod parity_masks;
mod plan;
mod step;
mod tile;
mod unroll;

pub use compile::compile;
pub use cone::Cone;
pub use contraction::{Contraction, Operand, Stage, StageKind};
pub use gf2::{combine, span};
pub use limits::{MAX_TERM_BITS, MAX_WINDOW, TooLarge};
pub use parities::Parities;
pub use parity_masks::ParityMask;
pub use plan::{Action, Gap, Goal, Op, Plan, SUBTREE_LEVELS, Trace};
pub use step::{Shape, Step};
pub use tile::Tiling;
pub use unroll::{Arithmetic, Form, Tier, Unrolling};
