//! Room for LLRs in a decoder's precision. It is the only part of a worker that knows their type.

use std::ops::Range;

use convpolar_batch::Group;
use convpolar_lanes::{InstructionSet, Llrs, LlrsMut};

use crate::error::zeroed;
use crate::{Precision, Result};

pub(crate) enum LlrBuffer {
    F32(Vec<f32>),
    I16(Vec<i16>),
    I8(Vec<i8>),
}

impl LlrBuffer {
    pub(super) fn new(precision: Precision, len: usize) -> Result<Self> {
        Ok(match precision {
            Precision::F32 => Self::F32(zeroed(len)?),
            Precision::I16 => Self::I16(zeroed(len)?),
            Precision::I8 => Self::I8(zeroed(len)?),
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
        let out = match self {
            Self::F32(out) => LlrsMut::F32(out),
            Self::I16(out) => LlrsMut::I16(out),
            Self::I8(out) => LlrsMut::I8(out),
        };
        set.convert(llrs, scale, out)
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
