//! A frame of *hard decisions* has LLRs of one size, apart from zeros and infinities.
//!
//! No weak LLR then keeps the sums small, so in `i8` those of a list saturate early.
//! The smallest size loses nothing.

use convpolar_lanes::Llrs;

use super::frames::Frames;
use super::size::Size;
use crate::Precision;

/// The size that they get.
pub(crate) const HARD_SIZE: f32 = 1.0;

/// Whether hard decisions get that size with a `list` in this `precision`.
pub(crate) fn shrinks_hard_decisions(precision: Precision, list: usize) -> bool {
    list > 1 && precision == Precision::I8
}

/// Lowers the `scales` of the frames of hard decisions that are larger than that. Returns a bit for each such frame.
pub(super) fn shrink_hard_decisions(frames: Frames<'_>, scales: &mut [f32]) -> u64 {
    let mut shrunk = 0;
    for (frame, scale) in scales[..frames.count].iter_mut().enumerate() {
        if let Some(size) = common_size(frames, frame).filter(|size| size * *scale > HARD_SIZE) {
            *scale = HARD_SIZE / size;
            shrunk |= 1 << frame;
        }
    }
    shrunk
}

fn common_size(frames: Frames<'_>, frame: usize) -> Option<f32> {
    let (first, stride) = frames.place(frame);
    let llrs = frames.llrs;
    typed!(llrs => {
        let all = (0..frames.length).map(|position| llrs[first + position * stride].size());
        let mut sizes = all.filter(|size| size.is_normal());
        let size = sizes.next()?;
        sizes.all(|other| other == size).then_some(size)
    })
}
