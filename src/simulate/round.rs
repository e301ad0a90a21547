//! Sends a range of frames through the whole chain, on all threads, and lists those in error.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use convpolar_lanes::{GROUP, low_bits, set_bits};

use super::witness::Witness;
use crate::channel::{Link, Source};
use crate::decode::{LlrBuffer, Worker, threads};
use crate::{Decoder, Result};

pub(super) struct Round<'a> {
    pub decoder: &'a Decoder,
    pub link: Link,
    pub point: f64,
    pub seed: u64,
    pub scale: f32,
    pub frames: Range<u64>,
}

/// A frame whose message came out wrong.
pub(super) struct Miss {
    pub frame: u64,
    pub bit_errors: u64,
    pub passed_crc: bool,
    /// Whether a maximum-likelihood decoder would have been wrong too.
    pub is_excused: bool,
}

#[derive(Default)]
pub(super) struct Tally {
    /// In the order of the frames.
    pub misses: Vec<Miss>,
    /// The frames that an adaptive decoder took further, in any order, each with the paths of its later passes.
    pub further_paths: Vec<(u64, u16)>,
    /// The part of the threads' time that went into decoding.
    pub decoder_share: f64,
}

impl Round<'_> {
    /// The frames that a thread decodes together, in a round of this many `frames`: a group, or an equal share of one.
    pub fn unit(decoder: &Decoder, frames: u64) -> u64 {
        let options = decoder.options();
        if !options.splits_groups() {
            return GROUP as u64;
        }
        let each = frames / decoder.pool.threads(options.threads) as u64;
        1 << each.clamp(1, GROUP as u64).ilog2()
    }

    pub fn run(&self) -> Result<Tally> {
        let pool = &self.decoder.pool;
        let size = Self::unit(self.decoder, self.frames.end - self.frames.start);
        let units = self.frames.start / size..self.frames.end.div_ceil(size);
        let threads = (pool.threads(self.decoder.options().threads) as u64).min(units.end - units.start).max(1);
        let job = (pool.slots as u64).min((units.end - units.start).div_ceil(threads)).max(1);
        let next = AtomicU64::new(units.start);
        let totals = Mutex::new((Tally::default(), Duration::ZERO, Duration::ZERO));
        threads::run(threads as usize, &|| {
            let started = Instant::now();
            let mut shift = Shift::new(self, size, job as usize)?;
            let jobs = std::iter::repeat_with(|| next.fetch_add(job, Ordering::Relaxed));
            let mut jobs = jobs.take_while(|&first| first < units.end).map(|first| first..units.end.min(first + job));
            pool.with_worker(true, |worker| jobs.try_for_each(|units| shift.run(worker, units)))?;
            let (tally, decoding, working) = &mut *threads::lock(&totals);
            tally.misses.append(&mut shift.tally.misses);
            tally.further_paths.append(&mut shift.tally.further_paths);
            *decoding += shift.decoding;
            *working += started.elapsed();
            Ok(())
        })?;
        let (mut tally, decoding, working) = std::mem::take(&mut *threads::lock(&totals));
        tally.misses.sort_unstable_by_key(|miss| miss.frame);
        Ok(Tally { decoder_share: decoding.div_duration_f64(working.max(Duration::from_nanos(1))), ..tally })
    }

    /// The frames of the round that lie in number `unit` of the units of this `size`.
    fn frames_of(&self, unit: u64, size: u64) -> Range<u64> {
        self.frames.start.max(unit * size)..self.frames.end.min((unit + 1) * size)
    }
}

/// One thread's part of a round.
struct Shift<'a> {
    round: &'a Round<'a>,
    /// The frames of a unit.
    size: u64,
    source: Source<'a>,
    /// The messages of the units of a job.
    sent: Vec<u64>,
    witness: Witness,
    tally: Tally,
    decoding: Duration,
}

impl<'a> Shift<'a> {
    /// For jobs of up to this many `units`.
    fn new(round: &'a Round<'a>, size: u64, units: usize) -> Result<Self> {
        let code = round.decoder.code();
        Ok(Self {
            round,
            size,
            source: Source::on(round.decoder.options().backend, code, round.link, round.point, round.seed)?,
            sent: vec![0; units * code.dimension()],
            witness: Witness::default(),
            tally: Tally::default(),
            decoding: Duration::ZERO,
        })
    }

