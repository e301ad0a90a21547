//! What a caller can ask a decoder for, and how that is written from a worker's results.

use convpolar_lanes::{InstructionSet, bits};

use super::headroom;
use crate::code::{Encoder, bytes};
use crate::error::exact_frames;
use crate::{Code, Result};

/// The buffers that [`Decoder::decode_into`](crate::Decoder::decode_into) fills, frame after frame.
/// Give those that you need.
///
/// The *soft* ones are the error probabilities and the three kinds of LLR. They are right only for true LLRs. Integers
/// count as true LLRs times the decoder's [scale](crate::DecoderOptions#structfield.scale), and the LLRs that come out
/// have the unit and sign of those that went in. Asking for soft results changes no message.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outputs<'a> {
    /// The K message bits of each frame, a byte (0 or 1) for each.
    pub messages: Option<&'a mut [u8]>,
    /// The same in ⌈K/8⌉ bytes, as [`Code::encode_packed`] takes them.
    pub packed: Option<&'a mut [u8]>,
    /// The N bits that [`Code::encode`] makes of each message, whether or not its CRC holds.
    pub codewords: Option<&'a mut [u8]>,
    /// Whether each frame's [CRC holds](crate::Decoder::decode_with_status).
    pub crc_ok: Option<&'a mut [bool]>,
    /// For each frame, the chance that its message is wrong. It is 1 if the CRC fails.
    pub error_probabilities: Option<&'a mut [f32]>,
    /// The LLRs of the N bits that were sent, given the code.
    pub soft_output: Option<&'a mut [f32]>,
    /// The same, each less the LLR that came in.
    pub extrinsic: Option<&'a mut [f32]>,
    /// The LLRs of the K message bits.
    pub soft_message: Option<&'a mut [f32]>,
}

/// A worker's room for making more than the message bits. It is empty until a call needs it.
#[derive(Default)]
pub(super) struct Scratch {
    encoder: Option<Encoder>,
    message: Vec<u8>,
}

/// Splits off the first `length` items of `rest`.
pub(super) fn front<'a, T>(rest: &mut &'a mut [T], length: usize) -> &'a mut [T] {
    rest.split_off_mut(..length).expect("the lengths were checked")
}

impl<'a> Outputs<'a> {
    /// No buffers yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`messages`](#structfield.messages).
    pub fn messages(self, messages: &'a mut [u8]) -> Self {
        Self { messages: Some(messages), ..self }
    }

    /// Sets [`packed`](#structfield.packed).
    pub fn packed(self, packed: &'a mut [u8]) -> Self {
        Self { packed: Some(packed), ..self }
    }

    /// Sets [`codewords`](#structfield.codewords).
    pub fn codewords(self, codewords: &'a mut [u8]) -> Self {
        Self { codewords: Some(codewords), ..self }
    }

    /// Sets [`crc_ok`](#structfield.crc_ok).
    pub fn crc_ok(self, crc_ok: &'a mut [bool]) -> Self {
        Self { crc_ok: Some(crc_ok), ..self }
    }

    /// Sets [`error_probabilities`](#structfield.error_probabilities).
    pub fn error_probabilities(self, error_probabilities: &'a mut [f32]) -> Self {
        Self { error_probabilities: Some(error_probabilities), ..self }
    }

    /// Sets [`soft_output`](#structfield.soft_output).
    pub fn soft_output(self, soft_output: &'a mut [f32]) -> Self {
        Self { soft_output: Some(soft_output), ..self }
    }

    /// Sets [`extrinsic`](#structfield.extrinsic).
    pub fn extrinsic(self, extrinsic: &'a mut [f32]) -> Self {
        Self { extrinsic: Some(extrinsic), ..self }
    }

    /// Sets [`soft_message`](#structfield.soft_message).
    pub fn soft_message(self, soft_message: &'a mut [f32]) -> Self {
        Self { soft_message: Some(soft_message), ..self }
    }

