//! The engine, audited by the reference: every decision must be a maximiser.

use convpolar::{Channel, Circuit, Code, DecoderOptions, Design, Metric, Precision, Reference, Source};
use proptest::prelude::*;

use crate::common::*;

/// Audits the first, a middle and the last frame.
fn audit(code: &Code, options: DecoderOptions, llrs: &[f64], messages: &[u8], tolerance: f64) {
    let reference = Reference::new(code, options.metric).with_width(options.width).unwrap();
    let frames = llrs.len() / code.length();
    for index in std::collections::BTreeSet::from([0, frames / 2, frames - 1]) {
        let shortfall =
            reference.audit(frame(llrs, index, code.length()), frame(messages, index, code.dimension())).unwrap();
        assert!(
            shortfall <= tolerance,
            "{code}, {options}, frame {index}: a decision is {shortfall} short of the best"
        );
    }
}

fn widths() -> impl Strategy<Value = usize> {
    prop_oneof![3 => Just(1), 1 => 2..=4usize]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn max_log_needs_no_tolerance_on_integers(code in codes(81), wide: bool, width in widths(), frames in 1..150usize, seed: u64) {
        let options = DecoderOptions::new().precision(if wide { Precision::F32 } else { Precision::I16 }).width(width);
        let llrs = integer_llrs(frames * code.length(), 7, seed);
        audit(&code, options, &widen(&llrs), &decode_everywhere(&code, options, &llrs), 0.0);
    }

    #[test]
    fn i8_needs_no_tolerance_where_nothing_saturates(code in codes(81), width in widths(), frames in 1..150usize, seed: u64) {
        prop_assume!(code.length() == code.circuit().inputs());
        let options = DecoderOptions::new().precision(Precision::I8).width(width);
        let llrs = integer_llrs(frames * code.length(), (127 / code.length()) as i8, seed);
        audit(&code, options, &widen(&llrs), &decode_everywhere(&code, options, &llrs), 0.0);
    }

    #[test]
    fn floats_are_within_rounding(code in codes(64), exact: bool, width in widths(), power in -2..7, frames in 1..70usize, seed: u64) {
        let options = DecoderOptions::new().metric(if exact { Metric::Exact } else { Metric::MaxLog }).width(width);
        let most = 3f32.powi(power);
        let llrs = float_llrs(frames * code.length(), most, seed);
        audit(&code, options, &widen(&llrs), &decode_everywhere(&code, options, &llrs), 2e-4 + 1e-5 * f64::from(most));
    }

    #[test]
    fn saturated_frames_decode_alike_anywhere_in_any_batch(code in codes(1024), narrow: bool, frames in 1..200usize, seed: u64) {
        let options = saturating(if narrow { Precision::I8 } else { Precision::I16 });
        let llrs: Vec<i16> = integer_llrs(frames * code.length(), 127, seed).iter().map(|&llr| i16::from(llr) * if narrow { 1 } else { 257 }).collect();
        let messages = decode_everywhere(&code, options, &llrs);
        let last = frame(&llrs, frames - 1, code.length());
        prop_assert_eq!(decode(&code, options, last), frame(&messages, frames - 1, code.dimension()));
    }
}

#[test]
fn designed_codes_of_some_length_pass_on_noisy_frames() {
    for (breadth, depth) in twelve() {
        let length = match (breadth, depth) {
            (2, 1..=2) | (4, 1..=2) => 1024,
            (2, _) | (4, 3) => 256,
            (3, _) => 243,
            _ => 64,
        };
        let code = Design::new(Circuit::new(breadth, depth, length).unwrap(), length / 2).frames(256).build().unwrap();
        let mut sent = vec![0; 2 * code.dimension()];
        let mut llrs = vec![0.0; 2 * length];
        Source::new(&code, Channel::Awgn, 1.0, 7).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
        for metric in [Metric::MaxLog, Metric::Exact].into_iter().take(if depth <= 2 { 2 } else { 1 }) {
            let options = DecoderOptions::new().metric(metric);
            audit(&code, options, &widen(&llrs), &decode_everywhere(&code, options, &llrs), 1e-3);
        }
    }
}

/// Their traces reach the channel, which those of other codes do not.
#[test]
fn codes_with_hardly_a_frozen_input_pass() {
    for (breadth, depth) in twelve().filter(|&(_, depth)| depth > 1) {
        let length = if breadth == 3 { 81 } else { 64 };
        for frozen in [&[][..], &[0], &[0, 1, 17]] {
            let code = Code::new(Circuit::new(breadth, depth, length).unwrap(), frozen).unwrap();
            let llrs = integer_llrs(65 * length, 7, 12);
            for precision in [Precision::I16, Precision::F32] {
                let options = DecoderOptions::new().precision(precision);
                audit(&code, options, &widen(&llrs), &decode_everywhere(&code, options, &llrs), 0.0);
            }
        }
    }
}
