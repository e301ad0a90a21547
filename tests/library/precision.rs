//! The integer precisions against `f32` on the same noise, for the codes of 5G NR and others of extreme rates.
//!
//! The loss is the ratio of their errors, turned into decibels by the slope of the curve in `f32`.

use std::collections::BTreeSet;

use convpolar::{Channel, Code, Decoder, DecoderOptions, GROUP, Nr, Precision, Source};

use crate::common::*;
use crate::nr::{BRANCHES, branches};

const MOST_LOSS_DB: f64 = 0.05;
const CHANNELS: [Channel; 4] = [Channel::Awgn, Channel::Rayleigh, Channel::Bsc, Channel::Bec];
const LISTS: [usize; 3] = [1, 8, 32];

/// Codes of every branch of the standard, with rates from 1/400 to 7/8.
fn codes_of_5g() -> Vec<Code> {
    let uci = [
        (12, 4800),
        (12, 600),
        (12, 512),
        (12, 240),
        (14, 50),
        (16, 29),
        (20, 8000),
        (20, 96),
        (20, 280),
        (30, 160),
        (77, 88),
        (100, 8192),
        (256, 864),
        (300, 2048),
        (300, 400),
        (896, 1024),
        (361, 1089),
        (400, 1801),
        (501, 7000),
        (1700, 1944),
    ];
    let dci = [(1, 400), (1, 40), (8, 108), (20, 8000), (40, 160), (40, 432), (40, 864), (40, 1728), (140, 180)];
    let uci = uci.map(|(dimension, length)| Code::nr(Nr::Uci, dimension, length));
    let dci = dci.map(|(dimension, length)| Code::nr(Nr::Dci, dimension, length));
    uci.into_iter().chain(dci).chain([Code::nr(Nr::Bch, 32, 864)]).map(Result::unwrap).collect()
}

/// Those, and others at both ends of that range and at the lowest rates that have lanes of `i8`.
fn codes() -> Vec<Code> {
    let design = |(depth, length, dimension)| {
        quick_design(2, depth, length, dimension).crc("crc6".parse().unwrap()).build().unwrap()
    };
    let others =
        [(1, 2000, 5), (2, 1024, 8), (1, 1024, 43), (2, 1024, 22), (2, 256, 224), (1, 4096, 171), (1, 1024, 22)];
    codes_of_5g().into_iter().chain(others.map(design)).collect()
}

struct Case<'a> {
    code: &'a Code,
    channel: Channel,
    list: usize,
    /// About the frame error rate in `f32` at which the precisions are compared.
    fer: f64,
}

