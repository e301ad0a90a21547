//! The LLRs of a group of frames, and how they get into the lanes.

use convpolar_lanes::{Element, GROUP, Lanes, Llrs, run_on, transpose};

/// The LLRs of up to [`GROUP`] frames.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    /// They may be followed by those of the frames that are decoded next, which are then prefetched.
    pub llrs: Llrs<'a>,
    /// How many frames there are.
    pub frames: usize,
    /// Whether LLR `i` of frame `f` is at `i * GROUP + f`, rather than frame after frame.
    pub is_lane_major: bool,
}

impl<'a> Group<'a> {
    /// Fills each register of `out` with one position of the frames from number `first` on. Spare
    /// lanes get any frame.
    pub fn load<L: Lanes>(&self, lanes: L, first: usize, out: &mut [L::Reg]) {
        let llrs = self.llrs.typed::<L::Llr>();
        let length = out.len();
        if !self.is_lane_major {
            return transpose::frames_to_lanes(lanes, &llrs[first * length..self.frames * length], out);
        }
        run_on!(lanes, move || {
            for (reg, position) in out.iter_mut().zip(llrs.as_chunks::<GROUP>().0) {
                *reg = transpose::load(lanes, &position[first..]);
            }
        });
    }

    /// Copies one frame into `out`, which has the length of a frame.
    pub fn copy_frame<T: Element>(&self, frame: usize, out: &mut [T]) {
        let llrs = self.llrs.typed::<T>();
        if self.is_lane_major {
            out.iter_mut().zip(llrs.as_chunks::<GROUP>().0).for_each(|(out, lanes)| *out = lanes[frame]);
        } else {
            out.copy_from_slice(&llrs[frame * out.len()..][..out.len()]);
        }
    }
}
