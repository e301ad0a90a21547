//! What a worker sees of a pass.

use convpolar_frames::{Group, Verdict};

use crate::Result;
use crate::decode::single::SinglePass;
use crate::decode::soft::Escort;

pub(in crate::decode) trait Pass: Send {
    /// Writes the message and CRC of frame `f` into bit `f` of the words of `block`. The LLRs must
    /// have the decoder's precision.
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], escort: Escort<'_, '_>) -> Result<Verdict>;

    /// The same pass for a single frame, if it has an engine for one.
    fn single(&mut self) -> Option<&mut dyn SinglePass> {
        None
    }
}

/// Makes one thread's copy of a pass. What is planned is shared, and only scratch memory is new.
pub(in crate::decode) type MakePass = Box<dyn Fn() -> Result<Box<dyn Pass>> + Send + Sync>;
