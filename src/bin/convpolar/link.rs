//! The flags that say what lies between the encoder and the decoder.

use convpolar::{Channel, Design, Modulation};

use crate::failure::{Outcome, failure};

#[derive(Clone, Copy, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Channel")]
pub struct Link {
    /// awgn, bsc, bec or rayleigh
    #[arg(long, default_value_t)]
    pub channel: Channel,
    /// bpsk, qpsk, 16qam, 64qam or 256qam, with the maps of TS 38.211
    #[arg(long, value_name = "NAME", default_value_t)]
    pub modulation: Modulation,
    /// Shuffle the bits before they fill symbols, in an order that the seed fixes
    #[arg(long)]
    pub interleave: bool,
}

impl Link {
    pub fn is_bpsk(self) -> bool {
        self.modulation == Modulation::Bpsk
    }

    pub fn check(self) -> Outcome {
        if self.is_bpsk() || self.channel.is_in_db() {
            return Ok(());
        }
        Err(failure!("--modulation {} needs --channel awgn or rayleigh, not {}", self.modulation, self.channel))
    }

    /// `design`, for this link.
    pub fn aim(self, design: Design) -> Design {
        design.channel(self.channel).modulation(self.modulation).interleave(self.interleave)
    }
}

impl From<&convpolar::Report> for Link {
    fn from(report: &convpolar::Report) -> Self {
        Self { channel: report.channel, modulation: report.modulation, interleave: report.interleave }
    }
}

impl std::fmt::Display for Link {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { channel, modulation, interleave } = self;
        match (self.is_bpsk(), interleave) {
            (true, _) => write!(formatter, "{channel}"),
            (false, false) => write!(formatter, "{channel} with {modulation}"),
            (false, true) => write!(formatter, "{channel} with interleaved {modulation}"),
        }
    }
}
