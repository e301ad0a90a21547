//! Decodes DCI whose RNTI is not known. A *finder* translates to the [code of all RNTIs](AnyRnti), and back.

use std::ops::Neg;

use convpolar_lanes::{GROUP, Llrs};

use super::llr::Llr;
use super::outputs::Outputs;
use crate::code::bytes;
use crate::error::zeroed;
use crate::nr::AnyRnti;
use crate::{Code, Error, Result};

/// A frame is accepted if its error probability is at most this.
pub(super) const MOST_ERROR: f32 = 1e-3;
/// The most LLRs that are copied at a time.
const MOST_LLRS: usize = 1 << 21;

pub(super) struct Finder<'a> {
    pub any: &'a AnyRnti,
    /// Decodes frames of the code of all RNTIs.
    pub decode: &'a dyn Fn(Llrs<'_>, Outputs<'_>) -> Result<()>,
}

impl Finder<'_> {
    /// The buffers must fit `dci`.
    pub fn find(&self, dci: &Code, llrs: Llrs<'_>, mut outputs: Outputs<'_>, rntis: &mut [u16]) -> Result<()> {
        let length = dci.length();
        let size = (MOST_LLRS / length).next_multiple_of(GROUP);
        for (first, rntis) in (0..).step_by(size).zip(rntis.chunks_mut(size)) {
            let part = llrs.slice(first * length..(first + rntis.len()) * length);
            self.find_part(part, outputs.take(dci, rntis.len()), rntis).map_err(|error| match error {
                Error::NotANumber { frame, position } => Error::NotANumber { frame: first + frame, position },
                other => other,
            })?;
        }
        Ok(())
    }

    fn find_part(&self, llrs: Llrs<'_>, mut outputs: Outputs<'_>, rntis: &mut [u16]) -> Result<()> {
        let frames = rntis.len();
        let size = self.any.code.dimension();
        let mut decided = zeroed(frames * size)?;
        let mut errors = zeroed(frames)?;
        let mut soft_message = zeroed(if outputs.soft_message.is_some() { frames * size } else { 0 })?;
        let wants_errors = outputs.crc_ok.is_some() || outputs.error_probabilities.is_some();
        let inner = Outputs {
            messages: Some(&mut decided),
            codewords: outputs.codewords.as_deref_mut(),
            error_probabilities: wants_errors.then_some(&mut errors),
            soft_output: outputs.soft_output.as_deref_mut(),
            extrinsic: outputs.extrinsic.as_deref_mut(),
            soft_message: outputs.soft_message.is_some().then_some(&mut soft_message),
            ..Outputs::new()
        };
        match llrs {
            Llrs::F32(llrs) => self.decode_linear(llrs, f32::neg, inner),
            Llrs::F64(llrs) => self.decode_linear(llrs, f64::neg, inner),
            Llrs::I16(llrs) => self.decode_linear(llrs, i16::saturating_neg, inner),
            Llrs::I8(llrs) => self.decode_linear(llrs, i8::saturating_neg, inner),
        }?;

        for (rnti, message) in rntis.iter_mut().zip(decided.chunks(size)) {
            *rnti = self.any.rnti(message);
        }
        self.write(outputs, &decided, &errors, &soft_message)
    }

    /// Completes `outputs`, from the results for the code of all RNTIs. They have its codewords and their LLRs already.
    fn write(&self, outputs: Outputs<'_>, decided: &[u8], errors: &[f32], soft_message: &[f32]) -> Result<()> {
        let dimension = self.any.places.len();
        let mut messages = zeroed(errors.len() * dimension)?;
        self.select(decided, &mut messages);
        if let Some(out) = outputs.messages {
            out.copy_from_slice(&messages);
        }
        if let Some(out) = outputs.packed {
            let packed = out.chunks_mut(dimension.div_ceil(8));
            messages.chunks(dimension).zip(packed).for_each(|(bits, packed)| bytes::from_bits(bits, packed));
        }
        if let Some(out) = outputs.crc_ok {
            out.iter_mut().zip(errors).for_each(|(is_accepted, &error)| *is_accepted = error <= MOST_ERROR);
        }
        if let Some(out) = outputs.error_probabilities {
            out.copy_from_slice(errors);
        }
        if let Some(out) = outputs.soft_message {
            self.select(soft_message, out);
        }
        if let Some(codewords) = outputs.codewords {
            self.add_constant(codewords, |bit| bit ^ 1);
        }
        for llrs in [outputs.soft_output, outputs.extrinsic].into_iter().flatten() {
            self.add_constant(llrs, f32::neg);
        }
        Ok(())
    }

    /// Takes the constant out of `llrs`, and decodes what is left.
    fn decode_linear<T: Llr + bytemuck::Zeroable>(
        &self,
        llrs: &[T],
        flip: impl Fn(T) -> T,
        outputs: Outputs<'_>,
    ) -> Result<()> {
        let mut own = zeroed(llrs.len())?;
        own.copy_from_slice(llrs);
        self.add_constant(&mut own, flip);
        (self.decode)(T::erase(&own), outputs)
    }

    /// Flips the values of whole frames wherever the constant has a 1.
    fn add_constant<T: Copy>(&self, values: &mut [T], flip: impl Fn(T) -> T) {
        for frame in values.chunks_mut(self.any.constant.len()) {
            for (value, &bit) in frame.iter_mut().zip(&self.any.constant) {
                *value = if bit == 0 { *value } else { flip(*value) };
            }
        }
    }

    /// Takes the values of the DCI's bits out of those of the linear code's messages.
    fn select<T: Copy>(&self, messages: &[T], out: &mut [T]) {
        let places = &self.any.places;
        for (message, out) in messages.chunks(self.any.code.dimension()).zip(out.chunks_mut(places.len())) {
            out.iter_mut().zip(places).for_each(|(out, &place)| *out = message[place]);
        }
    }
}
