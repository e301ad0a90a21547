//! List decoding, adaptive decoding and CRC status.

use convpolar::{Backend, Channel, Code, Decoder, DecoderOptions, Metric, Precision, Reference, Source};
use proptest::prelude::*;

use crate::common::*;

fn with_crc(code: Code, wanted: bool) -> Code {
    code.clone().with_crc("0xb".parse().unwrap()).ok().filter(|_| wanted).unwrap_or(code)
}

fn cost(code: &Code, message: &[u8], llrs: &[i8]) -> i32 {
    encode(code, message, 1).iter().zip(llrs).map(|(&bit, &llr)| i32::from(bit) * i32::from(llr)).sum()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_engine_equals_the_reference_away_from_ties(
        code in codes(32), crc: bool, systematic: bool, exact: bool, list in prop_oneof![2..=9usize, 10..=64usize], seed: u64,
    ) {
        let code = with_crc(code, crc);
        let code = code.clone().with_systematic().ok().filter(|_| systematic).unwrap_or(code);
        let options = DecoderOptions::new().list(list).metric(if exact { Metric::Exact } else { Metric::MaxLog });
        let llrs = float_llrs(37 * code.length(), 6.0, seed);
        let messages = decode_everywhere(&code, options, &llrs);
        let expected = Reference::new(&code, options.metric).decode_list(&widen(frame(&llrs, 36, code.length())), list);
        prop_assert_eq!(frame(&messages, 36, code.dimension()), expected.unwrap());
    }

    /// Such frames go beyond the range of a probability, on which a short list with the exact metric starts.
    #[test]
    fn so_it_does_where_llrs_are_large_and_contradict_the_code(
        code in codes(64), crc: bool, list in 2..=8usize, most in prop_oneof![Just(30.0), Just(100.0), Just(400.0f32)], offset in 0.0..1.0f32, seed: u64,
    ) {
        let code = with_crc(code, crc);
        prop_assume!(code.circuit().depth() <= 2);
        let options = DecoderOptions::new().list(list).metric(Metric::Exact);
        let llrs: Vec<f32> = float_llrs(3 * code.length(), most, seed).iter().map(|llr| llr + offset * most).collect();
        let messages = decode_everywhere(&code, options, &llrs);
        let expected = Reference::new(&code, options.metric).decode_list(&widen(frame(&llrs, 2, code.length())), list);
        prop_assert_eq!(frame(&messages, 2, code.dimension()), expected.unwrap());
    }

    #[test]
    fn a_list_of_all_messages_is_maximum_likelihood(circuit in circuits(32), information in 1..=6usize, precision in 0..3usize, seed: u64) {
        let mut order: Vec<usize> = (0..circuit.length()).collect();
        rand::seq::SliceRandom::shuffle(&mut order[..], &mut generator(seed));
        let code = Code::new(circuit, &order[information.min(order.len())..]).unwrap();
        let length = code.length();
        let dimension = code.dimension();
        let llrs = integer_llrs(40 * length, 3, seed);
        let options = DecoderOptions::new().list(1 << dimension).precision(PRECISIONS[precision]);
        for (message, llrs) in decode_everywhere(&code, options, &llrs).chunks(dimension).zip(llrs.chunks(length)) {
            let candidates = (0..1u8 << dimension).map(|word| (0..dimension).map(|bit| word >> bit & 1).collect::<Vec<_>>());
            prop_assert_eq!(Some(cost(&code, message, llrs)), candidates.map(|other| cost(&code, &other, llrs)).min());
        }
    }

    #[test]
    fn ties_and_saturation_go_alike_anywhere(code in codes(128), crc: bool, list in 2..=64usize, most in 1..=127i8, precision in 0..3usize, seed: u64) {
        let code = with_crc(code, crc);
        let options = saturating(PRECISIONS[precision]).list(list);
        let llrs = integer_llrs(11 * code.length(), most, seed);
        let messages = decode_everywhere(&code, options, &llrs);
        prop_assert_eq!(decode(&code, options, frame(&llrs, 10, code.length())), frame(&messages, 10, code.dimension()));
    }
}

