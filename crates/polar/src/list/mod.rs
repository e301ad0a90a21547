//! List decoding of the plain polar code.
//!
//! A lane holds one LLR of one path: LLR `i` of path `p` is lane `i * span + p` of its bough's strips.
//! So moving the paths is one shuffle for each strip. Nothing is moved at a fork. Each bough tells its
//! parent by what permutation the paths have moved within it, and the parent applies that as it reads.

mod accumulators;
pub(crate) mod batch;
pub(crate) mod frame;
mod outline;
mod walk;
