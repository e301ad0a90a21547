//! Error probabilities and soft output: against enumeration, against the reference, and against each other.

use convpolar::{Backend, Circuit, Code, Decoder, DecoderOptions, Error, Metric, Nr, Outputs, Precision};
use proptest::prelude::*;

use crate::common::*;

/// `code` with any of a CRC, a precoder and systematic encoding.
fn dressed(code: Code, seed: u64) -> Code {
    let code = with_crc(code, seed.is_multiple_of(3));
    match seed / 3 % 3 {
        0 => with_precoder(code, seed),
        1 => code.clone().with_systematic().unwrap_or(code),
        _ => code,
    }
}

fn arithmetic(number: usize) -> DecoderOptions {
    PRECISIONS
        .get(number)
        .map_or(DecoderOptions::new().metric(Metric::Exact), |&precision| DecoderOptions::new().precision(precision))
}

/// The LLR of each of the `size` bits of some `words`, which have these probabilities.
fn llrs_of(words: &[u8], size: usize, probabilities: &[f64]) -> Vec<f64> {
    let sum = |bit: usize, value: u8| -> f64 {
        probabilities
            .iter()
            .enumerate()
            .filter(|(word, _)| words[word * size + bit] == value)
            .map(|(_, share)| share)
            .sum()
    };
    (0..size).map(|bit| sum(bit, 0).abs().ln() - sum(bit, 1).abs().ln()).collect()
}

/// Whether they are equal, as far as large LLRs are told apart.
fn are_near(found: &[f32], expected: &[f64]) -> bool {
    let is_near = |(&found, expected): (&f32, &f64)| {
        (f64::from(found).clamp(-60.0, 60.0) - expected.clamp(-60.0, 60.0)).abs() < 2e-3
    };
    found.len() == expected.len() && found.iter().zip(expected).all(is_near)
}

fn is_near_probability(found: f32, expected: f64) -> bool {
    (f64::from(found) - expected).abs() <= 2e-3 * expected + 1e-25
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_list_that_drops_nothing_equals_enumeration(circuit in circuits(32), information in 1..=10usize, is_clean: bool, exact: bool, seed: u64) {
        let mut order: Vec<usize> = (0..circuit.length()).collect();
        rand::seq::SliceRandom::shuffle(&mut order[..], &mut generator(seed));
        let information = information.min(order.len());
        let code = dressed(Code::new(circuit, &order[information..]).unwrap(), seed);
        let dimension = code.dimension();
        let messages: Vec<u8> = (0..1u32 << dimension).flat_map(|word| (0..dimension).map(move |bit| (word >> bit & 1) as u8)).collect();
        let codewords = encode(&code, &messages, 1 << dimension);
        // Near a codeword, the chance of an error is tiny.
        let llrs: Vec<f32> = float_llrs(code.length(), 3.0, seed).iter().map(|llr| llr + if is_clean { 3.0 } else { 0.0 }).collect();
        let cost = |codeword: &[u8]| codeword.iter().zip(&llrs).map(|(&bit, &llr)| f64::from(bit) * f64::from(llr)).sum::<f64>();
        let mut likelihoods: Vec<f64> = codewords.chunks(code.length()).map(|codeword| (-cost(codeword)).exp()).collect();

        let soft = Soft::of(&code, arithmetic(if exact { 3 } else { 0 }).list(1 << information), &llrs);
        let sent = llrs_of(&codewords, code.length(), &likelihoods);
        prop_assert!(are_near(&soft.sent, &sent), "{:?} against {sent:?}", soft.sent);
        prop_assert!(are_near(&soft.message, &llrs_of(&messages, dimension, &likelihoods)));
        let differences: Vec<f64> = soft.sent.iter().zip(&llrs).map(|(sent, llr)| f64::from(sent - llr)).collect();
        prop_assert!(are_near(&soft.extrinsic, &differences));
        likelihoods.sort_by(f64::total_cmp);
        let best = likelihoods.pop().unwrap();
        let others: f64 = likelihoods.iter().sum();
        prop_assert!(is_near_probability(soft.errors[0], others / (others + best)), "{soft:?}");
    }

    #[test]
    fn one_that_drops_paths_equals_the_reference(code in codes(27), exact: bool, list in prop_oneof![1..=9usize, 1..=100usize], adapts: bool, seed: u64) {
        let code = dressed(code, seed);
        let options = arithmetic(if exact { 3 } else { 0 }).list(list).adaptive(adapts && list > 1);
        let llrs = float_llrs(2 * code.length(), 4.0, seed);
        let found = Soft::of(&code, options, &llrs);
        let expected = Soft::of(&code, options.backend(Backend::Reference), &llrs);
        // Under max-log, or where an input is all but erased, paths tie.
        prop_assume!(found.messages == expected.messages);
        for (&found, &expected) in found.errors.iter().zip(&expected.errors) {
            prop_assert!(is_near_probability(found, expected.into()), "{found} against {expected}");
        }
        prop_assert!(are_near(&found.extrinsic, &widen(&expected.extrinsic)), "{found:?} against {expected:?}");
        prop_assert!(are_near(&found.message, &widen(&expected.message)));
    }

    #[test]
    fn they_change_no_message_and_are_the_same_anywhere(
        code in codes(81), number in 0..4usize, list in prop_oneof![Just(1), 1..=70usize, 1..=300usize], adapts: bool, most in 1..=127i8, seed: u64,
    ) {
        let code = dressed(code, seed);
        let width = if list == 1 && code.parity().is_empty() && code.convolution().is_none() { 1 + seed as usize % 2 } else { 1 };
        let options = arithmetic(number).list(list).adaptive(adapts && list > 1).width(width);
        let frames = if list > 8 { 4 } else { 131 };
        let llrs = integer_llrs(frames * code.length(), most, seed);
        let soft = Soft::of(&code, options, &llrs);
        prop_assert_eq!(with_status(&Decoder::new(&code, options).unwrap(), &llrs), (soft.messages.clone(), soft.crc_ok.clone()));
        for backend in Backend::available() {
            prop_assert_eq!(&Soft::of(&code, options.backend(backend).threads(1), &llrs), &soft);
        }
        prop_assert_eq!(Soft::of(&code, options, frame(&llrs, frames - 2, code.length())), soft.frame(frames - 2));
        let few = 2 + seed as usize % 3 * frames / 9;
        prop_assert_eq!(Soft::of(&code, options, &llrs[..few * code.length()]).frame(few - 1), soft.frame(few - 1));
    }
}

