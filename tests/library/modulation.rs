//! QPSK and QAM: the maps, the LLRs, simulations and designs.

use std::f64::consts::PI;

use convpolar::{
    Backend, Channel, Circuit, Code, Decoder, DecoderOptions, Design, Error, Metric, Modulation, Report, Simulation,
    Source,
};

use crate::common::{float_llrs, in_i8, quick_design, random_bits};

const QAM: [Modulation; 4] = [Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64, Modulation::Qam256];

/// The formulas of TS 38.211, 5.1.2 to 5.1.6.
fn standard_symbol(bits: &[u8]) -> [f64; 2] {
    let s = |place: usize| 1.0 - 2.0 * f64::from(bits[place]);
    [0, 1].map(|i| match bits.len() {
        1 => s(0) / 2f64.sqrt(),
        2 => s(i) / 2f64.sqrt(),
        4 => s(i) * (2.0 - s(i + 2)) / 10f64.sqrt(),
        6 => s(i) * (4.0 - s(i + 2) * (2.0 - s(i + 4))) / 42f64.sqrt(),
        _ => s(i) * (8.0 - s(i + 2) * (4.0 - s(i + 4) * (2.0 - s(i + 6)))) / 170f64.sqrt(),
    })
}

fn labels(modulation: Modulation) -> Vec<Vec<u8>> {
    let bits = modulation.bits();
    (0..1 << bits).map(|label| (0..bits).map(|bit| (label >> bit & 1) as u8).collect()).collect()
}

#[test]
fn every_symbol_is_the_standards() {
    for modulation in QAM.into_iter().chain([Modulation::Bpsk]) {
        let labels = labels(modulation);
        let mut symbols = vec![[9.0; 2]; labels.len()];
        modulation.modulate(&labels.concat(), &mut symbols).unwrap();
        for (symbol, label) in symbols.iter().zip(&labels) {
            let errors = [0, 1].map(|part| f64::from(symbol[part]) - standard_symbol(label)[part]);
            assert!(errors.iter().all(|error| error.abs() < 2e-7), "{modulation} {label:?}");
        }
    }
}

/// The LLR of `bit`, from all points of the constellation.
fn plain_llr(labels: &[Vec<u8>], received: [f32; 2], variance: f32, bit: usize, metric: Metric) -> f64 {
    let side = |value: u8| {
        let logs = labels.iter().filter(|label| label[bit] == value).map(|label| {
            let symbol = standard_symbol(label);
            -[0, 1].map(|part| (f64::from(received[part]) - symbol[part]).powi(2)).iter().sum::<f64>()
                / f64::from(variance)
        });
        let best = logs.clone().fold(f64::NEG_INFINITY, f64::max);
        if metric == Metric::Exact { best + logs.map(|log| (log - best).exp()).sum::<f64>().ln() } else { best }
    };
    side(0) - side(1)
}

#[test]
fn llrs_are_those_of_a_sum_over_the_constellation() {
    const SYMBOLS: usize = 37;
    let received = float_llrs(2 * SYMBOLS, 1.6, 1);
    let received = received.as_chunks::<2>().0;
    let spread: Vec<f32> = float_llrs(SYMBOLS, 2.5, 2).into_iter().map(|power| 10f32.powf(power - 0.5)).collect();
    for modulation in QAM.into_iter().chain([Modulation::Bpsk]) {
        let labels = labels(modulation);
        for metric in [Metric::Exact, Metric::MaxLog] {
            for variances in [&spread[..], &[0.1]] {
                let mut llrs = vec![f32::NAN; SYMBOLS * modulation.bits()];
                modulation.demodulate(received, variances, metric, &mut llrs).unwrap();
                for (place, &llr) in llrs.iter().enumerate() {
                    let symbol = place / modulation.bits();
                    let variance = variances[symbol % variances.len()];
                    let expected = plain_llr(&labels, received[symbol], variance, place % modulation.bits(), metric);
                    let tolerance = 2e-5 + 2e-6 / f64::from(variance);
                    assert!((f64::from(llr) - expected).abs() < tolerance, "{modulation} {metric}: {llr} {expected}");
                }
            }
        }
    }
}

