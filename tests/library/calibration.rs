//! The error probabilities and LLRs that a decoder gives under max-log, against the errors that it makes.

use convpolar::{Code, Decoder, DecoderOptions, Method, Nr, Precision};

use crate::common::*;

/// Errors that were predicted, and that were counted.
#[derive(Debug, Default)]
struct Errors {
    predicted: f64,
    counted: f64,
}

impl Errors {
    fn add(&mut self, probability: f32, is_wrong: bool) {
        self.predicted += f64::from(probability);
        self.counted += f64::from(u8::from(is_wrong));
    }

    fn agree(&self) -> bool {
        self.counted > 150.0 && (0.8..=1.25).contains(&(self.predicted / self.counted))
    }
}

fn check(code: &Code, options: DecoderOptions, point: f64, frames: usize) {
    let (sent, llrs) = noisy(code, point, frames);
    let soft = Soft::of(code, options, &llrs);
    let mut all = Errors::default();
    let mut safe = Errors::default();
    for (index, &error) in soft.errors.iter().enumerate() {
        let is_wrong = frame(&soft.messages, index, code.dimension()) != frame(&sent, index, code.dimension());
        all.add(error, is_wrong);
        if error < 1e-2 {
            safe.add(error, is_wrong);
        }
    }
    println!("{code}, {options}: {all:.0?}, of the safe frames {safe:.1?}");
    // Three times as many, and what chance adds to so few.
    let most_safe = 3.0 * safe.predicted + 2.0 * (3.0 * safe.predicted).sqrt() + 1.0;
    assert!(all.agree() && safe.counted <= most_safe, "{code}, {options}: {all:?}, {safe:?}");
}

#[test]
fn short_codes_of_every_kind_predict_their_errors() {
    let design = |depth, length, dimension| quick_design(2, depth, length, dimension);
    let codes = [
        (design(2, 128, 64).for_list(16).build().unwrap(), 1.5),
        (design(1, 128, 64).build().unwrap().with_convolution("133".parse().unwrap()).unwrap(), 1.5),
        (design(2, 100, 50).systematic(true).build().unwrap(), 1.5),
        (design(1, 64, 32).crc("0xb".parse().unwrap()).build().unwrap(), 2.0),
        (quick_design(3, 2, 81, 40).build().unwrap(), 2.0),
        (Code::nr(Nr::Uci, 14, 50).unwrap(), 2.0),
        (Code::nr(Nr::Uci, 18, 40).unwrap(), 2.5),
        (Code::nr(Nr::Uci, 12, 600).unwrap(), 1.0),
    ];
    for (code, point) in codes {
        for options in [in_i8(), in_i8().list(8), DecoderOptions::new().list(4), in_i8().list(64).risk(0.01)] {
            check(&code, options, point, 10_000);
        }
    }
}

/// Without parity inputs or a CRC, their light codewords pass all frozen inputs.
#[test]
fn bare_codes_of_depth_1_do_too() {
    let polar = quick_design(2, 1, 256, 128).point(2.5).build().unwrap();
    let reed_muller = quick_design(2, 1, 128, 64).method(Method::ReedMuller).build().unwrap();
    for (code, point) in [(&polar, 2.5), (&reed_muller, 2.5), (&quick_design(4, 1, 64, 32).build().unwrap(), 3.0)] {
        for options in [in_i8(), in_i8().list(2), in_i8().list(16).risk(0.01)] {
            check(code, options, point, 30_000);
        }
    }
    let (sent, llrs) = noisy(&polar, 3.0, 100_000);
    let errors = |options| {
        let messages = with_status(&Decoder::new(&polar, options).unwrap(), &llrs).0;
        messages.chunks(128).zip(sent.chunks(128)).filter(|(decoded, sent)| decoded != sent).count() as f64
    };
    assert!(errors(in_i8().list(8).adaptive(true)) <= 1.1 * errors(in_i8().list(8)));
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn long_codes_do_too() {
    for depth in [1, 2] {
        let code = quick_design(2, depth, 1024, 512).point(1.5).for_list(32).build().unwrap();
        for options in [in_i8(), in_i8().list(16), DecoderOptions::new().precision(Precision::I16).list(4)] {
            check(&code, options, 1.25, 20_000);
        }
    }
    check(&quick_design(2, 1, 1024, 512).point(2.5).build().unwrap(), in_i8(), 2.5, 40_000);
    check(&Code::nr(Nr::Uci, 400, 1200).unwrap(), in_i8().list(4), 1.5, 10_000);
}
