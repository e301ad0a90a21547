//! Capacities, to compare noise across channels and to pick a design point.

use std::f64::consts::{LN_2, TAU};

use super::{Channel, Noise, deviation};

/// The mean of `f` over a standard normal variable.
pub(super) fn normal_mean(f: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 0.125;
    (-64..=64).map(|i| f64::from(i) * STEP).map(|x| f(x) * (-x * x / 2.0).exp() * STEP / TAU.sqrt()).sum()
}

/// The mean of `f` over a Rayleigh gain of mean square 1.
pub(super) fn fading_mean(f: impl Fn(f64) -> f64) -> f64 {
    const SLICES: u32 = 100;
    let gain = |slice: u32| (-((f64::from(slice) + 0.5) / f64::from(SLICES)).ln()).sqrt();
    (0..SLICES).map(|slice| f(gain(slice))).sum::<f64>() / f64::from(SLICES)
}

fn bpsk_capacity(deviation: f64) -> f64 {
    let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
    1.0 - normal_mean(|noise| softplus(-2.0 * (1.0 + deviation * noise) / (deviation * deviation))) / LN_2
}

impl Noise {
    /// In bits for each use.
    fn capacity(self) -> f64 {
        let entropy_of = |p: f64| if p > 0.0 { -p * p.log2() } else { 0.0 };
        match self.channel {
            Channel::Awgn => bpsk_capacity(self.level),
            Channel::Rayleigh => fading_mean(|gain| bpsk_capacity(self.level / gain)),
            Channel::Bsc => 1.0 - entropy_of(self.level) - entropy_of(1.0 - self.level),
            Channel::Bec => 1.0 - self.level,
        }
    }

    /// The noise that gives `channel` this capacity.
    fn with_capacity(channel: Channel, capacity: f64) -> Self {
        let (mut low, mut high): (f64, f64) = match channel {
            Channel::Awgn | Channel::Rayleigh => (1e-2, 1e4),
            Channel::Bsc => (1e-9, 0.5),
            Channel::Bec => (1e-9, 1.0),
        };
        for _ in 0..32 {
            let level = (low * high).sqrt();
            *if (Self { channel, level }).capacity() > capacity { &mut low } else { &mut high } = level;
        }
        Self { channel, level: low }
    }

    /// Gaussian noise of the same capacity.
    pub fn as_gaussian(self) -> Self {
        Self::with_capacity(Channel::Awgn, self.capacity())
    }

    /// The probability that a hard decision on one output is wrong.
    pub fn crossover(self) -> f64 {
        let level = self.level;
        match self.channel {
            Channel::Bsc => level,
            Channel::Bec => level / 2.0,
            Channel::Rayleigh => (1.0 - (1.0 + 2.0 * level * level).recip().sqrt()) / 2.0,
            // Craig's form of the Gaussian tail.
            Channel::Awgn => {
                let sine = |slice: u32| ((f64::from(slice) + 0.5) * TAU / 1024.0).sin();
                (0..256).map(|slice| (-0.5 / (level * sine(slice)).powi(2)).exp()).sum::<f64>() / 512.0
            }
        }
    }
}

impl Channel {
    /// A point near which a good code of these sizes has a frame error rate of 1e-2 to 1e-3.
    ///
    /// On AWGN it lies above the capacity limit by a gap that shrinks with the number of information
    /// inputs; on other channels it has the same capacity as that.
    pub(crate) fn typical_point(self, information: usize, dimension: usize, length: usize) -> f64 {
        let limit = Noise::with_capacity(Self::Awgn, (information.max(1) as f64 / length as f64).min(0.98));
        let gap_db = 2.1 * (512.0 / information.max(8) as f64).powf(0.2);
        let gaussian = Noise { level: limit.level * 10f64.powf(-gap_db / 20.0), ..limit };
        let level = Noise::with_capacity(self, gaussian.capacity()).level;
        if self.is_in_db() {
            let at_0_db = deviation(0.0, dimension.max(1) as f64 / length as f64);
            (20.0 * (at_0_db / level).log10() * 20.0).round() / 20.0
        } else {
            format!("{level:.2e}").parse().unwrap_or(level)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_at_rate_one_half_are_the_known_ones() {
        let limit_db = |channel| -20.0 * Noise::with_capacity(channel, 0.5).level.log10();
        assert!((limit_db(Channel::Awgn) - 0.187).abs() < 0.005);
        assert!((limit_db(Channel::Rayleigh) - 1.83).abs() < 0.03);
        assert!((Noise::with_capacity(Channel::Bsc, 0.5).level - 0.11).abs() < 1e-3);
        assert!((Noise { channel: Channel::Awgn, level: 0.5 }.crossover() - 0.022_750_13).abs() < 1e-7);
    }
}
