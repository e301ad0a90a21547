//! LLRs on any scale.

use convpolar::{Channel, Code, Decoder, DecoderOptions, GROUP, Llr, Precision, Warning};
use proptest::prelude::*;
use rand::RngExt;

use crate::common::*;

/// Random messages, and their true LLRs after a channel.
struct Received {
    code: Code,
    messages: Vec<u8>,
    llrs: Vec<f32>,
}

impl Received {
    fn new(code: &Code, channel: Channel, point: f64, frames: usize) -> Self {
        let messages = random_bits(frames * code.dimension(), 3);
        let mut generator = generator(4);
        let variance = code.length() as f32 / (2.0 * code.dimension() as f32 * 10_f32.powf(point as f32 / 10.0));
        let mut receive = |sent: f32| {
            let mut exponential = || -(1.0 - generator.random::<f32>()).ln();
            let gain = exponential().sqrt();
            let radius = (2.0 * variance * exponential()).sqrt();
            let noise = radius * (std::f32::consts::TAU * generator.random::<f32>()).cos();
            let gain = if channel == Channel::Rayleigh { gain } else { 1.0 };
            2.0 * gain * (gain * sent + noise) / variance
        };
        let llrs = clean_llrs(&encode(code, &messages, frames), 1.0).into_iter().map(&mut receive).collect();
        Self { code: code.clone(), messages, llrs }
    }

    fn map<T>(&self, change: impl Fn(f32) -> T) -> Vec<T> {
        self.llrs.iter().map(|&llr| change(llr)).collect()
    }

    fn errors<T: Llr>(&self, precision: Precision, llrs: &[T]) -> usize {
        let decoded = decode(&self.code, DecoderOptions::new().precision(precision), llrs);
        let dimension = self.code.dimension();
        decoded.chunks(dimension).zip(self.messages.chunks(dimension)).filter(|(got, sent)| got != sent).count()
    }
}

