//! What a caller asks of a soft machine, and what it is told.

use std::ops::Range;

use convpolar_frames::{Group, ReadMessage, Verdict};
use convpolar_lanes::GROUP;

/// What an input is to the probability of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It carries a bit of the message.
    Message,
    /// It carries a bit of the CRC. So the paths fork on it, though only one value is right.
    Crc,
    /// It is frozen at 0.
    Frozen,
    /// It is a parity input.
    Parity,
    /// It is 0 because some outputs surely are, so it rules nothing out.
    Shortened,
}

/// The chances of what may be wrong with a frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Odds {
    /// That the result is not the word that was sent. It is 1 if the result fails the CRC.
    pub error: f64,
    /// That no path is that word: the unvisited share of all probability.
    pub risk: f64,
}

impl Odds {
    /// From the probabilities of the `result`, of the `other` paths that pass the CRC, and what is `unvisited`.
    pub fn new(result: f64, other: f64, unvisited: f64) -> Self {
        let total = result + other + unvisited;
        if total > 0.0 {
            Self { error: (other + unvisited) / total, risk: unvisited / total }
        } else {
            Self { error: 1.0, risk: 1.0 }
        }
    }
}

/// Up to 64 of the paths that are left in the end.
pub struct Finalists<'a> {
    /// The frames of the group that they belong to.
    pub frames: Range<usize>,
    /// The lanes of each.
    pub span: usize,
    /// Their messages and CRCs, with a bit of each word for each lane.
    pub blocks: &'a [u64],
    /// For each lane, its share of all probability of its frame. It is 0 where the CRC fails.
    pub shares: &'a [f64],
    /// The odds of each frame of the group.
    pub odds: &'a [Odds],
    /// A bit for each frame of the group that fails the CRC.
    pub failed: u64,
    /// Whether these frames have no further paths.
    pub is_last: bool,
}

/// What a soft machine is asked about a group.
pub struct Inquiry<'a> {
    /// For each frame, the value in the lanes that stands for the LLR 1.
    pub units: &'a [f32; GROUP],
    /// The share of a dropped copy that is near its path.
    pub near_share: f64,
    /// Gets those of each frame.
    pub odds: &'a mut [Odds; GROUP],
    /// Is shown all final paths, frame after frame.
    pub show: Option<&'a mut dyn FnMut(Finalists<'_>)>,
}

/// A machine for batches that keeps a ledger.
pub trait SoftMachine: Send {
    /// Decodes as [`BatchMachine::decode`](convpolar_frames::BatchMachine::decode) does, and answers `inquiry`.
    /// A list of 1 takes the information inputs that are `given`, if any are.
    fn decode(
        &mut self,
        group: Group<'_>,
        given: Option<&[u64]>,
        block: &mut [u64],
        read: &mut ReadMessage<'_>,
        inquiry: Inquiry<'_>,
    ) -> Verdict;
}
