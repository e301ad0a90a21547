//! One thread's decoder: a chain of passes, where each takes up the frames that the one before
//! could not finish, regrouped into full batches.

use convpolar_lanes::bits::{low_bits, set_bits};
use convpolar_lanes::{Element, GROUP};

use super::pass::{Group, Outcome, Pass};
use crate::Result;
use crate::error::zeroed;

pub(crate) struct Worker<T> {
    first: Box<dyn Pass<T>>,
    later: Vec<Stage<T>>,
    results: Results,
    length: usize,
    /// Room for one group, for a caller who has to make or convert its LLRs.
    staging: Vec<T>,
}

/// A later pass, with the frames that wait for it.
struct Stage<T> {
    pass: Box<dyn Pass<T>>,
    queue: Vec<T>,
    /// For each frame in the queue, `slot * GROUP + lane`.
    owners: Vec<usize>,
    block: Vec<u64>,
}

/// The results of several groups, each in a *slot*.
struct Results {
    blocks: Vec<u64>,
    block_length: usize,
    failed: Vec<u64>,
}

impl Results {
    fn block(&mut self, slot: usize) -> &mut [u64] {
        &mut self.blocks[slot * self.block_length..][..self.block_length]
    }
}

impl<T: Element> Worker<T> {
    pub(super) fn new(passes: Vec<Box<dyn Pass<T>>>, length: usize, block_length: usize, slots: usize) -> Result<Self> {
        let mut passes = passes.into_iter();
        let first = passes.next().expect("a decoder has a pass");
        let stage = |pass| {
            Ok(Stage {
                pass,
                queue: zeroed(GROUP * length)?,
                owners: Vec::with_capacity(GROUP),
                block: zeroed(block_length)?,
            })
        };
        let results = Results { blocks: zeroed(slots * block_length)?, block_length, failed: vec![0; slots] };
        Ok(Self {
            first,
            later: passes.map(stage).collect::<Result<_>>()?,
            results,
            length,
            staging: zeroed(GROUP * length)?,
        })
    }

    /// Starts on `group`. Its result is in `slot` after [`finish`](Self::finish).
    pub fn decode(&mut self, slot: usize, group: Group<'_, T>) -> Result<()> {
        let outcome = self.first.decode(group, self.results.block(slot))?;
        self.results.failed[slot] = outcome.failed;
        hand_on(&mut self.later, &mut self.results, self.length, group, outcome, &|frame| slot * GROUP + frame)
    }

    /// Room for the LLRs of a group, to be decoded by [`decode_staged`](Self::decode_staged).
    pub fn staging(&mut self) -> &mut [T] {
        &mut self.staging
    }

    pub fn decode_staged(&mut self, slot: usize, frames: usize, is_lane_major: bool) -> Result<()> {
        let staging = std::mem::take(&mut self.staging);
        let result = self.decode(slot, Group { llrs: &staging, frames, is_lane_major });
        self.staging = staging;
        result
    }

    /// Decodes the frames that still wait.
    pub fn finish(&mut self) -> Result<()> {
        (0..self.later.len()).try_for_each(|stage| flush(&mut self.later[stage..], &mut self.results, self.length))
    }

    /// The message and CRC words of the group in `slot`, and its frames that fail the CRC.
    pub fn result(&mut self, slot: usize) -> (&[u64], u64) {
        let failed = self.results.failed[slot];
        (self.results.block(slot), failed)
    }
}

/// Queues the unfinished frames of `group` for the first of `stages`, if there is one.
fn hand_on<T: Element>(
    stages: &mut [Stage<T>],
    results: &mut Results,
    length: usize,
    group: Group<'_, T>,
    outcome: Outcome,
    owner: &dyn Fn(usize) -> usize,
) -> Result<()> {
    for frame in set_bits((outcome.failed | outcome.unsure) & low_bits(group.frames)) {
        let Some(stage) = stages.first_mut() else { break };
        group.copy_frame(frame, &mut stage.queue[stage.owners.len() * length..][..length]);
        stage.owners.push(owner(frame));
        if stage.owners.len() == GROUP {
            flush(stages, results, length)?;
        }
    }
    Ok(())
}

/// Decodes the queue of the first of `stages`.
fn flush<T: Element>(stages: &mut [Stage<T>], results: &mut Results, length: usize) -> Result<()> {
    let Some((stage, later)) = stages.split_first_mut().filter(|(stage, _)| !stage.owners.is_empty()) else {
        return Ok(());
    };
    let group = Group { llrs: &stage.queue, frames: stage.owners.len(), is_lane_major: false };
    let outcome = stage.pass.decode(group, &mut stage.block)?;
    for (frame, owner) in stage.owners.iter().enumerate() {
        let (slot, lane) = (owner / GROUP, owner % GROUP);
        let copy = |to: &mut u64, from: u64| *to = *to & !(1 << lane) | (from >> frame & 1) << lane;
        results.block(slot).iter_mut().zip(&stage.block).for_each(|(to, &from)| copy(to, from));
        copy(&mut results.failed[slot], outcome.failed);
    }
    let result = hand_on(later, results, length, group, outcome, &|frame| stage.owners[frame]);
    stage.owners.clear();
    result
}
