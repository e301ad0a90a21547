//! Frames that are encoded and decoded on their own, against the same frames in whole groups.

use convpolar::{
    Backend, Channel, Circuit, Code, Decoder, DecoderOptions, Error, GROUP, Llr, Metric, Precision, Source,
};
use proptest::prelude::*;

use crate::common::*;

/// Some codes with a CRC, some systematic, and some with a precoder.
fn dressed_codes(most: usize) -> impl Strategy<Value = Code> {
    let crcs = prop_oneof![Just(None), Just(Some("0xb")), Just(Some("crc11")), Just(Some("0xc96c5795d7870f43"))];
    (codes(most), crcs, 0..3, any::<u64>()).prop_map(|(code, crc, kind, seed)| {
        let code = crc.and_then(|crc| code.clone().with_crc(crc.parse().unwrap()).ok()).unwrap_or(code);
        match kind {
            0 => code.clone().with_systematic().unwrap_or(code),
            1 => with_precoder(code, seed),
            _ => code,
        }
    })
}

/// Decodes two whole groups, then the same frames in calls of each of `sizes`.
fn assert_alike_in_any_call<T: Llr>(decoder: &Decoder, llrs: &[T], sizes: &[usize]) {
    let length = decoder.code().length();
    let dimension = decoder.code().dimension();
    let (messages, crc_ok) = with_status(decoder, &llrs[..2 * GROUP * length]);
    for (number, &size) in sizes.iter().enumerate() {
        let frames = number..number + size;
        let expected =
            (messages[frames.start * dimension..frames.end * dimension].to_vec(), crc_ok[frames.clone()].to_vec());
        let call = with_status(decoder, &llrs[frames.start * length..frames.end * length]);
        assert!(call == expected, "{decoder:?} on frames {frames:?} of {}", decoder.code().to_json());
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn ties_and_saturation_go_alike_alone_and_in_any_call(
        code in dressed_codes(256), precision in 0..4usize, backend in 0..3usize, adaptive: bool,
        list in prop_oneof![3 => Just(1), 2 => 2..=8usize, 1 => 9..=33usize],
        most in prop_oneof![Just(1), Just(4), Just(127)], input in 0..4, size in 2..=100usize, seed: u64,
    ) {
        let backends = Backend::available();
        let exact = DecoderOptions::new().metric(Metric::Exact);
        let options = PRECISIONS.get(precision).copied().map_or(exact, saturating).backend(backends[backend % backends.len()]);
        let options = options.list(list).adaptive(adaptive && list > 1 && code.crc().is_some());
        let decoder = Decoder::new(&code, options).ok().filter(|decoder| decoder.operations() * (list as u64) < 1_000_000);
        let Some(decoder) = decoder else { return Ok(()) };
        let llrs = integer_llrs(2 * GROUP * code.length(), most, seed);
        let sizes = [1, 1, 1, 2, 3, 7, 16, 20, GROUP + 1, size];
        let huge = |llr: i8| if llr % 9 == 8 { f32::INFINITY } else { f32::from(llr) / 3.0 };
        match input {
            0 => assert_alike_in_any_call(&decoder, &llrs.iter().map(|llr| llr - 1).collect::<Vec<_>>(), &sizes),
            1 => assert_alike_in_any_call(&decoder, &llrs.iter().map(|&llr| 258 * i16::from(llr)).collect::<Vec<_>>(), &sizes),
            2 => assert_alike_in_any_call(&decoder, &llrs.iter().map(|&llr| huge(llr)).collect::<Vec<_>>(), &sizes),
            _ => assert_alike_in_any_call(&decoder, &widen(&llrs), &sizes),
        }
    }

    #[test]
    fn a_frame_is_encoded_alike_alone_and_in_a_group(code in dressed_codes(3000), seed: u64) {
        let length = code.length();
        let dimension = code.dimension();
        let messages = random_bits(GROUP * dimension, seed);
        let codewords = encode(&code, &messages, GROUP);
        for frames in [1, 3] {
            prop_assert_eq!(encode(&code, &messages[..frames * dimension], frames), &codewords[..frames * length]);
        }
    }
}

#[test]
fn noisy_frames_of_designed_codes_go_alike_alone() {
    for (breadth, depth, length) in [(2, 1, 4096), (2, 1, 640), (2, 2, 2048), (2, 3, 512), (3, 2, 729), (4, 1, 1024)] {
        let code = quick_design(breadth, depth, length, length / 2).frames(256).crc("crc11".parse().unwrap());
        let code = code.build().unwrap();
        let mut sent = vec![0; 2 * GROUP * code.dimension()];
        let mut llrs = vec![0.0; 2 * GROUP * length];
        Source::new(&code, Channel::Awgn, 1.5, 5).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
        let exact = DecoderOptions::new().metric(Metric::Exact);
        for options in
            [in_i8(), DecoderOptions::new(), in_i8().list(8).adaptive(true), exact, exact.list(4).adaptive(true)]
        {
            assert_alike_in_any_call(
                &Decoder::new(&code, options).unwrap(),
                &llrs,
                &[[1; 4], [4, 8, 15, 31]].concat().repeat(4),
            );
        }
    }
}

#[test]
fn the_longest_codes_encode_a_frame_alone() {
    for (depth, length) in [(1, 1 << 16), (2, 300_000)] {
        let frozen: Vec<usize> = (0..length).filter(|input| input % 7 < 3).collect();
        let code = Code::new(Circuit::new(2, depth, length).unwrap(), &frozen).unwrap();
        let code = code.with_crc("crc32".parse().unwrap()).unwrap().with_systematic().unwrap();
        let message = random_bits(code.dimension(), 1);
        let mut sliced = vec![0; length];
        let words = message.iter().map(|&bit| bit.into()).collect::<Vec<u64>>();
        code.encode_lanes(&words, &mut sliced).unwrap();
        assert!(encode(&code, &message, 1).into_iter().map(u64::from).eq(sliced));
    }
}

#[test]
fn a_bad_value_in_a_frame_that_goes_alone_is_named_and_spoils_nothing() {
    let code = quick_design(2, 2, 200, 100).build().unwrap();
    let mut messages = random_bits(65 * 100, 2);
    let llrs = clean_llrs(&encode(&code, &messages, 65), 3.0);
    for precision in [Precision::F32, Precision::I16, Precision::I8] {
        let decoder = Decoder::new(&code, DecoderOptions::new().precision(precision)).unwrap();
        for (frames, position) in [(1, 0), (1, 199), (65, 77)] {
            let mut bad = llrs[..frames * 200].to_vec();
            let mut decoded = vec![0; frames * 100];
            bad[(frames - 1) * 200 + position] = f32::NAN;
            let error = Err(Error::NotANumber { frame: frames - 1, position });
            assert_eq!(
                (&decoder.decode(&bad, &mut decoded), &decoder.decode(&widen(&bad), &mut decoded)),
                (&error, &error)
            );
            assert_eq!(with_status(&decoder, &llrs[..frames * 200]).0, messages[..frames * 100]);
        }
    }
    messages[64 * 100 + 99] = 2;
    assert_eq!(code.encode(&messages, &mut [0; 65 * 200]), Err(Error::NotABit { frame: 64, position: 99, value: 2 }));
}
