//! Room for LLRs in a decoder's precision. It is the only part of a worker that knows their type.

use std::ops::Range;

use convpolar_frames::Group;
use convpolar_lanes::{Aligned, Fraction, GROUP, InstructionSet, Llrs, LlrsMut, here};

use super::range::Frames;
use crate::{Precision, Result};

pub(crate) enum LlrBuffer {
    F32(Aligned<f32>),
    I16(Aligned<i16>),
    I8(Aligned<i8>),
}

impl LlrBuffer {
    pub(super) fn new(precision: Precision, len: usize) -> Result<Self> {
        Ok(match precision {
            Precision::F32 => Self::F32(Aligned::new(len)?),
            Precision::I16 => Self::I16(Aligned::new(len)?),
            Precision::I8 => Self::I8(Aligned::new(len)?),
        })
    }

    /// Its contents, as a group of this many frames.
    pub(super) fn group(&self, frames: usize, is_lane_major: bool) -> Group<'_> {
        let llrs = match self {
            Self::F32(llrs) => Llrs::F32(llrs),
            Self::I16(llrs) => Llrs::I16(llrs),
            Self::I8(llrs) => Llrs::I8(llrs),
        };
        Group { llrs, frames, is_lane_major }
    }

    /// Whether `llrs` are of its type already.
    pub(super) fn has_type_of(&self, llrs: Llrs<'_>) -> bool {
        matches!((self, llrs), (Self::F32(_), Llrs::F32(_)) | (Self::I16(_), Llrs::I16(_)) | (Self::I8(_), Llrs::I8(_)))
    }

    /// Fills its start with `llrs` times `scale`. Returns false if one is NaN.
    pub(super) fn convert(&mut self, set: InstructionSet, llrs: Llrs<'_>, scale: f32) -> bool {
        set.convert(llrs, scale, self.after(0))
    }

    /// Like [`convert`](Self::convert), with a scale for each frame.
    pub(super) fn convert_each(&mut self, set: InstructionSet, frames: Frames<'_>, scales: &[f32; GROUP]) -> bool {
        let Frames { llrs, count, length, is_lane_major } = frames;
        if !is_lane_major {
            let starts = (0..count).map(|frame| frame * length);
            let mut each = starts.zip(scales);
            return each
                .all(|(start, &scale)| set.convert(llrs.slice(start..start + length), scale, self.after(start)));
        }
        if let (Self::I8(out), Llrs::I8(llrs)) = (&mut *self, llrs) {
            set.vectorised(
                here!(),
                #[inline(always)]
                || shrink(llrs, &scales.map(Fraction::new), out),
            );
            return true;
        }
        // A few rows at a time are multiplied as floats, and then rounded.
        let mut products = [0.0; 16 * GROUP];
        let has_no_nan = (0..llrs.len()).step_by(products.len()).all(|start| {
            let rows = llrs.slice(start..llrs.len().min(start + products.len()));
            set.vectorised(
                here!(),
                #[inline(always)]
                || match rows {
                    Llrs::F32(rows) => multiply(rows, scales, &mut products, |llr| llr),
                    Llrs::F64(rows) => multiply(rows, scales, &mut products, |llr| llr as f32),
                    Llrs::I16(rows) => multiply(rows, scales, &mut products, f32::from),
                    Llrs::I8(rows) => multiply(rows, scales, &mut products, f32::from),
                },
            );
            set.convert(Llrs::F32(&products[..rows.len()]), 1.0, self.after(start))
        });
        if let (Self::I16(out), Llrs::I16(llrs)) = (self, llrs) {
            copy_unscaled(llrs, scales, out);
        }
        has_no_nan
    }

    /// Its room after the first `start` LLRs.
    pub(super) fn after(&mut self, start: usize) -> LlrsMut<'_> {
        match self {
            Self::F32(out) => LlrsMut::F32(&mut out[start..]),
            Self::I16(out) => LlrsMut::I16(&mut out[start..]),
            Self::I8(out) => LlrsMut::I8(&mut out[start..]),
        }
    }

    /// Copies one frame of `group`, which is of its type, to `place`.
    pub(super) fn copy_frame(&mut self, group: Group<'_>, frame: usize, place: Range<usize>) {
        match self {
            Self::F32(out) => group.copy_frame(frame, &mut out[place]),
            Self::I16(out) => group.copy_frame(frame, &mut out[place]),
            Self::I8(out) => group.copy_frame(frame, &mut out[place]),
        }
    }
}

/// Multiplies each row of a lane-major group by `scales`.
#[inline(always)]
fn multiply<T: Copy>(rows: &[T], scales: &[f32; GROUP], products: &mut [f32], float: impl Fn(T) -> f32) {
    for (row, products) in rows.as_chunks::<GROUP>().0.iter().zip(products.as_chunks_mut::<GROUP>().0) {
        for frame in 0..GROUP {
            products[frame] = float(row[frame]) * scales[frame];
        }
    }
}

/// Takes `fractions` of each row of a lane-major group.
#[inline(always)]
fn shrink(rows: &[i8], fractions: &[Fraction; GROUP], out: &mut [i8]) {
    for (&row, out) in rows.as_chunks::<GROUP>().0.iter().zip(out.as_chunks_mut::<GROUP>().0) {
        for frame in 0..GROUP {
            out[frame] = fractions[frame].of(row[frame]);
        }
    }
}

/// Copies the frames of a lane-major group whose scale is 1. Rounding would clip the least integer,
/// which such a frame keeps when it is alone.
fn copy_unscaled(llrs: &[i16], scales: &[f32; GROUP], out: &mut [i16]) {
    let is_unscaled = scales.map(|scale| scale == 1.0);
    for (row, out) in llrs.as_chunks::<GROUP>().0.iter().zip(out.as_chunks_mut::<GROUP>().0) {
        *out = std::array::from_fn(|frame| if is_unscaled[frame] { row[frame] } else { out[frame] });
    }
}
