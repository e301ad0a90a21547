//! The [accumulators](Parities) of the paths of a list: a row of flags for each.

use convpolar_lanes::Across;
use convpolar_schedule::Parities;

use crate::llrs::paths::Paths;
use crate::llrs::row::{Row, row};

pub(super) struct Accumulators<'a, L: Across, const R: usize> {
    parities: &'a Parities,
    rows: &'a mut [Row<L, R>],
}

impl<'a, L: Across, const R: usize> Accumulators<'a, L, R> {
    /// `rows` must be clear. Every sum is taken in the end, which leaves them so again.
    #[inline(always)]
    pub fn new(parities: &'a Parities, rows: &'a mut [Row<L, R>]) -> Self {
        Self { parities, rows }
    }

    /// Moves them as the `paths` have moved, by `order`.
    #[inline(always)]
    pub fn follow<const FRAMES: bool>(&mut self, paths: &Paths<L, R, FRAMES>, order: &Row<L, R>) {
        for row in &mut *self.rows {
            *row = paths.permute(row, order);
        }
    }

    /// The sum of `input`, which is 0 if it has none.
    #[inline(always)]
    pub fn take(&mut self, input: usize) -> Row<L, R> {
        match self.parities.read_by(input) {
            Some(number) => std::mem::replace(&mut self.rows[number], [L::CLEAR; R]),
            None => [L::CLEAR; R],
        }
    }

    /// Adds `flags` to the sums that `input` is a term of.
    #[inline(always)]
    pub fn feed(&mut self, l: L, input: usize, flags: Row<L, R>) {
        for &number in self.parities.fed_by(input) {
            let sum = self.rows[number as usize];
            self.rows[number as usize] = row!(|part| l.xor(sum[part], flags[part]));
        }
    }
}
