//! The simulator's counts: right, and the same however a run is split up.

use std::ops::ControlFlow;

use convpolar::{Backend, Channel, Decoder, DecoderOptions, Error, Metric, Report, Simulation, Source, Stop};

use crate::common::*;

fn decoder(options: DecoderOptions) -> Decoder {
    Decoder::new(&quick_design(2, 2, 64, 24).crc("crc6".parse().unwrap()).build().unwrap(), options).unwrap()
}

fn counts(report: &Report) -> Vec<[u64; 4]> {
    report
        .points
        .iter()
        .map(|point| [point.frames, point.frame_errors, point.bit_errors, point.undetected_errors])
        .collect()
}

#[test]
fn the_counts_are_those_of_decoding_its_frames_by_hand() {
    let decoder = decoder(in_i8().list(4).adaptive(true));
    let report = Simulation::new(&decoder, Channel::Awgn, &[1.0]).seed(5).frame_errors(300).run().unwrap();
    let frames = report.points[0].frames as usize;
    let mut sent = vec![0; frames * 24];
    let mut llrs = vec![0.0; frames * 64];
    let mut decoded = vec![0; frames * 24];
    let mut crc_ok = vec![false; frames];
    Source::new(decoder.code(), Channel::Awgn, 1.0, 5).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    decoder.decode_with_status(&llrs, &mut decoded, &mut crc_ok).unwrap();
    let wrong: Vec<usize> =
        (0..frames).filter(|&index| frame(&sent, index, 24) != frame(&decoded, index, 24)).collect();
    let bit_errors = sent.iter().zip(&decoded).filter(|(a, b)| a != b).count();
    let undetected = wrong.iter().filter(|&&index| crc_ok[index]).count();
    assert!((1..300).contains(&undetected));
    assert_eq!(counts(&report), [[wrong[299] + 1, wrong.len(), bit_errors, undetected].map(|count| count as u64)]);
}

#[test]
fn threads_and_back_ends_do_not_change_the_counts() {
    let cases = [(Channel::Awgn, 2.0), (Channel::Rayleigh, 4.0), (Channel::Bsc, 0.08), (Channel::Bec, 0.4)];
    for options in [in_i8(), in_i8().list(8).adaptive(true), DecoderOptions::new().metric(Metric::Exact)] {
        for (channel, point) in cases {
            let run = |options| counts(&Simulation::new(&decoder(options), channel, &[point]).run().unwrap());
            let expected = run(options);
            Backend::available()
                .into_iter()
                .for_each(|backend| assert_eq!(run(options.backend(backend).threads(1)), expected));
        }
    }
}

#[test]
fn ranges_merge_to_the_whole_and_overlaps_or_other_settings_are_refused() {
    let decoder = decoder(in_i8());
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[1.0, 3.0]).frame_errors(0);
    let run = |frames| simulation.clone().frames(frames).run().unwrap();
    let mut merged = run(777..5000);
    merged.merge(&run(0..100)).unwrap();
    merged.merge(&run(100..777)).unwrap();
    assert_eq!((counts(&merged), &merged.points[0].ranges), (counts(&run(0..5000)), &run(0..5000).points[0].ranges));

    let before = merged.clone();
    let other_code =
        Decoder::new(&quick_design(2, 2, 64, 24).crc("crc6".parse().unwrap()).point(9.0).build().unwrap(), in_i8())
            .unwrap();
    let other_scale = Decoder::new(decoder.code(), in_i8().scale(3.0)).unwrap();
    for (other, cause) in [
        (simulation.clone().frames(4999..6000), "overlap"),
        (simulation.clone().frames(5000..6000).seed(1), "seed"),
        (Simulation::new(&other_code, Channel::Awgn, &[1.0]).frames(5000..6000), "frozen set"),
        (Simulation::new(&other_scale, Channel::Awgn, &[1.0]).frames(5000..6000), "scale"),
    ] {
        assert!(
            matches!(merged.merge(&other.run().unwrap()), Err(Error::Format(text)) if text.contains(cause)),
            "{cause}"
        );
        assert_eq!(merged, before);
    }
}

#[test]
fn a_run_that_is_interrupted_at_every_turn_gives_the_same_counts() {
    let decoder = decoder(in_i8());
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[1.0, 3.0]);
    let stop_if_running = |_: &Report, point: &convpolar::Point| match point.stop {
        Stop::Unfinished => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let mut report = simulation.run_with(stop_if_running).unwrap();
    let mut turns = 0;
    while report.points.last().unwrap().stop == Stop::Unfinished {
        let saved = Report::from_json(&report.to_json()).unwrap();
        report = simulation.clone().resume(saved).run_with(stop_if_running).unwrap();
        turns += 1;
    }
    assert!(turns > 10);
    assert_eq!(counts(&report), counts(&simulation.run().unwrap()));
    assert!(matches!(simulation.seed(1).resume(report).run(), Err(Error::Format(_))));
}

#[test]
fn points_without_errors_end_and_give_a_bound() {
    let decoder =
        Decoder::new(&quick_design(2, 1, 8, 4).build().unwrap(), DecoderOptions::new().backend(Backend::Reference))
            .unwrap();
    let report = Simulation::new(&decoder, Channel::Awgn, &[20.0, 21.0, -5.0]).run().unwrap();
    let ends: Vec<_> = report.points.iter().map(|point| (point.frames, point.stop)).collect();
    assert_eq!(ends[..2], [(1000, Stop::MaxFrames), (10, Stop::MaxFrames)]);
    assert_eq!(ends[2].1, Stop::FrameErrors);
    assert!(report.points[0].fer_low == 0.0 && (report.points[0].fer_high - 3.682e-3).abs() < 1e-6);
    let timed = Simulation::new(&decoder, Channel::Awgn, &[20.0]).max_seconds(0.01).run().unwrap();
    assert_eq!(timed.points[0].stop, Stop::MaxSeconds);
}
