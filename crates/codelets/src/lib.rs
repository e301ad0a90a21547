//! Runs any plan of the `convpolar` crate, a contraction at a time. This crate is internal: its items are
//! no stable API.
//!
//! From the bottom up: an `algebra` is the arithmetic of a metric. A contraction runs on it as a `codelet`,
//! which is straight-line code, or else `indexed`, from its arrays. `runners` chooses between those.
//! [`batch`] and [`folded`] lower a plan to loops of them: the first with a frame or a path in each lane,
//! and the second with the nodes of one frame or a few in the lanes.
//!
//! Inside, everything is generic over the algebra and the back end. Nothing that leads there from outside
//! is generic, so it is all compiled here, once.

#![forbid(unsafe_code)]

mod algebra;
pub mod batch;
mod codelet;
mod engine;
pub mod folded;
mod indexed;
mod row_sums;
mod runners;
mod schedules;
mod site;
mod visits;

pub use engine::SoftProgram;
pub use runners::holds_llrs;
pub use schedules::stored_contraction;