#[test]
fn extremes_give_finite_llrs_and_nonsense_is_refused() {
    for modulation in QAM.into_iter().chain([Modulation::Bpsk]) {
        let mut llrs = vec![f32::NAN; modulation.bits()];
        for variance in [1e-38, 1.0, f32::INFINITY] {
            modulation.demodulate(&[[f32::NEG_INFINITY, -3e38]], &[variance], Metric::Exact, &mut llrs).unwrap();
            assert!(llrs.iter().all(|llr| llr.is_finite()));
            assert!(if variance.is_finite() { llrs[0] < -1e3 } else { llrs.iter().all(|&llr| llr == 0.0) });
        }
    }
    let demodulate = |symbol: f32, variances: &[f32], llrs: usize| {
        Modulation::Qpsk.demodulate(&[[1.0, symbol]; 3], variances, Metric::Exact, &mut vec![0.0; llrs]).unwrap_err()
    };
    for variance in [0.0, -1.0, f32::NAN] {
        assert!(demodulate(1.0, &[variance], 6).to_string().contains("above 0"));
    }
    assert!(demodulate(f32::NAN, &[1.0], 6).to_string().contains("NaN"));
    assert!(matches!(demodulate(1.0, &[1.0; 2], 6), Error::Length(_)));
    assert!(matches!(demodulate(1.0, &[1.0], 4), Error::Length(_)));
    assert!(matches!(Modulation::Qam16.modulate(&[0; 6], &mut [[0.0; 2]]), Err(Error::Length(_))));
    assert!(matches!(Modulation::Qpsk.modulate(&[0, 2], &mut [[0.0; 2]]), Err(Error::NotABit { position: 1, .. })));
}

/// A code that sends its message as it is.
fn uncoded(length: usize) -> Code {
    Code::new(Circuit::new(2, 1, length).unwrap(), &[]).unwrap().with_systematic().unwrap()
}

/// Each LLR of some frames, in favour of its bit.
fn llrs_for_sent(code: &Code, channel: Channel, point: f64, symbols: (Modulation, bool), seed: u64) -> Vec<f32> {
    let mut sent = vec![0; 4096 * code.length()];
    let mut llrs = vec![0.0; sent.len()];
    let source = Source::new(code, channel, point, seed).unwrap();
    source.interleave(symbols.1).unwrap().modulation(symbols.0).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    llrs.iter().zip(sent).map(|(&llr, bit)| if bit == 0 { llr } else { -llr }).collect()
}

/// The bit error rate of square QAM in Gray order, after Cho and Yoon.
fn closed_form(bits: usize, channel: Channel, point: f64) -> f64 {
    let levels = 1usize << (bits / 2);
    let snr = 3.0 * bits as f64 * 10f64.powf(point / 10.0) / (levels * levels - 1) as f64;
    let tail = |square: f64| match channel {
        Channel::Awgn => {
            (0..999).map(|i| (-square / 2.0 / ((f64::from(i) + 0.5) * PI / 1998.0).sin().powi(2)).exp()).sum::<f64>()
                / 1998.0
        }
        _ => (1.0 - (square / (2.0 + square)).sqrt()) / 2.0,
    };
    let mut total = 0.0;
    for bit in 0..bits / 2 {
        for i in 0..levels - (levels >> (bit + 1)) {
            let sign = if ((i << bit) / levels).is_multiple_of(2) { 1.0 } else { -1.0 };
            let weight = (1 << bit) as f64 - (((i << bit) + levels / 2) / levels) as f64;
            total += 2.0 * sign * weight * tail(snr * ((2 * i + 1) as f64).powi(2));
        }
    }
    total / (levels * bits / 2) as f64
}

