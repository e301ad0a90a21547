//! A simulation's settings, and the loop over points and rounds of frames.

use std::ops::{ControlFlow, Range};
use std::time::Instant;

use convpolar_lanes::GROUP;

use super::report::check_scale;
use super::round::Round;
use super::{Point, Report, Stop};
use crate::channel::Link;
use crate::decode::{HARD_SIZE, shrinks_hard_decisions};
use crate::error::ensure;
use crate::{Backend, Channel, Decoder, Metric, Modulation, Result};

/// How long a round of frames should take: progress is reported between rounds.
const ROUND_SECONDS: f64 = 0.1;
/// Frame numbers stay below this, so that no count overflows.
const LAST_FRAME: u64 = 1 << 62;

/// Measures error rates with random messages.
///
/// A point stops at the very frame that reaches a limit, and frames are addressed by their number.
/// So the counts depend on the seed, but not on the threads, the back end, interruptions, or how
/// the frames are split among runs.
///
/// ```
/// use convpolar::{Channel, Circuit, Decoder, DecoderOptions, Design, Simulation};
///
/// let code = Design::new(Circuit::new(2, 2, 64)?, 32).build()?;
/// let decoder = Decoder::new(&code, DecoderOptions::new())?;
/// let report = Simulation::new(&decoder, Channel::Awgn, &[1.0, 2.0]).frame_errors(50).run()?;
/// assert_eq!(report.points[1].frame_errors, 50);
/// assert!(report.points[1].fer < report.points[0].fer);
/// # Ok::<(), convpolar::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Simulation<'a> {
    decoder: &'a Decoder,
    link: Link,
    points: Vec<f64>,
    seed: u64,
    frame_errors: u64,
    frames: Option<Range<u64>>,
    max_seconds: Option<f64>,
    earlier: Option<Report>,
}

impl<'a> Simulation<'a> {
    /// A simulation with seed 0 that stops each point at 100 frame errors.
    ///
    /// Unless a limit on frames or time is set, a point also stops after a number of frames that
    /// takes a desktop about half a minute, and after a hundredth of that once a noisier point has
    /// ended without any error.
    pub fn new(decoder: &'a Decoder, channel: Channel, points: &[f64]) -> Self {
        let points = points.to_vec();
        let link = Link::plain(channel);
        Self { decoder, link, points, seed: 0, frame_errors: 100, frames: None, max_seconds: None, earlier: None }
    }

    /// Sends symbols of this modulation, and gives the decoder the exact LLRs of their bits. The default is BPSK.
    ///
    /// The bits of a codeword fill the symbols in order. Random bits fill the last one up, and Eb/N0 does not count them.
    pub fn modulation(self, modulation: Modulation) -> Self {
        Self { link: Link { modulation, ..self.link }, ..self }
    }

    /// Whether to shuffle the bits before they fill symbols, in an order that the seed fixes. BPSK ignores it.
    pub fn interleave(self, interleave: bool) -> Self {
        Self { link: Link { interleave, ..self.link }, ..self }
    }

    /// The seed of messages and noise.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops a point at this many frame errors. 0 is no limit.
    pub fn frame_errors(self, frame_errors: u64) -> Self {
        Self { frame_errors, ..self }
    }

    /// Stops a point after this many frames.
    pub fn max_frames(self, frames: u64) -> Self {
        self.frames(0..frames)
    }

    /// Sends only the frames with these numbers. Reports of disjoint ranges [merge](Report::merge).
    pub fn frames(self, frames: Range<u64>) -> Self {
        Self { frames: Some(frames), ..self }
    }

    /// Stops a point after this much time. Its counts then depend on the machine.
    pub fn max_seconds(self, seconds: f64) -> Self {
        Self { max_seconds: Some(seconds), ..self }
    }

    /// Goes on from the counts of an earlier run with the same code, decoder, channel, modulation and seed.
    /// The points and limits may differ. Earlier points that are not asked for now are kept.
    ///
    /// A point that version 0.1.0 counted too high, in `i8` at a very low rate, starts afresh.
    pub fn resume(self, earlier: Report) -> Self {
        Self { earlier: Some(earlier), ..self }
    }

    /// Runs all points.
    pub fn run(&self) -> Result<Report> {
        self.run_with(|_, _| ControlFlow::Continue(()))
    }

    /// Runs all points, and shows `progress` the report so far and the running point about ten
    /// times a second, and when a point stops. If it breaks, the report so far is returned.
    pub fn run_with(&self, mut progress: impl FnMut(&Report, &Point) -> ControlFlow<()>) -> Result<Report> {
        self.drive(&mut progress)
    }

