//! The noise, out to its tails.

use convpolar::{Channel, Circuit, Code, GROUP, Source};

const LENGTH: usize = 1024;

/// Calls `each` with the LLRs of `groups` groups, signed as if all bits had been 0. The code has
/// rate 1, so that at 0 dB the noise has variance ½.
fn sample(channel: Channel, point: f64, groups: u64, mut each: impl FnMut(&[f32])) {
    let code = Code::new(Circuit::new(2, 1, LENGTH).unwrap(), &[]).unwrap();
    let mut source = Source::new(&code, channel, point, 11).unwrap();
    let mut message = vec![0; LENGTH];
    let mut codeword = vec![0; LENGTH];
    let mut llrs = vec![0.0; LENGTH * GROUP];
    for group in 0..groups {
        source.lanes(group, &mut message, &mut llrs).unwrap();
        code.encode_lanes(&message, &mut codeword).unwrap();
        for (lanes, word) in llrs.chunks_exact_mut(GROUP).zip(&codeword) {
            lanes.iter_mut().enumerate().for_each(|(lane, llr)| *llr *= 1.0 - 2.0 * (word >> lane & 1) as f32);
        }
        each(&llrs);
    }
}

fn assert_count(what: &str, count: usize, probability: f64, trials: u64) {
    let expected = probability * trials as f64;
    assert!(
        (count as f64 - expected).abs() <= 4.0 * (expected * (1.0 - probability)).sqrt(),
        "{what}: {count}, not {expected}"
    );
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn gaussian_noise_has_the_right_tails_out_to_5_sigma() {
    const TAILS: [f64; 5] = [0.158_655_254, 0.022_750_132, 1.349_898e-3, 3.167_124e-5, 2.866_516e-7];
    let groups = 8192;
    let mut counts = [[0; 2]; 5];
    sample(Channel::Awgn, 0.0, groups, |llrs| {
        for (sigmas, counts) in (1..=5u8).zip(&mut counts) {
            let distance = f32::from(sigmas) * 8f32.sqrt();
            counts[0] += llrs.iter().map(|&llr| u32::from(llr < 4.0 - distance)).fold(0, u32::wrapping_add) as usize;
            counts[1] += llrs.iter().map(|&llr| u32::from(llr > 4.0 + distance)).fold(0, u32::wrapping_add) as usize;
        }
    });
    for (sigmas, (counts, tail)) in counts.into_iter().zip(TAILS).enumerate() {
        counts.into_iter().for_each(|count| assert_count(&format!("{} sigma", sigmas + 1), count, tail, groups << 16));
    }
}

#[test]
fn lanes_and_positions_are_independent() {
    // Lanes 32 apart come from one Box–Muller pair, and those 64 apart from one stream.
    for distance in [1, 32, GROUP] {
        let mut both_low = 0;
        let mut pairs = 0;
        sample(Channel::Awgn, 0.0, 64, |llrs| {
            for block in llrs.chunks_exact(2 * distance) {
                both_low += (0..distance).filter(|&at| block[at] < 0.0 && block[at + distance] < 0.0).count();
                pairs += distance as u64;
            }
        });
        assert_count(&format!("distance {distance}"), both_low, 0.078_649_6f64.powi(2), pairs);
    }
}

#[test]
fn each_channel_errs_at_its_rate_and_its_llrs_are_true_ones() {
    let rayleigh = (1.0 - 0.5f64.sqrt()) / 2.0;
    for (channel, point, rate) in [
        (Channel::Awgn, 0.0, 0.078_649_6),
        (Channel::Rayleigh, 0.0, rayleigh),
        (Channel::Bsc, 0.07, 0.07),
        (Channel::Bec, 0.3, 0.3),
    ] {
        let mut bad = 0;
        let mut predicted = 0.0;
        sample(channel, point, 64, |llrs| {
            bad += llrs.iter().filter(|&&llr| llr <= 0.0).count();
            predicted += llrs.iter().map(|&llr| 1.0 / (1.0 + f64::from(llr.abs()).exp())).sum::<f64>();
        });
        assert_count(&channel.to_string(), bad, rate, 64 << 16);
        let errors = if channel == Channel::Bec { rate / 2.0 } else { rate };
        assert!((predicted / f64::from(64 << 16) / errors - 1.0).abs() < 0.005, "{channel}");
    }
}

#[test]
fn a_frame_depends_on_its_number_and_seed_only() {
    let code = Code::new(Circuit::new(2, 2, 16).unwrap(), &[0, 1]).unwrap();
    let frames = |seed: u64, first: u64, count: usize| {
        let mut messages = vec![0; count * 14];
        let mut llrs = vec![0.0; count * 16];
        Source::new(&code, Channel::Awgn, 1.0, seed).unwrap().frames(first, &mut messages, &mut llrs).unwrap();
        (messages, llrs)
    };
    let all = frames(1, 0, 200);
    let some = frames(1, 61, 80);
    assert_eq!((&all.0[61 * 14..141 * 14], &all.1[61 * 16..141 * 16]), (&some.0[..], &some.1[..]));
    assert_ne!(frames(2, 61, 80), some);
    assert_count("ones", all.0.iter().filter(|&&bit| bit == 1).count(), 0.5, 200 * 14);
}
