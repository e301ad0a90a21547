//! The reference against the enumeration of all 2^N inputs.

use convpolar::{Circuit, Code, Metric, Reference};
use proptest::prelude::*;

use crate::common::{codes, float_llrs, gate_by_gate, seeded, widen};

/// The cost of every word of the first N inputs; input 0 is the highest bit of its index.
pub fn word_costs(circuit: &Circuit, llrs: &[f64]) -> Vec<f64> {
    let length = circuit.length();
    let row = |bit: usize| {
        let unit: Vec<u8> = (0..circuit.inputs()).map(|input| u8::from(input == length - 1 - bit)).collect();
        gate_by_gate(circuit, &unit).iter().rev().fold(0u32, |word, &output| word << 1 | u32::from(output))
    };
    let codewords = (0..length)
        .map(row)
        .fold(vec![0], |all: Vec<u32>, row| all.iter().copied().chain(all.iter().map(|word| word ^ row)).collect());
    codewords.iter().map(|word| (0..length).filter(|i| word >> i & 1 == 1).map(|i| llrs[i]).sum()).collect()
}

fn enumerate(code: &Code, metric: Metric, width: usize, llrs: &[f64]) -> Vec<u8> {
    let all = word_costs(code.circuit(), llrs);
    let frozen = code.frozen();
    let mut rest = &all[..];
    let mut message = Vec::new();
    for start in (0..code.length()).step_by(width) {
        let block = start..code.length().min(start + width);
        let bit = |value: usize, input: usize| (value >> (block.end - 1 - input) & 1) as u8;
        let cost = |words: &[f64]| match metric {
            Metric::Exact => -words.iter().map(|cost| (-cost).exp()).sum::<f64>(),
            _ => words.iter().copied().fold(f64::MAX, f64::min),
        };
        let choices = rest.chunks(rest.len() >> block.len()).enumerate();
        let allowed = choices.filter(|&(value, _)| block.clone().all(|i| bit(value, i) == 0 || !frozen.contains(&i)));
        let (value, words) = allowed.min_by(|a, b| cost(a.1).total_cmp(&cost(b.1))).unwrap();
        message.extend(block.clone().filter(|input| !frozen.contains(input)).map(|input| bit(value, input)));
        rest = words;
    }
    message
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn it_equals_enumeration(code in codes(16), exact: bool, width in 1..=5usize, seed: u64) {
        let metric = if exact { Metric::Exact } else { Metric::MaxLog };
        let llrs = widen(&float_llrs(code.length(), 5.0, seed));
        let reference = Reference::new(&code, metric).with_width(width).unwrap();
        prop_assert_eq!(reference.decode(&llrs).unwrap(), enumerate(&code, metric, width, &llrs));
    }

    #[test]
    fn the_audit_passes_its_own_message_and_fails_any_other(code in codes(27), systematic: bool, flip: usize, seed: u64) {
        prop_assume!(code.dimension() > 0);
        let code = code.clone().with_systematic().ok().filter(|_| systematic).unwrap_or(code);
        let llrs = widen(&float_llrs(code.length(), 5.0, seed));
        let reference = Reference::new(&code, Metric::MaxLog);
        let mut message = reference.decode(&llrs).unwrap();
        prop_assert_eq!(reference.audit(&llrs, &message).unwrap(), 0.0);
        message[flip % code.dimension()] ^= 1;
        prop_assert!(reference.audit(&llrs, &message).unwrap() > 0.0);
    }

    #[test]
    fn first_errors_equal_enumeration(code in codes(16), p in 0.01..0.5f64) {
        let circuit = code.circuit();
        let length = code.length();
        let costs = word_costs(circuit, &vec![((1.0 - p) / p).ln(); length]);
        for (input, log) in circuit.ln_first_error(p).unwrap().into_iter().enumerate() {
            let first = 1 << (length - 1 - input);
            let chance: f64 = costs[first..2 * first].iter().map(|cost| (-cost).exp()).sum();
            prop_assert!((log - chance.ln() - length as f64 * (1.0 - p).ln()).abs() < 1e-9);
        }
    }
}
