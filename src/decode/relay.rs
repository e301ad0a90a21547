//! A *relay* is one thread's chain of passes, where each takes up the frames that the one before could not finish.
//!
//! Those frames are few, so they wait in a queue until they fill a group. For that, a relay takes
//! several groups before it finishes any, and keeps the result of each in a *slot*.

use convpolar_frames::{Group, Verdict};
use convpolar_lanes::{GROUP, InstructionSet, Llrs, bits, here, low_bits, set_bits};

use super::buffer::LlrBuffer;
use super::options::DecoderOptions;
use super::pass::{MakePass, Pass};
use super::soft::{Escort, SoftOutputs};
use super::sparse::{Findings, Rules};
use crate::error::zeroed;
use crate::{Code, Result};

pub(super) struct Relay {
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
    /// The paths that it adds to a frame's count.
    paths: u16,
    /// The waiting frames one after another, each of `length` LLRs.
    llrs: LlrBuffer,
    length: usize,
    /// For each waiting frame, where its result belongs: `slot * GROUP + lane`.
    owners: Vec<usize>,
    /// And the value that stands for the LLR 1 in it.
    units: [f32; GROUP],
    block: Vec<u64>,
}

/// For each slot, the words of the group's messages and CRCs, and its frames that fail the CRC.
struct Results {
    set: InstructionSet,
    blocks: Vec<u64>,
    block_length: usize,
    failed: Vec<u64>,
    findings: Vec<Findings>,
    /// The paths that later passes took for each frame.
    further_paths: Vec<[u16; GROUP]>,
}

impl Results {
    fn block(&mut self, slot: usize) -> &mut [u64] {
        &mut self.blocks[slot * self.block_length..][..self.block_length]
    }

    /// Hands the frames of a later pass to their `owners`, from its `block` and those that have `failed`.
    fn take(&mut self, owners: &[usize], block: &[u64], failed: u64, paths: u16) {
        self.set.vectorised(
            here!(),
            #[inline(always)]
            || {
                for (frame, owner) in owners.iter().enumerate() {
                    let slot = owner / GROUP;
                    let lane = owner % GROUP;
                    let with = |to: u64, from: u64| to & !(1 << lane) | (from >> frame & 1) << lane;
                    for (to, &from) in self.block(slot).iter_mut().zip(block) {
                        *to = with(*to, from);
                    }
                    self.failed[slot] = with(self.failed[slot], failed);
                    self.further_paths[slot][lane] += paths;
                }
            },
        );
    }
}

impl Relay {
    /// For blocks of `code`.
    pub fn new(
        code: &Code,
        options: &DecoderOptions,
        passes: &[MakePass],
        rules: Option<Rules>,
        slots: usize,
    ) -> Result<Self> {
        let length = code.length();
        let block_length = code.information().len();
        // After a quick pass, the second follows the same paths.
        let mut paths = options.list_sizes();
        if options.has_quick_pass(code) {
            paths.insert(1, 0);
        }
        let queue = |number: usize| {
            Ok(Queue {
                pass: passes[number]()?,
                paths: paths[number] as u16,
                llrs: LlrBuffer::new(options.precision, GROUP * length)?,
                length,
                owners: Vec::with_capacity(GROUP),
                units: [1.0; GROUP],
                block: zeroed(block_length)?,
            })
        };
        Ok(Self {
            first: passes[0]()?,
            later: (1..passes.len()).map(queue).collect::<Result<_>>()?,
            results: Results {
                set: options.backend.instruction_set(),
                blocks: zeroed(slots * block_length)?,
                block_length,
                failed: vec![0; slots],
                findings: vec![Findings::default(); slots],
                further_paths: vec![[0; GROUP]; slots],
            },
            rules,
            wants_status: true,
        })
    }

    /// Gets ready for a call, and forgets any frames that an error has left waiting.
    #[inline]
    pub fn begin(&mut self, wants_status: bool) {
        self.wants_status = wants_status;
        self.later.iter_mut().for_each(|queue| queue.owners.clear());
    }

    /// Gives `group` to the first pass, and queues what is left of it.
    pub fn start(
        &mut self,
        slot: usize,
        group: Group<'_>,
        units: &[f32; GROUP],
        mut outputs: Option<&mut SoftOutputs<'_>>,
    ) -> Result<()> {
        let owner = &|frame| slot * GROUP + frame;
        let escort = Escort { units, owner, outputs: outputs.as_deref_mut() };
        let verdict = self.first.decode(group, self.results.block(slot), escort)?;
        self.results.failed[slot] = verdict.failed;
        self.results.findings[slot] = self.examine(group);
        if self.later.is_empty() {
            return Ok(());
        }
        self.results.further_paths[slot].fill(0);
        hand_on(&mut self.later, &mut self.results, group, verdict, Escort { units, owner, outputs })
    }

    fn examine(&self, group: Group<'_>) -> Findings {
        self.rules.as_ref().filter(|_| self.wants_status).map_or_else(Findings::default, |rules| rules.examine(group))
    }

    /// See [`Worker::decode_single`](super::worker::Worker::decode_single).
    pub fn decode_single(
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
        self.results.further_paths[0][0] = 0;
        self.finish(None)?;
        let (block, failed) = self.result(0);
        bits::unslice(set, &block[..message.len()], message);
        Ok(Some(failed & 1 == 0))
    }

    /// Decodes the frames that still wait.
    pub fn finish(&mut self, mut outputs: Option<&mut SoftOutputs<'_>>) -> Result<()> {
        (0..self.later.len())
            .try_for_each(|queue| flush(&mut self.later[queue..], &mut self.results, outputs.as_deref_mut()))
    }

    pub fn further_paths(&self, slot: usize) -> &[u16; GROUP] {
        &self.results.further_paths[slot]
    }

    /// The messages and CRCs of the group in `slot`, and its frames that fail the CRC.
    pub fn result(&mut self, slot: usize) -> (&[u64], u64) {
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
    mut escort: Escort<'_, '_>,
) -> Result<()> {
    for frame in set_bits((verdict.failed | verdict.unsure) & low_bits(group.frames)) {
        let Some(queue) = queues.first_mut() else { break };
        let start = queue.owners.len() * queue.length;
        queue.llrs.copy_frame(group, frame, start..start + queue.length);
        queue.units[queue.owners.len()] = escort.units[frame];
        queue.owners.push((escort.owner)(frame));
        if queue.owners.len() == GROUP {
            flush(queues, results, escort.outputs.as_deref_mut())?;
        }
    }
    Ok(())
}

/// Decodes the frames in the first of `queues`.
fn flush(queues: &mut [Queue], results: &mut Results, mut outputs: Option<&mut SoftOutputs<'_>>) -> Result<()> {
    let Some((queue, later)) = queues.split_first_mut().filter(|(queue, _)| !queue.owners.is_empty()) else {
        return Ok(());
    };
    let group = queue.llrs.group(queue.owners.len(), false);
    let units = &queue.units;
    let owner = &|frame| queue.owners[frame];
    let verdict =
        queue.pass.decode(group, &mut queue.block, Escort { units, owner, outputs: outputs.as_deref_mut() })?;
    results.take(&queue.owners, &queue.block, verdict.failed, queue.paths);
    let result = hand_on(later, results, group, verdict, Escort { units, owner, outputs });
    queue.owners.clear();
    result
}
