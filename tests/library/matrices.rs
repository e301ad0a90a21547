//! Generator and parity-check matrices, and codes from them.

use convpolar::{Circuit, Code, DecoderOptions, Error, Metric, Nr};
use proptest::prelude::*;

use crate::common::{Soft, codes, encode, float_llrs, random_bits, seeded, with_crc, with_precoder};

fn dot(one: &[u8], other: &[u8]) -> u8 {
    one.iter().zip(other).fold(0, |sum, (a, b)| sum ^ a & b)
}

fn are_orthogonal(one: &[u8], other: &[u8], length: usize) -> bool {
    one.chunks(length).all(|row| other.chunks(length).all(|other| dot(row, other) == 0))
}

fn rank(matrix: &[u8], length: usize) -> usize {
    let mut basis: Vec<(usize, Vec<u8>)> = Vec::new();
    for row in matrix.chunks(length) {
        let mut row = row.to_vec();
        for (pivot, other) in &basis {
            if row[*pivot] == 1 {
                row.iter_mut().zip(other).for_each(|(bit, other)| *bit ^= other);
            }
        }
        basis.extend(row.iter().position(|&bit| bit == 1).map(|pivot| (pivot, row)));
    }
    basis.len()
}

/// Checks both matrices of `code`, and that `circuit` gets the same codewords from one of them.
fn check_matrices(code: &Code, circuit: Circuit) {
    let length = code.length();
    let dimension = code.dimension();
    let generator = code.generator_matrix().unwrap();
    let checks = code.parity_check_matrix().unwrap();
    let message = random_bits(dimension, 5);
    let column = |column: usize| generator.iter().skip(column).step_by(length).copied().collect::<Vec<_>>();
    assert_eq!(encode(code, &message, 1), (0..length).map(|it| dot(&message, &column(it))).collect::<Vec<_>>());
    assert_eq!([generator.len(), checks.len()], [dimension * length, (length - dimension) * length], "{code}");
    assert_eq!(rank(&checks, length), length - dimension);
    assert!(are_orthogonal(&checks, &generator, length));

    // A repeated row and one of zeros change nothing.
    let dependent = [&checks[..], &checks[..checks.len().min(length)], &vec![0; length]].concat();
    let again = Code::from_parity_check(circuit, &dependent).unwrap();
    assert_eq!(again.dimension(), dimension);
    assert!(are_orthogonal(&checks, &again.generator_matrix().unwrap(), length), "{code}");
    assert_eq!(Code::from_json(&again.to_json()).unwrap(), again);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn matrices_describe_the_code_on_any_circuit(code in codes(150), kind in 0..8u64, seed: u64) {
        let circuit = code.circuit().clone();
        let code = with_crc(code, kind & 1 == 1);
        let code = match kind / 2 {
            0 => code.clone().with_systematic().unwrap_or(code),
            1 => code,
            _ => with_precoder(code, seed),
        };
        check_matrices(&code, Circuit::new(2, 1, code.length()).unwrap());
        check_matrices(&code, circuit);
    }
}

#[test]
fn those_of_5g_are_for_the_bits_that_are_sent_and_dci_has_none() {
    for (dimension, length) in [(12, 40), (19, 300), (40, 100), (64, 90), (361, 1089)] {
        check_matrices(&Code::nr(Nr::Uci, dimension, length).unwrap(), Circuit::new(2, 2, length).unwrap());
    }
    check_matrices(&Code::nr(Nr::Bch, 32, 864).unwrap(), Circuit::new(3, 1, 864).unwrap());
    let dci = Code::nr(Nr::Dci, 40, 108).unwrap();
    for refusal in [dci.generator_matrix(), dci.parity_check_matrix()] {
        assert!(matches!(refusal, Err(Error::Unsupported(cause)) if cause.contains("affine")));
    }
}

#[test]
fn a_code_comes_back_on_its_own_circuit_with_its_frozen_set() {
    let code = crate::common::quick_design(2, 2, 100, 40).build().unwrap();
    let again = Code::from_parity_check(code.circuit().clone(), &code.parity_check_matrix().unwrap()).unwrap();
    assert_eq!((again.frozen(), again.parity().len()), (code.frozen(), 0));
}

#[test]
fn any_matrix_gets_lists_and_soft_output() {
    const LENGTH: usize = 11;
    let checks = random_bits(6 * LENGTH, 3);
    let llrs = float_llrs(LENGTH, 3.0, 4);
    let mut chances = [[0.0; 2]; LENGTH];
    for word in 0..1 << LENGTH {
        let word: Vec<u8> = (0..LENGTH).map(|bit| (word >> bit & 1) as u8).collect();
        if are_orthogonal(&checks, &word, LENGTH) {
            let chance = word.iter().zip(&llrs).map(|(&bit, llr)| -f32::from(bit) * llr).sum::<f32>().exp();
            chances.iter_mut().zip(&word).for_each(|(chances, &bit)| chances[usize::from(bit)] += chance);
        }
    }
    for depth in [1, 2] {
        let code = Code::from_parity_check(Circuit::new(2, depth, LENGTH).unwrap(), &checks).unwrap();
        let soft = Soft::of(&code, DecoderOptions::new().list(64).metric(Metric::Exact), &llrs);
        for (llr, [zero, one]) in soft.sent.iter().zip(chances) {
            assert!((llr - (zero / one).ln()).abs() < 1e-3, "{llr} {zero} {one}");
        }
    }
}

#[test]
fn bad_and_huge_matrices_are_refused() {
    let refusal = |length, matrix: &[u8]| {
        Code::from_parity_check(Circuit::new(2, 1, length).unwrap(), matrix).unwrap_err().to_string()
    };
    assert!(refusal(3, &[1, 0, 1, 1]).contains("ragged"));
    assert!(refusal(3, &[1, 0, 1, 1, 2, 0]).contains("not binary: row 1, column 1 is 2"));
    assert!(refusal(4097, &[0; 4097]).contains("limit of 4096"));
    assert!(refusal(1, &[0; 16385]).contains("limit of 16384"));
    let long = Code::new(Circuit::new(2, 1, 1 << 16).unwrap(), &[0]).unwrap();
    assert!(matches!(long.generator_matrix(), Err(Error::Limit(_))));
    assert!(matches!(long.parity_check_matrix(), Err(Error::Limit(_))));
    assert!(matches!(long.distance(), Err(Error::Limit(_))));
}
