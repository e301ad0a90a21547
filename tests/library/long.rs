//! Codes so long that their tables take many tiles.

use convpolar::{Backend, Circuit, Code, Decoder, DecoderOptions, GROUP, Precision};

use crate::common::*;

#[test]
fn a_long_code_decodes_alike_in_batches_lanes_and_alone() {
    for (depth, length, precision, backend) in [
        (2, 65536, Precision::I8, Backend::Auto),
        (2, 65536 - 77, Precision::I16, Backend::Portable),
        (2, 65536 - 5, Precision::F32, Backend::Auto),
        (1, 65536 + 99, Precision::I8, Backend::Auto),
    ] {
        // Only the last sixteenth has information inputs, which keeps the test quick.
        let is_frozen = |&input: &usize| input < length * 15 / 16 || (input * input / 4099).count_ones() % 11 == 0;
        let code =
            Code::new(Circuit::new(2, depth, length).unwrap(), &Vec::from_iter((0..length).filter(is_frozen))).unwrap();
        let decoder =
            Decoder::new(&code, DecoderOptions::new().precision(precision).backend(backend).threads(1)).unwrap();
        let frames = 19;
        let dimension = code.dimension();
        let llrs = integer_llrs(GROUP * length, 9, 1);
        let mut together = vec![9; frames * dimension];
        let mut alone = vec![9; dimension];
        let mut words = vec![0; dimension];
        decoder.decode(&llrs[..frames * length], &mut together).unwrap();
        let lanes: Vec<i8> = (0..llrs.len()).map(|index| llrs[index % GROUP * length + index / GROUP]).collect();
        decoder.decode_lanes(&lanes, &mut words, &mut []).unwrap();
        for lane in [0, 7, 15, 16, 18] {
            decoder.decode(frame(&llrs, lane, length), &mut alone).unwrap();
            assert!(alone == frame(&together, lane, dimension) && alone.contains(&1), "{decoder:?}, frame {lane}");
            assert!(alone.iter().zip(&words).all(|(&bit, word)| word >> lane & 1 == u64::from(bit)), "{decoder:?}");
        }
    }
}
