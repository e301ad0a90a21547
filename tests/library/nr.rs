//! The chains of 5G NR.

use std::collections::BTreeSet;

use convpolar::{Backend, Channel, Code, Decoder, DecoderOptions, GROUP, Metric, Nr, Precision, Reference, Source};
use rand::RngExt;

use crate::common::*;

#[test]
fn the_known_answers_come_out() {
    let cases: Vec<serde_json::Value> = serde_json::from_str(include_str!("../vectors/nr.json")).unwrap();
    assert_eq!(cases.len(), 25);
    for case in cases {
        let bits = |name: &str| Vec::from_iter(case[name].as_str().unwrap().bytes().map(|digit| digit - b'0'));
        let kind = case["kind"].as_str().unwrap().parse().unwrap();
        let message = bits("message");
        let sent = bits("sent");
        let code = Code::nr(kind, message.len(), sent.len()).unwrap();
        let code = code.with_rnti(case["rnti"].as_u64().unwrap_or(0) as u16).unwrap();
        for frames in [1, GROUP] {
            assert_eq!(encode(&code, &message.repeat(frames), frames), sent.repeat(frames), "{code}");
            let decoder = Decoder::new(&code, in_i8().list(8)).unwrap();
            let decoded = with_status(&decoder, &clean_llrs(&sent, 3.0).repeat(frames));
            assert_eq!(decoded, (message.repeat(frames), vec![true; frames]), "{code}");
        }
    }
}

/// Codes of all kinds, with sizes that are spread evenly on a log scale.
fn sweep(count: usize) -> impl Iterator<Item = Code> {
    let mut random = generator(13);
    let codes = std::iter::repeat_with(move || {
        let kind = [Nr::Uci, Nr::Uci, Nr::Dci][random.random_range(0..3)];
        let (least, most): (f64, f64) = if kind == Nr::Uci { (12.0, 1707.0) } else { (1.0, 141.0) };
        let dimension = random.random_range(least.ln()..most.ln()).exp() as usize;
        let factor = random.random_range(0.0..2.5f64).powi(2).exp();
        let code = Code::nr(kind, dimension, ((dimension + 12) as f64 * factor) as usize).ok()?;
        if kind == Nr::Dci { code.with_rnti(random.random()).ok() } else { Some(code) }
    });
    codes.flatten().take(count).chain(Code::nr(Nr::Bch, 32, 864))
}

/// Five selections for each of two kinds, bch, six lengths, and the seven special cases.
pub const BRANCHES: usize = 10 + 1 + 6 + 7;

/// The branches of the standard that `code` takes.
pub fn branches(code: &Code) -> Vec<String> {
    let kind = code.nr_kind().unwrap();
    let wires = code.circuit().inputs();
    let bits = wires - code.frozen().len();
    let blocks = if bits < code.dimension() { 2 } else { 1 };
    let sent = code.length() / blocks;
    let mut names = Vec::new();
    let selection = match (sent > 2 * wires, sent >= wires, 16 * bits <= 7 * sent, 4 * sent >= 3 * wires) {
        (true, ..) => "repeated often",
        (_, true, ..) => "repeated",
        (_, _, true, true) => "punctured",
        (_, _, true, false) => "punctured much",
        _ => "shortened",
    };
    names.extend([format!("{kind} {selection}"), format!("N = {wires}")]);
    if blocks == 2 {
        names.push(format!("two blocks, A % 2 = {}, E % 2 = {}", code.dimension() % 2, code.length() % 2));
    } else if !code.parity().is_empty() {
        names.push(format!("parity, one by weight: {}", sent - bits + 3 > 192));
    } else if code.dimension() < 12 {
        names.push("padded".into());
    }
    names
}

#[test]
fn clean_frames_go_round_on_every_branch() {
    let mut reached = BTreeSet::new();
    for (number, code) in sweep(600).enumerate() {
        reached.extend(branches(&code));
        let (list, adaptive) = [(1, false), (8, false), (8, true), (2, false)][number % 4];
        let options = DecoderOptions::new().precision(PRECISIONS[number % 3]).list(list).adaptive(adaptive);
        let decoder = Decoder::new(&code, options).unwrap();
        let frames = GROUP + 1;
        let messages = random_bits(frames * code.dimension(), number as u64);
        let decoded = with_status(&decoder, &clean_llrs(&encode(&code, &messages, frames), 2.0));
        assert!(decoded == (messages, vec![true; frames]), "{decoder:?}");
        assert_eq!(Code::from_json(&code.to_json()).unwrap(), code);
    }
    assert_eq!(reached.len(), BRANCHES, "{reached:#?}");
}

#[test]
fn noisy_frames_go_alike_alone_in_lanes_and_on_any_back_end() {
    for (number, code) in sweep(60).enumerate() {
        let length = code.length();
        let dimension = code.dimension();
        let options = saturating(PRECISIONS[number % 3]).list([1, 4, 8, 32][number % 4]).adaptive(number % 8 == 7);
        let llrs = integer_llrs(GROUP * length, [2, 127][number / 4 % 2], number as u64);
        let messages = decode_everywhere(&code, options, &llrs);
        let decoder = Decoder::new(&code, options).unwrap();
        let lanes: Vec<i8> = (0..llrs.len()).map(|at| llrs[at % GROUP * length + at / GROUP]).collect();
        let mut words = vec![0; dimension];
        decoder.decode_lanes(&lanes, &mut words, &mut []).unwrap();
        for lane in [0, 33, 63] {
            let alone = with_status(&decoder, frame(&llrs, lane, length)).0;
            assert!(alone == frame(&messages, lane, dimension), "{decoder:?}");
            assert!(alone.iter().zip(&words).all(|(&bit, word)| word >> lane & 1 == u64::from(bit)), "{decoder:?}");
        }
    }
}

