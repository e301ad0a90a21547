//! `convpolar bench`

use std::path::PathBuf;

use convpolar::Decoder;

use crate::failure::{Outcome, failure};
use crate::files::output;
use crate::numbers::Points;
use crate::options::{CodeSource, DecoderFlags};
use crate::speed::{Input, Soft, Timing};
use crate::table::{rate, say};

#[derive(clap::Args)]
pub struct Arguments {
    /// How noisy the frames are [default: 3 dB, or the design point for bsc, bec and QAM]
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true)]
    points: Option<Points>,
    /// How long to time each point
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// Frames in each call [default: 64 KiB of LLRs, but at least 64 frames; more for lists and threads]
    #[arg(long, value_name = "FRAMES")]
    batch: Option<usize>,
    /// The type of the LLRs that are passed in [default: the precision]
    #[arg(long, value_name = "TYPE")]
    input: Option<Input>,
    /// Also ask for this soft result
    #[arg(long, value_name = "KIND")]
    soft: Option<Soft>,
    /// The seed of messages and noise
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Also write the results as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Print the decoder's plan instead of timing it: its levels, contractions and loops
    #[arg(long, conflicts_with = "json")]
    plan: bool,
    #[command(flatten)]
    code: CodeSource,
    #[command(flatten)]
    decoder: DecoderFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        if !(0.0..=86_400.0).contains(&self.seconds) {
            return Err(failure!("--seconds must be from 0 to 86400"));
        }
        output::check(&self.code.files(), &self.json)?;
        let options = self.decoder.options().threads(self.decoder.threads.unwrap_or(1));
        let link = self.code.options.link;
        let built = self.code.build(self.decoder.options())?;
        let start = std::time::Instant::now();
        let decoder = Decoder::new(&built.code, options)?;
        let plan_seconds = start.elapsed().as_secs_f64();
        let options = decoder.options();
        if self.plan {
            return say!("{}", decoder.plan()?.trim_end());
        }

        let default_point =
            || vec![if link.channel.is_in_db() && link.is_bpsk() { 3.0 } else { built.typical_point(link) }];
        let points = self.points.map_or_else(default_point, |points| points.0);
        let input = self.input.unwrap_or(Input::of(options.precision));
        let timing = |point| Timing {
            link,
            point,
            seed: self.seed,
            seconds: self.seconds,
            batch: self.batch,
            input,
            soft: self.soft,
        };
        let speeds = points.into_iter().map(|point| timing(point).measure(&decoder)).collect::<Outcome<Vec<_>>>()?;
        let mut results = serde_json::json!({
            "codewords_per_second": speeds[0].codewords_per_second, "backend": options.backend, "points": speeds,
            "operations": decoder.operations(), "memory_bytes": decoder.memory(), "plan_seconds": plan_seconds,
            "channel": link.channel, "seed": self.seed, "input": input, "soft": self.soft, "decoder": options, "code": built.code,
        });
        if !link.is_bpsk() {
            results["modulation"] = link.modulation.to_string().into();
            results["interleave"] = link.interleave.into();
        }
        output::save(self.json.iter().map(|path| (path, super::result_file(results.clone()))))?;
        if super::takes_stdout(&self.json) {
            return Ok(());
        }
        let threads = if options.threads == 0 { "all".into() } else { options.threads.to_string() };
        say!("code     {}, {}", built.code, built.origin)?;
        say!("decoder  {options}, {} back end, threads: {threads}, input: {input}", options.backend)?;
        say!("plan     {} vector operations a frame, ready in {:.1} ms", decoder.operations(), 1e3 * plan_seconds)?;
        speeds.iter().try_for_each(|speed| {
            let bits = speed.codewords_per_second * built.code.dimension() as f64;
            let decimals = if bits < 1e6 { 3 } else { 1 };
            say!(
                "{link} at {}: {} codewords/s, {:.decimals$} Mb/s of messages ({} of a batch of {} frames in error)",
                speed.point,
                rate(speed.codewords_per_second),
                bits / 1e6,
                speed.batch_frame_errors,
                speed.batch_frames
            )?;
            say!(
                "  a call: mean {:.3} µs, 99th percentile {:.3} µs ({} of all {} different frames in error)",
                1e6 * speed.mean_call_seconds,
                1e6 * speed.p99_call_seconds,
                speed.frame_errors,
                speed.frames
            )
        })
    }
}
