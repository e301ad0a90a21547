//! Lists of more than 64 paths, which take several registers on every back end.

use convpolar::limits::MAX_LIST;
use convpolar::{
    Backend, Channel, Circuit, Code, Decoder, DecoderOptions, Error, Metric, Nr, Reference, Simulation, Source,
};
use proptest::prelude::*;

use crate::common::*;

/// Those around a word of lanes, and any other.
fn sizes(most: usize) -> impl Strategy<Value = usize> {
    prop_oneof![Just(65), Just(128), Just(129), 65..=most]
}

/// The sum of the LLRs where each of the `messages` has a 1 in its codeword.
fn costs(code: &Code, messages: &[u8], llrs: &[i8]) -> Vec<i32> {
    let cost = |codeword: &[u8]| codeword.iter().zip(llrs).map(|(&bit, &llr)| i32::from(bit) * i32::from(llr)).sum();
    encode(code, messages, messages.len() / code.dimension()).chunks(code.length()).map(cost).collect()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn they_equal_the_reference_away_from_ties(code in codes(27), exact: bool, precoded: bool, list in sizes(200), seed: u64) {
        // The best path mostly survives any list. One that passes a CRC is often far down.
        let code = with_crc(code, true);
        let code = if precoded { with_precoder(code, seed) } else { code };
        let options = DecoderOptions::new().list(list).metric(if exact { Metric::Exact } else { Metric::MaxLog });
        let llrs = float_llrs(2 * code.length(), 6.0, seed);
        let messages = decode_everywhere(&code, options, &llrs);
        let expected = Reference::new(&code, options.metric).decode_list(&widen(frame(&llrs, 1, code.length())), list);
        prop_assert_eq!(frame(&messages, 1, code.dimension()), expected.unwrap());
    }

    #[test]
    fn one_as_long_as_the_codebook_is_maximum_likelihood(
        circuit in circuits(32), information in 7..=12usize, crc: bool, arithmetic in 0..4usize, seed: u64,
    ) {
        let mut order: Vec<usize> = (0..circuit.length()).collect();
        rand::seq::SliceRandom::shuffle(&mut order[..], &mut generator(seed));
        let information = information.min(order.len());
        let code = with_crc(Code::new(circuit, &order[information..]).unwrap(), crc && information > 6);
        let options = match PRECISIONS.get(arithmetic) {
            Some(&precision) => DecoderOptions::new().precision(precision),
            None => DecoderOptions::new().metric(Metric::Exact),
        };
        let llrs = integer_llrs(3 * code.length(), 3, seed);
        let messages = decode_everywhere(&code, options.list(1 << information), &llrs);
        let bits = |word: u32| (0..code.dimension()).map(move |bit| (word >> bit & 1) as u8);
        let all: Vec<u8> = (0..1 << code.dimension()).flat_map(bits).collect();
        for (message, llrs) in messages.chunks(code.dimension()).zip(llrs.chunks(code.length())) {
            prop_assert_eq!(costs(&code, message, llrs).pop(), costs(&code, &all, llrs).into_iter().min());
        }
    }

    #[test]
    fn ties_and_saturation_go_alike_anywhere(
        code in codes(100), list in sizes(MAX_LIST), most in 1..=127i8, precision in 0..3usize, seed: u64,
    ) {
        let code = with_crc(code, true);
        let options = saturating(PRECISIONS[precision]).list(list);
        let llrs = integer_llrs(2 * code.length(), most, seed);
        let messages = decode_everywhere(&code, options, &llrs);
        prop_assert_eq!(decode(&code, options, frame(&llrs, 1, code.length())), frame(&messages, 1, code.dimension()));
    }
}

#[test]
fn each_longer_list_makes_fewer_errors() {
    let convolutional = quick_design(2, 2, 128, 64).crc("crc16".parse().unwrap()).build().unwrap();
    for code in [convolutional, Code::nr(Nr::Dci, 40, 108).unwrap()] {
        let (sent, llrs) = noisy(&code, 1.5, 200);
        let errors = [64, 500, MAX_LIST].map(|list| {
            let messages = decode(&code, in_i8().list(list), &llrs);
            messages.chunks(code.dimension()).zip(sent.chunks(code.dimension())).filter(|(a, b)| a != b).count()
        });
        assert!(errors[0] > errors[1] && errors[1] > errors[2], "{code}: {errors:?}");
    }
}

#[test]
fn an_adaptive_one_gives_the_first_result_that_passes_the_crc() {
    let code = quick_design(2, 2, 64, 24).crc("crc16".parse().unwrap()).build().unwrap();
    let (_, llrs) = noisy(&code, 2.0, 300);
    let run = |options: DecoderOptions| with_status(&Decoder::new(&code, options).unwrap(), &llrs);
    let passes = [1, 4, 16, 64, 256, 1024, 2000].map(|list| run(in_i8().list(list)));
    let (messages, crc_ok) = run(in_i8().list(2000).adaptive(true));
    let mut settled_by = [0; 7];
    for (index, &crc_ok) in crc_ok.iter().enumerate() {
        let pass = (0..7).find(|&pass| passes[pass].1[index]).unwrap_or(6);
        assert_eq!(frame(&messages, index, 24), frame(&passes[pass].0, index, 24));
        assert_eq!(crc_ok, passes[pass].1[index]);
        settled_by[pass] += 1;
    }
    assert!(settled_by.iter().all(|&frames| frames > 3), "{settled_by:?}");
}

#[test]
fn one_that_is_too_large_is_refused_with_the_limit() {
    let code = Code::new(Circuit::new(2, 2, 1 << 18).unwrap(), &[]).unwrap();
    for (list, limit) in [(MAX_LIST + 1, "limit of 4096"), (MAX_LIST, "limit of 8192 MiB")] {
        for backend in Backend::available() {
            let error = Decoder::new(&code, in_i8().list(list).backend(backend)).unwrap_err();
            assert!(matches!(&error, Error::Limit(text) if text.contains(limit)), "{error}");
        }
    }
}

#[test]
fn threads_share_a_few_frames_and_a_simulation_reports_within_a_group() {
    let code = quick_design(2, 2, 64, 32).crc("crc6".parse().unwrap()).build().unwrap();
    let options = DecoderOptions::new().list(100);
    let (_, llrs) = noisy(&code, 0.0, 7);
    assert_eq!(decode(&code, options.threads(2), &llrs), decode(&code, options.threads(1), &llrs));

    let frames = 150;
    let mut sent = vec![0; frames * 32];
    let mut llrs = vec![0.0; frames * 64];
    Source::new(&code, Channel::Awgn, 0.0, 0).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    let wrong_bits = decode(&code, options, &llrs).iter().zip(&sent).filter(|(a, b)| a != b).count();
    let decoder = Decoder::new(&code, options.threads(2)).unwrap();
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[0.0]).frame_errors(0).max_frames(frames as u64);
    let mut seen = Vec::new();
    let report = simulation.run_with(|_, point| {
        seen.push(point.frames);
        std::ops::ControlFlow::Continue(())
    });
    assert_eq!(report.unwrap().points[0].bit_errors, wrong_bits as u64);
    assert!(wrong_bits > 0 && seen[0] == 1 && seen[1] < 64, "{wrong_bits} wrong bits, reports at {seen:?}");
}