    /// Sends the `units` of one job, each in a slot of `worker`.
    fn run(&mut self, worker: &mut Worker, units: Range<u64>) -> Result<()> {
        for (slot, unit) in units.clone().enumerate() {
            self.send(worker, slot, self.round.frames_of(unit, self.size))?;
        }
        timed(&mut self.decoding, || worker.finish(None))?;
        for (slot, unit) in units.clone().enumerate() {
            self.count(worker, slot, self.round.frames_of(unit, self.size), unit + 1 == units.end)?;
        }
        Ok(())
    }

    fn send(&mut self, worker: &mut Worker, slot: usize, frames: Range<u64>) -> Result<()> {
        let dimension = self.round.decoder.code().dimension();
        let scale = self.round.scale;
        let message = &mut self.sent[slot * dimension..][..dimension];
        let group = frames.start / GROUP as u64;
        match worker.staging() {
            LlrBuffer::F32(llrs) => self.source.fill(group, scale, message, llrs),
            LlrBuffer::I16(llrs) => self.source.fill(group, scale, message, llrs),
            LlrBuffer::I8(llrs) => self.source.fill(group, scale, message, llrs),
        }
        // A unit may begin inside a group. Its frames then move to the first lanes.
        let skipped = (frames.start % GROUP as u64) as usize;
        if skipped > 0 {
            drop_lanes(skipped, message, worker.staging());
        }
        let count = (frames.end - frames.start) as usize;
        timed(&mut self.decoding, || worker.decode_staged(slot, count, true, &[scale; GROUP], None))
    }

    /// Notes which of `frames`, in the first lanes of `slot`, came out wrong or took further passes.
    /// If the slot `is_staged`, the worker still has their LLRs.
    fn count(&mut self, worker: &mut Worker, slot: usize, frames: Range<u64>, is_staged: bool) -> Result<()> {
        let code = self.round.decoder.code();
        if self.round.decoder.options().adaptive {
            let paths = frames.clone().enumerate().map(|(lane, frame)| (frame, worker.further_paths(slot, lane)));
            self.tally.further_paths.extend(paths.filter(|&(_, paths)| paths > 0));
        }
        let sent = &self.sent[slot * code.dimension()..][..code.dimension()];
        let (decided, failed) = worker.result(slot);
        let differences = || sent.iter().zip(decided).map(|(sent, decided)| sent ^ decided);
        let wrong = differences().fold(0, |any, word| any | word) & low_bits((frames.end - frames.start) as usize);
        if wrong == 0 {
            return Ok(());
        }
        self.witness.hear(code, sent, decided);
        let earlier = self.tally.misses.len();
        self.tally.misses.extend(set_bits(wrong).map(|lane| Miss {
            frame: frames.start + lane as u64,
            bit_errors: differences().map(|word| word >> lane & 1).sum(),
            passed_crc: failed >> lane & 1 == 0,
            is_excused: false,
        }));
        // Drawing a group again takes as long as the rest of a quick chain.
        let suspects = if is_staged { self.witness.suspects(worker.staging(), wrong) } else { wrong };
        let excused = self.witness.confirm(code, &mut self.source, frames.start, suspects)?;
        for miss in &mut self.tally.misses[earlier..] {
            miss.is_excused = excused >> (miss.frame - frames.start) & 1 == 1;
        }
        Ok(())
    }
}

/// Moves each frame of a lane-major group down by `count` lanes.
fn drop_lanes(count: usize, message: &mut [u64], llrs: &mut LlrBuffer) {
    message.iter_mut().for_each(|word| *word >>= count);
    match llrs {
        LlrBuffer::F32(llrs) => llrs.copy_within(count.., 0),
        LlrBuffer::I16(llrs) => llrs.copy_within(count.., 0),
        LlrBuffer::I8(llrs) => llrs.copy_within(count.., 0),
    }
}

fn timed<R>(total: &mut Duration, work: impl FnOnce() -> R) -> R {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
