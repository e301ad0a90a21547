//! Lists that adapt by risk, their designs, and what a simulation counts of them.

use convpolar::{Channel, Circuit, Code, Decoder, DecoderOptions, Design, Report, Simulation, Source};

use crate::common::*;

fn code() -> Code {
    quick_design(2, 2, 64, 32).for_list(64).build().unwrap()
}

#[test]
fn a_frame_ends_with_the_first_list_that_is_safe_enough() {
    let code = code();
    let (_, llrs) = noisy(&code, 1.0, 600);
    // In floats, no tie lets a list of 1 differ from successive cancellation.
    let options = DecoderOptions::new();
    let fixed = [1, 4, 16, 64, 200].map(|list| Soft::of(&code, options.list(list), &llrs));
    let adaptive = Soft::of(&code, options.list(200).risk(0.05), &llrs);
    let mut ended = [0; 5];
    for index in 0..600 {
        let pass = fixed.iter().position(|soft| soft.frame(index) == adaptive.frame(index)).unwrap();
        // The error probability is at least the risk, and for one path it is the risk.
        assert!(fixed[..pass].iter().all(|soft| soft.errors[index] > 0.05));
        assert!(pass > 0 || adaptive.errors[index] <= 0.05);
        ended[pass] += 1;
    }
    assert!(ended.iter().all(|&frames| frames > 3), "{ended:?}");
}

#[test]
fn with_a_crc_both_must_hold() {
    let code = quick_design(2, 2, 64, 32).crc("0x7".parse().unwrap()).build().unwrap();
    let errors = |options: DecoderOptions| measure(&code, options, Channel::Awgn, 2.0, 20_000).frame_errors as f64;
    let list = in_i8().list(32);
    assert!(errors(list.risk(0.01)) < 1.05 * errors(list));
    assert!(errors(list.adaptive(true)) > 1.2 * errors(list));
    assert!((errors(list.risk(1.0)) / errors(list.adaptive(true)) - 1.0).abs() < 0.05);
}

#[test]
fn llrs_of_the_wrong_size_cost_few_errors() {
    let code = code();
    let (sent, llrs) = noisy(&code, 2.0, 4000);
    let errors = [1.0, 0.25, 4.0].map(|factor: f32| {
        let messages =
            decode(&code, in_i8().list(64).adaptive(true), &Vec::from_iter(llrs.iter().map(|llr| factor * llr)));
        messages.chunks(32).zip(sent.chunks(32)).filter(|(a, b)| a != b).count()
    });
    assert!(errors[0] > 40 && errors.iter().all(|count| 4 * count < 5 * errors[0]), "{errors:?}");
}

#[test]
fn a_simulation_counts_the_errors_where_the_wrong_word_is_the_more_likely() {
    let code = code();
    let frames = 1000;
    let mut sent = vec![0; frames * 32];
    let mut llrs = vec![0.0; frames * 64];
    Source::new(&code, Channel::Awgn, 1.0, 0).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    for options in [DecoderOptions::new().list(2), in_i8().scale(1.0).list(2), in_i8().scale(40.0).list(100)] {
        let list = options.list;
        let costs = |messages: &[u8]| -> Vec<f64> {
            let terms: Vec<f64> = encode(&code, messages, frames)
                .iter()
                .zip(&llrs)
                .map(|(&bit, &llr)| f64::from(bit) * f64::from(llr))
                .collect();
            terms.chunks(64).map(|terms| terms.iter().sum()).collect()
        };
        let expected = costs(&decode(&code, options, &llrs))
            .iter()
            .zip(costs(&sent))
            .filter(|(decoded, sent)| *decoded < sent)
            .count();
        let point = measure(&code, options, Channel::Awgn, 1.0, frames as u64);
        assert_eq!((point.ml_errors, point.mean_paths), (Some(expected as u64), Some(list as f64)));
        assert!(expected > 20 && point.frame_errors > expected as u64);
    }
}

#[test]
fn its_paths_are_those_of_the_passes_however_it_is_cut() {
    let code = code();
    let decoder = Decoder::new(&code, in_i8().list(20).risk(0.0)).unwrap();
    assert_eq!(Simulation::new(&decoder, Channel::Awgn, &[1.0]).run().unwrap().points[0].mean_paths, Some(41.0));

    let decoder = Decoder::new(&code, in_i8().list(20).adaptive(true)).unwrap();
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[2.0]);
    let whole = simulation.clone().frame_errors(30).run().unwrap().points.remove(0);
    let part = |frames| simulation.clone().frame_errors(0).frames(frames).run().unwrap();
    let mut merged = Report::from_json(&part(0..333).to_json()).unwrap();
    merged.merge(&part(333..whole.frames)).unwrap();
    assert_eq!((merged.points[0].paths, merged.points[0].ml_errors), (whole.paths, whole.ml_errors));
    assert!(whole.mean_paths > Some(1.5) && whole.mean_paths < Some(15.0), "{whole:?}");

    let other = Decoder::new(&code, in_i8().list(20).risk(0.1)).unwrap();
    let refusal = Simulation::new(&other, Channel::Awgn, &[2.0]).resume(merged).run().unwrap_err();
    assert!(refusal.to_string().contains("risk 0.01"), "{refusal}");
}

#[test]
fn counts_that_an_earlier_run_lacks_stay_unknown() {
    let decoder = Decoder::new(&code(), in_i8()).unwrap();
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[1.0]);
    let mut earlier = simulation.clone().frame_errors(5).run().unwrap();
    earlier.points[0].ml_errors = None;
    earlier.points[0].paths = None;
    let point = simulation.resume(Report::from_json(&earlier.to_json()).unwrap()).run().unwrap().points.remove(0);
    assert_eq!((point.frame_errors, point.ml_errors, point.mean_paths), (100, None, None));
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn designs_for_a_long_list_reach_their_error_rates() {
    for (length, point, frames, most) in [(128, 3.0, 2_000_000, 1.6e-4), (256, 2.25, 2_000_000, 2.5e-4)] {
        let code =
            Design::new(Circuit::new(2, 2, length).unwrap(), length / 2).point(point).for_list(1024).build().unwrap();
        let counts = measure(&code, in_i8().list(1024).adaptive(true), Channel::Awgn, point, frames);
        assert!(counts.fer < most && counts.mean_paths < Some(3.5), "{code}: {counts:?}");
    }
}
