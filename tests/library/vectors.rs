//! Known answers from an independent implementation.

use convpolar::{Backend, Circuit, Code, DecoderOptions, Metric, Precision, Reference};
use serde_json::Value;

use crate::common::{decode, encode, gate_by_gate};

fn cases(text: &str) -> Vec<Value> {
    serde_json::from_str(text).unwrap()
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn bits(value: &Value) -> Vec<u8> {
    value.as_str().unwrap().bytes().map(|digit| digit - b'0').collect()
}

fn circuit(case: &Value) -> Circuit {
    let breadth = number(&case["breadth"]);
    let mut circuit =
        Circuit::new(breadth, number(&case["depth"]), breadth.pow(number(&case["steps"]) as u32)).unwrap();
    if let Some(rows) = case["kernel"].as_array() {
        let rows: Vec<&str> = rows.iter().map(|row| row.as_str().unwrap()).collect();
        circuit = circuit.with_kernel(rows.join(",").parse().unwrap()).unwrap();
    }
    circuit.with_boundary(case["boundary"].as_str().unwrap_or("open").parse().unwrap()).unwrap()
}

#[test]
fn the_encoder_gives_every_known_codeword() {
    let cases = cases(include_str!("../vectors/encode.json"));
    assert_eq!(cases.len(), 50);
    for case in cases {
        let code = Code::new(circuit(&case), &[]).unwrap();
        assert_eq!(encode(&code, &bits(&case["u"]), 1), bits(&case["x"]), "{code}");
        assert_eq!(gate_by_gate(code.circuit(), &bits(&case["u"])), bits(&case["x"]), "{code}");
    }
}

/// Calls `check` with each case's code, LLRs, metric, width and message.
fn each_decoding(check: impl Fn(&Code, &[f64], Metric, usize, Vec<u8>)) {
    let cases = cases(include_str!("../vectors/decode.json"));
    assert_eq!(cases.len(), 26);
    for case in cases {
        let frozen: Vec<usize> = case["frozen"].as_array().unwrap().iter().map(number).collect();
        let llrs: Vec<f64> = case["llr"].as_array().unwrap().iter().map(|llr| llr.as_f64().unwrap()).collect();
        let code = Code::new(circuit(&case), &frozen).unwrap();
        check(&code, &llrs, Metric::MaxLog, 1, bits(&case["max_log"]));
        check(&code, &llrs, Metric::Exact, 1, bits(&case["exact"]));
        check(&code, &llrs, Metric::Exact, number(&case["width"]), bits(&case["exact_wide"]));
    }
}

#[test]
fn the_reference_gives_every_known_message() {
    each_decoding(|code, llrs, metric, width, message| {
        let reference = Reference::new(code, metric).with_width(width).unwrap();
        assert_eq!(reference.decode(llrs).unwrap(), message, "{code}, {metric}, width {width}");
    });
}

#[test]
fn every_back_end_gives_every_known_message() {
    each_decoding(|code, llrs, metric, width, message| {
        for backend in Backend::available() {
            let options = DecoderOptions::new().metric(metric).width(width).backend(backend);
            assert_eq!(decode(code, options, llrs), message, "{code}, {options}, {backend}");
            if metric == Metric::MaxLog {
                // The LLRs have three decimals.
                let options = options.precision(Precision::I16).scale(1000.0);
                assert_eq!(decode(code, options, llrs), message, "{code}, {options}, {backend}");
            }
        }
    });
}

#[test]
fn the_undetected_error_probabilities_are_the_known_ones() {
    let cases = cases(include_str!("../vectors/undetected.json"));
    assert_eq!(cases.len(), 72);
    for case in cases {
        let circuit = circuit(&case);
        let p = case["p"].as_f64().unwrap();
        let total = circuit.log10_undetected(p, number(&case["k"])).unwrap();
        assert!((total - case["log10_undetected"].as_f64().unwrap()).abs() < 1e-6, "{case}: {total}");
        let logs = circuit.ln_first_error(p).unwrap();
        for (log, known) in logs.iter().zip(case["ln_first_error"].as_array().into_iter().flatten()) {
            assert!((log - known.as_f64().unwrap()).abs() < 1e-6, "{case}");
        }
        let sum: f64 = logs.iter().map(|log| log.exp()).sum();
        assert!((sum - (1.0 - (1.0 - p).powi(circuit.length() as i32))).abs() < 1e-12);
    }
}
