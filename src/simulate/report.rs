//! The results of a simulation, and how the results of several runs merge.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{file, interval};
use crate::channel::Link;
use crate::code::Code;
use crate::error::ensure;
use crate::names::named_enum;
use crate::{Backend, Channel, DecoderOptions, Error, Modulation, Result};

named_enum! {
    /// Why a point stopped.
    Stop, "reason to stop" {
        /// It has not reached a limit: it is still running, or was interrupted.
        #[default]
        Unfinished = "unfinished",
        /// It has enough frame errors.
        FrameErrors = "frame-errors",
        /// It has sent all its frames.
        MaxFrames = "max-frames",
        /// It has used up its time.
        MaxSeconds = "max-seconds",
    }
}

/// The counts at one point of the channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Eb/N0 in dB, or the probability.
    pub point: f64,
    /// Frames sent.
    pub frames: u64,
    /// Frames with a wrong message bit.
    pub frame_errors: u64,
    /// Wrong message bits.
    pub bit_errors: u64,
    /// Frame errors that passed the CRC. Without a CRC, all of them.
    pub undetected_errors: u64,
    /// Frame errors that a maximum-likelihood decoder would have made too, as the wrong message is the more likely one.
    /// So they are a lower bound for any decoder. It is `None` if some frames were counted by version 0.1.0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ml_errors: Option<u64>,
    /// The list sizes of all passes that the frames took, added up. Likewise, it may be unknown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paths: Option<u64>,
    /// The same for each frame.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_paths: Option<f64>,
    /// The frame error rate.
    pub fer: f64,
    /// The lower end of its 95% interval. That is Clopper and Pearson's, which also holds for a point
    /// that stops at a count of errors. A point read from a file of the first release keeps Wilson's.
    pub fer_low: f64,
    /// The upper end of that interval.
    pub fer_high: f64,
    /// The bit error rate.
    pub ber: f64,
    /// Wall-clock time of the whole chain: messages, encoder, channel, decoder and counting.
    pub seconds: f64,
    /// The decoder's share of that. It reads lane-major LLRs here, so it does no transposing.
    pub decoder_seconds: f64,
    /// What LLRs were multiplied by, for an integer precision.
    pub scale: Option<f32>,
    /// Why it stopped.
    pub stop: Stop,
    /// The numbers of the frames that were sent, rising.
    pub ranges: Vec<Range<u64>>,
}

impl Point {
    /// Adds the counts of `other`, which must be for other frames.
    pub(super) fn add(&mut self, other: &Self, dimension: usize) -> Result<()> {
        let mut all = [&self.ranges[..], &other.ranges].concat();
        all.sort_by_key(|range| range.start);
        let mut ranges: Vec<Range<u64>> = Vec::new();
        for range in all.into_iter().filter(|range| !range.is_empty()) {
            match ranges.last_mut() {
                Some(last) if last.end > range.start => {
                    let point = self.point;
                    let twice = range.start..last.end.min(range.end);
                    return Err(Error::Format(format!(
                        "the results overlap: at point {point}, frames {twice:?} are counted twice"
                    )));
                }
                Some(last) if last.end == range.start => last.end = range.end,
                _ => ranges.push(range),
            }
        }
        self.ranges = ranges;
        // A count is known if both know it, or if one knows it and the other has no frames.
        let sum = |ours: Option<u64>, theirs: Option<u64>| match (self.frames, other.frames) {
            (0, _) => theirs,
            (_, 0) => ours,
            _ => Some(ours?.saturating_add(theirs?)),
        };
        self.ml_errors = sum(self.ml_errors, other.ml_errors);
        self.paths = sum(self.paths, other.paths);
        self.frames += other.frames;
        self.frame_errors += other.frame_errors;
        self.bit_errors = self.bit_errors.saturating_add(other.bit_errors);
        self.undetected_errors += other.undetected_errors;
        self.seconds += other.seconds;
        self.decoder_seconds += other.decoder_seconds;
        self.derive_rates(dimension);
        Ok(())
    }

    pub(super) fn derive_rates(&mut self, dimension: usize) {
        let frames = self.frames as f64;
        self.fer = self.frame_errors as f64 / frames.max(1.0);
        self.ber = self.bit_errors as f64 / (frames * dimension as f64).max(1.0);
        self.mean_paths = self.paths.map(|paths| paths as f64 / frames.max(1.0));
        let (low, high) = interval::clopper_pearson(self.frame_errors, self.frames);
        self.fer_low = low.min(self.fer);
        self.fer_high = high.max(self.fer);
    }
}

