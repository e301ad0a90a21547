//! Parity inputs, PAC codes, and the designs that go with them.

use convpolar::{
    Channel, Circuit, Code, Convolution, Decoder, DecoderOptions, Design, Error, Method, Metric, Precision, Reference,
};
use proptest::prelude::*;

use crate::common::*;
use crate::definition::precoded;

fn precoded_codes(most: usize) -> impl Strategy<Value = Code> {
    (codes(most), any::<bool>(), any::<u64>()).prop_map(|(code, has_crc, seed)| {
        let code = code.clone().with_crc("0xb".parse().unwrap()).ok().filter(|_| has_crc).unwrap_or(code);
        with_precoder(code, seed)
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_encoder_follows_the_definition(plain in codes(1024), frames in prop_oneof![1..3usize, 13..70usize], seed: u64) {
        let code = with_precoder(plain, seed);
        let messages = random_bits(frames * code.dimension(), seed);
        let last = frames - 1;
        let outputs = gate_by_gate(code.circuit(), &precoded(&code, frame(&messages, last, code.dimension())));
        prop_assert_eq!(&encode(&code, &messages, frames)[last * code.length()..], &outputs[..code.length()]);
        prop_assert!(!outputs[code.length()..].contains(&1));
        prop_assert_eq!(Code::from_json(&code.to_json()).unwrap(), code);
    }

    #[test]
    fn clean_frames_decode_to_their_messages(code in precoded_codes(1024), precision in 0..3usize, list in prop_oneof![Just(1), 2..=40usize], seed: u64) {
        let options = DecoderOptions::new().precision(PRECISIONS[precision]).list(list);
        prop_assume!(Decoder::new(&code, options).is_ok_and(|decoder| decoder.operations() < 300_000));
        let frames = if list == 1 { 65 } else { 64 / list + 1 };
        let messages = random_bits(frames * code.dimension(), seed);
        prop_assert_eq!(decode_everywhere(&code, options, &clean_llrs(&encode(&code, &messages, frames), 2.0)), messages);
    }

    #[test]
    fn every_decision_passes_the_audit(code in precoded_codes(64), exact: bool, frames in prop_oneof![Just(1), Just(64)], seed: u64) {
        let options = if exact { DecoderOptions::new().metric(Metric::Exact) } else { DecoderOptions::new().precision(Precision::I16) };
        let llrs = integer_llrs(frames * code.length(), 7, seed);
        let messages = decode_everywhere(&code, options, &llrs);
        let audit = Reference::new(&code, options.metric).audit(&widen(&llrs[..code.length()]), &messages[..code.dimension()]);
        let tolerance = if exact { 1e-3 } else { 0.0 };
        prop_assert!(audit.unwrap() <= tolerance);
    }

    #[test]
    fn a_list_equals_the_reference_away_from_ties(code in precoded_codes(32), exact: bool, list in prop_oneof![2..=9usize, 10..=64usize], seed: u64) {
        let options = DecoderOptions::new().list(list).metric(if exact { Metric::Exact } else { Metric::MaxLog });
        let llrs = float_llrs(9 * code.length(), 6.0, seed);
        let expected = Reference::new(&code, options.metric).decode_list(&widen(&llrs[..code.length()]), list);
        prop_assert_eq!(&decode_everywhere(&code, options, &llrs)[..code.dimension()], expected.unwrap());
    }
}

fn pac() -> Code {
    let design = quick_design(2, 1, 128, 64).method(Method::ReedMuller);
    design.build().unwrap().with_convolution("133".parse().unwrap()).unwrap()
}

#[test]
fn the_pac_code_has_the_rows_of_weight_16_and_its_published_error_rate() {
    assert_eq!(pac().frozen(), Vec::from_iter((0..128usize).filter(|input| input.count_ones() < 4)));
    for (point, published, frames) in [(2.0, 1.9e-2, 20_000), (2.5, 4.1e-3, 60_000)] {
        let fer = measure(&pac(), in_i8().list(32), Channel::Awgn, point, frames).fer;
        assert!((published / 1.5..published * 1.5).contains(&fer), "{fer} at {point} dB");
    }
}

#[test]
fn the_highest_bit_of_a_convolution_is_for_the_present_input() {
    let code = Code::new(Circuit::new(2, 1, 8).unwrap(), &[1, 2, 3, 4, 5, 6, 7]).unwrap();
    let code = code.with_convolution(Convolution::new(0o133).unwrap()).unwrap();
    assert_eq!(encode(&code, &[1], 1), gate_by_gate(code.circuit(), &[1, 0, 1, 1, 0, 1, 1, 0]));
}

#[test]
fn a_design_for_a_list_beats_the_plain_one_with_that_list() {
    for depth in [1, 2] {
        let design = quick_design(2, depth, 128, 64).point(2.5);
        let errors = |design: Design| {
            measure(&design.build().unwrap(), in_i8().list(16), Channel::Awgn, 2.5, 30_000).frame_errors
        };
        let plain = errors(design.clone());
        let for_list = errors(design.for_list(16));
        assert!(3 * for_list < 2 * plain, "{for_list} errors against {plain} at depth {depth}");
    }
}

#[test]
fn a_design_for_a_list_keeps_its_sizes_and_crc() {
    for (breadth, depth, length, dimension) in
        [(2, 2, 100, 30), (3, 2, 81, 70), (2, 1, 16, 10), (2, 1, 16, 0), (4, 1, 64, 1)]
    {
        let design = quick_design(breadth, depth, length, dimension).crc("crc6".parse().unwrap());
        let code = design.clone().for_list(32).build().unwrap();
        assert_eq!((code.length(), code.dimension(), code.crc()), (length, dimension, "crc6".parse().ok()));
        assert_eq!(design.clone().for_list(32).threads(1).build().unwrap(), code);
        assert_eq!(design.clone().for_list(1).build().unwrap(), design.build().unwrap());
    }
}

#[test]
fn bad_settings_are_refused() {
    let code = || Code::new(Circuit::new(2, 2, 12).unwrap(), &[0, 1, 2, 9]).unwrap();
    let parity = |entries: &[&[usize]]| code().with_parity(entries);
    let refusals: [(Result<Code, Error>, &str); 13] = [
        (parity(&[&[]]), "empty"),
        (parity(&[&[8, 3]]), "must also be listed as frozen"),
        (parity(&[&[13, 3]]), "out of range"),
        (parity(&[&[9, 9]]), "earlier inputs"),
        (parity(&[&[9, 3, 3]]), "term 3 twice"),
        (parity(&[&[9, 3], &[9, 4]]), "appears twice"),
        (parity(&vec![&[9, 3][..]; 4097]), "limit of 4096"),
        (parity(&[&[9, 3]]).unwrap().with_systematic(), "cannot be systematic"),
        (code().with_systematic().unwrap().with_parity(&[[9, 3]]), "systematic code cannot"),
        (pac().with_parity(&[[16, 15]]), "on top of"),
        ("139".parse().and_then(|convolution| code().with_convolution(convolution)), "octal"),
        (quick_design(2, 2, 16, 8).for_list(4097).build(), "limit of 4096"),
        (quick_design(2, 2, 16, 8).for_list(8).systematic(true).build(), "cannot be systematic"),
    ];
    for (result, cause) in refusals {
        assert!(result.as_ref().is_err_and(|error| error.to_string().contains(cause)), "{result:?} lacks {cause:?}");
    }
    assert!(matches!(Decoder::new(&pac(), DecoderOptions::new().width(2)), Err(Error::Unsupported(_))));
}