#[test]
fn short_ones_decode_as_the_reference_does() {
    for (kind, dimension, length) in [(Nr::Uci, 12, 25), (Nr::Uci, 14, 50), (Nr::Uci, 20, 70), (Nr::Dci, 3, 60)] {
        let code = Code::nr(kind, dimension, length).unwrap();
        let llrs = float_llrs(3 * length, 4.0, 1);
        let options = DecoderOptions::new().list(4);
        let reference = Reference::new(&code, Metric::MaxLog);
        let expected: Vec<u8> =
            llrs.chunks(length).flat_map(|llrs| reference.decode_list(&widen(llrs), 4).unwrap()).collect();
        assert_eq!(decode_everywhere(&code, options, &llrs), expected, "{code}");
        assert_eq!(decode(&code, options.backend(Backend::Reference), &llrs), expected, "{code}");
    }
}

#[test]
fn repeated_bits_add_up_without_overflow() {
    // Each wire is sent 16 times. Sums that saturated on the way would forget the right copies.
    let code = Code::nr(Nr::Dci, 40, 8192).unwrap();
    let message = random_bits(40, 1);
    let sent = encode(&code, &message, 1);
    for wrong in [0..7 * 512, 9 * 512..8192] {
        let llr = |(at, &bit): (usize, &u8)| if (bit == 1) != wrong.contains(&at) { -127 } else { 127 };
        let llrs: Vec<i8> = sent.iter().enumerate().map(llr).collect();
        for frames in [1, GROUP] {
            assert_eq!(
                decode_everywhere(&code, saturating(Precision::I8), &llrs.repeat(frames)),
                message.repeat(frames)
            );
        }
    }
}

#[test]
fn the_crc_fails_for_another_rnti_and_for_one_bad_block() {
    let crc_holds = |code: &Code, llrs: &[f32]| {
        let decoder = Decoder::new(code, in_i8().list(8)).unwrap();
        [1, GROUP].map(|frames| with_status(&decoder, &llrs.repeat(frames)).1[0])
    };
    let ours = Code::nr(Nr::Dci, 40, 216).unwrap().with_rnti(0x4601).unwrap();
    let llrs = clean_llrs(&encode(&ours, &random_bits(40, 1), 1), 3.0);
    assert_eq!(crc_holds(&ours, &llrs), [true; 2]);
    assert_eq!(crc_holds(&ours.with_rnti(0x4600).unwrap(), &llrs), [false; 2]);

    let code = Code::nr(Nr::Uci, 501, 1201).unwrap();
    for spoilt in [0..600, 600..1200] {
        for noise in [float_llrs(600, 3.0, 2), vec![0.0; 600]] {
            let mut llrs = clean_llrs(&encode(&code, &random_bits(501, 1), 1), 3.0);
            llrs[spoilt.clone()].copy_from_slice(&noise);
            assert_eq!(crc_holds(&code, &llrs), [false; 2]);
        }
    }
}

#[test]
fn the_broadcast_channel_has_its_published_error_rates() {
    let code = Code::nr(Nr::Bch, 32, 864).unwrap();
    for (point, published, frames) in [(2.3, 1.2e-1, 4000), (3.1, 2.4e-2, 20_000), (3.5, 7.8e-3, 40_000)] {
        let fer = measure(&code, in_i8().list(8), Channel::Awgn, point, frames).fer;
        assert!((published / 1.5..published * 1.5).contains(&fer), "{fer} at {point} dB");
    }
}

#[test]
fn a_source_gives_the_frames_that_a_simulation_decodes() {
    let code = Code::nr(Nr::Uci, 361, 1089).unwrap();
    let options = DecoderOptions::new().list(4).adaptive(true);
    let mut sent = vec![0; 300 * 361];
    let mut llrs = vec![0.0; 300 * 1089];
    Source::new(&code, Channel::Awgn, 1.0, 0).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    let decoded = decode(&code, options, &llrs);
    let errors = sent.chunks(361).zip(decoded.chunks(361)).filter(|(sent, decoded)| sent != decoded).count();
    assert!((20..280).contains(&errors), "{errors}");
    assert_eq!(measure(&code, options, Channel::Awgn, 1.0, 300).frame_errors, errors as u64);
}

#[test]
fn sizes_that_the_standard_excludes_name_their_rule() {
    for (kind, dimension, length, cause) in [
        (Nr::Uci, 11, 100, "12 to 1706"),
        (Nr::Uci, 1707, 4000, "12 to 1706"),
        (Nr::Uci, 12, 20, "at least 21"),
        (Nr::Uci, 1013, 1035, "at least 1036"),
        (Nr::Uci, 359, 8193, "at most 8192"),
        (Nr::Uci, 360, usize::MAX, "at most 8192"),
        (Nr::Dci, 0, 108, "1 to 140"),
        (Nr::Dci, 141, 432, "1 to 140"),
        (Nr::Dci, 1, 35, "at least 36"),
        (Nr::Bch, 24, 864, "32 bits"),
        (Nr::Bch, 32, 512, "864 bits"),
    ] {
        let message = Code::nr(kind, dimension, length).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains("TS 38.212"), "{message}");
    }
    let code = || Code::nr(Nr::Uci, 20, 64).unwrap();
    assert!(code().with_rnti(1).is_err() && code().with_systematic().is_err());
    assert!(code().with_crc("crc6".parse().unwrap()).is_err() && code().with_parity(&[[1, 0]]).is_err());
    assert!(Code::from_json(&code().to_json().replace("crc11", "crc6")).is_err());
}
