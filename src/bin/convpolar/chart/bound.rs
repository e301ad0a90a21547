//! The normal approximation of Polyanskiy, Poor and Verdú: about the least frame error rate that any
//! code of some size can have with BPSK in Gaussian noise.

use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};

/// That rate, for `dimension` bits in `length` at this Eb/N0 in dB.
pub fn normal_approximation(length: usize, dimension: usize, eb_n0: f64) -> f64 {
    let (length, dimension) = (length as f64, dimension as f64);
    let mean_llr = 4.0 * dimension / length * 10f64.powf(eb_n0 / 10.0);
    // The mean and the variance of the information in one output are the capacity and the dispersion.
    let information = |noise: f64| {
        let llr = mean_llr + (2.0 * mean_llr).sqrt() * noise;
        1.0 - ((-llr).max(0.0) + (-llr.abs()).exp().ln_1p()) / LN_2
    };
    let capacity = normal_mean(information);
    let dispersion = normal_mean(|noise| (information(noise) - capacity).powi(2));
    normal_tail((length * capacity - dimension + length.log2() / 2.0) / (length * dispersion).sqrt())
}

fn normal_mean(of: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 16.0;
    (-160..=160).map(|i| f64::from(i) * STEP).map(|x| of(x) * (-x * x / 2.0).exp() * STEP / TAU.sqrt()).sum()
}

/// The chance that a standard normal variable exceeds `x`, in Craig's form.
fn normal_tail(x: f64) -> f64 {
    const SLICES: u32 = 512;
    let width = FRAC_PI_2 / f64::from(SLICES);
    let sines = (0..SLICES).map(|slice| ((f64::from(slice) + 0.5) * width).sin());
    let tail = sines.map(|sine| (-0.5 * (x / sine).powi(2)).exp()).sum::<f64>() * width / PI;
    if x < 0.0 { 1.0 - tail } else { tail }
}