fn with_status(code: &Code, options: DecoderOptions, llrs: &[f32]) -> (Vec<u8>, Vec<bool>) {
    let frames = llrs.len() / code.length();
    let mut messages = vec![9; frames * code.dimension()];
    let mut crc_ok = vec![false; frames];
    Decoder::new(code, options).unwrap().decode_with_status(llrs, &mut messages, &mut crc_ok).unwrap();
    (messages, crc_ok)
}

fn noisy(breadth: usize, depth: usize, length: usize, frames: usize) -> (Code, Vec<u8>, Vec<f32>) {
    let design = quick_design(breadth, depth, length, length / 2);
    let code = design.crc("crc11".parse().unwrap()).build().unwrap();
    let mut sent = vec![0; frames * code.dimension()];
    let mut llrs = vec![0.0; frames * length];
    Source::new(&code, Channel::Awgn, 2.0, 3).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    (code, sent, llrs)
}

#[test]
fn adaptive_decoding_gives_the_first_result_that_passes_the_crc() {
    let (code, _, llrs) = noisy(2, 2, 64, 5000);
    let options = DecoderOptions::new().precision(Precision::I8);
    let passes = [1, 4, 16, 32].map(|list| with_status(&code, options.list(list), &llrs));
    let mut settled_by = [0; 4];
    for backend in Backend::available() {
        let (messages, crc_ok) = with_status(&code, options.list(32).adaptive(true).backend(backend), &llrs);
        for (index, &crc_ok) in crc_ok.iter().enumerate() {
            let pass = (0..4).find(|&pass| passes[pass].1[index]).unwrap_or(3);
            assert_eq!(
                (frame(&messages, index, 32), crc_ok),
                (frame(&passes[pass].0, index, 32), passes[pass].1[index])
            );
            settled_by[pass] += 1;
        }
    }
    assert!(settled_by.iter().all(|&frames| frames > 100), "{settled_by:?}");
}

#[test]
fn longer_lists_make_fewer_errors_with_all_twelve_codes() {
    for (breadth, depth) in twelve() {
        let (code, sent, llrs) = noisy(breadth, depth, if breadth == 3 { 81 } else { 64 }, 400);
        let errors = [1, 4, 32].map(|list| {
            let messages = decode(&code, DecoderOptions::new().precision(Precision::I8).list(list), &llrs);
            messages.chunks(code.dimension()).zip(sent.chunks(code.dimension())).filter(|(a, b)| a != b).count()
        });
        assert!(errors[0] > errors[1] && errors[1] > errors[2], "{code}: {errors:?}");
    }
}

#[test]
fn a_list_of_one_is_successive_cancellation() {
    let (code, _, llrs) = noisy(2, 2, 64, 20);
    let reference = Reference::new(&code, Metric::MaxLog);
    let expected: Vec<u8> = llrs.chunks(64).flat_map(|llrs| reference.decode(&widen(llrs)).unwrap()).collect();
    assert_eq!(decode(&code, DecoderOptions::new().list(1), &llrs), expected);
}

#[test]
fn the_reference_back_end_reports_the_same_messages_and_status() {
    let (code, _, llrs) = noisy(2, 2, 32, 70);
    for options in [DecoderOptions::new(), DecoderOptions::new().list(6).adaptive(true)] {
        let expected = with_status(&code, options, &llrs);
        assert!(expected.1.contains(&true) && expected.1.contains(&false));
        assert_eq!(with_status(&code, options.backend(Backend::Reference), &llrs), expected);
    }
}

#[test]
fn long_lists_have_no_floor_in_8_bits() {
    let code = quick_design(2, 1, 1024, 512).crc("crc11".parse().unwrap()).point(2.0).build().unwrap();
    let errors = |options: DecoderOptions| measure(&code, options.list(32), Channel::Awgn, 2.0, 20_000).frame_errors;
    let narrow = errors(in_i8());
    let wide = errors(DecoderOptions::new().precision(Precision::I16));
    assert!(narrow <= wide + 4, "{narrow} against {wide}");
}
