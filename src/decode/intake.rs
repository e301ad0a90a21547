//! An *intake* brings LLRs of any type and size into one precision: it finds the scale of each frame,
//! multiplies, and rounds.
//!
//! A decoder has one for its caller's LLRs. If it [rounds late](DecoderOptions::rounds_late), that one only
//! makes floats, and a second one takes the sums of the repeated bits to `i8`.

use convpolar_lanes::{GROUP, InstructionSet, Llrs, here, low_bits, set_bits};

use super::buffer::LlrBuffer;
use super::options::DecoderOptions;
use super::range::{Frames, Range};
use crate::{Code, Metric, Precision};

pub(super) struct Intake {
    set: InstructionSet,
    /// What LLRs of each kind are multiplied by, if they are in range.
    float_scale: f32,
    integer_scale: f32,
    /// What each frame is brought into, unless the scale is set or the metric depends on it.
    range: Option<Range>,
}

/// Where the LLRs of a group are, once they have been taken in.
pub(super) enum Taken {
    /// They needed no change.
    InPlace,
    InStaging,
    /// One of them is NaN.
    Refused,
}

impl Intake {
    /// For the LLRs of the bits that were sent. `options` must be resolved.
    pub fn of_sent(code: &Code, options: &DecoderOptions, has_default_scale: bool) -> Self {
        let set = options.backend.instruction_set();
        let scale = options.scale.unwrap_or(1.0);
        if !has_default_scale || options.metric == Metric::Exact {
            return Self { set, float_scale: scale, integer_scale: 1.0, range: None };
        }
        if options.rounds_late(code) {
            // Integers get the size of true LLRs, which is what the second intake expects.
            let range = Range::new(code, Precision::F32, 1.0, options.list);
            return Self { set, float_scale: 1.0, integer_scale: scale.recip(), range: Some(range) };
        }
        let range = Range::new(code, options.precision, scale, options.list);
        Self { set, float_scale: scale, integer_scale: 1.0, range: Some(range) }
    }

    /// For the sums of what [`of_sent`](Self::of_sent) gives, which has applied any scale that was set.
    pub fn of_wires(code: &Code, options: &DecoderOptions, has_default_scale: bool) -> Self {
        let set = options.backend.instruction_set();
        let scale = options.scale.filter(|_| has_default_scale).unwrap_or(1.0);
        let range = has_default_scale.then(|| Range::new(code.block(), options.precision, scale, options.list));
        Self { set, float_scale: scale, integer_scale: 1.0, range }
    }

    /// What LLRs of this type are multiplied by, if they are in range.
    pub fn usual_scale(&self, llrs: Llrs<'_>) -> f32 {
        if llrs.is_float() { self.float_scale } else { self.integer_scale }
    }

    /// What the LLRs of one frame are to be multiplied by.
    #[inline]
    pub fn scale_of(&self, frame: Frames<'_>) -> f32 {
        let mut scale = [self.usual_scale(frame.llrs)];
        self.adjust(frame, &mut scale);
        scale[0]
    }

    /// Checks up to a group of frames for NaN, and converts them into `staging` unless they can be
    /// decoded where they are. `scales` gets what each was multiplied by.
    pub fn take(&self, frames: Frames<'_>, staging: &mut LlrBuffer, scales: &mut [f32; GROUP]) -> Taken {
        let llrs = frames.llrs;
        let scale = self.usual_scale(llrs);
        scales.fill(scale);
        let floats_to_bytes = llrs.is_float() && matches!(staging, LlrBuffer::I8(_));
        // If the first frame is in range, most are. They are then converted first and checked after.
        let is_hopeful = floats_to_bytes && !frames.is_lane_major && !self.adjust(frames.only(0), &mut [scale]);
        let has_no_nan = if is_hopeful {
            staging.convert(self.set, llrs, scale) && self.convert_again(frames, staging, scales)
        } else if self.adjust(frames, scales) {
            staging.convert_each(self.set, frames, scales)
        } else if scale != 1.0 || !staging.has_type_of(llrs) {
            staging.convert(self.set, llrs, scale)
        } else {
            let has_nan = self.set.vectorised(
                here!(),
                #[inline(always)]
                || llrs.has_nan(),
            );
            return if has_nan { Taken::Refused } else { Taken::InPlace };
        };
        if has_no_nan { Taken::InStaging } else { Taken::Refused }
    }

    /// Mends the frames in `staging` that the default scale does not suit. Returns false if an LLR is NaN.
    fn convert_again(&self, frames: Frames<'_>, staging: &mut LlrBuffer, scales: &mut [f32; GROUP]) -> bool {
        let Some(range) = &self.range else { return true };
        let rounded = staging.group(frames.count, false).llrs.slice(0..frames.llrs.len());
        let kept = range.surely_keeps(self.set, Frames { llrs: rounded, ..frames });
        set_bits(!kept & low_bits(frames.count)).all(|number| {
            let frame = frames.only(number);
            let is_out_of_range = range.adjust(self.set, frame, &mut scales[number..=number]);
            !is_out_of_range || self.set.convert(frame.llrs, scales[number], staging.after(number * frame.length))
        })
    }

    /// Changes the scales of the frames that are out of range, and returns whether there were any.
    #[inline]
    fn adjust(&self, frames: Frames<'_>, scales: &mut [f32]) -> bool {
        self.range.as_ref().is_some_and(|range| range.adjust(self.set, frames, scales))
    }
}