    /// Whether it has a buffer for a soft result.
    #[inline]
    pub(super) fn is_soft(&self) -> bool {
        self.error_probabilities.is_some()
            || self.soft_output.is_some()
            || self.extrinsic.is_some()
            || self.soft_message.is_some()
    }

    /// Fails unless each buffer holds exactly `frames` frames.
    #[inline]
    pub(super) fn check(&self, code: &Code, frames: usize) -> Result<()> {
        let check =
            |name, length: Option<usize>, size| length.map_or(Ok(()), |it| exact_frames(name, it, frames, size));
        check("messages", self.messages.as_deref().map(<[_]>::len), code.dimension())?;
        check("packed", self.packed.as_deref().map(<[_]>::len), code.dimension().div_ceil(8))?;
        check("codewords", self.codewords.as_deref().map(<[_]>::len), code.length())?;
        check("error_probabilities", self.error_probabilities.as_deref().map(<[_]>::len), 1)?;
        check("soft_output", self.soft_output.as_deref().map(<[_]>::len), code.length())?;
        check("extrinsic", self.extrinsic.as_deref().map(<[_]>::len), code.length())?;
        check("soft_message", self.soft_message.as_deref().map(<[_]>::len), code.dimension())?;
        check("crc_ok", self.crc_ok.as_deref().map(<[_]>::len), 1)
    }

    /// Splits off the room for the next `frames` frames.
    #[inline]
    pub(super) fn take(&mut self, code: &Code, frames: usize) -> Self {
        Self {
            messages: self.messages.as_mut().map(|rest| front(rest, frames * code.dimension())),
            packed: self.packed.as_mut().map(|rest| front(rest, frames * code.dimension().div_ceil(8))),
            codewords: self.codewords.as_mut().map(|rest| front(rest, frames * code.length())),
            crc_ok: self.crc_ok.as_mut().map(|rest| front(rest, frames)),
            error_probabilities: self.error_probabilities.as_mut().map(|rest| front(rest, frames)),
            soft_output: self.soft_output.as_mut().map(|rest| front(rest, frames * code.length())),
            extrinsic: self.extrinsic.as_mut().map(|rest| front(rest, frames * code.length())),
            soft_message: self.soft_message.as_mut().map(|rest| front(rest, frames * code.dimension())),
        }
    }

    /// Fills the room for a group, given the words of its messages and its frames that fail the CRC.
    pub(super) fn write_group(
        self,
        (code, set): (&Code, InstructionSet),
        scratch: &mut Scratch,
        message: &[u64],
        failed: u64,
    ) -> Result<()> {
        if let Some(messages) = self.messages {
            bits::unslice(set, message, messages);
        }
        if let Some(packed) = self.packed {
            bytes::from_words(message, packed);
        }
        if let Some(codewords) = self.codewords {
            if scratch.encoder.is_none() {
                headroom::for_encoder(code.circuit())?;
            }
            let encoder = scratch.encoder.get_or_insert_with(|| Encoder::new(code, set));
            bits::unslice(set, encoder.encode(code, message), codewords);
        }
        if let Some(crc_ok) = self.crc_ok {
            crc_ok.iter_mut().enumerate().for_each(|(frame, ok)| *ok = failed >> frame & 1 == 0);
        }
        Ok(())
    }

    /// Fills the room for one frame. `decode` writes its message bits and tells whether its CRC holds.
    #[inline]
    pub(super) fn write_frame(
        self,
        code: &Code,
        scratch: &mut Scratch,
        decode: impl FnOnce(&mut [u8]) -> Result<bool>,
    ) -> Result<()> {
        let message = self.messages.unwrap_or_else(|| {
            scratch.message.resize(code.dimension(), 0);
            &mut scratch.message
        });
        let crc_holds = decode(message)?;
        if let Some(packed) = self.packed {
            bytes::from_bits(message, packed);
        }
        if let Some(codeword) = self.codewords {
            code.encode_one(message, codeword);
        }
        if let Some(crc_ok) = self.crc_ok {
            crc_ok[0] = crc_holds;
        }
        Ok(())
    }
}
