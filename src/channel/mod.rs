//! Channels and modulations, and their noise, made lane by lane.

mod axis;
mod bound;
mod capacity;
mod information;
mod link;
mod modulation;
mod noise;
mod qam;
mod random;
mod source;
mod union;

pub(crate) use link::Link;
pub use modulation::Modulation;
pub(crate) use noise::Noise;
pub(crate) use random::group_generator;
pub use source::Source;

use crate::error::ensure;
use crate::names::named_enum;
use crate::{Code, Result};

named_enum! {
    /// A memoryless channel. A *point* says how noisy it is: Eb/N0 in dB, with Eb spread over K
    /// message bits and N transmitted ones, or a probability.
    Channel, "channel" {
        /// Gaussian noise. The point is Eb/N0.
        #[default]
        Awgn = "awgn",
        /// The binary symmetric channel. The point is the probability of a flip.
        Bsc = "bsc",
        /// The binary erasure channel. The point is the probability of an erasure.
        Bec = "bec",
        /// Flat Rayleigh fading, independent from symbol to symbol and known to the receiver,
        /// and Gaussian noise. The point is the mean Eb/N0.
        Rayleigh = "rayleigh",
    }
}

impl Channel {
    /// Whether a point is Eb/N0 in dB, rather than a probability.
    pub fn is_in_db(self) -> bool {
        matches!(self, Self::Awgn | Self::Rayleigh)
    }

    /// How noisy `point` is for `code`: the standard deviation of the noise on ±1 symbols where the
    /// point is Eb/N0, and otherwise the probability itself.
    pub fn noise_level(self, point: f64, code: &Code) -> Result<f64> {
        Ok(Link::plain(self).at(point, code.dimension(), code.length())?.level)
    }

    fn check(self, point: f64) -> Result<()> {
        let (range, what) = match self {
            Self::Awgn | Self::Rayleigh => (-100.0..=100.0, "an Eb/N0 from -100 to 100 dB"),
            Self::Bsc => (0.0..=0.5, "a probability from 0 to 0.5"),
            Self::Bec => (0.0..=1.0, "a probability from 0 to 1"),
        };
        ensure!(range.contains(&point), Parameter, "point {point} is impossible on {self}: it must be {what}");
        Ok(())
    }
}

/// The standard deviation of the noise on ±1 symbols.
fn deviation(eb_n0_db: f64, rate: f64) -> f64 {
    (2.0 * rate * 10f64.powf(eb_n0_db / 10.0)).recip().sqrt()
}