#[test]
fn uncoded_error_rates_are_the_closed_forms_and_the_llrs_are_true() {
    // No modulation but QPSK fills its last symbol here.
    let code = uncoded(254);
    for (modulation, point) in QAM.into_iter().zip([4.0, 8.0, 12.0, 16.0]) {
        for channel in [Channel::Awgn, Channel::Rayleigh] {
            let llrs = llrs_for_sent(&code, channel, point, (modulation, channel == Channel::Awgn), 1);
            let counted = llrs.iter().filter(|&&llr| llr < 0.0).count() as f64;
            let expected = closed_form(modulation.bits(), channel, point) * llrs.len() as f64;
            assert!((counted / expected - 1.0).abs() < 0.035, "{modulation} {channel}: {counted} {expected}");
            let foretold: f64 = llrs.iter().map(|&llr| 1.0 / (1.0 + f64::from(llr).abs().exp())).sum();
            assert!((counted / foretold - 1.0).abs() < 0.025, "{modulation} {channel}: {counted} {foretold}");
        }
    }
}

#[test]
fn bits_fill_symbols_in_order_or_as_the_seed_shuffles_them() {
    let code = uncoded(64);
    // The first two bits of a symbol of 16-QAM have the larger LLRs.
    let strong_bits = |interleave, seed| -> Vec<bool> {
        let llrs = llrs_for_sent(&code, Channel::Awgn, 6.0, (Modulation::Qam16, interleave), seed);
        let mean = llrs.iter().sum::<f32>() / 64.0;
        (0..64).map(|bit| llrs.iter().skip(bit).step_by(64).sum::<f32>() > mean).collect()
    };
    assert_eq!(strong_bits(false, 1), [true, true, false, false].repeat(16));
    let shuffled = strong_bits(true, 1);
    assert_eq!(shuffled.iter().filter(|&&is_strong| is_strong).count(), 32);
    assert!(shuffled != strong_bits(false, 1) && shuffled != strong_bits(true, 2));
}

fn simulate(decoder: &Decoder, point: f64, modulation: Modulation, frames: u64) -> Simulation<'_> {
    Simulation::new(decoder, Channel::Awgn, &[point]).modulation(modulation).frame_errors(0).max_frames(frames)
}

#[test]
fn qpsk_gives_the_curve_the_design_and_the_limit_of_bpsk() {
    let design = quick_design(2, 2, 128, 64);
    let code = design.build().unwrap();
    assert_eq!(design.modulation(Modulation::Qpsk).build().unwrap().frozen(), code.frozen());
    let decoder = Decoder::new(&code, in_i8()).unwrap();
    for point in [1.0, 3.0] {
        let [bpsk, qpsk] =
            [Modulation::Bpsk, Modulation::Qpsk].map(|it| simulate(&decoder, point, it, 200_000).run().unwrap());
        let errors = [&bpsk, &qpsk].map(|report| report.points[0].frame_errors as f64);
        assert!(errors[0] != errors[1] && (errors[0] - errors[1]).abs() < 4.0 * (2.0 * errors[0]).sqrt(), "{errors:?}");
        assert_eq!(bpsk.normal_approximation_curve((1.0, 3.0), &[]), qpsk.normal_approximation_curve((1.0, 3.0), &[]));
    }
}

#[test]
fn a_design_for_qam_beats_those_for_bpsk_and_stays_above_the_limit() {
    let design = Design::new(Circuit::new(2, 2, 256).unwrap(), 128).frames(4096);
    let report = |design: Design| {
        let decoder = Decoder::new(&design.build().unwrap(), in_i8()).unwrap();
        simulate(&decoder, 10.5, Modulation::Qam256, 20_000).run().unwrap()
    };
    let own = report(design.clone().modulation(Modulation::Qam256).point(10.5));
    for point in [1.0, 2.0, 3.0, 4.0] {
        assert!(own.points[0].fer < 0.6 * report(design.clone().point(point)).points[0].fer, "{point}");
    }
    let limit = own.normal_approximation_curve((10.5, 10.5), &[1e-2]);
    assert!((own.normal_approximation(limit[0].0).unwrap() / 1e-2 - 1.0).abs() < 1e-3);
    assert!((8.3..9.5).contains(&limit[0].0) && limit[limit.len() - 1].1 < own.points[0].fer, "{:?}", limit[0]);
    let picked = design.modulation(Modulation::Qam256).chosen_point();
    assert!((10.0..12.5).contains(&picked), "{picked}");
}

