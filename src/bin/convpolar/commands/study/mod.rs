//! `convpolar study`

mod calibration;
mod paper;
mod rivals;
mod trade_off;

use std::path::PathBuf;

use convpolar::{Channel, Decoder, Design, GROUP, Point, Simulation};

use crate::chart::Chart;
use crate::failure::{At, Outcome, despite_closed_pipe, failure};
use crate::files::output;
use crate::link::Link;
use crate::speed::{Input, Timing};
use crate::table::{say, spinner};

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for the figures (.svg) and their data (.csv)
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Multiplies the frames and frame errors of each point, and so the time, which is about 2 minutes at 1
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    effort: f64,
    /// Instead, weigh depth against list size
    #[arg(long)]
    lists: bool,
    /// Instead, compare CP(2,2) with the codes of 5G and with PAC codes
    #[arg(long, conflicts_with = "lists")]
    rivals: bool,
    /// Instead, set the errors that the decoder predicts against those that it makes
    #[arg(long, conflicts_with_all = ["lists", "rivals"])]
    calibration: bool,
    /// The seed of messages and noise
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

struct Figure {
    name: &'static str,
    chart: Chart,
    /// The lines of the CSV file.
    data: Vec<String>,
}

/// The columns that [`counts`] fills.
const COUNTS: &str = "frames,frame_errors,bit_errors,fer,fer_low,fer_high,ber";

fn counts(point: &Point) -> String {
    let Point { frames, frame_errors, bit_errors, fer, fer_low, fer_high, ber, .. } = point;
    format!("{frames},{frame_errors},{bit_errors},{fer:.4e},{fer_low:.4e},{fer_high:.4e},{ber:.4e}")
}

/// The power of `breadth` that is nearest to `length`.
fn power_near(breadth: usize, length: f64) -> usize {
    breadth.pow(length.log(breadth as f64).round() as u32)
}

impl Arguments {
    pub fn run(self) -> Outcome {
        if !(1e-4..=1e6).contains(&self.effort) {
            return Err(failure!("--effort must be from 0.0001 to 1000000"));
        }
        std::fs::create_dir_all(&self.output).at(self.output.display())?;
        let figures: &[fn(&Self) -> Outcome<Figure>] = match self.lists {
            true => &[trade_off::lists],
            false if self.rivals => &[rivals::figure],
            false if self.calibration => &[calibration::figure],
            false => &[
                paper::undetected_by_length,
                paper::undetected_by_complexity,
                paper::ber_by_complexity,
                trade_off::codes,
            ],
        };
        for make in figures {
            let Figure { name, chart, data } = make(&self)?;
            let [picture, table] = ["svg", "csv"].map(|extension| self.output.join(format!("{name}.{extension}")));
            output::save([(&picture, chart.render(&picture)?), (&table, (data.join("\n") + "\n").into_bytes())])?;
            despite_closed_pipe(say!("{}", picture.display()))?;
        }
        Ok(())
    }

    /// `design`, with a smaller sample if the effort is too low for its default.
    fn sampled(&self, design: Design) -> Design {
        if self.effort < 0.1 { design.frames((40_000.0 * self.effort).ceil() as u64) } else { design }
    }

    /// The codewords per second of `decoder` on AWGN.
    fn speed(&self, decoder: &Decoder, point: f64) -> Outcome<f64> {
        let seconds = self.effort.min(1.0);
        let batch = (self.effort < 0.1).then_some(GROUP);
        let input = Input::of(decoder.options().precision);
        let timing = Timing { link: Link::default(), point, seed: self.seed, seconds, batch, input, soft: None };
        Ok(timing.measure(decoder)?.codewords_per_second)
    }

    /// Simulates until 200 frame errors, or until `work` vector operations on a frame's lane are
    /// spent. Unlike a limit on time, that gives the same counts on every machine.
    fn simulate(&self, decoder: &Decoder, channel: Channel, point: f64, work: f64) -> Outcome<Point> {
        let _spinner = spinner(format!("{}, {}", decoder.code(), decoder.options()));
        let simulation = Simulation::new(decoder, channel, &[point])
            .seed(self.seed)
            .frame_errors((200.0 * self.effort).ceil() as u64);
        Ok(simulation
            .max_frames((self.effort * work / decoder.cost() as f64).ceil() as u64)
            .run()?
            .points
            .swap_remove(0))
    }
}