fn repetition() -> Code {
    Code::new(Circuit::new(2, 1, 4).unwrap(), &[0, 1, 2]).unwrap()
}

#[test]
fn a_tiny_error_probability_keeps_its_digits() {
    for (number, llr) in [(0, 7f64), (3, 7.0), (1, 15.0)] {
        let error = Soft::of(&repetition(), arithmetic(number), &[llr; 4]).errors[0];
        assert!(is_near_probability(error, (-4.0 * llr).exp()) && error > 0.0, "{error}");
    }
}

#[test]
fn so_it_does_where_the_llrs_contradict_each_other() {
    let soft = Soft::of(&repetition(), arithmetic(3).list(2), &[40.0, 40.0, 40.0, -70.0]);
    assert!(are_near(&soft.message, &[50.0]) && is_near_probability(soft.errors[0], (-50f64).exp()), "{soft:?}");
}

#[test]
fn integers_count_in_the_scale_and_come_out_in_their_own_unit() {
    let code = quick_design(2, 2, 64, 32).build().unwrap();
    let whole = integer_llrs(3 * 64, 24, 1);
    for (options, scale) in
        [(in_i8(), 6.0), (in_i8().scale(4.0), 4.0), (arithmetic(1).scale(2.0), 2.0), (arithmetic(0), 1.0)]
    {
        let floats: Vec<f32> = whole.iter().map(|&llr| f32::from(llr) / scale).collect();
        let of_floats = Soft::of(&code, options.list(4), &floats);
        let of_integers = Soft::of(&code, options.list(4), &whole);
        assert_eq!(of_floats.errors, of_integers.errors, "{options}");
        let scaled: Vec<f64> = of_floats.sent.iter().map(|llr| f64::from(llr * scale)).collect();
        assert!(are_near(&of_integers.sent, &scaled), "{options}");
    }
}

