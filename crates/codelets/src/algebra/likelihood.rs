//! The exact metric on probabilities: as cheap as max-log, but of limited range.
//!
//! A table is a distribution, or part of one, and an entry too small for an `f32` is raised to a
//! floor. Nearly always the error, which [`doubt`](super::doubt) bounds, stays far below what any decision rests
//! on. A frame where it does not, typically one that contradicts a very sure bit, is reported as
//! unsure.

use std::cell::Cell;

use convpolar_lanes::{FloatLanes, run_on};
use convpolar_schedule::Arithmetic;

use super::doubt::{Bookkeeping, UNIT};
use super::operations::Algebra;
use super::polynomial::{polynomial, squared};
use crate::site::Site;

#[derive(Clone, Copy)]
pub(crate) struct Likelihood<L>(pub L);

/// The LLR beyond which a channel entry would be below the floor.
const SUREST: f32 = 85.0;

/// The series of e^(−x/128).
const DECAY: [f32; 9] = {
    let mut series = [1.0; 9];
    let mut power = 1;
    while power < series.len() {
        series[power] = series[power - 1] / (-128.0 * power as f32);
        power += 1;
    }
    series
};

impl<L: FloatLanes> Algebra for Likelihood<L> {
    type Lanes = L;
    const ARITHMETIC: Arithmetic = Arithmetic::Likelihood;

    #[inline(always)]
    fn lanes(self) -> L {
        self.0
    }

    /// An LLR becomes the entry of its less likely value, with the LLR's sign.
    #[inline(never)]
    fn prepare(self, channel: &mut [L::Reg]) {
        let l = self.0;
        run_on!(l, move || {
            for llr in channel {
                let odds = squared(l, polynomial(l, &DECAY, l.min(l.llr_abs(*llr), l.splat(SUREST))), 7);
                let unlikely = l.div(l.mul(odds, l.splat(UNIT)), l.add(odds, l.splat(1.0)));
                *llr = l.llr_flip(l.llr_is_negative(*llr), unlikely);
            }
        });
    }

    #[inline(always)]
    fn channel(self, output: L::Reg) -> [L::Reg; 2] {
        let l = self.0;
        let unlikely = l.llr_abs(output);
        let likely = l.sub(l.splat(UNIT), unlikely);
        let is_one = l.llr_is_negative(output);
        [l.select(is_one, likely, unlikely), l.select(is_one, unlikely, likely)]
    }

    #[inline(always)]
    fn times(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.mul(a, b)
    }

    #[inline(always)]
    fn plus(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.add(a, b)
    }

    #[inline(always)]
    fn settle(self, sum: L::Reg) -> L::Reg {
        let l = self.0;
        l.mul(l.max(sum, l.splat(1.0)), l.splat(1.0 / UNIT))
    }

    #[inline(always)]
    fn best(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.max(a, b)
    }

    #[inline(always)]
    fn beats(self, a: L::Reg, b: L::Reg) -> L::Mask {
        self.0.less(b, a)
    }

    #[inline(always)]
    fn normalise(self, table: &mut [L::Reg]) -> L::Reg {
        let l = self.0;
        let mut totals = [l.zero(); 2];
        for pair in table.as_chunks::<2>().0 {
            totals = [l.add(totals[0], pair[0]), l.add(totals[1], pair[1])];
        }
        let factor = l.div(l.splat(UNIT), l.add(totals[0], totals[1]));
        for entry in table {
            *entry = l.mul(*entry, factor);
        }
        factor
    }

    #[inline(always)]
    fn note(tables: &[Cell<L::Reg>], site: &Site, node: usize, value: L::Reg) {
        tables[site.notes as usize + node].set(value);
    }

    #[inline(always)]
    fn keep_books(self, bookkeeping: &Bookkeeping, tables: &mut [L::Reg]) -> u64 {
        bookkeeping.run(self.0, tables)
    }
}
