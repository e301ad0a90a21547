//! What a code is: circuit, kernel, frozen set, CRC, precoder and framing; its encoder, matrices and file.

mod bit_matrix;
pub(crate) mod bytes;
mod circuit;
mod convolution;
mod crc;
mod encoder;
mod file;
mod framing;
mod kernel;
mod matrices;
mod packed;
mod precoder;
mod roles;
mod systematic;

use std::sync::Arc;

pub(crate) use bit_matrix::BitMatrix;
pub(crate) use circuit::mark;
pub use circuit::{Boundary, Circuit};
pub use convolution::Convolution;
pub use crc::Crc;
pub(crate) use encoder::Encoder;
pub(crate) use file::{check_format, check_number, make_whole};
pub(crate) use framing::Framing;
pub use kernel::Kernel;
pub(crate) use packed::PackedEncoder;
pub(crate) use precoder::{Interleaver, Precoder};

use crate::Result;
use crate::error::ensure;

/// A circuit with a frozen set, and optionally a CRC and systematic encoding.
///
/// The message fills the non-frozen inputs in rising order, and the CRC follows it. Frozen inputs
/// are 0, unless the code has [parity inputs](Self::with_parity) or a [convolution](Self::with_convolution).
/// To have the frozen set chosen for a channel, see [`Design`](crate::Design), and for 5G see [`Code::nr`].
#[derive(Clone, Debug, PartialEq)]
pub struct Code {
    circuit: Circuit,
    is_frozen: Vec<bool>,
    /// The *information* inputs, which are those that are not frozen, rising.
    information: Vec<u32>,
    crc: Option<Crc>,
    systematic: bool,
    precoder: Precoder,
    /// If there is one, the other fields are those of its blocks.
    framing: Option<Arc<Framing>>,
    /// How the frozen set was chosen. It changes no codeword, and only decides which warnings apply.
    design: Option<serde_json::Value>,
    masks: packed::Masks,
}

impl Code {
    /// The code with these frozen inputs, in any order. The inputs that shortening removes are
    /// frozen whether they are listed or not.
    pub fn new(circuit: Circuit, frozen: &[usize]) -> Result<Self> {
        let mut is_frozen = circuit.mark("frozen set", frozen)?;
        is_frozen[circuit.live_wires()..].fill(true);
        let information = (0..circuit.inputs() as u32).filter(|&input| !is_frozen[input as usize]).collect();
        Ok(Self {
            circuit,
            is_frozen,
            information,
            crc: None,
            systematic: false,
            precoder: Precoder::None,
            framing: None,
            design: None,
            masks: Default::default(),
        }
        .with_masks())
    }

    /// Gives the last non-frozen inputs to a CRC, so that the message gets shorter by its length.
    pub fn with_crc(mut self, crc: Crc) -> Result<Self> {
        self.require_no_framing("another CRC")?;
        let information = self.information.len();
        ensure!(
            crc.bits() <= information,
            Parameter,
            "{crc} needs {} non-frozen inputs, but there are {information}",
            crc.bits()
        );
        self.crc = Some(crc);
        Ok(self.with_masks())
    }

    /// Makes the message and CRC appear in the codeword, at the non-frozen positions.
    pub fn with_systematic(mut self) -> Result<Self> {
        self.require_no_framing("systematic encoding")?;
        ensure!(
            self.precoder == Precoder::None,
            Unsupported,
            "a code with parity inputs or a convolution cannot be systematic"
        );
        self.circuit.require_triangular("systematic encoding")?;
        self.systematic = true;
        Ok(self.with_masks())
    }

    pub(crate) fn with_design(self, design: serde_json::Value) -> Self {
        Self { design: Some(design), ..self }
    }

    /// The circuit.
    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// N, the transmitted bits of a frame.
    pub fn length(&self) -> usize {
        self.framing.as_ref().map_or(self.circuit.length(), |framing| framing.carried.len())
    }

    /// K, the message bits of a frame. The CRC comes on top.
    pub fn dimension(&self) -> usize {
        match &self.framing {
            Some(framing) => framing.dimension,
            None => self.information.len() - self.crc.map_or(0, |crc| crc.bits()),
        }
    }

    /// The frozen inputs, rising. Parity inputs are among them.
    pub fn frozen(&self) -> Vec<usize> {
        (0..self.is_frozen.len()).filter(|&input| self.is_frozen[input]).collect()
    }

    /// The CRC, if there is one.
    pub fn crc(&self) -> Option<Crc> {
        self.crc
    }

    /// Whether the codeword shows the message.
    pub fn is_systematic(&self) -> bool {
        self.systematic
    }

    pub(crate) fn is_designed(&self) -> bool {
        self.design.is_some() || self.framing.is_some()
    }

    pub(crate) fn is_frozen(&self) -> &[bool] {
        &self.is_frozen
    }

    pub(crate) fn information(&self) -> &[u32] {
        &self.information
    }

    /// Whether the two encode alike, however they were designed.
    pub(crate) fn is_same_code(&self, other: &Self) -> bool {
        (&self.circuit, &self.information, self.crc, self.systematic)
            == (&other.circuit, &other.information, other.crc, other.systematic)
            && (&self.precoder, &self.framing) == (&other.precoder, &other.framing)
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(kind) = self.nr_kind() {
            write!(formatter, "5G {kind} ({},{})", self.length(), self.dimension())?;
            return self.rnti().map_or(Ok(()), |rnti| write!(formatter, " RNTI {rnti:#06x}"));
        }
        write!(formatter, "{} ({},{})", self.circuit, self.length(), self.dimension())?;
        if let Some(crc) = self.crc {
            write!(formatter, " {}", crc.summary())?;
        }
        match &self.precoder {
            Precoder::Parity(sums) => write!(formatter, " with {} parity inputs", sums.len())?,
            Precoder::Convolution(convolution) => write!(formatter, " PAC {convolution}")?,
            Precoder::None | Precoder::Interleaver(_) => {}
        }
        formatter.write_str(if self.systematic { " systematic" } else { "" })
    }
}
