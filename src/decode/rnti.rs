//! Decodes DCI whose RNTI is not known. A *finder* translates to the [code of all RNTIs](AnyRnti), and back.
//!
//! The error probability takes it that some DCI was sent, but most of what a sniffer tries is none. So a frame is accepted only if
//! it also has enough *evidence*: the odds that its codeword was sent, and not random bits.

use std::f64::consts::LN_2;
use std::ops::Neg;

use convpolar_lanes::{GROUP, Llrs};
use convpolar_paths::decay;

use super::llr::Llr;
use super::outputs::Outputs;
use crate::code::bytes;
use crate::error::zeroed;
use crate::nr::AnyRnti;
use crate::{Code, Error, Result};

/// A frame is accepted if its error probability is at most this, and the odds of random bits are too.
pub(super) const MOST_ERROR: f32 = 1e-3;
/// The most LLRs that are copied at a time.
const MOST_LLRS: usize = 1 << 21;

pub(super) struct Finder<'a> {
    pub any: &'a AnyRnti,
    /// The value that stands for the LLR 1.
    pub unit: f32,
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
        let wants_codewords = outputs.crc_ok.is_some() || outputs.codewords.is_some();
        let mut codewords = zeroed(if wants_codewords { llrs.len() } else { 0 })?;
        let inner = Outputs {
            messages: Some(&mut decided),
            codewords: wants_codewords.then_some(&mut codewords),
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
        self.add_constant(&mut codewords, |bit| bit ^ 1);
        if let Some(out) = outputs.codewords.take() {
            out.copy_from_slice(&codewords);
        }
        if let Some(out) = outputs.crc_ok.take() {
            let length = self.any.constant.len();
            for (frame, codeword) in codewords.chunks(length).enumerate() {
                let own = llrs.slice(frame * length..(frame + 1) * length);
                out[frame] = errors[frame] <= MOST_ERROR && self.has_evidence(own, codeword);
            }
        }
        self.write(outputs, &decided, &errors, &soft_message)
    }

    fn has_evidence(&self, llrs: Llrs<'_>, codeword: &[u8]) -> bool {
        let unit = f64::from(self.unit);
        let chance = match llrs {
            Llrs::F32(llrs) => log2_chance(llrs, unit, codeword),
            Llrs::F64(llrs) => log2_chance(llrs, unit, codeword),
            Llrs::I16(llrs) => log2_chance(llrs, unit, codeword),
            Llrs::I8(llrs) => log2_chance(llrs, unit, codeword),
        };
        // The code has one word in 2^(E − K).
        let checks = codeword.len() - self.any.code.dimension();
        chance + checks as f64 >= -f64::from(MOST_ERROR).log2()
    }

    /// Writes the rest of `outputs`, from the results for the code of all RNTIs. They have its soft output already.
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
        if let Some(out) = outputs.error_probabilities {
            out.copy_from_slice(errors);
        }
        if let Some(out) = outputs.soft_message {
            self.select(soft_message, out);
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

/// log2 of the chance that these `bits` were sent, by their `llrs` alone.
fn log2_chance<T: Copy + Into<f64>>(llrs: &[T], unit: f64, bits: &[u8]) -> f64 {
    // Each factor is at most 2, so a product of this many is finite.
    const FACTORS: usize = 512;
    let mut total = 0.0;
    for (llrs, bits) in llrs.chunks(FACTORS).zip(bits.chunks(FACTORS)) {
        let mut product = 1.0;
        for (&llr, &bit) in llrs.iter().zip(bits) {
            let favour = llr.into() * (1.0 - 2.0 * f64::from(bit)) / (unit * LN_2);
            total += favour.min(0.0);
            product *= 1.0 + f64::from(decay(favour.abs() as f32));
        }
        total -= product.log2();
    }
    total
}
