//! The files that version 0.1.0 wrote. `tests/samples/0.1.0/README.md` has their commands.

use convpolar::{Backend, Channel, Code, Decoder, Report, Simulation, Stop};

fn text(name: &str) -> String {
    let path = format!("{}/tests/samples/0.1.0/{name}.json", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap().trim_end().into()
}

fn report(name: &str) -> Report {
    Report::from_json(&text(name)).unwrap()
}

fn decoder(report: &Report) -> Decoder {
    Decoder::new(&report.code, report.decoder.backend(Backend::Auto)).unwrap()
}

fn counts(report: &Report) -> Vec<([u64; 4], Stop)> {
    let points = report.points.iter();
    points.map(|p| ([p.frames, p.frame_errors, p.bit_errors, p.undetected_errors], p.stop)).collect()
}

#[test]
fn they_open_whole() {
    for name in ["code", "periodic"] {
        assert_eq!(Code::from_json(&text(name)).unwrap().to_json(), text(name));
    }
    for name in ["finished", "checkpoint", "shard-0", "shard-1", "whole", "resumed"] {
        assert_eq!(report(name).to_json(), text(name));
        assert_eq!(serde_json::from_str::<Report>(&text(name)).unwrap(), report(name));
    }
}

#[test]
fn the_same_settings_give_the_same_counts() {
    let (finished, decoder) = (report("finished"), decoder(&report("finished")));
    let again = Simulation::new(&decoder, Channel::Awgn, &[0.0, 2.0, 6.0]).seed(7).frame_errors(50).max_frames(2000);
    assert_eq!(counts(&again.run().unwrap()), counts(&finished));
    assert_eq!(counts(&again.resume(finished.clone()).run().unwrap()), counts(&finished));
}

#[test]
fn the_checkpoint_resumes() {
    let (checkpoint, decoder) = (report("checkpoint"), decoder(&report("checkpoint")));
    assert_eq!(checkpoint.points[1].stop, Stop::Unfinished);
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[0.0, 9.0]).seed(7).max_frames(1_400_000);
    assert_eq!(counts(&simulation.resume(checkpoint).run().unwrap()), counts(&report("resumed")));
}

#[test]
fn a_shard_merges_with_an_old_one_and_with_a_new_one() {
    let decoder = decoder(&report("shard-1"));
    let new = Simulation::new(&decoder, Channel::Awgn, &[0.0, 2.0]).seed(7).frame_errors(0).frames(0..1000);
    for other in [report("shard-0"), new.run().unwrap()] {
        let mut merged = report("shard-1");
        merged.merge(&other).unwrap();
        assert_eq!(counts(&merged), counts(&report("whole")));
    }
}
