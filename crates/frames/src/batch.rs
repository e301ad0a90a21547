//! Decoding in *batches*: the frames that go through the registers together. That is 64 of them in 8 bits
//! on AVX-512, 8 in `f32` on AVX2, and fewer with a list.

use std::sync::Arc;

use convpolar_lanes::OutOfMemory;

use crate::group::Group;

/// A program of any arithmetic and back end.
pub trait BatchProgram: Send + Sync {
    /// Allocates what one thread needs to run it.
    fn machine(self: Arc<Self>) -> Result<Box<dyn BatchMachine>, OutOfMemory>;
}

/// A machine of any arithmetic and back end.
pub trait BatchMachine: Send {
    /// Decodes `group`, whose LLRs must have the arithmetic's type. `block` has a word for each
    /// information input, and bit `f` of each word is set to what `read` makes of frame `f`.
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict;
}

/// Turns the decided information inputs of up to 64 frames or paths, a bit of each word for each,
/// into their messages and CRCs, in place. Returns those that fail the CRC.
pub type ReadMessage<'a> = dyn FnMut(&mut [u64]) -> u64 + 'a;

/// The frames of a group that are not done with, a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verdict {
    /// The frames that fail the CRC.
    pub failed: u64,
    /// The frames whose arithmetic ran out of range, and whose result must not be used.
    pub unsure: u64,
}