    fn drive(&self, progress: &mut dyn FnMut(&Report, &Point) -> ControlFlow<()>) -> Result<Report> {
        let mut report = self.start()?;
        let mut spotless: Vec<f64> = Vec::new();
        for &value in &self.points {
            let index = report.points.iter().position(|point| point.point == value).unwrap_or(report.points.len());
            if index == report.points.len() {
                report.points.push(Point { point: value, scale: self.scale(value)?, ..Point::default() });
            }
            let is_cleaner = |&other: &f64| (value > other) == self.link.channel.is_in_db();
            let limit = match report.max_frames {
                Some(limit) if self.frames.is_none() && spotless.iter().any(is_cleaner) => limit.div_ceil(100),
                limit => limit.unwrap_or(LAST_FRAME),
            };
            // A whole group would take the reference, or a long list, far beyond a short limit on time.
            let is_timed_reference = self.max_seconds.is_some() && report.decoder.backend == Backend::Reference;
            let is_slow = is_timed_reference || report.decoder.splits_groups();
            let mut size = if is_slow { 1 } else { GROUP as u64 };
            loop {
                let point = &mut report.points[index];
                if self.reason_to_stop(point, limit) == Stop::Unfinished {
                    size = self.advance(point, size.min(limit - point.frames))?;
                }
                point.stop = self.reason_to_stop(point, limit);
                let point = &report.points[index];
                if progress(&report, point).is_break() {
                    return Ok(report);
                }
                if point.stop != Stop::Unfinished {
                    spotless.extend((point.frame_errors == 0).then_some(value));
                    break;
                }
            }
        }
        Ok(report)
    }

    /// Checks the settings, and makes the report to count in.
    fn start(&self) -> Result<Report> {
        ensure!(!self.points.is_empty(), Parameter, "a simulation needs at least one point");
        let mut seen = std::collections::HashSet::new();
        for &point in &self.points {
            self.link.check(point)?;
            ensure!(seen.insert((point + 0.0).to_bits()), Parameter, "point {point} is given twice");
        }
        if let Some(frames) = &self.frames {
            ensure!(!frames.is_empty(), Parameter, "the range of frames {frames:?} is empty");
            ensure!(frames.end <= LAST_FRAME, Limit, "frame number {} is above the limit of 2^62", frames.end);
        }
        ensure!(self.max_seconds.is_none_or(|seconds| seconds > 0.0), Parameter, "the time limit must be positive");

        let mut report = Report::new(self.decoder.code(), self.decoder.options(), self.link, self.seed);
        report.frame_errors = self.frame_errors;
        report.max_frames = match &self.frames {
            Some(frames) => Some(frames.end - frames.start),
            None => self.max_seconds.is_none().then(|| self.default_frames()),
        };
        if let Some(earlier) = &self.earlier {
            report.check_same_settings(earlier)?;
            let first = self.first_frame();
            for point in &earlier.points {
                if !self.has_saturated(point) {
                    check_scale(point, self.scale(point.point)?)?;
                }
                let continues = point.ranges.len() <= 1 && point.ranges.iter().all(|range| range.start == first);
                ensure!(
                    continues,
                    Format,
                    "these results are for frames {:?}, and this run starts at frame {first}",
                    point.ranges
                );
            }
            report.points = earlier.points.clone();
            report.label = earlier.label.clone();
            // A point that met the earlier limits may have more to do under these.
            let limit = report.max_frames.unwrap_or(LAST_FRAME);
            for point in report.points.iter_mut().filter(|point| self.points.contains(&point.point)) {
                if self.has_saturated(point) {
                    *point = Point { point: point.point, scale: self.scale(point.point)?, ..Point::default() };
                }
                point.stop = self.reason_to_stop(point, limit);
            }
        }
        Ok(report)
    }

    fn first_frame(&self) -> u64 {
        self.frames.as_ref().map_or(0, |frames| frames.start)
    }

    /// A limit on frames that is the same on every machine, to one significant digit.
    fn default_frames(&self) -> u64 {
        let options = self.decoder.options();
        if options.backend == Backend::Reference {
            return 1000;
        }
        let bytes = options.precision.bytes() as u64 * if options.metric == Metric::Exact { 2 } else { 1 };
        let paths = if options.adaptive { 1 } else { options.list as u64 };
        let length = self.decoder.code().length() as u64;
        let frames = (8_000_000_000_000 / (self.decoder.operations() * bytes * paths + 150 * length * paths)).max(100);
        frames - frames % 10u64.pow(frames.ilog10())
    }

