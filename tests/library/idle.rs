//! What passes the CRC when nothing was sent, or nothing for this receiver.

use convpolar::{Backend, Channel, Code, Decoder, DecoderOptions, GROUP, Llr, Metric, Nr, Precision, Source};
use rand::RngExt;

use crate::common::*;

/// Whether one frame passes, which must not depend on how it is given to the decoder.
fn passes<T: Llr>(code: &Code, options: DecoderOptions, llrs: &[T]) -> bool {
    let decoder = Decoder::new(code, options).unwrap();
    let alone = with_status(&decoder, llrs).1[0];
    assert_eq!(with_status(&decoder, &llrs.repeat(GROUP + 1)).1, [alone; GROUP + 1], "{decoder:?}");
    let lanes: Vec<T> = llrs.iter().flat_map(|&llr| [llr; GROUP]).collect();
    let mut crc_ok = [1];
    decoder.decode_lanes(&lanes, &mut vec![0; code.dimension()], &mut crc_ok).unwrap();
    assert_eq!(crc_ok, [if alone { u64::MAX } else { 0 }], "{decoder:?}");
    alone
}

fn count_passes<T: Llr>(code: &Code, options: DecoderOptions, llrs: &[T]) -> usize {
    with_status(&Decoder::new(code, options).unwrap(), llrs).1.into_iter().filter(|&ok| ok).count()
}

/// The LLRs of a channel that carries nothing. Their signs are all that a Gaussian's would be.
fn noise(count: usize, deviation: f32) -> Vec<f32> {
    let mut random = generator(5);
    let mut normal = || (0..12).map(|_| random.random::<f32>()).sum::<f32>() - 6.0;
    (0..count).map(|_| deviation * normal()).collect()
}

fn decoders() -> Vec<DecoderOptions> {
    let mut all = vec![in_i8().list(32).adaptive(true), DecoderOptions::new().metric(Metric::Exact)];
    all.extend(PRECISIONS.map(|precision| DecoderOptions::new().precision(precision)));
    all.extend(Backend::available().into_iter().map(|backend| in_i8().list(8).backend(backend)));
    all
}

#[test]
fn one_llr_among_zeros_is_no_broadcast() {
    let code = Code::nr(Nr::Bch, 32, 864).unwrap();
    let mut llrs = vec![0_i8; 864];
    llrs[0] = 2;
    for options in decoders() {
        assert!(!passes(&code, options, &llrs), "{options}");
        assert!(!passes(&code, options, &widen(&llrs)), "{options}");
        assert!(passes(&code, options, &[2_i8; 864]), "{options}");
    }
}

#[test]
fn a_frame_needs_an_llr_for_each_bit_of_message_and_crc() {
    let own = quick_design(2, 2, 100, 20).crc("crc6".parse().unwrap()).build().unwrap();
    // The 5G code is shortened, and the wires that this makes known do not count.
    for (code, bits) in [(own, 26), (Code::nr(Nr::Uci, 40, 90).unwrap(), 51)] {
        for options in decoders() {
            for (count, is_enough) in [(bits - 1, false), (bits, true)] {
                let llrs: Vec<f32> = (0..code.length()).map(|at| if at < count { 3.0 } else { 0.0 }).collect();
                assert_eq!(passes(&code, options, &llrs), is_enough, "{code}, {options}, {count}");
            }
        }
    }
}

#[test]
fn what_is_rounded_away_or_repeated_does_not_count() {
    let code = Code::nr(Nr::Bch, 32, 864).unwrap();
    let faint: Vec<f32> = (0..864).map(|at| if at < 40 { 3.0 } else { 0.01 }).collect();
    assert!(!passes(&code, in_i8().scale(6.0), &faint));
    assert!(passes(&code, DecoderOptions::new(), &faint));
    // Sent bits 512 to 863 repeat the first, so these 80 are of 40 wires.
    let twice: Vec<f32> = (0..864).map(|at| if at % 512 < 40 { 3.0 } else { 0.0 }).collect();
    assert!(!passes(&code, in_i8(), &twice));
}

