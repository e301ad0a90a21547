//! The chance that the channel makes another codeword more likely than the one that was sent.

use super::bound::normal_tail;
use super::{Channel, Noise};
use crate::Result;
use crate::error::ensure;

impl Noise {
    /// That chance for a codeword that differs in `distance` bits.
    pub fn pairwise_error(self, distance: usize) -> Result<f64> {
        let link = self.link;
        ensure!(
            link.simplest().is_bpsk(),
            Unsupported,
            "on {link} the chance of an error depends on which bits differ, not only on how many"
        );
        Ok(match link.channel {
            _ if distance == 0 => 1.0,
            Channel::Awgn => normal_tail((distance as f64).sqrt() / self.level),
            Channel::Bec => self.level.powi(distance as i32),
            // A tie is lost half of the time, which gives an even distance the chance of the odd one below it.
            Channel::Bsc => majority(distance - 1 + distance % 2, self.level),
            // This is the closed form for combining that many fades.
            Channel::Rayleigh => majority(2 * distance - 1, self.crossover()),
        })
    }
}

/// The chance that most of an odd number of `bits` flip.
fn majority(bits: usize, probability: f64) -> f64 {
    let mut ln_ways = 0.0;
    let mut total = 0.0;
    for flips in (bits.div_ceil(2)..=bits).rev() {
        let kept = (bits - flips) as f64;
        total += (ln_ways + flips as f64 * probability.ln() + kept * (-probability).ln_1p()).exp();
        ln_ways += (flips as f64 / (kept + 1.0)).ln();
    }
    total
}
