//! The exact metric on probabilities: as cheap as max-log, but of limited range.
//!
//! A table is a distribution, or part of one, and an entry too small for an `f32` is raised to a
//! floor. Nearly always the error, which [`doubt`](super::doubt) bounds, stays far below what any decision rests
//! on. A frame where it does not, typically one that contradicts a very sure bit, is reported as
//! unsure.

use std::cell::Cell;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{FloatLanes, run_on};
use convpolar_paths::ln_ratio;
use convpolar_schedule::Arithmetic;

use super::doubt::{Bookkeeping, UNIT};
use super::operations::Algebra;
use super::polynomial::{polynomial, squared};
use crate::site::Site;

#[derive(Clone, Copy)]
pub(crate) struct Likelihood<L>(pub L);

/// The LLR beyond which a channel entry would be below the floor.
const SUREST: f32 = 85.0;

/// A fit whose 128th power is e^x to within one part in 100,000, up to that LLR.
const GROWTH: [f32; 6] = [1.0, 7.812_538e-3, 3.051_093_9e-5, 7.984_344e-8, 1.463_787e-10, 3.349_347_4e-13];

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
                let odds = squared(l, polynomial(l, &GROWTH, l.min(l.llr_abs(*llr), l.splat(SUREST))), 7);
                let unlikely = l.div(l.splat(UNIT), l.add(odds, l.splat(1.0)));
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
    fn penalties(self, root: &[L::Reg], _: bool) -> [L::Reg; 2] {
        let either = [self.0.add(root[0], root[1]); 2];
        let mut penalties = [root[0], root[1]];
        let sums: &[f32] = cast_slice(&either);
        let entries: &mut [f32] = cast_slice_mut(&mut penalties);
        for lane in 0..2 * L::COUNT {
            entries[lane] = ln_ratio(sums[lane], entries[lane]).abs();
        }
        penalties
    }

    #[inline(always)]
    fn note(self, tables: &[Cell<L::Reg>], site: &Site, node: usize, value: L::Reg) {
        let note = &tables[site.notes as usize + node];
        note.set(if site.keeps_least_note { self.0.min(note.get(), value) } else { value });
    }

    #[inline(always)]
    fn keep_books(self, bookkeeping: &Bookkeeping, tables: &mut [L::Reg]) -> u64 {
        bookkeeping.run(self.0, tables)
    }
}