#[test]
fn sparse_noise_passes_no_more_often_than_gaussian() {
    let code = Code::nr(Nr::Uci, 20, 96).unwrap();
    let frames = 20_000;
    let gaussian = noise(frames * 96, 1.0);
    // A list of 8 has that many tries at a CRC of 11 bits.
    let expected = 8 * frames / 2048;
    assert!(count_passes(&code, in_i8().list(8), &gaussian).abs_diff(expected) < expected / 3);
    for deviation in [0.2, 0.25, 0.3, 0.4, 0.5, 0.7] {
        let rounded: Vec<i8> = gaussian.iter().map(|llr| (llr * deviation).round() as i8).collect();
        let passed = count_passes(&code, in_i8().list(8), &rounded);
        assert!(passed < expected * 4 / 3, "{passed} pass at {deviation}");
    }
}

#[test]
fn ties_do_not_pass_for_the_zero_message() {
    // Every 16th wire tells only of the last inputs, so all the others are ties.
    let code = quick_design(2, 1, 1024, 32).crc("crc24a".parse().unwrap()).build().unwrap();
    let mut llrs = noise(4096 * 1024, 2.0);
    llrs.iter_mut().enumerate().filter(|(at, _)| at % 16 != 15).for_each(|(_, llr)| *llr = 0.0);
    assert_eq!(count_passes(&code, in_i8().list(8), &llrs), 0);

    // So are most inputs where the exact metric multiplies faint LLRs.
    let code = Code::nr(Nr::Uci, 20, 96).unwrap();
    for deviation in [1e-4, 1e-8] {
        let passed = count_passes(&code, DecoderOptions::new().metric(Metric::Exact), &noise(4096 * 96, deviation));
        assert!(passed <= 6, "{passed} pass at {deviation}");
    }
}

#[test]
fn true_frames_pass_though_most_is_erased() {
    for code in [Code::nr(Nr::Bch, 32, 864).unwrap(), Code::nr(Nr::Dci, 12, 432).unwrap()] {
        let mut random = generator(8);
        for message in [vec![0; code.dimension()], random_bits(code.dimension(), 2)] {
            let mut llrs = clean_llrs(&encode(&code, &message, 1), 3.0);
            llrs.iter_mut().for_each(|llr| *llr *= f32::from(random.random_bool(0.3)));
            for options in decoders() {
                assert!(passes(&code, options, &llrs), "{code}, {options}");
            }
        }
    }
}

#[test]
fn a_simulation_counts_no_erased_frame_as_undetected() {
    let point = measure(&Code::nr(Nr::Uci, 20, 96).unwrap(), in_i8().list(8), Channel::Bec, 0.95, 1000);
    assert_eq!((point.frame_errors, point.undetected_errors), (1000, 0));
}

/// The shares of `frames` of `sent` that pass the CRC of `code` with a list of 8, and that have the right message.
fn passed_and_right(sent: &Code, code: &Code, point: f64, sign: f32) -> (f64, f64) {
    let frames = 2000;
    let dimension = code.dimension();
    let mut messages = vec![0; frames * dimension];
    let mut llrs = vec![0.0; frames * code.length()];
    Source::new(sent, Channel::Awgn, point, 1).unwrap().frames(0, &mut messages, &mut llrs).unwrap();
    llrs.iter_mut().for_each(|llr| *llr *= sign);
    let decoder = Decoder::new(code, DecoderOptions::new().precision(Precision::F32).list(8)).unwrap();
    let (decoded, crc_ok) = with_status(&decoder, &llrs);
    let right = decoded.chunks(dimension).zip(messages.chunks(dimension)).filter(|(got, sent)| got == sent).count();
    (crc_ok.iter().filter(|&&ok| ok).count() as f64 / frames as f64, right as f64 / frames as f64)
}

/// The manual warns of both.
#[test]
fn a_near_rnti_can_pass_and_a_flipped_sign_can_look_right() {
    let dci = |rnti| Code::nr(Nr::Dci, 40, 432).unwrap().with_rnti(rnti).unwrap();
    let (passed, _) = passed_and_right(&dci(0x4601), &dci(0xC601), 10.0, 1.0);
    assert!((0.3..0.5).contains(&passed), "{passed}");

    let code = quick_design(2, 2, 256, 128).crc("crc11".parse().unwrap()).build().unwrap();
    let (passed, right) = passed_and_right(&code, &code, 4.0, -1.0);
    assert!(passed < 0.02 && right > 0.95, "{passed} pass and {right} are right");
}
