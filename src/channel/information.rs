//! The information in one use of a link: how many bits its LLRs tell about what was sent.
//!
//! For QAM that is the sum over the bits of a symbol, each by its own LLR. So its mean is the capacity of
//! bit-interleaved coded modulation, which is a little less than that of the constellation.

use std::f64::consts::{LN_2, TAU};

use super::axis::level_of;
use super::capacity::{fading_mean, normal_mean};
use super::{Channel, Noise};

/// Of the information, for each bit that is sent.
pub(super) struct Moments {
    pub mean: f64,
    pub variance: f64,
}

impl Noise {
    pub(super) fn information(self) -> Moments {
        if self.link.is_bpsk() {
            let mean = self.mean_of_bit(|information| information);
            return Moments { mean, variance: self.mean_of_bit(|information| (information - mean).powi(2)) };
        }
        let bits = self.link.modulation.bits();
        // The two axes are independent, given the gain.
        let of_symbol = |gain: f64| {
            let [mean, square] = of_axis(bits / 2, self.axis_deviation() / gain);
            [2.0 * mean, 2.0 * square + 2.0 * mean * mean]
        };
        let [mean, square] =
            if self.link.channel == Channel::Rayleigh { fading_mean(of_symbol) } else { of_symbol(1.0) };
        Moments { mean: mean / bits as f64, variance: (square - mean * mean).max(0.0) / bits as f64 }
    }

    /// The mean of some function of the information, where each bit is sent alone.
    fn mean_of_bit(self, of: impl Fn(f64) -> f64) -> f64 {
        let gaussian = |deviation: f64| {
            normal_mean(|noise| {
                let llr = 2.0 * (1.0 + deviation * noise) / (deviation * deviation);
                of(1.0 - ((-llr).max(0.0) + (-llr.abs()).exp().ln_1p()) / LN_2)
            })
        };
        let of_chance = |chance: f64| if chance > 0.0 { chance * of(1.0 + chance.log2()) } else { 0.0 };
        match self.link.channel {
            Channel::Awgn => gaussian(self.level),
            Channel::Rayleigh => fading_mean(|gain| [gaussian(self.level / gain)])[0],
            Channel::Bsc => of_chance(self.level) + of_chance(1.0 - self.level),
            Channel::Bec => self.level * of(0.0) + (1.0 - self.level) * of(1.0),
        }
    }
}

/// The means of the information in an axis of this many `bits`, and of its square.
fn of_axis(bits: usize, deviation: f64) -> [f64; 2] {
    const STEP: f64 = 1.0 / 3.0;
    let levels: Vec<f64> = (0..1 << bits).map(|label| level_of(label, bits).into()).collect();
    // The negative levels mirror the positive ones, which come first.
    let positive = levels.len() / 2;
    let mut means = [0.0; 2];
    for sent in 0..positive {
        for noise in (-18..=18).map(|step| f64::from(step) * STEP) {
            let mut total = 0.0;
            let mut agreeing = [0.0; 4];
            for (label, level) in levels.iter().enumerate() {
                let likelihood = (-0.5 * ((levels[sent] - level) / deviation + noise).powi(2)).exp();
                total += likelihood;
                for bit in (0..bits).filter(|bit| (label ^ sent) >> bit & 1 == 0) {
                    agreeing[bit] += likelihood;
                }
            }
            let information = agreeing[..bits].iter().map(|part| 2.0 * part / total).product::<f64>().log2();
            let weight = (-0.5 * noise * noise).exp() * STEP / TAU.sqrt() / positive as f64;
            means[0] += weight * information;
            means[1] += weight * information * information;
        }
    }
    means
}