impl Case<'_> {
    fn options(&self, precision: Precision) -> DecoderOptions {
        DecoderOptions::new().precision(precision).list(self.list).threads(1)
    }

    /// The channel's point for an Eb/N0. A BSC or BEC gets the Bhattacharyya parameter of that Gaussian channel.
    fn point(&self, decibels: f64) -> f64 {
        let rate = self.code.dimension() as f64 / self.code.length() as f64;
        let bhattacharyya = (-rate * 10_f64.powf(decibels / 10.0)).exp();
        match self.channel {
            Channel::Bec => bhattacharyya,
            Channel::Bsc => (1.0 - (1.0 - bhattacharyya.powi(2)).sqrt()) / 2.0,
            _ => decibels,
        }
    }

    fn simulated_errors(&self, precision: Precision, decibels: f64, frames: u64) -> f64 {
        measure(self.code, self.options(precision), self.channel, self.point(decibels), frames).frame_errors as f64
    }

    /// The Eb/N0 where the error rate is about `fer`, and by how much its logarithm falls in a decibel there.
    fn working_point(&self) -> (f64, f64) {
        let fer_at = |decibels, frames: f64| self.simulated_errors(Precision::F32, decibels, frames as u64) / frames;
        let mut decibels = -3.0;
        while fer_at(decibels, 64.0) > 0.5 {
            decibels += 1.0;
        }
        // On the BEC, a list may lose all its errors within one decibel.
        if self.channel == Channel::Bec {
            decibels -= 1.0;
        }
        // The curves of long codes are steeper, and those with fading flatter.
        let step = if self.code.dimension() > 200 { 0.1 } else { 0.25 };
        let step = if self.channel == Channel::Rayleigh { 2.0 * step } else { step };
        let mut last = fer_at(decibels, 256.0);
        loop {
            decibels += step;
            last = fer_at(decibels, 30.0 / last.max(self.fer));
            if last < 1.5 * self.fer {
                let before = fer_at(decibels - 2.0 * step, 60.0 / self.fer);
                let here = fer_at(decibels, 100.0 / self.fer).max(self.fer / 100.0);
                return (decibels, (before / here).ln() / (2.0 * step));
            }
        }
    }

    /// The errors that a caller of the decoder gets in the frames of a simulation.
    fn decoded_errors(&self, decibels: f64, groups: u64) -> [f64; 3] {
        let decoders = PRECISIONS.map(|precision| Decoder::new(self.code, self.options(precision)).unwrap());
        let mut source = Source::new(self.code, self.channel, self.point(decibels), 0).unwrap();
        let mut llrs = vec![0.0; GROUP * self.code.length()];
        let mut sent = vec![0; self.code.dimension()];
        let mut decoded = sent.clone();
        let mut errors = [0.0; 3];
        for group in 0..groups {
            source.lanes(group, &mut sent, &mut llrs).unwrap();
            for (decoder, errors) in decoders.iter().zip(&mut errors) {
                decoder.decode_lanes(&llrs, &mut decoded, &mut []).unwrap();
                let wrong = sent.iter().zip(&decoded).fold(0, |wrong, (sent, decoded)| wrong | (sent ^ decoded));
                *errors += f64::from(wrong.count_ones());
            }
        }
        errors
    }

    /// The worst loss in dB of `i16` and `i8`, decoded and simulated. One near the limit gets more frames.
    fn loss(&self) -> f64 {
        let (decibels, slope) = self.working_point();
        assert!(slope > 0.0 && slope.is_finite(), "{} has no slope on {}", self.code, self.channel);
        let mut worst = 0.0;
        for errors in [200.0, 1600.0, 12_800.0] {
            let groups = (errors / self.fer) as u64 / GROUP as u64;
            let [float, wide, narrow] = self.decoded_errors(decibels, groups);
            let simulated = |precision| self.simulated_errors(precision, decibels, groups * GROUP as u64);
            let counts = [wide, simulated(Precision::I16), narrow, simulated(Precision::I8)];
            let losses = counts.map(|count| (count / float).ln() / slope);
            let Self { code, channel, list, .. } = self;
            println!("{code}, {channel}, list {list}, {decibels} dB: {float} errors, {counts:?}, {losses:.3?} dB");
            worst = losses.into_iter().fold(f64::MIN, f64::max);
            if !(0.6..=10.0).contains(&(worst / MOST_LOSS_DB)) {
                break;
            }
        }
        worst
    }
}

