//! How frames pass between the `convpolar` crate and its engines. This crate is internal: its items
//! are no stable API.
//!
//! An engine *lowers* a plan for a [`Target`], which gives a *program*. Threads share the program, and
//! each runs it on a *machine* of its own, which holds the scratch memory. A [`BatchMachine`] decodes a
//! [`Group`] of frames, and a [`FrameMachine`] a single [`Frame`]. A [`Wiring`] comes before either, where
//! the bits that are sent are not just the circuit's outputs.

#![forbid(unsafe_code)]

mod batch;
mod group;
mod single;
mod target;
mod wiring;

pub use batch::{BatchMachine, BatchProgram, ReadMessage, Verdict};
pub use group::Group;
pub use single::{Check, Frame, FrameMachine, FrameProgram};
pub use target::{Lower, Target};
pub use wiring::Wiring;
