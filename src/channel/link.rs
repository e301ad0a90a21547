//! A *link* is all that lies between the encoder and the decoder: a channel, a modulation, and maybe an interleaver.

use super::{Channel, Modulation, Noise, deviation};
use crate::Result;
use crate::error::ensure;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link {
    pub channel: Channel,
    pub modulation: Modulation,
    pub interleave: bool,
}

impl Link {
    /// `channel` with BPSK.
    pub fn plain(channel: Channel) -> Self {
        Self { channel, ..Self::default() }
    }

    pub fn is_bpsk(self) -> bool {
        self.modulation == Modulation::Bpsk
    }

    /// Whether the bits are shuffled. With BPSK that would change nothing, so they are not.
    pub fn interleaves(self) -> bool {
        self.interleave && !self.is_bpsk()
    }

    /// The same link, but with BPSK where that gives LLRs of the same distribution.
    pub fn simplest(self) -> Self {
        let is_like_bpsk = self.modulation == Modulation::Qpsk && self.channel == Channel::Awgn;
        if is_like_bpsk { Self::plain(self.channel) } else { self }
    }

    pub fn check(self, point: f64) -> Result<()> {
        let Self { channel, modulation, .. } = self;
        ensure!(
            self.is_bpsk() || channel.is_in_db(),
            Unsupported,
            "{modulation} needs the channel awgn or rayleigh, as {channel} carries bits"
        );
        channel.check(point)
    }

    /// The link at `point`, for `dimension` message bits in `length` transmitted ones.
    pub fn at(self, point: f64, dimension: usize, length: usize) -> Result<Noise> {
        self.check(point)?;
        let rate = dimension.max(1) as f64 / length as f64;
        let level = if self.channel.is_in_db() { deviation(point, rate) } else { point };
        Ok(Noise { link: self, level })
    }
}

impl std::fmt::Display for Link {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}", self.channel)?;
        if !self.is_bpsk() {
            write!(formatter, " with {}{}", if self.interleave { "interleaved " } else { "" }, self.modulation)?;
        }
        Ok(())
    }
}