fn assert_small_losses<'a>(cases: impl Iterator<Item = Case<'a>>) {
    let mut failures = Vec::new();
    for case in cases {
        let loss = case.loss();
        if loss > MOST_LOSS_DB {
            failures.push(format!("{}, {}, list {}: {loss:.3} dB", case.code, case.channel, case.list));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn the_sweep_has_every_branch() {
    let reached: BTreeSet<String> = codes_of_5g().iter().flat_map(branches).collect();
    assert_eq!(reached.len(), BRANCHES, "{reached:#?}");
}

#[test]
fn a_code_that_repeats_its_bits_has_the_errors_of_f32() {
    let code = Code::nr(Nr::Uci, 20, 8192).unwrap();
    let case = Case { code: &code, channel: Channel::Awgn, list: 8, fer: 0.0 };
    let frames = 51_200;
    let [float, _, decoded] = case.decoded_errors(4.5, frames / GROUP as u64);
    let simulated = case.simulated_errors(Precision::I8, 4.5, frames);
    assert!(float == 4.0 && decoded <= 5.0 && simulated <= 5.0, "{decoded} and {simulated} against {float}");
}

/// Checks that a list in `i8` has the errors of `i16` at this Eb/N0, and more once its scale is set.
fn assert_gets_wider_lanes(length: usize, dimension: usize, decibels: f64) {
    let code = quick_design(2, 1, length, dimension).build().unwrap();
    let errors = |options: DecoderOptions| measure(&code, options.list(8), Channel::Awgn, decibels, 4096).frame_errors;
    let wide = errors(DecoderOptions::new().precision(Precision::I16));
    assert_eq!(errors(in_i8()), wide);
    assert!(errors(in_i8().scale(6.0)) > wide);
}

#[test]
fn a_code_of_a_very_low_rate_gets_wider_lanes_unless_the_scale_is_set() {
    assert_gets_wider_lanes(2048, 5, 2.0);
}

/// Its rate is above 1/24, so only the bound on N²/K applies.
#[test]
fn a_list_of_a_long_code_gets_wider_lanes() {
    assert_gets_wider_lanes(8192, 400, 0.25);
}

#[test]
fn hard_decisions_do_not_saturate_a_list() {
    let code = Code::nr(Nr::Uci, 181, 544).unwrap();
    let case = Case { code: &code, channel: Channel::Bsc, list: 32, fer: 0.0 };
    let [float, _, decoded] = case.decoded_errors(0.6, 24);
    let simulated = case.simulated_errors(Precision::I8, 0.6, 24 * GROUP as u64);
    assert!(float > 40.0 && decoded.max(simulated) < 1.1 * float, "{decoded} and {simulated} against {float}");
}

#[test]
fn a_code_without_frozen_inputs_keeps_its_weakest_llrs_in_fading() {
    let code = Code::nr(Nr::Uci, 77, 88).unwrap();
    let [float, _, narrow] =
        Case { code: &code, channel: Channel::Rayleigh, list: 1, fer: 0.0 }.decoded_errors(29.0, 150);
    assert!(float > 200.0 && narrow < 1.1 * float, "{narrow} against {float}");
}

/// Each code once, with the channels and lists in turn.
#[test]
#[ignore = "slow; .ci/run runs it"]
fn a_part_of_the_sweep_loses_under_a_twentieth_of_a_decibel() {
    let codes = codes();
    let case = |(number, code)| Case { code, channel: CHANNELS[number % 4], list: LISTS[number % 3], fer: 0.03 };
    assert_small_losses(codes.iter().enumerate().map(case));
}

/// These take many minutes, so they are run only by name.
mod on_request {
    use super::*;

    fn sweep(channel: Channel) {
        let codes = codes();
        let cases = codes.iter().flat_map(|code| LISTS.map(|list| Case { code, channel, list, fer: 0.02 }));
        assert_small_losses(cases);
    }

    #[test]
    #[ignore = "very slow"]
    fn the_whole_sweep_on_awgn() {
        sweep(Channel::Awgn);
    }

    #[test]
    #[ignore = "very slow"]
    fn the_whole_sweep_on_rayleigh() {
        sweep(Channel::Rayleigh);
    }

    #[test]
    #[ignore = "very slow"]
    fn the_whole_sweep_on_the_bsc() {
        sweep(Channel::Bsc);
    }

    #[test]
    #[ignore = "very slow"]
    fn the_whole_sweep_on_the_bec() {
        sweep(Channel::Bec);
    }

    /// Saturation shows most where errors are rare.
    #[test]
    #[ignore = "very slow"]
    fn the_sweep_at_a_low_error_rate() {
        let codes = codes();
        assert_small_losses(codes.iter().map(|code| Case { code, channel: Channel::Awgn, list: 8, fer: 1e-3 }));
    }
}
