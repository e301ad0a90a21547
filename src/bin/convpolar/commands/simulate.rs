//! `convpolar simulate`

use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use convpolar::{Channel, Decoder, Point, Report, Simulation, Stop};

use crate::chart::{self, curves};
use crate::failure::{At, Failure, Outcome, failure};
use crate::files::{json, output};
use crate::keeper::{self, Checkpoints};
use crate::link::Link;
use crate::numbers::{Points, count, shard, tidy};
use crate::options::{Built, CodeSource, DecoderFlags};
use crate::signals;
use crate::table::{self, say, warn};

/// The most work that a kill loses.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Arguments {
    /// Eb/N0 in dB, or probabilities: start:step:stop, a comma list or one value [default: around the design point]
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true)]
    points: Option<Points>,
    /// Stop a point at this many frame errors; 0 is no limit [default: 100, but 0 for a shard]
    #[arg(long, value_name = "E", value_parser = count)]
    frame_errors: Option<u64>,
    /// Stop a point after this many frames [default: about half a minute's worth]
    #[arg(long, value_name = "F", value_parser = count)]
    max_frames: Option<u64>,
    /// Stop a point after this time
    #[arg(long, value_name = "SECONDS")]
    max_seconds: Option<f64>,
    /// The seed of messages and noise
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Run part I (from 0) of COUNT equal parts of --max-frames; `merge` adds them up
    #[arg(long, value_name = "I/COUNT", requires = "max_frames", value_parser = shard)]
    shard: Option<(u64, u64)>,
    /// Save the results here as the run goes, and resume from here if the file exists
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    json: Option<PathBuf>,
    /// Start afresh instead of resuming from the --json file
    #[arg(long, requires = "json", help_heading = "Results")]
    overwrite: bool,
    /// Also write the table as CSV
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    csv: Option<PathBuf>,
    /// Also plot the error rate, as .svg or .png
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    plot: Option<PathBuf>,
    /// The curve's name in plots and CSV
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = "Results")]
    label: Option<String>,
    #[command(flatten)]
    code: CodeSource,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    style: curves::Style,
}

fn default_points(built: &Built, link: Link) -> Vec<f64> {
    let channel = link.channel;
    let typical = built.typical_point(link);
    if channel.is_in_db() {
        return [-1.0, -0.5, 0.0, 0.5].map(|offset| (typical * 2.0).round() / 2.0 + offset).to_vec();
    }
    // Steps shrink towards both ends of the range.
    let step = 0.1 * typical.min(if channel == Channel::Bsc { 0.5 } else { 1.0 } - typical);
    let mut points = [2.0, 1.0, 0.0, -1.0].map(|steps| tidy(typical + steps * step)).to_vec();
    points.dedup();
    points
}

