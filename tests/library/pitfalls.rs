//! The faults that users of other polar decoders have run into.

use convpolar::{Backend, Channel, Circuit, Code, Decoder, DecoderOptions, Error, Metric};

use crate::common::*;

fn polar_8_4() -> Code {
    Code::new(Circuit::new(2, 1, 8).unwrap(), &[0, 1, 2, 4]).unwrap()
}

fn all_decoders() -> impl Iterator<Item = DecoderOptions> {
    let plain = PRECISIONS.map(|precision| DecoderOptions::new().precision(precision));
    plain
        .into_iter()
        .chain([DecoderOptions::new().metric(Metric::Exact)])
        .flat_map(|options| [options, options.list(4)])
}

fn assert_round_trip(code: &Code, frames: usize) {
    let messages = random_bits(frames * code.dimension(), 1);
    let llrs = clean_llrs(&encode(code, &messages, frames), 3.0);
    all_decoders()
        .for_each(|options| assert_eq!(decode_everywhere(code, options, &llrs), messages, "{code}, {options}"));
}

#[test]
fn a_negative_llr_means_1_and_comes_back_as_the_byte_1() {
    all_decoders().for_each(|options| assert_eq!(decode_everywhere(&polar_8_4(), options, &[-4.0; 8]), [0, 0, 0, 1]));
}

#[test]
fn there_is_no_bit_reversal() {
    let code = Code::new(Circuit::new(2, 1, 8).unwrap(), &[]).unwrap();
    let units: Vec<u8> = (0..64).map(|at| u8::from(at / 8 == at % 8)).collect();
    let kronecker: Vec<u8> = (0..64).map(|at| u8::from((at % 8) & !(at / 8) == 0)).collect();
    assert_eq!(encode(&code, &units, 8), kronecker);
}

#[test]
fn tiny_codes_decode_on_simd() {
    for (breadth, length, dimension) in
        [(2, 1, 1), (2, 2, 1), (2, 8, 4), (2, 16, 4), (3, 3, 2), (2, 16, 0), (2, 16, 16), (4, 4, 4)]
    {
        (1..=4)
            .for_each(|depth| assert_round_trip(&quick_design(breadth, depth, length, dimension).build().unwrap(), 5));
    }
}

#[test]
fn buffers_may_start_anywhere_and_hold_any_number_of_frames() {
    let code = quick_design(2, 2, 256, 128).build().unwrap();
    let llrs = integer_llrs(127 * 256 + 64, 30, 2);
    for skew in [1, 3, 32, 63] {
        let all = decode_everywhere(&code, in_i8(), llrs[skew..][..127 * 256].to_vec().as_slice());
        for frames in [0, 1, 63, 65, 127] {
            assert_eq!(decode_everywhere(&code, in_i8(), &llrs[skew..][..frames * 256]), all[..frames * 128]);
        }
    }
}

#[test]
fn infinite_and_huge_llrs_are_very_sure_even_against_a_frozen_bit() {
    for depth in 1..=2 {
        let code = quick_design(2, depth, 64, 16).build().unwrap();
        let message = random_bits(16, 3);
        let mut codeword = encode(&code, &message, 1);
        for is_contradicted in [false, true] {
            codeword[5] ^= u8::from(is_contradicted);
            for options in all_decoders() {
                for magnitude in [f32::INFINITY, 1e38] {
                    assert_eq!(
                        decode_everywhere(&code, options, &clean_llrs(&codeword, magnitude)),
                        message,
                        "{options}"
                    );
                }
                let extreme: Vec<i8> = codeword.iter().map(|&bit| if bit == 0 { 127 } else { -128 }).collect();
                assert_eq!(decode_everywhere(&code, options, &extreme), message, "{options}");
            }
        }
    }
}

