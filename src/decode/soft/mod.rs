//! What a decoder knows of its own result: the chance that it is wrong, and an LLR for each bit.
//!
//! A *soft pass* decides as the plain pass with its list does, and has a ledger kept beside it. Its `assessor` tells
//! from that which frames need a longer list, and finds the LLRs of the others. `outputs` takes those to the caller.

mod assessor;
mod outputs;

pub(super) use assessor::{Assessor, Escort};
pub(crate) use outputs::SoftOutputs;