/// Whether `llrs` make fewer errors than true LLRs in `f32` do with 0.05 dB more of the same noise.
fn assert_no_loss(code: &Code, channel: Channel, point: f64, frames: usize, check: impl Fn(&Received, usize)) {
    let worse = Received::new(code, channel, point - 0.05, frames);
    let limit = worse.errors(Precision::F32, &worse.llrs);
    assert!((100..frames / 3).contains(&limit), "{limit} errors tell nothing of {code}");
    check(&Received::new(code, channel, point, frames), limit);
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn a_common_factor_costs_less_than_a_twentieth_of_a_decibel() {
    for (depth, length, dimension, channel, point) in [
        (1, 1024, 512, Channel::Awgn, 2.0),
        (2, 1024, 512, Channel::Awgn, 1.8),
        (2, 1024, 128, Channel::Awgn, 1.0),
        (1, 1024, 896, Channel::Awgn, 4.0),
        (2, 128, 64, Channel::Awgn, 2.0),
        (2, 512, 256, Channel::Rayleigh, 4.0),
        (1, 512, 384, Channel::Rayleigh, 8.5),
        (2, 512, 448, Channel::Rayleigh, 11.0),
    ] {
        let code = quick_design(2, depth, length, dimension).channel(channel).point(point).build().unwrap();
        assert_no_loss(&code, channel, point, 4096, |received, limit| {
            for factor in [1e-3, 0.02, 0.1, 0.3, 0.45, 1.0, 1.7, 2.2, 3.0, 20.0, 100.0, 1e5] {
                let llrs = received.map(|llr| llr * factor);
                for precision in PRECISIONS {
                    let errors = received.errors(precision, &llrs);
                    assert!(errors <= limit, "{code} times {factor} in {precision}: {errors} against {limit}");
                }
            }
        });
    }
}

#[test]
fn integers_may_fill_their_range() {
    let code = quick_design(2, 2, 1024, 512).build().unwrap();
    assert_no_loss(&code, Channel::Awgn, 1.8, 4096, |received, limit| {
        for precision in PRECISIONS {
            assert!(received.errors(precision, &received.map(|llr| (llr * 20.0).round() as i8)) <= limit);
            assert!(received.errors(precision, &received.map(|llr| (llr * 5000.0).round() as i16)) <= limit);
        }
    });
}

#[test]
fn hard_decisions_of_any_size_do_as_well_as_ones() {
    for depth in 1..=2 {
        let received = Received::new(&quick_design(2, depth, 1024, 512).build().unwrap(), Channel::Awgn, 3.6, 4096);
        let hard = |size: i8| received.errors(Precision::I8, &received.map(|llr| if llr < 0.0 { -size } else { size }));
        let ones = hard(1);
        let full = hard(127);
        assert!(ones > 100 && full * 10 <= ones * 11, "{full} against {ones}");
    }
}

#[test]
fn zeros_and_infinities_do_not_decide_the_scale() {
    let code = quick_design(2, 2, 1024, 512).build().unwrap();
    let mut received = Received::new(&code, Channel::Awgn, 1.8, 4096);
    let sent = clean_llrs(&encode(&code, &received.messages, 4096), f32::INFINITY);
    for (index, llr) in received.llrs.iter_mut().enumerate() {
        match index % 1024 {
            0..24 => *llr = 0.0,
            128..136 => *llr = sent[index],
            512..520 => *llr = 1e30_f32.copysign(sent[index]),
            _ => {}
        }
    }
    let expected = received.errors(Precision::F32, &received.llrs);
    for factor in [1e-3, 1.0, 1e5] {
        let errors = received.errors(Precision::I8, &received.map(|llr| llr * factor));
        assert!(expected > 100 && errors * 10 <= expected * 11, "times {factor}: {errors} against {expected}");
    }
}

#[test]
fn finite_stand_ins_for_punctured_and_known_bits_do_not_decide_the_scale() {
    let code = quick_design(2, 2, 1024, 512).build().unwrap();
    for (positions, size, point) in [(0..200, 1e-6, 3.8), (724..1024, 1000.0, -0.8)] {
        let mut received = Received::new(&code, Channel::Awgn, point, 2048);
        let sent = clean_llrs(&encode(&code, &received.messages, 2048), size);
        for (index, llr) in received.llrs.iter_mut().enumerate().filter(|(at, _)| positions.contains(&(at % 1024))) {
            *llr = if size < 1.0 { size } else { sent[index] };
        }
        let expected = received.errors(Precision::F32, &received.llrs);
        for factor in [1e-3, 0.02, 20.0, 1e3] {
            let errors = received.errors(Precision::I8, &received.map(|llr| llr * factor));
            assert!((50..1000).contains(&expected) && errors * 10 <= expected * 12, "{factor}: {errors}, {expected}");
        }
    }
}

#[test]
fn a_very_clean_channel_has_no_errors() {
    let code = quick_design(2, 2, 1024, 512).build().unwrap();
    for point in [5.0, 12.0, 30.0, 60.0] {
        let received = Received::new(&code, Channel::Awgn, point, 256);
        PRECISIONS.into_iter().for_each(|precision| assert_eq!(received.errors(precision, &received.llrs), 0));
    }
}

#[test]
fn true_llrs_keep_the_default_scale() {
    for (length, dimension, channel, point) in [
        (1024, 512, Channel::Awgn, 0.0),
        (1024, 512, Channel::Awgn, 2.5),
        (1024, 256, Channel::Awgn, 1.5),
        (1024, 768, Channel::Awgn, 3.0),
        (100, 50, Channel::Awgn, 3.0),
        (1024, 896, Channel::Awgn, 4.0),
        (512, 256, Channel::Rayleigh, 4.0),
        (512, 448, Channel::Rayleigh, 11.0),
    ] {
        let code = quick_design(2, 2, length, dimension).build().unwrap();
        let llrs = Received::new(&code, channel, point, 1024).llrs;
        for (precision, scale) in [(Precision::I8, 6.0), (Precision::I16, 256.0)] {
            let options = DecoderOptions::new().precision(precision);
            assert!(decode(&code, options, &llrs) == decode(&code, options.scale(scale), &llrs), "{code} at {point}");
        }
    }
}

#[test]
fn a_scale_that_is_set_is_obeyed_with_a_warning_if_it_ruins_most_values() {
    let code = quick_design(2, 1, 256, 128).build().unwrap();
    let received = Received::new(&code, Channel::Awgn, 3.0, 8);
    let warning = |options: DecoderOptions| Decoder::new(&code, options).unwrap().scale_warning(&received.llrs);
    assert_eq!(warning(in_i8().scale(100.0)), Some(Warning::ScaleTooLarge));
    assert_eq!(warning(in_i8().scale(0.01)), Some(Warning::ScaleTooSmall));
    assert_eq!((warning(in_i8().scale(6.0)), warning(in_i8())), (None, None));
    assert_eq!(decode(&code, in_i8().scale(0.01), &received.llrs), [0; 8 * 128]);
}

#[test]
fn a_frame_of_which_nothing_was_received_fails_the_crc() {
    let code = quick_design(2, 2, 64, 20).crc("crc6".parse().unwrap()).build().unwrap();
    // Every third frame is faint, and all carry the zero message.
    let llrs = |faint: f32| -> Vec<f32> { (0..65 * 64).map(|at| if at / 64 % 3 == 1 { faint } else { 4.0 }).collect() };
    for (options, faint, is_lost) in [
        (DecoderOptions::new(), 0.0, true),
        (in_i8().list(8).adaptive(true), 0.0, true),
        (in_i8().scale(6.0), 0.01, true),
        (in_i8(), 0.01, false),
    ] {
        let decoder = Decoder::new(&code, options).unwrap();
        let mut messages = [0; 65 * 20];
        let mut crc_ok = [false; 65];
        decoder.decode_with_status(&llrs(faint), &mut messages, &mut crc_ok).unwrap();
        assert_eq!(crc_ok, std::array::from_fn(|frame| !is_lost || frame % 3 != 1), "{options}");
    }
}

/// Decodes a group one frame at a time, frame after frame, and lane-major.
fn assert_same_in_every_layout<T: Llr>(decoder: &Decoder, llrs: &[T]) {
    let length = decoder.code().length();
    let dimension = decoder.code().dimension();
    let mut together = vec![0; GROUP * dimension];
    let mut alone = vec![0; dimension];
    let mut words = vec![0; dimension];
    decoder.decode(llrs, &mut together).unwrap();
    let lanes: Vec<T> = (0..llrs.len()).map(|index| llrs[index % GROUP * length + index / GROUP]).collect();
    decoder.decode_lanes(&lanes, &mut words, &mut [0]).unwrap();
    for lane in 0..GROUP {
        decoder.decode(frame(llrs, lane, length), &mut alone).unwrap();
        assert_eq!(alone, frame(&together, lane, dimension));
        assert_eq!(alone, words.iter().map(|word| (word >> lane & 1) as u8).collect::<Vec<_>>());
    }
}

#[test]
fn frames_at_the_edge_of_the_range_are_scaled_alike_in_every_layout() {
    let code = quick_design(2, 1, 256, 128).build().unwrap();
    let decoder = Decoder::new(&code, in_i8()).unwrap();
    let mut llrs = Received::new(&code, Channel::Awgn, 0.0, 2048).llrs;
    // The first frame of each group is in range, and the others go from a tenth to ten times that.
    for (frame, llrs) in llrs.chunks_mut(256).enumerate().filter(|(frame, _)| frame % GROUP > 0) {
        llrs.iter_mut().for_each(|llr| *llr *= 10_f32.powf(frame as f32 / 1024.0 - 1.0));
    }
    llrs.chunks(GROUP * 256).for_each(|group| assert_same_in_every_layout(&decoder, group));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_frames_scale_does_not_depend_on_its_neighbours(code in codes(200), precision in 0..3usize, seed: u64) {
        let Ok(decoder) = Decoder::new(&code, DecoderOptions::new().precision(PRECISIONS[precision])) else {
            return Ok(());
        };
        let mut generator = generator(seed);
        let mut llrs = Vec::new();
        for _ in 0..GROUP {
            let factor = 10_f32.powf(generator.random_range(-3.0..7.0));
            let zeros = generator.random::<f64>().powi(4);
            let sure = generator.random::<f64>().powi(4);
            llrs.extend((0..code.length()).map(|_| match generator.random_range(-1.0..1.0) {
                _ if generator.random_bool(zeros) => 0.0,
                llr if generator.random_bool(sure) => llr * f32::INFINITY,
                llr => llr * factor,
            }));
        }
        assert_same_in_every_layout(&decoder, &llrs);
        assert_same_in_every_layout(&decoder, &widen(&llrs));
        assert_same_in_every_layout(&decoder, &llrs.iter().map(|&llr| llr as i16).collect::<Vec<_>>());
        assert_same_in_every_layout(&decoder, &llrs.iter().map(|&llr| llr as i8).collect::<Vec<_>>());
    }
}
