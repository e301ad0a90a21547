//! Messages as packed bytes, and decoded codewords.

use convpolar::{Circuit, Code, Decoder, DecoderOptions, Design, Error, Nr, Outputs, Precision};

use crate::common::*;

/// Packs bit by bit.
fn packed(messages: &[u8], dimension: usize) -> Vec<u8> {
    let byte = |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum();
    messages.chunks(dimension.max(1)).flat_map(|message| message.chunks(8).map(byte)).collect()
}

#[test]
fn all_outputs_agree_with_the_message_bits() {
    let design = |depth, length, dimension| Design::new(Circuit::new(2, depth, length).unwrap(), dimension).frames(64);
    let codes = [
        design(1, 16, 0).build(),
        design(2, 8, 3).build(),
        design(2, 128, 64).build(),
        design(1, 200, 77).crc("crc6".parse().unwrap()).systematic(true).build(),
        design(2, 256, 137).crc("crc11".parse().unwrap()).for_list(4).build(),
        Code::nr(Nr::Uci, 401, 1201),
    ];
    for (code, frames) in codes.iter().flatten().flat_map(|code| [0, 1, 40, 64, 259].map(|frames| (code, frames))) {
        let options = DecoderOptions::new().precision(Precision::I8);
        let decoder =
            Decoder::new(code, if code.crc().is_some() { options.list(4).adaptive(true) } else { options }).unwrap();
        let llrs = float_llrs(frames * code.length(), 4.0, 1);
        let mut messages = vec![9; frames * code.dimension()];
        let mut crc_ok = vec![false; frames];
        decoder.decode_with_status(&llrs, &mut messages, &mut crc_ok).unwrap();
        let expected = (packed(&messages, code.dimension()), encode(code, &messages, frames));

        let mut got = (vec![9; expected.0.len()], vec![9; expected.1.len()]);
        let mut flags = vec![true; frames];
        decoder.decode_into(&llrs, Outputs::new().packed(&mut got.0).codewords(&mut got.1).crc_ok(&mut flags)).unwrap();
        assert!(got == expected && flags == crc_ok, "{code}, {frames} frames");
        got.1.fill(9);
        code.encode_packed(&expected.0, &mut got.1).unwrap();
        assert!(got == expected, "{code}, {frames} frames");
    }
    assert!(codes.iter().all(Result::is_ok));
}

#[test]
fn wrong_lengths_and_spare_bits_are_refused() {
    let code = Code::new(Circuit::new(2, 1, 8).unwrap(), &[0, 1, 2, 4]).unwrap();
    let decoder = Decoder::new(&code, DecoderOptions::new()).unwrap();
    for (outputs, name) in
        [(Outputs::new().packed(&mut [0; 1]), "packed"), (Outputs::new().codewords(&mut [0; 8]), "codewords")]
    {
        assert!(matches!(decoder.decode_into(&[1.0; 16], outputs), Err(Error::Length(cause)) if cause.contains(name)));
    }
    assert!(matches!(code.encode_packed(&[0x10], &mut [0; 16]), Err(Error::Length(_))));
    assert!(
        matches!(code.encode_packed(&[0x10, 0x18], &mut [0; 16]), Err(Error::Parameter(cause)) if cause.contains("24"))
    );
}
