//! The quality of designed codes, and the paper's measures.

use std::sync::Arc;

use convpolar::{Channel, Circuit, DecoderOptions, Design, Error, Method};

use crate::common::*;

fn design(depth: usize, length: usize, dimension: usize) -> Design {
    Design::new(Circuit::new(2, depth, length).unwrap(), dimension)
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn default_designs_reach_their_error_rates_and_i8_is_within_0_05_db() {
    for (depth, most, frames) in [(1, 1.45e-2, 100_000), (2, 1.9e-3, 300_000), (3, 6e-4, 300_000)] {
        let code = design(depth, 1024, 512).point(2.25).build().unwrap();
        let narrow = measure(&code, in_i8(), Channel::Awgn, 2.5, frames).fer;
        assert!(narrow <= most, "{code}: {narrow}");
        let [narrow, float] = [(in_i8(), 1.8), (DecoderOptions::new(), 1.75)]
            .map(|(options, point)| measure(&code, options, Channel::Awgn, point, 30_000).fer);
        assert!(narrow < float, "{code}: {narrow} in i8, {float} in f32 at 0.05 dB less");
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn the_default_design_beats_the_papers() {
    for depth in [1, 2] {
        let design = design(depth, 256, 85).channel(Channel::Bsc).point(0.08);
        let [ours, papers] = [Method::MonteCarlo, Method::Undetected].map(|method| {
            measure(&design.clone().method(method).build().unwrap(), in_i8(), Channel::Bsc, 0.08, 100_000)
        });
        assert!(ours.fer_high < papers.fer_low, "{} against {}", ours.fer, papers.fer);
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn inputs_that_never_fail_in_the_sample_are_still_ranked() {
    // At 5 dB a sample of 1024 frames has no failure on any input near the threshold.
    let code = quick_design(2, 2, 1024, 512).point(5.0).build().unwrap();
    assert!(measure(&code, in_i8(), Channel::Awgn, 4.0, 1_000_000).frame_errors <= 3);
    let code = quick_design(2, 2, 1024, 512).channel(Channel::Bec).point(0.25).build().unwrap();
    assert!(measure(&code, in_i8(), Channel::Bec, 0.25, 300_000).frame_errors <= 3);
}

#[test]
fn a_design_repeats_from_its_seed_on_any_number_of_threads() {
    let order = |seed, threads| {
        let pool = rayon_core::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| quick_design(3, 2, 243, 100).seed(seed).build_with_order().unwrap().1)
    };
    assert_eq!(order(1, 1), order(1, 3));
    assert_ne!(order(1, 1), order(2, 1));
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn the_default_point_is_where_the_code_starts_to_work() {
    for channel in [Channel::Awgn, Channel::Bsc, Channel::Bec, Channel::Rayleigh] {
        for (length, dimension) in [(64, 32), (1024, 128), (1024, 900)] {
            let design = quick_design(2, 1, length, dimension).channel(channel);
            let fer = measure(&design.build().unwrap(), in_i8(), channel, design.chosen_point(), 50_000).fer;
            assert!((2e-5..0.3).contains(&fer), "({length},{dimension}) on {channel}: {fer}");
        }
    }
}

#[test]
fn the_design_takes_shortening_into_account() {
    for channel in [Channel::Awgn, Channel::Bec] {
        let shortened = design(1, 300, 150).channel(channel);
        let point = if channel.is_in_db() { 3.0 } else { 0.3 };
        let blind = design(1, 512, 256).channel(channel).point(point).build_with_order().unwrap().1;
        let [aware, blind] = [shortened.clone().point(point).build(), shortened.build_from_order(&blind)]
            .map(|code| measure(&code.unwrap(), in_i8(), channel, point, 50_000));
        assert!(aware.fer_high < blind.fer_low, "{channel}: {} against {}", aware.fer, blind.fer);
    }
}

#[test]
fn a_design_can_be_interrupted() {
    assert_eq!(quick_design(2, 2, 64, 32).interrupt(Arc::new(true.into())).build(), Err(Error::Interrupted));
}

#[test]
fn the_papers_measures_follow_its_formulas() {
    let widths: Vec<usize> =
        twelve().map(|(breadth, depth)| Circuit::new(breadth, depth, 64).unwrap().optimal_width()).collect();
    assert_eq!(widths, [1, 3, 5, 7, 1, 3, 4, 6, 1, 3, 4, 5]);
    let circuit = Circuit::new(2, 2, 1024).unwrap();
    assert_eq!((circuit.cone_gates(), circuit.complexity()), (5, 4.0 * 5.0 * 1024.0 * 10.0 / 3.0));
}

#[test]
fn a_drawing_shades_the_gates_of_the_cone() {
    // In a plain polar code of 8 bits, one input reaches 1, 2 and 4 of the 12 gates.
    // The key shows one more gate, and one more input of each kind.
    let circuit = Circuit::new(2, 1, 8).unwrap();
    let svg = circuit.to_svg(3..4).unwrap();
    assert_eq!((svg.matches("<rect").count(), svg.matches("<rect class=\"cone\"").count()), (12 + 1, 7));
    assert!(svg.contains("a, b → a+b, b") && !svg.contains("<circle"));
    let svg = convpolar::Code::new(circuit, &[0, 1, 2]).unwrap().to_svg(0..0).unwrap();
    assert_eq!((svg.matches("<circle").count(), svg.matches("<circle class=\"frozen\"").count()), (8 + 2, 3 + 1));
}