#[test]
fn a_nan_is_an_error_that_names_its_place() {
    let mut llrs = vec![1.0; 500 * 8];
    llrs[3 * 8 + 5] = f32::NAN;
    llrs[400 * 8] = -f32::NAN;
    for options in all_decoders().chain([DecoderOptions::new().backend(Backend::Reference)]) {
        let decoder = Decoder::new(&polar_8_4(), options).unwrap();
        let expected = Err(Error::NotANumber { frame: 3, position: 5 });
        assert_eq!(decoder.decode(&llrs, &mut [0; 2000]), expected);
        assert_eq!(decoder.decode(&widen(&llrs), &mut [0; 2000]), expected);
        assert_eq!(
            decoder.decode_lanes(&llrs[..512], &mut [0; 4], &mut [0]),
            Err(Error::NotANumber { frame: 29, position: 0 })
        );
    }
}

#[test]
fn erasures_do_not_favour_the_zero_word() {
    // The AFF3CT project publishes these rates for (1024,512), each from 500 frame errors.
    for (probability, published, frames) in
        [(0.4, 2.89e-1, 10_000), (0.35, 2.29e-2, 100_000), (0.3, 6.72e-4, 1_500_000)]
    {
        let code = quick_design(2, 1, 1024, 512).channel(Channel::Bec).point(probability).build().unwrap();
        let fer = measure(&code, in_i8(), Channel::Bec, probability, frames).fer;
        assert!((fer / published - 1.0).abs() < 0.15, "{fer} at {probability}");
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn eight_bits_lose_nothing_on_long_low_rate_codes_or_clean_channels() {
    for depth in 1..=2 {
        let code = quick_design(2, depth, 4096, 128).point(3.0).build().unwrap();
        // With the scale set, the simulator does not adapt it, so this is what `decode` does too.
        for (point, frames) in [(1.5, 10_000), (3.0, 30_000)] {
            let narrow = measure(&code, in_i8().scale(6.0), Channel::Awgn, point, frames);
            let float = measure(&code, DecoderOptions::new(), Channel::Awgn, point - 0.1, frames);
            assert!(
                narrow.fer_low <= float.fer && (point > 2.0 || narrow.fer < float.fer),
                "{code}: {} against {}",
                narrow.fer,
                float.fer
            );
        }
        let code = quick_design(2, depth, 1024, 512).build().unwrap();
        for point in [6.0, 12.0, 30.0] {
            assert_eq!(measure(&code, in_i8(), Channel::Awgn, point, 100_000).frame_errors, 0);
        }
    }
}

#[test]
fn k_excludes_the_crc_and_pure_noise_fails_it() {
    let code = quick_design(2, 1, 2048, 1723).crc("crc32".parse().unwrap()).build().unwrap();
    assert_eq!((code.dimension(), code.frozen().len()), (1723, 2048 - 1755));
    let message = random_bits(1723, 4);
    let llrs = [clean_llrs(&encode(&code, &message, 1), 2.0), float_llrs(2048, 3.0, 4)].concat();
    for options in all_decoders() {
        let mut messages = vec![0; 2 * 1723];
        let mut crc_ok = [false, true];
        Decoder::new(&code, options).unwrap().decode_with_status(&llrs, &mut messages, &mut crc_ok).unwrap();
        assert_eq!((&messages[..1723], crc_ok), (&message[..], [true, false]));
    }
}

#[test]
fn shortened_codes_have_their_length_and_the_file_carries_the_systematic_mode() {
    for ((length, dimension), systematic) in
        [(200, 100), (300, 200)].into_iter().flat_map(|size| [(size, false), (size, true)])
    {
        for (breadth, depth) in [(2, 1), (2, 2), (3, 2), (4, 3)] {
            let code =
                quick_design(breadth, depth, length, dimension).frames(64).systematic(systematic).build().unwrap();
            let read = Code::from_json(&code.to_json()).unwrap();
            assert_eq!((read.length(), read.dimension(), read.is_systematic()), (length, dimension, systematic));
            assert_round_trip(&read, 3);
        }
    }
}

#[test]
fn a_scale_does_not_apply_to_integer_llrs() {
    let code = quick_design(2, 2, 64, 32).build().unwrap();
    let llrs = integer_llrs(100 * 64, 40, 6);
    let floats: Vec<f32> = llrs.iter().map(|&llr| f32::from(llr) / 6.0).collect();
    assert_eq!(decode(&code, in_i8().scale(6.0), &floats), decode(&code, in_i8().scale(0.001), &llrs));
}
