//! What a code is: circuit, kernel, frozen set and CRC; its encoder and its file.

mod circuit;
mod crc;
mod encoder;
mod file;
mod kernel;
mod packed;
mod systematic;

pub(crate) use circuit::mark;
pub use circuit::{Boundary, Circuit};
pub use crc::Crc;
pub(crate) use encoder::Encoder;
pub(crate) use file::check_format;
pub use kernel::Kernel;
pub(crate) use packed::PackedEncoder;

use crate::Result;
use crate::error::ensure;

/// A circuit with a frozen set, and optionally a CRC and systematic encoding.
///
/// The message fills the non-frozen inputs in rising order, and the CRC follows it. Frozen inputs
/// are 0. To have the frozen set chosen for a channel, see [`Design`](crate::Design).
#[derive(Clone, Debug, PartialEq)]
pub struct Code {
    circuit: Circuit,
    is_frozen: Vec<bool>,
    /// The *information* inputs, which are those that are not frozen, rising.
    information: Vec<u32>,
    crc: Option<Crc>,
    systematic: bool,
    /// How the frozen set was chosen. It is only kept, never interpreted.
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
            design: None,
            masks: Default::default(),
        }
        .with_masks())
    }

    /// Gives the last non-frozen inputs to a CRC, so that the message gets shorter by its length.
    pub fn with_crc(mut self, crc: Crc) -> Result<Self> {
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
        self.circuit.length()
    }

    /// K, the message bits of a frame. The CRC comes on top.
    pub fn dimension(&self) -> usize {
        self.information.len() - self.crc.map_or(0, |crc| crc.bits())
    }

    /// The frozen inputs, rising.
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
        self.design.is_some()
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
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} ({},{})", self.circuit, self.length(), self.dimension())?;
        if let Some(crc) = self.crc {
            write!(formatter, " {}", crc.summary())?;
        }
        formatter.write_str(if self.systematic { " systematic" } else { "" })
    }
}
