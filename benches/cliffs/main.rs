//! Looks for *cliffs*: settings that cost over 1.5 times what their neighbour implies.
//!
//! `cargo bench --bench cliffs` starts from each of a few usual settings, and walks away from it along each of the
//! `axes`. A word such as `-- 'CP(2,2)'` picks the steps whose line has it, and `-- --all` prints them all.

mod axes;
#[allow(dead_code, reason = "the codes here have more than one size")]
#[path = "../common/mod.rs"]
mod common;
mod setting;

use std::time::Instant;

use axes::Stop;
use setting::{Codes, Extra, Recipe, Setting};

const CLIFF: f64 = 1.5;
/// A time is the best of this many rounds, in which the two settings alternate. A step that looks steep gets more.
const ROUNDS: usize = 3;
const FURTHER_ROUNDS: usize = 12;

fn bases() -> Vec<(String, Setting)> {
    let mut bases = Vec::new();
    for depth in 1..=2 {
        let plain = Setting::headline(depth);
        let with_crc = Recipe { extra: Extra::Crc, ..plain.recipe };
        let adaptive = plain.options.list(32).adaptive(true);
        let decoders = [
            ("SC", plain),
            ("exact SC", plain.exact()),
            ("list 8", Setting { options: plain.options.list(8), ..plain }),
            ("adaptive by CRC", Setting { recipe: with_crc, options: adaptive, ..plain }),
            ("adaptive by risk", Setting { options: adaptive.risk(0.01), ..plain }),
        ];
        for (name, setting) in decoders {
            bases.push((format!("CP(2,{depth}), {name}, batches"), setting));
            bases.push((format!("CP(2,{depth}), {name}, one frame"), Setting { call: 1, ..setting }));
        }
    }
    bases
}

/// The µs for a frame at two neighbouring `stops`, and the second over what the first implies.
fn measure(stops: [&Stop; 2], codes: &mut Codes) -> ([f64; 2], f64) {
    let mut workloads = stops.map(|stop| stop.setting.workload(codes));
    let mut times = [f64::INFINITY; 2];
    let ratio = |times: [f64; 2]| times[1] / stops[1].work / (times[0] / stops[0].work);
    for round in 0..ROUNDS + FURTHER_ROUNDS {
        if round >= ROUNDS && ratio(times) < 0.8 * CLIFF {
            break;
        }
        for ((workload, frames), best) in workloads.iter_mut().zip(&mut times) {
            // The first run brings the decoder back into the cache.
            workload.run();
            let start = Instant::now();
            workload.run();
            *best = best.min(1e6 * start.elapsed().as_secs_f64() / *frames as f64);
        }
    }
    (times, ratio(times))
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let prints_all = arguments.iter().any(|argument| argument == "--all");
    let words: Vec<&String> = arguments.iter().filter(|argument| !argument.starts_with("--")).collect();
    let mut codes = Codes::new();
    let mut steps = 0;
    let mut cliffs = 0;
    println!("{:76}{:>10}{:>10}{:>9}", "step", "from µs", "to µs", "excess");
    for (name, base) in bases() {
        for pair in axes::paths_from(base).iter().flat_map(|path| path.windows(2)) {
            let step = format!("{name}: {} to {}", pair[0].name, pair[1].name);
            if !words.iter().all(|word| step.contains(*word)) {
                continue;
            }
            let ([from, to], ratio) = measure([&pair[0], &pair[1]], &mut codes);
            steps += 1;
            cliffs += usize::from(ratio > CLIFF);
            if ratio > CLIFF || prints_all {
                println!("{step:76}{from:10.3}{to:10.3}{ratio:9.2}");
            }
        }
    }
    println!("{cliffs} of {steps} steps cost over {CLIFF} times what the setting before them implies.");
}
