//! A *worker* is one thread's decoder: a chain of passes, where each takes up the frames that the
//! one before could not finish.
//!
//! Those frames are few, so they wait in a queue until they fill a group. For that, a worker takes
//! several groups before it finishes any, and keeps the result of each in a *slot*. A frame of
//! several blocks has its result in as many slots.

use std::sync::Arc;

use convpolar_frames::{Group, Verdict};
use convpolar_lanes::{GROUP, InstructionSet, Llrs, bits, low_bits, set_bits};

use super::buffer::LlrBuffer;
use super::options::DecoderOptions;
use super::outputs::Scratch;
use super::pass::{MakePass, Pass};
use super::receiver::{Receiver, Reception};
use super::sparse::{Findings, Rules};
use crate::error::zeroed;
use crate::{Code, Result};

/// What the workers of one decoder are made from.
pub(super) struct Blueprint {
    pub code: Arc<Code>,
    pub options: DecoderOptions,
    pub passes: Vec<MakePass>,
    pub reception: Option<Arc<Reception>>,
    pub rules: Option<Rules>,
    pub slots: usize,
}

pub(crate) struct Worker {
    passes: Passes,
    /// Room for one group, for a caller who has to make or convert its LLRs.
    staging: LlrBuffer,
    receiver: Option<Receiver>,
    /// It is here except while it is lent.
    scratch: Option<Box<Scratch>>,
}

/// What decodes the blocks.
struct Passes {
    first: Box<dyn Pass>,
    later: Vec<Queue>,
    results: Results,
    /// The rules for sparse frames, and whether this call needs them.
    rules: Option<Rules>,
    wants_status: bool,
}

/// A later pass, with the frames that wait for it.
struct Queue {
    pass: Box<dyn Pass>,
    /// The waiting frames one after another, each of `length` LLRs.
    llrs: LlrBuffer,
    length: usize,
    /// For each waiting frame, where its result belongs: `slot * GROUP + lane`.
    owners: Vec<usize>,
    block: Vec<u64>,
}

/// For each slot, the words of the group's messages and CRCs, and its frames that fail the CRC.
struct Results {
    blocks: Vec<u64>,
    block_length: usize,
    failed: Vec<u64>,
    findings: Vec<Findings>,
}

impl Results {
    fn block(&mut self, slot: usize) -> &mut [u64] {
        &mut self.blocks[slot * self.block_length..][..self.block_length]
    }
}

impl Worker {
    pub(super) fn new(blueprint: &Blueprint) -> Result<Self> {
        let Blueprint { code, options, passes, reception, rules, slots } = blueprint;
        let length = code.block().length();
        let block_length = code.information().len();
        let slots = slots * code.framing().map_or(1, |framing| framing.blocks);
        let queue = |make: &MakePass| {
            let llrs = LlrBuffer::new(options.precision, GROUP * length)?;
            Ok(Queue { pass: make()?, llrs, length, owners: Vec::with_capacity(GROUP), block: zeroed(block_length)? })
        };
        let passes = Passes {
            first: passes[0]()?,
            later: passes[1..].iter().map(queue).collect::<Result<_>>()?,
            results: Results {
                blocks: zeroed(slots * block_length)?,
                block_length,
                failed: vec![0; slots],
                findings: vec![Findings::default(); slots],
            },
            rules: *rules,
            wants_status: true,
        };
        Ok(Self {
            passes,
            staging: LlrBuffer::new(options.sent_precision(code), GROUP * code.length())?,
            receiver: reception.as_ref().map(Receiver::new).transpose()?,
            scratch: Some(Box::default()),
        })
    }

    /// Gets ready for a call, and forgets any frames that an error has left waiting.
    #[inline]
    pub(super) fn begin(&mut self, wants_status: bool) {
        self.passes.wants_status = wants_status;
        self.passes.later.iter_mut().for_each(|queue| queue.owners.clear());
    }

    /// Lends `work` the room for writing outputs, beside the rest of the worker.
    #[inline]
    pub(super) fn with_scratch<R>(&mut self, work: impl FnOnce(&mut Self, &mut Scratch) -> R) -> R {
        let mut scratch = self.scratch.take().unwrap_or_default();
        let result = work(self, &mut scratch);
        self.scratch = Some(scratch);
        result
    }

    /// Starts on `group`. Its result is in `slot` after [`finish`](Self::finish).
    pub fn decode(&mut self, slot: usize, group: Group<'_>) -> Result<()> {
        self.passes.receive(self.receiver.as_mut(), slot, group)
    }

    /// Room for the LLRs of a group, to be decoded by [`decode_staged`](Self::decode_staged).
    pub fn staging(&mut self) -> &mut LlrBuffer {
        &mut self.staging
    }

    pub fn decode_staged(&mut self, slot: usize, frames: usize, is_lane_major: bool) -> Result<()> {
        self.passes.receive(self.receiver.as_mut(), slot, self.staging.group(frames, is_lane_major))
    }

