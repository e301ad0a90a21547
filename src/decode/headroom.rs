//! Turns a lack of memory for planning into an error.
//!
//! Planning and lowering grow ordinary vectors, and Rust aborts the process if one cannot grow. So a
//! bound on what they take is first requested in a way that may fail, and given back untouched.
//! Another thread can still take that memory in between.

use convpolar_schedule::Goal;

use crate::code::Circuit;
use crate::limits::MAX_DEPTH;
use crate::{Error, Result};

/// For what does not grow with the length, such as contractions.
const FIXED: usize = 4 << 20;
/// For the loops that add up one term of a parity input.
const FOR_TERM: usize = 400;

/// Fails unless there is memory to plan `goal` and to lower the plan for one list size, where
/// parity inputs have this many `terms`.
pub(super) fn for_planning(circuit: &Circuit, terms: usize, goal: Goal) -> Result<()> {
    // Bytes for each input, by depth: about 1.5 times the highest peak that was measured over all
    // breadths and precisions. Freezing every other input gives the longest plans.
    let by_depth: [usize; MAX_DEPTH] = match goal {
        Goal::Runs => [500, 900, 2200, 2400],
        Goal::Width(_) | Goal::Exact => [1200, 1400, 2400, 4000],
        Goal::List => [1600, 2200, 3600, 4000],
        Goal::Genie => [600; MAX_DEPTH],
    };
    // With parity inputs there are no subtrees, and a plan is as long as one for a width.
    let for_parity = if terms > 0 { terms.saturating_mul(FOR_TERM).saturating_add(1200 * circuit.inputs()) } else { 0 };
    request(
        by_depth[circuit.depth() - 1].saturating_mul(circuit.inputs()).saturating_add(FIXED).saturating_add(for_parity),
    )
}

/// Fails unless there is memory for an encoder of groups, which has up to 12 words for each input.
pub(super) fn for_encoder(circuit: &Circuit) -> Result<()> {
    request(128 * circuit.inputs())
}

fn request(bytes: usize) -> Result<()> {
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(bytes).map_err(|_| Error::OutOfMemory { bytes })?;
    // The compiler may remove an allocation that is never used.
    std::hint::black_box(&mut room);
    // Freeing a large block makes glibc keep later ones of that size on its heap for good.
    room.shrink_to(1);
    Ok(())
}
