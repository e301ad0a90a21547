//! Sends a range of frames through the whole chain, on all threads, and lists those in error.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use convpolar_lanes::{GROUP, low_bits, set_bits};

use crate::channel::Source;
use crate::decode::{LlrBuffer, threads};
use crate::{Channel, Decoder, Result};

pub(super) struct Round<'a> {
    pub decoder: &'a Decoder,
    pub channel: Channel,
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
}

#[derive(Default)]
pub(super) struct Tally {
    /// In the order of the frames.
    pub misses: Vec<Miss>,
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
        let code = self.decoder.code();
        let options = self.decoder.options();
        let pool = &self.decoder.pool;
        let dimension = code.dimension();
        let size = Self::unit(self.decoder, self.frames.end - self.frames.start);
        let units = self.frames.start / size..self.frames.end.div_ceil(size);
        let threads = (pool.threads(options.threads) as u64).min(units.end - units.start).max(1);
        let job = (pool.slots as u64).min((units.end - units.start).div_ceil(threads)).max(1);
        let next = AtomicU64::new(units.start);
        let totals = Mutex::new((Vec::new(), Duration::ZERO, Duration::ZERO));
        threads::run(threads as usize, &|| {
            let started = Instant::now();
            let mut source = Source::on(options.backend, code, self.channel, self.point, self.seed)?;
            let mut sent = vec![0; job as usize * dimension];
            let mut misses = Vec::new();
            let mut decoding = Duration::ZERO;
            let jobs = std::iter::repeat_with(|| next.fetch_add(job, Ordering::Relaxed))
                .take_while(|&first| first < units.end);
            pool.with_worker(true, |worker| {
                for first in jobs {
                    let slots = || (first..units.end.min(first + job)).enumerate();
                    for (slot, unit) in slots() {
                        let message = &mut sent[slot * dimension..][..dimension];
                        // A unit may begin inside a group. Its frames then move to the first lanes.
                        let frames = self.frames_of(unit, size);
                        let skipped = (frames.start % GROUP as u64) as usize;
                        let group = frames.start / GROUP as u64;
                        match worker.staging() {
                            LlrBuffer::F32(llrs) => source.fill(group, self.scale, message, llrs),
                            LlrBuffer::I16(llrs) => source.fill(group, self.scale, message, llrs),
                            LlrBuffer::I8(llrs) => source.fill(group, self.scale, message, llrs),
                        }
                        if skipped > 0 {
                            drop_lanes(skipped, message, worker.staging());
                        }
                        timed(&mut decoding, || {
                            worker.decode_staged(slot, (frames.end - frames.start) as usize, true)
                        })?;
                    }
                    timed(&mut decoding, || worker.finish())?;
                    for (slot, unit) in slots() {
                        let (block, failed) = worker.result(slot);
                        compare(
                            self.frames_of(unit, size),
                            &sent[slot * dimension..][..dimension],
                            block,
                            failed,
                            &mut misses,
                        );
                    }
                }
                Ok(())
            })?;
            let totals = &mut *threads::lock(&totals);
            totals.0.append(&mut misses);
            totals.1 += decoding;
            totals.2 += started.elapsed();
            Ok(())
        })?;
        let (mut misses, decoding, working) = std::mem::take(&mut *threads::lock(&totals));
        misses.sort_unstable_by_key(|miss| miss.frame);
        Ok(Tally { misses, decoder_share: decoding.div_duration_f64(working.max(Duration::from_nanos(1))) })
    }

    /// The frames of the round that lie in number `unit` of the units of this `size`.
    fn frames_of(&self, unit: u64, size: u64) -> Range<u64> {
        self.frames.start.max(unit * size)..self.frames.end.min((unit + 1) * size)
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

/// Lists those of `frames`, which are in the first lanes, whose message came out wrong.
fn compare(frames: Range<u64>, sent: &[u64], decided: &[u64], failed: u64, misses: &mut Vec<Miss>) {
    let differences = || sent.iter().zip(decided).map(|(sent, decided)| sent ^ decided);
    let wrong = differences().fold(0, |any, word| any | word) & low_bits((frames.end - frames.start) as usize);
    misses.extend(set_bits(wrong).map(|lane| Miss {
        frame: frames.start + lane as u64,
        bit_errors: differences().map(|word| word >> lane & 1).sum(),
        passed_crc: failed >> lane & 1 == 0,
    }));
}

fn timed<R>(total: &mut Duration, work: impl FnOnce() -> R) -> R {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