#[test]
fn counts_depend_on_neither_back_end_nor_threads_nor_shards() {
    let code = quick_design(2, 2, 50, 20).build().unwrap();
    for modulation in QAM {
        let counts = |options: DecoderOptions, cut: u64| {
            let decoder = Decoder::new(&code, options).unwrap();
            let simulation =
                Simulation::new(&decoder, Channel::Rayleigh, &[5.0]).modulation(modulation).interleave(true);
            let run = |frames| simulation.clone().frame_errors(0).frames(frames).run().unwrap();
            let mut report = run(0..cut);
            report.merge(&run(cut..3000)).unwrap();
            (report.points[0].bit_errors, report.points[0].ml_errors)
        };
        let expected = counts(in_i8(), 1);
        assert!(expected.0 > 100);
        for backend in Backend::available() {
            assert_eq!(counts(in_i8().backend(backend).threads(1), 1001), expected, "{modulation} {backend}");
        }
    }
}

#[test]
fn only_results_for_qam_have_format_2_and_they_mix_with_no_others() {
    let decoder = Decoder::new(&uncoded(8), in_i8()).unwrap();
    let run = |modulation, interleave| simulate(&decoder, 3.0, modulation, 100).interleave(interleave).run().unwrap();
    let bpsk = run(Modulation::Bpsk, true);
    assert_eq!(bpsk.points[0].bit_errors, run(Modulation::Bpsk, false).points[0].bit_errors);
    assert!(bpsk.to_json().starts_with(r#"{"format":1,"#));
    assert!(!(bpsk.to_json() + &bpsk.to_csv()).contains("interleave"));

    let qam = run(Modulation::Qam16, true);
    assert_eq!(Report::from_json(&qam.to_json()).unwrap(), qam);
    assert!(qam.to_csv().ends_with(",16qam,true\n"));
    assert!(Report::from_json(&qam.to_json().replacen(r#""format":2"#, r#""format":1"#, 1)).is_err());
    for other in [bpsk, run(Modulation::Qam16, false), run(Modulation::Qam64, true)] {
        assert!(qam.clone().merge(&other).unwrap_err().to_string().contains("interleaved 16qam"));
    }
    let on_bsc = Simulation::new(&decoder, Channel::Bsc, &[0.1]).modulation(Modulation::Qpsk).run();
    assert!(matches!(on_bsc, Err(Error::Unsupported(_))));
}

#[test]
fn a_stored_result_for_qam_opens_whole_and_its_frames_are_the_same() {
    let text = include_str!("../samples/result-2.json");
    let stored = Report::from_json(text).unwrap();
    assert_eq!(stored.to_json(), text.trim_end());
    let decoder = Decoder::new(&stored.code, stored.decoder.backend(Backend::Auto)).unwrap();
    let point = &stored.points[0];
    let again = Simulation::new(&decoder, stored.channel, &[point.point]).seed(stored.seed);
    let again = again.modulation(Modulation::Qam64).interleave(true).run().unwrap();
    assert_eq!((again.points[0].frames, again.points[0].bit_errors), (point.frames, point.bit_errors));
}

#[test]
fn modulated_codewords_decode() {
    let code = quick_design(2, 2, 96, 48).modulation(Modulation::Qam64).interleave(true).for_list(4).build().unwrap();
    let message = random_bits(48, 1);
    let mut symbols = [[0.0; 2]; 16];
    let mut llrs = [0.0; 96];
    Modulation::Qam64.modulate(&crate::common::encode(&code, &message, 1), &mut symbols).unwrap();
    Modulation::Qam64.demodulate(&symbols, &[0.02], Metric::MaxLog, &mut llrs).unwrap();
    assert_eq!(crate::common::decode(&code, in_i8().list(4), &llrs), message);
}
