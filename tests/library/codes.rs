//! The encoder, systematic and shortened codes, CRCs and the lane-major layout.

use convpolar::{Circuit, Code, Crc, Decoder, DecoderOptions, GROUP};
use proptest::prelude::*;

use crate::common::*;

fn information_positions(code: &Code) -> Vec<usize> {
    let frozen = code.frozen();
    (0..code.circuit().inputs()).filter(|input| frozen.binary_search(input).is_err()).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_encoder_equals_the_circuit_gate_by_gate(code in codes(1024), frames in 1..140usize, seed: u64) {
        let messages = random_bits(frames * code.dimension(), seed);
        let codewords = encode(&code, &messages, frames);
        for index in [0, frames - 1] {
            let mut inputs = vec![0; code.circuit().inputs()];
            information_positions(&code).into_iter().zip(frame(&messages, index, code.dimension())).for_each(|(at, &bit)| inputs[at] = bit);
            let outputs = gate_by_gate(code.circuit(), &inputs);
            prop_assert_eq!(frame(&codewords, index, code.length()), &outputs[..code.length()]);
            prop_assert!(!outputs[code.length()..].contains(&1));
        }
    }

    #[test]
    fn a_systematic_codeword_shows_its_message_and_is_in_the_code(plain in codes(1024), precision in 0..3usize, seed: u64) {
        let Ok(code) = plain.clone().with_systematic() else { return Ok(()) };
        let message = random_bits(code.dimension(), seed);
        let codeword = encode(&code, &message, 1);
        prop_assert_eq!(&information_positions(&code).iter().map(|&at| codeword[at]).collect::<Vec<_>>(), &message);
        let options = DecoderOptions::new().precision(PRECISIONS[precision]);
        let llrs = clean_llrs(&codeword, 2.0);
        prop_assert_eq!(decode(&code, options, &llrs), message);
        prop_assert_eq!(encode(&plain, &decode(&plain, options, &llrs), 1), codeword);
    }

    #[test]
    fn the_lane_major_layout_gives_the_same_bits(code in codes(256), precision in 0..3usize, list in 1..=3usize, seed: u64) {
        let code = code.clone().with_crc("0x7".parse().unwrap()).unwrap_or(code);
        let length = code.length();
        let dimension = code.dimension();
        let frames = 3 * GROUP;
        let slice = |bits: &[u8], size: usize| -> Vec<u64> {
            let word = |at: usize| (0..GROUP).map(|lane| u64::from(bits[(at / size * GROUP + lane) * size + at % size]) << lane).sum();
            (0..3 * size).map(word).collect()
        };
        let messages = random_bits(frames * dimension, seed);
        let mut codewords = vec![0; 3 * length];
        code.encode_lanes(&slice(&messages, dimension), &mut codewords).unwrap();
        prop_assert_eq!(codewords, slice(&encode(&code, &messages, frames), length));

        let llrs = float_llrs(frames * length, 8.0, seed);
        let by_lane = |at: usize| llrs[(at / (GROUP * length) * GROUP + at % GROUP) * length + at / GROUP % length];
        let decoder = Decoder::new(&code, DecoderOptions::new().precision(PRECISIONS[precision]).list(list)).unwrap();
        let mut bits = messages;
        let mut flags = vec![false; frames];
        let mut words = vec![0; 3 * dimension];
        let mut crc_ok = [0; 3];
        decoder.decode_with_status(&llrs, &mut bits, &mut flags).unwrap();
        decoder.decode_lanes(&(0..llrs.len()).map(by_lane).collect::<Vec<_>>(), &mut words, &mut crc_ok).unwrap();
        prop_assert_eq!(words, slice(&bits, dimension));
        prop_assert_eq!(&crc_ok[..], slice(bytemuck::cast_slice(&flags), 1));
    }
}

/// The CRC that a systematic code appends to the ASCII digits 1 to 9.
fn check_value(crc: Crc) -> u64 {
    let code = Code::new(Circuit::new(2, 2, 72 + crc.bits()).unwrap(), &[]).unwrap().with_crc(crc).unwrap();
    let message: Vec<u8> = b"123456789".iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)).collect();
    encode(&code.with_systematic().unwrap(), &message, 1)[72..]
        .iter()
        .fold(0, |value, &bit| value << 1 | u64::from(bit))
}

#[test]
fn crcs_have_the_polynomials_of_ts_38_212_and_the_catalogued_check_values() {
    let powers: [(&str, &[u32]); 6] = [
        ("CRC6", &[6, 5, 0]),
        ("CRC11", &[11, 10, 9, 5, 0]),
        ("CRC16", &[16, 12, 5, 0]),
        ("CRC24A", &[24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0]),
        ("CRC24B", &[24, 23, 6, 5, 1, 0]),
        ("CRC24C", &[24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0]),
    ];
    for (name, powers) in powers {
        assert_eq!(
            name.parse::<Crc>().unwrap().polynomial(),
            powers.iter().map(|power| 1 << power).sum::<u64>(),
            "{name}"
        );
    }
    // XMODEM, LTE-A, LTE-B, and CKSUM before its final inversion.
    for (name, value) in
        [("crc16", 0x31C3), ("crc24a", 0xCD_E703), ("crc24b", 0x23_EF52), ("crc32", 0x765E_7680 ^ 0xFFFF_FFFF)]
    {
        assert_eq!(check_value(name.parse().unwrap()), value, "{name}");
    }
}

#[test]
fn threads_share_one_decoder() {
    let code = quick_design(2, 2, 128, 64).build().unwrap();
    let decoder = Decoder::new(&code, in_i8()).unwrap();
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let code = &code;
            let decoder = &decoder;
            scope.spawn(move || {
                let llrs = integer_llrs(3000 * 128, 20, seed);
                let mut messages = vec![0; 3000 * 64];
                decoder.decode(&llrs, &mut messages).unwrap();
                assert_eq!(messages, decode(code, in_i8().threads(1), &llrs));
            });
        }
    });
}

#[test]
fn long_codes_decode_and_their_memory_is_linear() {
    for (breadth, depth, length) in [(2, 1, 1 << 20), (2, 2, 1 << 16), (3, 3, 20_000), (4, 2, 1 << 14)] {
        let circuit = Circuit::new(breadth, depth, length).unwrap();
        let frozen: Vec<usize> = (0..length).filter(|input| input.count_ones() < length.ilog2() / 2).collect();
        let code = Code::new(circuit, &frozen).unwrap();
        let messages = random_bits(2 * code.dimension(), 5);
        assert!(decode(&code, in_i8(), &clean_llrs(&encode(&code, &messages, 2), 3.0)) == messages, "{code}");
    }
    let memory =
        |length| Decoder::new(&Code::new(Circuit::new(2, 2, length).unwrap(), &[]).unwrap(), in_i8()).unwrap().memory();
    assert!(memory(16384) <= 17 * memory(1024));
}
