//! Monte Carlo runs and their results.

mod file;
mod interval;
mod report;
mod round;
mod simulation;
mod witness;

pub use report::{Point, Report, Stop};
pub use simulation::Simulation;
