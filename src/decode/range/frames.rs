//! The frames whose range is looked at.

use convpolar_lanes::{GROUP, Llrs};

/// One or more frames of a call, up to a group.
#[derive(Clone, Copy)]
pub(crate) struct Frames<'a> {
    pub llrs: Llrs<'a>,
    pub count: usize,
    pub length: usize,
    pub is_lane_major: bool,
}

impl Frames<'_> {
    /// The index of the first LLR of `frame`, and the distance from each to the next.
    pub(super) fn place(self, frame: usize) -> (usize, usize) {
        if self.is_lane_major { (frame, GROUP) } else { (frame * self.length, 1) }
    }

    /// Frame number `frame` alone. They must not be lane-major.
    pub fn only(self, frame: usize) -> Self {
        Self { llrs: self.llrs.slice(frame * self.length..(frame + 1) * self.length), count: 1, ..self }
    }
}