impl Arguments {
    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.json.iter().chain(&self.csv).chain(&self.plot)
    }

    pub fn run(self) -> Outcome {
        self.plot.iter().try_for_each(|path| chart::check_path(path))?;
        self.style.check()?;
        if self.plot.is_none() && !self.style.is_default() {
            return Err(failure!(
                "--rate, --title, --x-range, --y-range, --ml-bound, --union-bound and --normal-approximation need --plot"
            ));
        }
        output::check(&self.code.files(), self.outputs())?;
        let frames = self.frames()?;
        let link = self.code.options.link;
        let checkpoint = self
            .json
            .as_ref()
            .filter(|path| !self.overwrite && path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
        let earlier = checkpoint.map(|path| json::read_report(path)).transpose()?;
        let built = self.code.build(self.decoder.options())?;
        let decoder = Decoder::new(&built.code, self.decoder.options())?;

        let points = self.points.clone().map_or_else(|| default_points(&built, link), |points| points.0);
        let frame_errors = self.frame_errors.unwrap_or(if self.shard.is_some() { 0 } else { 100 });
        let mut simulation =
            Simulation::new(&decoder, link.channel, &points).seed(self.seed).frame_errors(frame_errors);
        simulation = simulation.modulation(link.modulation).interleave(link.interleave);
        if let Some(frames) = frames {
            simulation = simulation.frames(frames);
        }
        if let Some(seconds) = self.max_seconds {
            simulation = simulation.max_seconds(seconds);
        }
        let earlier_points = earlier.as_ref().map_or(Vec::new(), |earlier| earlier.points.clone());
        if let Some(earlier) = earlier {
            simulation = simulation.resume(earlier);
        }

        let resumed = checkpoint.map_or(String::new(), |path| format!(", resumed from {}", path.display()));
        let heading = format!(
            "code     {}, {}\ndecoder  {}, {} back end\nchannel  {link}, seed {}{resumed}\n",
            built.code,
            built.origin,
            decoder.options(),
            decoder.options().backend,
            self.seed
        );
        let mut watcher = Watcher {
            arguments: &self,
            heading: Some(heading),
            bar: table::live_row(),
            saved: Instant::now(),
            checkpoints: Checkpoints::default(),
            resumed: earlier_points,
            printed: Ok(()),
        };
        let mut outcome = Ok(());
        signals::defer();
        let report = simulation.run_with(|report, point| {
            outcome = watcher.show(report, point);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let Watcher { printed, bar, .. } = watcher;
        drop(bar);
        let report = match (report, checkpoint) {
            (Err(convpolar::Error::Format(cause)), Some(path)) => {
                return Err(failure!("{cause}; choose another file, or give --overwrite")).at(path.display());
            }
            (report, _) => report?,
        };
        self.save(&report)?;
        outcome.and(printed)
    }

    fn frames(&self) -> Outcome<Option<Range<u64>>> {
        let (Some(frames), (index, count)) = (self.max_frames, self.shard.unwrap_or((0, 1))) else { return Ok(None) };
        if frames < count {
            return Err(failure!("--max-frames must be at least {count}"));
        }
        let start = |index: u64| (u128::from(frames) * u128::from(index) / u128::from(count)) as u64;
        Ok(Some(start(index)..start(index + 1)))
    }

    fn labelled(&self, report: &Report) -> Report {
        let mut report = report.clone();
        report.label = self.label.clone().or(report.label);
        report
    }

    /// The files of counts, and their contents.
    fn tables(&self, report: &Report) -> Vec<(&PathBuf, String)> {
        let report = self.labelled(report);
        let json = self.json.iter().map(|path| (path, report.to_json() + "\n"));
        json.chain(self.csv.iter().map(|path| (path, report.to_csv()))).collect()
    }

    /// Writes all files, even if one of them fails.
    fn save(&self, report: &Report) -> Outcome {
        let mut outcome = Ok(());
        for (path, text) in self.tables(report) {
            outcome = outcome.and(keeper::save_result(path, text.as_bytes()));
        }
        if let Some(path) = &self.plot {
            let picture = curves::chart(&[self.labelled(report)], &self.style).and_then(|chart| chart.render(path));
            outcome = outcome.and(picture.and_then(|picture| keeper::save_result(path, &picture)));
        }
        outcome
    }
}

struct Watcher<'a> {
    arguments: &'a Arguments,
    /// Until it is printed, which waits for the settings to be accepted.
    heading: Option<String>,
    bar: indicatif::ProgressBar,
    saved: Instant,
    checkpoints: Checkpoints,
    /// The points of the run that is resumed, until the new report has been compared with them.
    resumed: Vec<Point>,
    /// The failure that ended the table, if one has.
    printed: Outcome,
}

impl Watcher<'_> {
    fn print(&mut self, text: &str) {
        if self.printed.is_ok() && !super::takes_stdout(self.arguments.outputs()) {
            self.printed = self.bar.suspend(|| say!("{text}"));
        }
    }

    fn show(&mut self, report: &Report, point: &Point) -> Outcome {
        let arguments = self.arguments;
        if let Some(heading) = self.heading.take() {
            self.print(&format!("{heading}\n{}", table::header(report)));
        }
        for (earlier, now) in std::mem::take(&mut self.resumed).iter().zip(&report.points) {
            if earlier.scale != now.scale {
                let cause = "its counts are too high, as i8 saturated at this low rate in version 0.1.0";
                self.bar.suspend(|| warn(&format!("point {} starts afresh: {cause}", now.point)));
            }
        }
        let row = table::row(report, point);
        let is_interrupted = signals::was_received();
        if point.stop == Stop::Unfinished && !is_interrupted {
            let shares = [
                (report.frame_errors > 0).then(|| point.frame_errors as f64 / report.frame_errors as f64),
                report.max_frames.map(|frames| point.frames as f64 / frames as f64),
                arguments.max_seconds.map(|seconds| point.seconds / seconds),
            ];
            self.bar.set_message(row);
            self.bar.set_position((1000.0 * shares.into_iter().flatten().fold(0.0, f64::max)) as u64);
        } else {
            self.bar.set_message("");
            self.print(&row);
        }
        if is_interrupted {
            let advice = arguments.json.as_ref().map_or("with --json, a run can be resumed".into(), |path| {
                format!("the same command resumes from {}", path.display())
            });
            return Err(Failure::Interrupted(format!("interrupted; {advice}")));
        }
        // Without its table, a run goes on only if it has files to write.
        if arguments.outputs().next().is_none() {
            return std::mem::replace(&mut self.printed, Ok(()));
        }
        if self.saved.elapsed() >= SAVE_INTERVAL {
            for (path, text) in arguments.tables(report) {
                if let Some(warning) = self.checkpoints.save(path, text.as_bytes()) {
                    self.bar.suspend(|| warn(&warning));
                }
            }
            self.saved = Instant::now();
        }
        Ok(())
    }
}
