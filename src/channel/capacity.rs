//! Capacities, to compare noise across channels and to pick a design point.

use std::f64::consts::{LN_2, TAU};

use super::axis::level_of;
use super::bound::normal_tail;
use super::{Channel, Link, Noise, deviation};

/// The mean of `f` over a standard normal variable.
pub(super) fn normal_mean(f: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 0.125;
    (-64..=64).map(|i| f64::from(i) * STEP).map(|x| f(x) * (-x * x / 2.0).exp() * STEP / TAU.sqrt()).sum()
}

/// The means of the values of `f` over a Rayleigh gain of mean square 1.
pub(super) fn fading_mean<const VALUES: usize>(f: impl Fn(f64) -> [f64; VALUES]) -> [f64; VALUES] {
    const SLICES: u32 = 100;
    let gain = |slice: u32| (-((f64::from(slice) + 0.5) / f64::from(SLICES)).ln()).sqrt();
    let mut sums = [0.0; VALUES];
    for slice in 0..SLICES {
        sums.iter_mut().zip(f(gain(slice))).for_each(|(sum, value)| *sum += value);
    }
    sums.map(|sum| sum / f64::from(SLICES))
}

fn bpsk_capacity(deviation: f64) -> f64 {
    let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
    1.0 - normal_mean(|noise| softplus(-2.0 * (1.0 + deviation * noise) / (deviation * deviation))) / LN_2
}

impl Noise {
    /// For each bit that is sent.
    fn capacity(self) -> f64 {
        let entropy_of = |p: f64| if p > 0.0 { -p * p.log2() } else { 0.0 };
        match self.link.channel {
            _ if !self.link.is_bpsk() => self.information().mean,
            Channel::Awgn => bpsk_capacity(self.level),
            Channel::Rayleigh => fading_mean(|gain| [bpsk_capacity(self.level / gain)])[0],
            Channel::Bsc => 1.0 - entropy_of(self.level) - entropy_of(1.0 - self.level),
            Channel::Bec => 1.0 - self.level,
        }
    }

    /// The noise that gives `link` this capacity.
    fn with_capacity(link: Link, capacity: f64) -> Self {
        let (mut low, mut high): (f64, f64) = match link.channel {
            Channel::Awgn | Channel::Rayleigh => (1e-2, 1e4),
            Channel::Bsc => (1e-9, 0.5),
            Channel::Bec => (1e-9, 1.0),
        };
        for _ in 0..32 {
            let level = (low * high).sqrt();
            *if (Self { link, level }).capacity() > capacity { &mut low } else { &mut high } = level;
        }
        Self { link, level: low }
    }

    /// Gaussian noise of the same capacity, with the same modulation.
    pub fn as_gaussian(self) -> Self {
        Self::with_capacity(Link { channel: Channel::Awgn, ..self.link }, self.capacity())
    }

    /// The probability that a hard decision on one output is wrong.
    pub fn crossover(self) -> f64 {
        let level = self.level;
        match self.link.channel {
            _ if !self.link.is_bpsk() => self.crossover_of_qam(),
            Channel::Bsc => level,
            Channel::Bec => level / 2.0,
            Channel::Rayleigh => faded_tail(level),
            // Craig's form of the Gaussian tail.
            Channel::Awgn => {
                let sine = |slice: u32| ((f64::from(slice) + 0.5) * TAU / 1024.0).sin();
                (0..256).map(|slice| (-0.5 / (level * sine(slice)).powi(2)).exp()).sum::<f64>() / 512.0
            }
        }
    }

    /// The mean of that over the bits of a symbol, where the decision is for the nearest level.
    fn crossover_of_qam(self) -> f64 {
        let bits = self.link.modulation.bits() / 2;
        let deviation = self.axis_deviation();
        let beyond = |distance: i32| match self.link.channel {
            Channel::Rayleigh => faded_tail(deviation / f64::from(distance)),
            _ => normal_tail(f64::from(distance) / deviation),
        };
        let labels = 1 << bits;
        let mut wrong_bits = 0.0;
        for sent in 0..labels {
            for decided in (0..labels).filter(|&decided| decided != sent) {
                let level = level_of(decided, bits);
                let distance = (level - level_of(sent, bits)).abs();
                let is_outermost = level.unsigned_abs() as usize == labels - 1;
                let chance = beyond(distance - 1) - if is_outermost { 0.0 } else { beyond(distance + 1) };
                wrong_bits += chance * f64::from((sent ^ decided).count_ones());
            }
        }
        wrong_bits / (labels * bits) as f64
    }
}

/// The chance that noise of this `deviation` exceeds a Rayleigh gain.
fn faded_tail(deviation: f64) -> f64 {
    (1.0 - (1.0 + 2.0 * deviation * deviation).recip().sqrt()) / 2.0
}

impl Link {
    /// A point near which a good code of these sizes has a frame error rate of 1e-2 to 1e-3.
    ///
    /// With BPSK on AWGN it lies above the capacity limit by a gap that shrinks with the number of information
    /// inputs; on other links it has the same capacity as that.
    pub fn typical_point(self, information: usize, dimension: usize, length: usize) -> f64 {
        let limit =
            Noise::with_capacity(Self::plain(Channel::Awgn), (information.max(1) as f64 / length as f64).min(0.98));
        let gap_db = 2.1 * (512.0 / information.max(8) as f64).powf(0.2);
        let gaussian = Noise { level: limit.level * 10f64.powf(-gap_db / 20.0), ..limit };
        let level = Noise::with_capacity(self, gaussian.capacity()).level;
        if self.channel.is_in_db() {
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
    use crate::Modulation;

    #[test]
    fn the_limits_at_rate_one_half_are_the_known_ones() {
        let limit_db = |channel| -20.0 * Noise::with_capacity(Link::plain(channel), 0.5).level.log10();
        assert!((limit_db(Channel::Awgn) - 0.187).abs() < 0.005);
        assert!((limit_db(Channel::Rayleigh) - 1.83).abs() < 0.03);
        assert!((Noise::with_capacity(Link::plain(Channel::Bsc), 0.5).level - 0.11).abs() < 1e-3);
        assert!((Noise { link: Link::default(), level: 0.5 }.crossover() - 0.022_750_13).abs() < 1e-7);
    }

    #[test]
    fn qam_has_its_known_limit_and_crossover() {
        let link = |channel, modulation| Link { channel, modulation, interleave: false };
        let limit_db = |link| -20.0 * Noise::with_capacity(link, 0.5).level.log10();
        assert!((limit_db(link(Channel::Awgn, Modulation::Qpsk)) - 0.187).abs() < 0.005);
        assert!((limit_db(link(Channel::Rayleigh, Modulation::Qpsk)) - 1.83).abs() < 0.03);
        assert!((limit_db(link(Channel::Awgn, Modulation::Qam16)) - 2.27).abs() < 0.02);
        // It is (3 Q(x) + 2 Q(3x) − Q(5x)) / 4, here for x = 1.
        let noise = Noise { link: link(Channel::Awgn, Modulation::Qam16), level: 0.4f64.sqrt() };
        assert!((noise.crossover() - 0.119_666_3).abs() < 1e-6);
    }
}