/// The results of a simulation, with all that is needed to repeat it.
///
/// Deserialising one makes the checks of [`from_json`](Self::from_json).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub(super) format: u64,
    /// The version of convpolar that wrote it.
    pub version: String,
    /// A name for the curve in plots.
    pub label: Option<String>,
    /// The channel.
    pub channel: Channel,
    /// The modulation.
    #[serde(skip_serializing_if = "is_default")]
    pub modulation: Modulation,
    /// Whether the bits were shuffled before they filled symbols.
    #[serde(skip_serializing_if = "is_default")]
    pub interleave: bool,
    /// The seed of messages and noise.
    pub seed: u64,
    /// The decoder, naming the back end that ran.
    pub decoder: DecoderOptions,
    /// The frame errors at which a point was to stop; 0 is no limit.
    pub frame_errors: u64,
    /// The frames after which a point was to stop, if there was such a limit.
    pub max_frames: Option<u64>,
    /// The counts, for each point that has started.
    pub points: Vec<Point>,
    /// The code.
    pub code: Code,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Report {
    pub(super) fn new(code: &Code, decoder: DecoderOptions, link: Link, seed: u64) -> Self {
        Self {
            format: file::least_format(link),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            label: None,
            channel: link.channel,
            modulation: link.modulation,
            interleave: link.interleaves(),
            seed,
            decoder,
            frame_errors: 0,
            max_frames: None,
            points: Vec::new(),
            code: code.clone(),
        }
    }

    pub(super) fn link(&self) -> Link {
        Link { channel: self.channel, modulation: self.modulation, interleave: self.interleave }
    }

    /// About the least frame error rate at `point` that any code of this size can have with this channel and modulation,
    /// if it is decoded from the LLRs of its bits. That is the normal approximation of Polyanskiy, Poor and Verdú.
    pub fn normal_approximation(&self, point: f64) -> Result<f64> {
        self.link().normal_approximation(point, self.code.length(), self.code.dimension())
    }

    /// The same as a curve for a plot: pairs of a point and a rate, rising by point. It spans `points`, and reaches as
    /// far beyond as it takes to pass through `rates`.
    pub fn normal_approximation_curve(&self, points: (f64, f64), rates: &[f64]) -> Vec<(f64, f64)> {
        self.link().normal_approximation_curve((self.code.length(), self.code.dimension()), points, rates)
    }

    /// The union bound at `point` over `multiplicity` codewords of the weight `distance`. With those of
    /// [`Code::distance`], the frame error rate of a maximum-likelihood decoder tends to it as the noise falls.
    ///
    /// It needs a link that treats all bits alike: BPSK, or QPSK on AWGN.
    pub fn union_bound(&self, distance: usize, multiplicity: u64, point: f64) -> Result<f64> {
        let length = self.code.length();
        ensure!(distance <= length, Parameter, "the distance {distance} is more than N = {length}");
        let noise = self.link().at(point, self.code.dimension(), length)?;
        Ok(multiplicity as f64 * noise.pairwise_error(distance)?)
    }

    /// Adds the counts of a run over other frames, such as another shard. Results from other
    /// settings, or that share frames, are refused, and `self` is then unchanged.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.check_same_settings(other)?;
        let mut points = self.points.clone();
        for theirs in &other.points {
            let Some(ours) = points.iter_mut().find(|ours| ours.point == theirs.point) else {
                points.push(theirs.clone());
                continue;
            };
            check_scale(theirs, ours.scale)?;
            ours.add(theirs, self.code.dimension())?;
            if ours.stop != Stop::Unfinished && theirs.stop != Stop::MaxFrames {
                ours.stop = theirs.stop;
            }
        }
        self.points = points;
        self.max_frames = self.max_frames.zip(other.max_frames).map(|(ours, theirs)| ours.saturating_add(theirs));
        Ok(())
    }

    /// Fails unless both would get the same result from each frame. Threads and SIMD back ends do
    /// not change it.
    pub(super) fn check_same_settings(&self, other: &Self) -> Result<()> {
        let describe = |report: &Self| {
            let reference = if report.decoder.backend == Backend::Reference { " reference" } else { "" };
            [
                ("code", report.code.to_string()),
                ("decoder", format!("{}{reference}", report.decoder)),
                ("channel", report.link().to_string()),
                ("seed", report.seed.to_string()),
            ]
        };
        for ((what, ours), (_, theirs)) in describe(self).into_iter().zip(describe(other)) {
            ensure!(ours == theirs, Format, "these results are from other settings: {what} {theirs}, not {ours}");
        }
        ensure!(
            self.code.is_same_code(&other.code),
            Format,
            "these results are from other settings: another frozen set"
        );
        Ok(())
    }
}

pub(super) fn check_scale(point: &Point, scale: Option<f32>) -> Result<()> {
    let theirs = point.scale.unwrap_or(1.0);
    let ours = scale.unwrap_or(1.0);
    ensure!(theirs == ours, Format, "these results are from other settings: scale {theirs}, not {ours}");
    Ok(())
}