    /// The decoder's scale, raised where the LLRs are so weak that rounding would drown them, and
    /// lowered where hard decisions would saturate a list. Max-log decisions do not depend on the scale otherwise.
    fn scale(&self, point: f64) -> Result<Option<f32>> {
        let code = self.decoder.code();
        let typical = self.link.at(point, code.dimension(), code.length())?.typical_llr();
        let may_change = self.decoder.has_default_scale && !self.leaves_scale_to_decoder();
        let mut doublings = if may_change { (0.5 / typical).log2().ceil().clamp(0.0, 20.0) } else { 0.0 };
        let lanes = self.decoder.lane_options;
        if may_change && self.link.channel == Channel::Bsc && shrinks_hard_decisions(lanes.precision, lanes.list) {
            let size = typical * f64::from(lanes.scale.unwrap_or(1.0));
            doublings = (1.4 * f64::from(HARD_SIZE) / size).log2().floor().min(20.0);
        }
        Ok(lanes.scale.map(|scale| scale * doublings.exp2() as f32))
    }

    /// Whether the decoder gets true LLRs, as it scales only the sums of repeated bits.
    fn leaves_scale_to_decoder(&self) -> bool {
        self.decoder.has_default_scale && self.decoder.options().rounds_late(self.decoder.code())
    }

    /// Whether version 0.1.0 counted `point` in `i8` at a rate that is too low for that, with a scale
    /// that no later one uses. It has too many errors, so it is counted again.
    fn has_saturated(&self, point: &Point) -> bool {
        let Decoder { lane_options, .. } = self.decoder;
        let options = self.decoder.options();
        if self.earlier.as_ref().is_none_or(|earlier| earlier.decoder.scale != options.scale) {
            false
        } else if lane_options.precision != options.precision {
            // Each scale is a default times a power of two, and only that of `i8` has the factor 3.
            point.scale.is_some_and(|scale| scale % 3.0 == 0.0)
        } else {
            self.leaves_scale_to_decoder() && point.scale > options.scale
        }
    }

    fn reason_to_stop(&self, point: &Point, limit: u64) -> Stop {
        if self.frame_errors > 0 && point.frame_errors >= self.frame_errors {
            Stop::FrameErrors
        } else if point.frames >= limit {
            Stop::MaxFrames
        } else if self.max_seconds.is_some_and(|seconds| point.seconds >= seconds) {
            Stop::MaxSeconds
        } else {
            Stop::Unfinished
        }
    }

    /// Adds a round of up to `size` frames to `point`, and returns the size for the next round.
    fn advance(&self, point: &mut Point, size: u64) -> Result<u64> {
        let Self { decoder, link, seed, .. } = *self;
        let first = self.first_frame() + point.frames;
        let scale = point.scale.filter(|_| !self.leaves_scale_to_decoder()).unwrap_or(1.0);
        let started = Instant::now();
        let mut tally = Round { decoder, link, point: point.point, seed, scale, frames: first..first + size }.run()?;
        let seconds = started.elapsed().as_secs_f64();

        // Frames after the one that reaches the limit are dropped, and their share of the time too.
        let wanted = if self.frame_errors == 0 { u64::MAX } else { self.frame_errors - point.frame_errors };
        let mut frames = size;
        if tally.misses.len() as u64 >= wanted {
            tally.misses.truncate(wanted as usize);
            frames = tally.misses.last().map_or(size, |miss| miss.frame + 1 - first);
        }
        let kept_seconds = seconds * frames as f64 / size as f64;
        let first_list = if decoder.options().adaptive { 1 } else { decoder.options().list as u64 };
        let further_paths = tally.further_paths.iter().filter(|&&(frame, _)| frame < first + frames);
        let counts = Point {
            frames,
            frame_errors: tally.misses.len() as u64,
            bit_errors: tally.misses.iter().map(|miss| miss.bit_errors).sum(),
            undetected_errors: tally.misses.iter().filter(|miss| miss.passed_crc).count() as u64,
            ml_errors: Some(tally.misses.iter().filter(|miss| miss.is_excused).count() as u64),
            paths: Some(frames * first_list + further_paths.map(|&(_, paths)| u64::from(paths)).sum::<u64>()),
            seconds: kept_seconds,
            decoder_seconds: kept_seconds * tally.decoder_share,
            ranges: std::iter::once(first..first + frames).collect(),
            ..Point::default()
        };
        point.add(&counts, decoder.code().dimension())?;

        let in_time = size as f64 * (ROUND_SECONDS / seconds).min(8.0);
        let to_finish = 1.2 * (wanted - counts.frame_errors) as f64 / point.fer;
        let threads = decoder.pool.threads(decoder.options().threads);
        let next = (in_time.min(to_finish) as u64).max(1);
        let unit = Round::unit(decoder, next);
        let whole_units = next.next_multiple_of(unit * threads as u64);
        let time_left = self.max_seconds.map_or(f64::INFINITY, |limit| limit - point.seconds);
        Ok(whole_units.min((size as f64 * time_left / seconds).ceil() as u64).max(1))
    }
}
