//! The files that the releases wrote. Each release has a folder in `tests/samples`, named by its
//! commit, whose README has the commands.

use convpolar::{Backend, Code, Decoder, Report, Simulation, Stop};

const RELEASES: [&str; 2] = ["ee6d7bd", "405f78d"];

const CODES: [&str; 8] = [
    "ee6d7bd/code",
    "ee6d7bd/periodic",
    "405f78d/parity",
    "405f78d/pac",
    "405f78d/uci",
    "405f78d/uci-segmented",
    "405f78d/dci",
    "405f78d/bch",
];

const FINISHED: [&str; 7] = [
    "ee6d7bd/finished",
    "405f78d/parity-finished",
    "405f78d/pac-finished",
    "405f78d/uci-finished",
    "405f78d/uci-segmented-finished",
    "405f78d/dci-finished",
    "405f78d/bch-finished",
];

fn text(name: &str) -> String {
    let path = format!("{}/tests/samples/{name}.json", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap().trim_end().into()
}

fn report(name: &str) -> Report {
    Report::from_json(&text(name)).unwrap()
}

fn decoder(report: &Report) -> Decoder {
    Decoder::new(&report.code, report.decoder.backend(Backend::Auto)).unwrap()
}

/// A simulation with the channel, points, seed and limits of `report`.
fn simulation<'a>(decoder: &'a Decoder, report: &Report) -> Simulation<'a> {
    let points: Vec<f64> = report.points.iter().map(|p| p.point).collect();
    Simulation::new(decoder, report.channel, &points)
        .seed(report.seed)
        .frame_errors(report.frame_errors)
        .max_frames(report.max_frames.unwrap())
}

fn counts(report: &Report) -> Vec<([u64; 4], Stop)> {
    let points = report.points.iter();
    points.map(|p| ([p.frames, p.frame_errors, p.bit_errors, p.undetected_errors], p.stop)).collect()
}

#[test]
fn they_open_whole() {
    for name in CODES {
        assert_eq!(Code::from_json(&text(name)).unwrap().to_json(), text(name));
    }
    let mut reports = Vec::from(FINISHED.map(String::from));
    for release in RELEASES {
        for name in ["checkpoint", "resumed", "shard-0", "shard-1", "whole"] {
            reports.push(format!("{release}/{name}"));
        }
    }
    for name in &reports {
        assert_eq!(report(name).to_json(), text(name));
        assert_eq!(serde_json::from_str::<Report>(&text(name)).unwrap(), report(name));
    }
}

#[test]
fn the_same_settings_give_the_same_counts() {
    for name in FINISHED {
        let finished = report(name);
        let decoder = decoder(&finished);
        let again = simulation(&decoder, &finished);
        assert_eq!(counts(&again.run().unwrap()), counts(&finished), "{name}");
        assert_eq!(counts(&again.resume(finished.clone()).run().unwrap()), counts(&finished), "{name}");
    }
}

#[test]
fn a_checkpoint_resumes() {
    for release in RELEASES {
        let checkpoint = report(&format!("{release}/checkpoint"));
        assert_eq!(checkpoint.points[1].stop, Stop::Unfinished);
        let theirs = report(&format!("{release}/resumed"));
        let decoder = decoder(&checkpoint);
        let ours = simulation(&decoder, &theirs).resume(checkpoint).run().unwrap();
        assert_eq!(counts(&ours), counts(&theirs), "{release}");
    }
}

#[test]
fn a_shard_merges_with_an_old_one_and_with_a_new_one() {
    for release in RELEASES {
        let whole = report(&format!("{release}/whole"));
        let decoder = decoder(&whole);
        let old = report(&format!("{release}/shard-0"));
        let new = simulation(&decoder, &whole).frames(0..1000).run().unwrap();
        for other in [old, new] {
            let mut merged = report(&format!("{release}/shard-1"));
            merged.merge(&other).unwrap();
            assert_eq!(counts(&merged), counts(&whole), "{release}");
        }
    }
}
