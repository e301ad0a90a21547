//! Times the public call: noisy frames one after another, to message bits a byte each.
//!
//! The calls go through thousands of different frames, because a list's time depends on them. A
//! simulator has just made the LLRs that it decodes, so each few calls' frames are copied into the
//! cache first, with the clock stopped.

use std::time::{Duration, Instant};

use convpolar::{Backend, Decoder, GROUP, Llr, Outputs, Precision, Source};

use crate::failure::{Outcome, failure};
use crate::link::Link;

const MAX_BATCH_LLRS: usize = 1 << 28;
/// How many different frames there are, unless a batch has more, or they have too many LLRs.
const FRAMES: usize = 1 << 14;
const MOST_LLRS: usize = 1 << 24;
/// The bytes of LLRs that are copied and then decoded under one reading of the clock.
const STRETCH: usize = 16 << 10;
const MOST_CACHED: usize = 8 << 20;
/// The most calls whose own times are kept.
const MOST_SAMPLES: usize = 1 << 20;

/// The type of the caller's LLRs.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    F32,
    F64,
    I16,
    I8,
}

impl Input {
    pub fn of(precision: Precision) -> Self {
        match precision {
            Precision::I8 => Self::I8,
            Precision::I16 => Self::I16,
            _ => Self::F32,
        }
    }
}

impl std::fmt::Display for Input {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::I16 => "i16",
            Self::I8 => "i8",
        })
    }
}

/// A soft result that the calls ask for.
#[derive(Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Soft {
    ErrorProbability,
    Output,
    Message,
}

#[derive(serde::Serialize)]
pub struct Speed {
    pub point: f64,
    /// The mean over `calls` calls, which took `seconds`.
    pub codewords_per_second: f64,
    pub calls: u64,
    pub seconds: f64,
    pub mean_call_seconds: f64,
    /// From further calls that are timed one by one, so it includes one reading of the clock.
    pub p99_call_seconds: f64,
    pub batch_frames: usize,
    /// These show that what was timed is a working decoder: the errors in the first batch, and in
    /// all the different frames that were decoded.
    pub batch_frame_errors: usize,
    pub frames: usize,
    pub frame_errors: usize,
}

pub struct Timing {
    pub link: Link,
    pub point: f64,
    pub seed: u64,
    pub seconds: f64,
    pub batch: Option<usize>,
    pub input: Input,
    pub soft: Option<Soft>,
}

/// 64 KiB of LLRs in the decoder's precision. Lists get more, so that an adaptive decoder can fill
/// its later passes, and so do several threads.
fn default_batch(decoder: &Decoder) -> usize {
    let options = decoder.options();
    let length = decoder.code().length();
    let frames = match (options.adaptive, options.list) {
        _ if options.backend == Backend::Reference => return 1,
        (true, _) => (1 << 24) / length,
        (_, list @ 2..) => (1 << 20) / (length * list.div_ceil(64)),
        _ => (1 << 16) / (length * options.precision.bytes()),
    };
    let threads = if options.threads == 0 {
        std::thread::available_parallelism().map_or(1, usize::from)
    } else {
        options.threads
    };
    let frames =
        frames.max(1).next_multiple_of(GROUP).saturating_mul(if threads > 1 { threads.saturating_mul(32) } else { 1 });
    frames.min(((1 << 26) / length).max(2 * GROUP))
}

/// A fresh copy of `llrs`, unless they are too many for a cache.
fn in_cache<'a, T: Llr>(llrs: &'a [T], copy: &'a mut Vec<T>) -> &'a [T] {
    if size_of_val(llrs) > MOST_CACHED {
        return llrs;
    }
    llrs.clone_into(copy);
    copy
}

