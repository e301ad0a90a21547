//! The normal approximation of Polyanskiy, Poor and Verdú: about the least frame error rate that any
//! code of some size can have on a channel.
//!
//! It follows from the mean and the variance of the information in one output, which are the channel's
//! *capacity* and *dispersion*.

use std::f64::consts::{FRAC_PI_2, PI};

use super::information::Moments;
use super::{Channel, Link};
use crate::Result;

impl Channel {
    /// That rate at `point`, for `dimension` message bits in `length` transmitted ones.
    ///
    /// It serves the plots of the command line and of Python, and is no stable API.
    #[doc(hidden)]
    pub fn normal_approximation(self, point: f64, length: usize, dimension: usize) -> Result<f64> {
        Link::plain(self).normal_approximation(point, length, dimension)
    }

    /// That rate as a curve for a plot: pairs of a point and a rate, rising by point. It spans those of
    /// `points` that the channel has, and reaches as far beyond as it takes to pass through `rates`.
    ///
    /// It is no stable API either.
    #[doc(hidden)]
    pub fn normal_approximation_curve(
        self,
        size: (usize, usize),
        points: (f64, f64),
        rates: &[f64],
    ) -> Vec<(f64, f64)> {
        Link::plain(self).normal_approximation_curve(size, points, rates)
    }
}

impl Link {
    pub fn normal_approximation(self, point: f64, length: usize, dimension: usize) -> Result<f64> {
        let Moments { mean: capacity, variance: dispersion } =
            self.simplest().at(point, dimension, length)?.information();
        let length = length as f64;
        let dimension = dimension as f64;
        // The erasure channel lacks the third term of the expansion.
        let third = if self.channel == Channel::Bec { 0.0 } else { length.log2() / 2.0 };
        Ok(normal_tail((length * capacity - dimension + third) / (length * dispersion).sqrt().max(1e-9)))
    }

    pub fn normal_approximation_curve(
        self,
        (length, dimension): (usize, usize),
        points: (f64, f64),
        rates: &[f64],
    ) -> Vec<(f64, f64)> {
        const STEPS: u32 = 128;
        let rate = |point| self.normal_approximation(point, length, dimension).ok();
        let (noisiest, cleanest) = match self.channel {
            Channel::Awgn | Channel::Rayleigh => (-10.0, 40.0),
            Channel::Bsc => (0.5, 0.0),
            Channel::Bec => (1.0, 0.0),
        };
        let crossing = |&wanted: &f64| {
            let mut above = noisiest;
            let mut below = cleanest;
            for _ in 0..20 {
                let middle = (above + below) / 2.0;
                *if rate(middle) > Some(wanted) { &mut above } else { &mut below } = middle;
            }
            // Very short codes have rates that the formula never reaches.
            (above != noisiest && below != cleanest).then_some(above)
        };
        let (low, high) = rates.iter().filter_map(crossing).fold(points, |(low, high), at| (low.min(at), high.max(at)));
        let steps = (0..=STEPS).map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS));
        steps.filter_map(|point| Some((point, rate(point)?))).collect()
    }
}

/// The chance that a standard normal variable exceeds `x`, in Craig's form.
pub(super) fn normal_tail(x: f64) -> f64 {
    const SLICES: u32 = 512;
    let width = FRAC_PI_2 / f64::from(SLICES);
    let sines = (0..SLICES).map(|slice| ((f64::from(slice) + 0.5) * width).sin());
    let tail = sines.map(|sine| (-0.5 * (x / sine).powi(2)).exp()).sum::<f64>() * width / PI;
    if x < 0.0 { 1.0 - tail } else { tail }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_forms_come_out() {
        let rate = |channel: Channel, point, length, dimension| {
            channel.normal_approximation(point, length, dimension).unwrap()
        };
        // 50 bits get through, with a deviation of 5.
        assert!((rate(Channel::Bec, 0.5, 100, 40) - 0.022_750_13).abs() < 1e-7);
        // The capacity is 0.500084 and the dispersion 0.890702, which make 1.3997 deviations.
        assert!((rate(Channel::Bsc, 0.11, 1000, 463) - 0.0793).abs() < 2e-3);
        // At the capacity limit of rate 1/2, about half of all long frames fail.
        assert!((rate(Channel::Awgn, 0.187, 10_000, 5000) - 0.47).abs() < 0.03);
        assert!((rate(Channel::Rayleigh, 1.83, 10_000, 5000) - 0.47).abs() < 0.1);
        assert_eq!([rate(Channel::Bsc, 0.0, 8, 4), rate(Channel::Bec, 1.0, 8, 4)], [0.0, 1.0]);
    }
}
