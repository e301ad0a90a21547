//! Paths that stay in registers.
//!
//! A path has one of `span` lanes, and that run of lanes is repeated all over a strip. With `FRAMES`, a strip
//! is one register, and each of its runs has the paths of another frame.

mod list;
mod paths;
mod prune;

pub use list::{ShortList, align_bits, align_tables};
pub use paths::Paths;