impl Timing {
    pub fn measure(&self, decoder: &Decoder) -> Outcome<Speed> {
        let code = decoder.code();
        let options = decoder.options();
        let batch = self.batch.unwrap_or_else(|| default_batch(decoder));
        if !(1..=MAX_BATCH_LLRS / code.length()).contains(&batch) {
            return Err(failure!(
                "a batch must have from 1 frame up to the limit of {MAX_BATCH_LLRS} LLRs, not {batch} frames"
            ));
        }
        let frames = (FRAMES.min(MOST_LLRS / code.length()) / batch).max(1) * batch;
        let mut sent = vec![0; frames * code.dimension()];
        let mut llrs = vec![0.0; frames * code.length()];
        let Link { channel, modulation, interleave } = self.link;
        let source = Source::new(code, channel, self.point, self.seed)?;
        source.modulation(modulation)?.interleave(interleave)?.frames(0, &mut sent, &mut llrs)?;
        // A decoder takes integers as they are, so they must suit both their own type and its lanes.
        let scale = match (self.input, options.precision) {
            (Input::I8, Precision::F32 | Precision::I16) => 6.0,
            _ => options.scale.unwrap_or(256.0),
        };
        let scaled = llrs.iter().map(|llr| (llr * scale).round_ties_even());
        match self.input {
            Input::F32 => self.time(decoder, batch, &llrs, &sent),
            Input::F64 => self.time(decoder, batch, &llrs.iter().map(|&llr| f64::from(llr)).collect::<Vec<_>>(), &sent),
            Input::I16 => self.time(decoder, batch, &scaled.map(|llr| llr as i16).collect::<Vec<_>>(), &sent),
            Input::I8 => self.time(decoder, batch, &scaled.map(|llr| llr as i8).collect::<Vec<_>>(), &sent),
        }
    }

    fn time<T: Llr>(&self, decoder: &Decoder, batch: usize, llrs: &[T], sent: &[u8]) -> Outcome<Speed> {
        let length = decoder.code().length();
        let dimension = decoder.code().dimension();
        let calls_at_once = if decoder.options().backend == Backend::Reference { 1 } else { STRETCH / size_of::<T>() };
        let stretch = (calls_at_once / (batch * length)).max(1) * batch;
        let mut copy = Vec::new();
        let mut messages = vec![0; stretch * dimension];
        let mut floats = vec![0.0; if self.soft.is_some() { batch * length } else { 0 }];
        let mut call = |cached: &[T], messages: &mut [u8], first: usize| {
            let llrs = &cached[first * length..];
            let messages = &mut messages[first * dimension..];
            let outputs = Outputs::new().messages(&mut messages[..batch * dimension]);
            let outputs = match self.soft {
                None => outputs,
                Some(Soft::ErrorProbability) => outputs.error_probabilities(&mut floats[..batch]),
                Some(Soft::Output) => outputs.soft_output(&mut floats),
                Some(Soft::Message) => outputs.soft_message(&mut floats[..batch * dimension]),
            };
            decoder.decode_into(&llrs[..batch * length], outputs)
        };
        call(llrs, &mut messages, 0)?;

        let mut stretches = llrs.chunks(stretch * length).cycle();
        let start = Instant::now();
        let mut spent = Duration::ZERO;
        let mut calls = 0;
        // For each different frame so far, whether it came out wrong.
        let mut wrong: Vec<bool> = Vec::new();
        while calls == 0 || start.elapsed().as_secs_f64() < self.seconds {
            let cached = in_cache(stretches.next().unwrap_or_default(), &mut copy);
            let frames = cached.len() / length;
            let clock = Instant::now();
            (0..frames).step_by(batch).try_for_each(|first| call(cached, &mut messages, first))?;
            spent += clock.elapsed();
            calls += (frames / batch) as u64;
            for frame in 0..frames.min(llrs.len() / length - wrong.len()) {
                wrong.push(messages[frame * dimension..][..dimension] != sent[wrong.len() * dimension..][..dimension]);
            }
        }

        let start = Instant::now();
        let mut samples = Vec::new();
        while samples.is_empty() || (start.elapsed().as_secs_f64() < self.seconds / 4.0 && samples.len() < MOST_SAMPLES)
        {
            let cached = in_cache(stretches.next().unwrap_or_default(), &mut copy);
            for first in (0..cached.len() / length).step_by(batch) {
                let clock = Instant::now();
                call(cached, &mut messages, first)?;
                samples.push(clock.elapsed());
            }
        }
        samples.sort_unstable();

        let seconds = spent.as_secs_f64().max(1e-9);
        let errors = |frames: &[bool]| frames.iter().filter(|&&wrong| wrong).count();
        Ok(Speed {
            point: self.point,
            codewords_per_second: calls as f64 * batch as f64 / seconds,
            calls,
            seconds,
            mean_call_seconds: seconds / calls as f64,
            p99_call_seconds: samples[(samples.len() * 99).div_ceil(100) - 1].as_secs_f64(),
            batch_frames: batch,
            batch_frame_errors: errors(&wrong[..batch]),
            frames: wrong.len(),
            frame_errors: errors(&wrong),
        })
    }
}
