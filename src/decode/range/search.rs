//! A *search* finds the factor between the sizes of a sample and those that it should have.
//!
//! Each of its steps waits for the one before. So a caller takes several searches through a step at a time.

use convpolar_lanes::Lanes;

use super::sample::{Sample, UNUSED};
use super::size::upper_half;

/// A factor of 2, in keys.
const OCTAVE: i32 = 1 << 7;
/// Most frames are near, so long strides come first, and then one stride is halved by these steps.
const STRIDE: i32 = 4 * OCTAVE;
pub(super) const STEPS: [i32; 4] = [2 * OCTAVE, OCTAVE, OCTAVE / 2, OCTAVE / 4];

/// A share, and the size that its quantile should have.
pub(super) type Mark = (f32, f32);

#[derive(Clone, Copy)]
pub(super) struct Search {
    /// Whether the factor is at least 1. Otherwise it is at most 1.
    pub rises: bool,
    /// The rank of each mark's quantile, and the key of its size.
    ranks: [usize; 2],
    keys: [i32; 2],
    /// Both quantiles are known to be this far beyond their marks.
    distance: i32,
}

impl Search {
    /// Starts one, with its long strides. Of the two `marks`, the one that needs the lesser change counts.
    #[inline(always)]
    pub fn new(l: impl Lanes<Llr = i16>, sample: &Sample, rises: bool, [one, other]: [Mark; 2]) -> Self {
        let ranks = [sample.rank(one.0), sample.rank(other.0)];
        let keys = [upper_half(one.1).into(), upper_half(other.1).into()];
        let mut search = Self { rises, ranks, keys, distance: 0 };
        while search.is_beyond(l, sample, 0, STRIDE) && search.is_beyond(l, sample, 1, STRIDE) {
            search.distance += STRIDE;
        }
        search
    }

    /// Takes the next of the [`STEPS`].
    #[inline(always)]
    pub fn take(&mut self, l: impl Lanes<Llr = i16>, sample: &Sample, step: i32) {
        self.distance += step * i32::from(self.is_beyond(l, sample, 0, step) & self.is_beyond(l, sample, 1, step));
    }

    /// The factor from the marks to the sample, to within 20% once all steps are taken.
    #[inline(always)]
    pub fn factor(&self) -> f64 {
        // The bits of a float grow nearly as its logarithm does. As a power of 2 they give about 4% too much.
        let shift = i64::from(self.directed(self.distance + OCTAVE / 8) - OCTAVE / 16) << (52 - 7);
        f64::from_bits(1_f64.to_bits().wrapping_add_signed(shift))
    }

    #[inline(always)]
    fn directed(&self, distance: i32) -> i32 {
        if self.rises { distance } else { -distance }
    }

    /// Whether the quantile of mark number `mark` is still beyond it after a further `step`.
    #[inline(always)]
    fn is_beyond(&self, l: impl Lanes<Llr = i16>, sample: &Sample, mark: usize, step: i32) -> bool {
        let key = (self.keys[mark] + self.directed(self.distance + step)).clamp(0, UNUSED.into());
        (sample.count_below(l, key as u16) <= self.ranks[mark]) == self.rises
    }
}
