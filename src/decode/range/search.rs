//! A *search* finds the factor between the sizes of a sample and those that it should have.
//!
//! Each of its steps waits for the one before. So a caller takes several searches through a step at a time.

use convpolar_lanes::Lanes;

use super::sample::{MOST, Sample, UNUSED};
use super::size::count_below;

/// A factor of 2, in keys; and the *notch*, to which a search finds a distance.
const OCTAVE: i32 = 1 << 7;
const NOTCH: i32 = OCTAVE / 4;
/// Most frames are near, so long strides come first. Then one stride is halved by these steps, in notches.
const STRIDE: i32 = 4 * OCTAVE;
pub(super) const STEPS: [u8; 4] = [8, 4, 2, 1];

/// A share, and the key of the size that its quantile is held to.
pub(super) type Mark = (f32, u16);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Search {
    /// For either mark: by how many notches each size is beyond it after the strides, and how many may fall short.
    notches: [[u8; MOST]; 2],
    most_short: [usize; 2],
    /// Both quantiles are known to be beyond their marks by the strides, in keys, and by the steps.
    strides: i32,
    steps: u8,
    /// Whether the factor is at least 1. Otherwise it is at most 1.
    pub rises: bool,
}

impl Search {
    pub const EMPTY: Self = Self { notches: [[0; MOST]; 2], most_short: [0; 2], strides: 0, steps: 0, rises: false };

    /// Starts anew, with the long strides. Of the two `marks`, the one that needs the lesser change counts.
    #[inline(always)]
    pub fn start<const RISES: bool>(&mut self, l: impl Lanes<Llr = i16>, sample: &Sample, marks: [Mark; 2]) {
        let direction = if RISES { 1 } else { -1 };
        let ranks = [sample.rank(marks[0].0), sample.rank(marks[1].0)];
        let mut strides = 0;
        'striding: loop {
            for mark in 0..2 {
                let key = (i32::from(marks[mark].1) + direction * (strides + STRIDE)).clamp(0, UNUSED.into());
                if (sample.count_below(l, key as u16) <= ranks[mark]) != RISES {
                    break 'striding;
                }
            }
            strides += STRIDE;
        }
        for mark in 0..2 {
            let reached = (i32::from(marks[mark].1) + direction * strides) as i16;
            for (notches, &key) in self.notches[mark].iter_mut().zip(sample.keys()) {
                let beyond =
                    if RISES { (key as i16).wrapping_sub(reached) } else { (reached - 1).wrapping_sub(key as i16) };
                *notches = (beyond >> NOTCH.ilog2()).clamp(0, 255) as u8;
            }
            self.most_short[mark] = if RISES { ranks[mark] } else { MOST - 1 - ranks[mark] };
        }
        self.strides = strides;
        self.steps = 0;
        self.rises = RISES;
    }

    /// Takes the next of the [`STEPS`].
    #[inline(always)]
    pub fn take(&mut self, l: impl Lanes<Llr = i8>, step: u8) {
        let further = self.steps | step;
        // It is negative if too many fall short. A branch on that would mostly be mispredicted.
        let mut spare = 0;
        for mark in 0..2 {
            spare |= self.most_short[mark] as i32 - count_below(l, &self.notches[mark], further as i8) as i32;
        }
        self.steps |= step & !(spare >> 31) as u8;
    }

    /// The factor from the marks to the sample, to within 20% once all steps are taken.
    #[inline(always)]
    pub fn factor(&self) -> f64 {
        let distance = self.strides + i32::from(self.steps) * NOTCH + NOTCH / 2;
        // The bits of a float grow nearly as its logarithm does. As a power of 2 they give about 4% too much.
        let shift = i64::from(if self.rises { distance } else { -distance } - OCTAVE / 16) << (52 - 7);
        f64::from_bits(1_f64.to_bits().wrapping_add_signed(shift))
    }
}
