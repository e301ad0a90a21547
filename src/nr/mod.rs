//! The polar codes of 5G NR, as 3GPP TS 38.212 defines them.
//!
//! Each is a plain polar code with a [`Framing`]. `sizes` has the rules for what exists, `inputs`
//! builds the code of a block, and `matching` says which of its wires are sent. As in the standard,
//! A is the length of the message, E that of what is sent, and K that of a block with its CRC.

mod any_rnti;
mod inputs;
mod matching;
mod sizes;
mod tables;

use serde::{Deserialize, Serialize};

use crate::code::{Code, Framing};
use crate::error::ensure;
use crate::names::named_enum;
use crate::{Error, Result};
pub(crate) use any_rnti::AnyRnti;
use sizes::Sizes;

named_enum! {
    /// What a polar code of 5G NR carries.
    Nr, "kind of 5G code" {
        /// Uplink control information: 12 to 1706 bits.
        #[default]
        Uci = "uci",
        /// Downlink control information: 1 to 140 bits, for one RNTI.
        Dci = "dci",
        /// The broadcast channel: 32 bits in 864.
        Bch = "bch",
    }
}

/// All that fixes a code.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    pub kind: Nr,
    /// A and E.
    pub dimension: usize,
    pub length: usize,
    #[serde(default, skip_serializing_if = "is_zero")]
    pub rnti: u16,
}

fn is_zero(rnti: &u16) -> bool {
    *rnti == 0
}

impl Settings {
    pub fn code(self) -> Result<Code> {
        ensure!(self.rnti == 0 || self.kind == Nr::Dci, Parameter, "only dci has an RNTI, not {}", self.kind);
        let sizes = Sizes::new(self)?;
        let mut carried = Vec::with_capacity(self.length);
        let mut is_known = Vec::new();
        let own = matching::carried(&sizes);
        let shortened = matching::shortened(&sizes);
        for block in 0..sizes.blocks {
            carried.extend(own.iter().map(|wire| wire + (block * sizes.wires) as u32));
            is_known.extend(&shortened);
        }
        // An odd E of two blocks ends in a 0.
        carried.resize(self.length, is_known.len() as u32);
        let framing = Framing {
            settings: self,
            block: inputs::block_code(&sizes, self.rnti)?,
            blocks: sizes.blocks,
            dimension: self.dimension,
            leading_zeros: self.dimension % sizes.blocks,
            carried,
            is_known,
        };
        Ok(framing.into_code())
    }
}

impl Code {
    /// The whole chain of 3GPP TS 38.212 from `dimension` (A) message bits to the `length` (E) bits that
    /// are sent: segmentation, CRC, interleavers, parity bits, polar code and rate matching.
    ///
    /// Its [`circuit`](Self::circuit), [`frozen`](Self::frozen) inputs and [`crc`](Self::crc) are those of
    /// each block. Scrambling is not part of it, nor is the interleaver of the PBCH payload.
    ///
    /// ```
    /// use convpolar::{Code, Decoder, DecoderOptions, Nr};
    ///
    /// let code = Code::nr(Nr::Dci, 40, 432)?.with_rnti(0x4601)?;
    /// let (mut sent, mut message, mut crc_ok) = ([0; 432], [0; 40], [false]);
    /// code.encode(&[1; 40], &mut sent)?;
    /// let llrs = sent.map(|bit| 1.0 - 2.0 * f32::from(bit));
    /// Decoder::new(&code, DecoderOptions::new().list(8))?.decode_with_status(&llrs, &mut message, &mut crc_ok)?;
    /// assert_eq!((message, crc_ok), ([1; 40], [true]));
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    pub fn nr(kind: Nr, dimension: usize, length: usize) -> Result<Self> {
        Settings { kind, dimension, length, rnti: 0 }.code()
    }

    /// The same [DCI](Nr::Dci) code for another RNTI. It is 0 at first.
    pub fn with_rnti(self, rnti: u16) -> Result<Self> {
        let not_nr = || Error::Parameter("only a dci code of 5G NR has an RNTI".into());
        Settings { rnti, ..self.framing().ok_or_else(not_nr)?.settings }.code()
    }

    /// What it carries, if it is a code of 5G NR.
    pub fn nr_kind(&self) -> Option<Nr> {
        self.framing().map(|framing| framing.settings.kind)
    }

    /// The RNTI, if it is a DCI code.
    pub fn rnti(&self) -> Option<u16> {
        self.framing().filter(|framing| framing.settings.kind == Nr::Dci).map(|framing| framing.settings.rnti)
    }
}