#[test]
fn a_frame_that_is_scaled_into_range_keeps_its_true_size() {
    let code = quick_design(2, 2, 128, 16).build().unwrap();
    let (_, llrs) = noisy(&code, 2.0, 70);
    let faint: Vec<f32> = llrs.iter().map(|llr| llr / 20.0).collect();
    let [float, narrow] = [arithmetic(0), in_i8()].map(|options| Soft::of(&code, options, &faint).extrinsic);
    let size = |llrs: &[f32]| llrs.iter().map(|llr| llr.abs()).sum::<f32>();
    assert!((size(&narrow) / size(&float) - 1.0).abs() < 0.2, "{} against {}", size(&narrow), size(&float));
}

#[test]
fn an_llr_that_saturates_gets_an_extrinsic_one_of_the_right_sign() {
    let code = quick_design(2, 2, 64, 32).build().unwrap();
    for sure in [40.0, 1000.0, f32::INFINITY] {
        let mut llrs = vec![2.0; 64];
        llrs[7] = sure;
        for number in 0..4 {
            let soft = Soft::of(&code, arithmetic(number).list(8), &llrs);
            assert!(soft.extrinsic[7] >= 0.0 && soft.sent[7] >= sure.min(65536.0), "{sure}: {}", soft.extrinsic[7]);
        }
    }
}

#[test]
fn a_large_llr_that_is_corrected_gets_the_sign_of_the_decision() {
    let code = Code::new(Circuit::new(2, 1, 8).unwrap(), &[0, 1, 2, 4]).unwrap().with_systematic().unwrap();
    for size in [50.0, 160.0, f32::INFINITY] {
        let mut llrs = [size; 8];
        llrs[5] = -size;
        for options in [arithmetic(0), arithmetic(3), in_i8(), arithmetic(1).scale(256.0)] {
            let soft = Soft::of(&code, options.list(16), &llrs);
            assert!(soft.messages == [0; 4] && soft.sent[5] > 0.0 && soft.message[1] > 0.0, "{options}: {soft:?}");
        }
    }
}

#[test]
fn a_frame_that_fails_the_crc_or_is_empty_is_surely_wrong() {
    let code = quick_design(2, 2, 64, 16).crc("crc16".parse().unwrap()).build().unwrap();
    let llrs = [float_llrs(64, 3.0, 1), vec![0.0; 64], vec![3.0; 64]].concat();
    let soft = Soft::of(&code, in_i8().list(4), &llrs);
    assert_eq!((&soft.errors[..2], &soft.crc_ok[..]), (&[1.0, 1.0][..], &[false, false, true][..]));
    assert!(soft.errors[2] < 1e-6 && soft.extrinsic[..64].iter().all(|llr| llr.abs() < 1e-4));
}

#[test]
fn the_bits_of_5g_get_their_wires_llrs() {
    // Repetition, puncturing, shortening, two blocks with an odd length, and the downlink's interleaver.
    let sizes = [(Nr::Uci, 20, 400), (Nr::Uci, 20, 100), (Nr::Uci, 60, 100), (Nr::Uci, 401, 1201), (Nr::Dci, 8, 108)];
    for code in sizes.map(|(kind, dimension, length)| Code::nr(kind, dimension, length).unwrap()) {
        let (sent, llrs) = noisy(&code, 12.0, 67);
        let codewords = encode(&code, &sent, 67);
        for options in [arithmetic(0).list(8), in_i8().list(8).risk(1e-3), in_i8()] {
            let soft = Soft::of(&code, options, &llrs);
            let agree = |llrs: &[f32], bits: &[u8]| llrs.iter().zip(bits).all(|(&llr, &bit)| (llr < 0.0) == (bit == 1));
            assert!(agree(&soft.sent, &codewords) && agree(&soft.message, &sent), "{code}, {options}");
            let differences = soft.sent.iter().zip(&llrs).zip(&soft.extrinsic);
            assert!(differences.map(|((sent, llr), extrinsic)| sent - llr - extrinsic).all(|rest| rest.abs() < 0.01));
            assert_eq!(Soft::of(&code, options, frame(&llrs, 65, code.length())), soft.frame(65));
        }
    }
}

#[test]
fn a_buffer_of_the_wrong_length_is_refused() {
    let decoder = Decoder::new(&repetition(), DecoderOptions::new().precision(Precision::I16)).unwrap();
    let error = decoder.decode_into(&[1.0; 8], Outputs::new().extrinsic(&mut [0.0; 4])).unwrap_err();
    assert!(matches!(&error, Error::Length(text) if text.contains("extrinsic")), "{error}");
}