    /// Sends one frame through the passes, of which the first must take single frames, and writes its
    /// message. Returns whether its CRC holds, or nothing if an LLR is NaN.
    pub(super) fn decode_single(
        &mut self,
        set: InstructionSet,
        llrs: Llrs<'_>,
        scale: f32,
        message: &mut [u8],
    ) -> Result<Option<bool>> {
        let Some(receiver) = &mut self.receiver else { return self.passes.decode_single(set, llrs, scale, message) };
        if !self.staging.convert(set, llrs, scale) {
            return Ok(None);
        }
        let decode = |llrs: Llrs<'_>, scale: f32, bits: &mut [u8]| {
            Ok(self.passes.decode_single(set, llrs, scale, bits)? == Some(true))
        };
        receiver.decode_frame(&mut self.staging, message, decode).map(Some)
    }

    /// Decodes the frames that still wait.
    pub fn finish(&mut self) -> Result<()> {
        self.passes.finish()
    }

    /// Words that begin with the message of the group in `slot`, and its frames that fail the CRC.
    pub fn result(&mut self, slot: usize) -> (&[u64], u64) {
        let Some(receiver) = &mut self.receiver else { return self.passes.result(slot) };
        let framing = &receiver.shared.framing;
        let mut any_failed = 0;
        for number in 0..framing.blocks {
            let (block, failed) = self.passes.result(slot * framing.blocks + number);
            framing.join(block, number, &mut receiver.message);
            any_failed |= failed;
        }
        (&receiver.message, any_failed)
    }
}

impl Passes {
    fn receive(&mut self, receiver: Option<&mut Receiver>, slot: usize, group: Group<'_>) -> Result<()> {
        let Some(receiver) = receiver else { return self.start(slot, group) };
        let first = slot * receiver.shared.framing.blocks;
        receiver.split_group(group, |number, block| self.start(first + number, block))
    }

    /// Gives `group` to the first pass, and queues what is left of it.
    fn start(&mut self, slot: usize, group: Group<'_>) -> Result<()> {
        let verdict = self.first.decode(group, self.results.block(slot))?;
        self.results.failed[slot] = verdict.failed;
        self.results.findings[slot] = self.examine(group);
        hand_on(&mut self.later, &mut self.results, group, verdict, &|frame| slot * GROUP + frame)
    }

    fn examine(&self, group: Group<'_>) -> Findings {
        self.rules.as_ref().filter(|_| self.wants_status).map_or_else(Findings::default, |rules| rules.examine(group))
    }

    /// See [`Worker::decode_single`].
    fn decode_single(
        &mut self,
        set: InstructionSet,
        llrs: Llrs<'_>,
        scale: f32,
        message: &mut [u8],
    ) -> Result<Option<bool>> {
        let crc_holds = self.send_single(set, llrs, scale, message)?;
        if let (Some(true), Some(rules), true) = (crc_holds, &self.rules, self.wants_status)
            && let Some(first) = self.first.single()
        {
            let findings = rules.examine(Group { llrs: first.llrs(), frames: 1, is_lane_major: false });
            return Ok(Some(findings.failed(|| message.contains(&1).into()) == 0));
        }
        Ok(crc_holds)
    }

    /// Sends one frame through the passes until its CRC holds.
    fn send_single(
        &mut self,
        set: InstructionSet,
        llrs: Llrs<'_>,
        scale: f32,
        message: &mut [u8],
    ) -> Result<Option<bool>> {
        let mut next = 0;
        let last = self.later.len();
        while let Some(single) = if next == 0 { self.first.single() } else { self.later[next - 1].pass.single() } {
            let Some(crc_holds) = single.decode(llrs, scale) else { return Ok(None) };
            if crc_holds || next == last {
                single.unpack(message);
                return Ok(Some(crc_holds));
            }
            next += 1;
        }
        // This pass only takes groups, so the frame goes on as the first of slot 0.
        let queue = &mut self.later[next - 1];
        queue.llrs.convert(set, llrs, scale);
        queue.owners.push(0);
        self.results.findings[0] = Findings::default();
        self.finish()?;
        let (block, failed) = self.result(0);
        bits::unslice(set, &block[..message.len()], message);
        Ok(Some(failed & 1 == 0))
    }

    fn finish(&mut self) -> Result<()> {
        (0..self.later.len()).try_for_each(|queue| flush(&mut self.later[queue..], &mut self.results))
    }

    fn result(&mut self, slot: usize) -> (&[u64], u64) {
        let failed = self.results.failed[slot];
        let findings = self.results.findings[slot];
        let block: &[u64] = self.results.block(slot);
        let nonzero = || block.iter().fold(0, |any, word| any | word);
        (block, failed | findings.failed(nonzero))
    }
}

/// Puts the unfinished frames of `group` into the first of `queues`, if there is one.
fn hand_on(
    queues: &mut [Queue],
    results: &mut Results,
    group: Group<'_>,
    verdict: Verdict,
    owner: &dyn Fn(usize) -> usize,
) -> Result<()> {
    for frame in set_bits((verdict.failed | verdict.unsure) & low_bits(group.frames)) {
        let Some(queue) = queues.first_mut() else { break };
        let start = queue.owners.len() * queue.length;
        queue.llrs.copy_frame(group, frame, start..start + queue.length);
        queue.owners.push(owner(frame));
        if queue.owners.len() == GROUP {
            flush(queues, results)?;
        }
    }
    Ok(())
}

/// Decodes the frames in the first of `queues`.
fn flush(queues: &mut [Queue], results: &mut Results) -> Result<()> {
    let Some((queue, later)) = queues.split_first_mut().filter(|(queue, _)| !queue.owners.is_empty()) else {
        return Ok(());
    };
    let group = queue.llrs.group(queue.owners.len(), false);
    let verdict = queue.pass.decode(group, &mut queue.block)?;
    for (frame, owner) in queue.owners.iter().enumerate() {
        let slot = owner / GROUP;
        let lane = owner % GROUP;
        let copy = |to: &mut u64, from: u64| *to = *to & !(1 << lane) | (from >> frame & 1) << lane;
        results.block(slot).iter_mut().zip(&queue.block).for_each(|(to, &from)| copy(to, from));
        copy(&mut results.failed[slot], verdict.failed);
    }
    let result = hand_on(later, results, group, verdict, &|frame| queue.owners[frame]);
    queue.owners.clear();
    result
}
