//! Choosing frozen sets, and the paper's analysis of a circuit.

mod analysis;
mod design;
mod draw;
mod erasure;
mod judge;
mod misreading;
mod monte_carlo;
mod subcode;
mod undetected;
mod weights;

pub use design::{Design, Method};
pub use undetected::Undetected;
