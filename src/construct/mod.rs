//! Choosing frozen sets, and the paper's analysis of a circuit.

mod analysis;
mod design;
mod draw;
mod erasure;
mod misreading;
mod monte_carlo;
mod undetected;

pub use design::{Design, Method};
pub use undetected::Undetected;
