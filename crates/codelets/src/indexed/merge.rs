//! A merge, tile by tile.

use convpolar_lanes::{Isa, Lanes, Offsets, Reader, run_on};
use convpolar_schedule::{Stage, Tiling};

use crate::algebra::{Algebra, Reg};

pub(super) struct Merge<R> {
    /// See [`Tiling`].
    side: usize,
    shared: usize,
    /// The tiles that are summed into each bundle of outputs.
    terms: usize,
    left: Offsets<R>,
    right: Offsets<R>,
    outputs: Offsets<R>,
}

impl<R: Copy> Merge<R> {
    pub fn new(stage: &Stage) -> Self {
        let tiling = Tiling::of(stage);
        let operand = |which: usize, within: &[u32]| {
            let mut offsets = Vec::new();
            for bundle in &tiling.bundles {
                for term in &tiling.terms {
                    offsets.extend(within.iter().map(|offset| bundle[which] ^ term[which] ^ offset));
                }
            }
            Offsets::new(offsets)
        };
        let left = operand(0, &tiling.left);
        let right = operand(1, &tiling.right);
        let outputs = Offsets::new(tiling.output_order());
        Self { side: tiling.side, shared: tiling.shared, terms: tiling.terms.len(), left, right, outputs }
    }

    #[inline(always)]
    pub fn run<A: Algebra<Lanes: Lanes<Reg = R>>>(&self, algebra: A, left: &[R], right: &[R], out: &mut [R]) {
        match (self.side, self.shared) {
            (2, 2) => self.sum_tiles::<A, 4, 4, 4>(algebra, left, right, out),
            (2, 1) => self.sum_tiles::<A, 4, 2, 8>(algebra, left, right, out),
            (2, _) => self.sum_tiles::<A, 4, 1, 16>(algebra, left, right, out),
            (1, 1) => self.sum_tiles::<A, 2, 2, 2>(algebra, left, right, out),
            (1, _) => self.sum_tiles::<A, 2, 1, 4>(algebra, left, right, out),
            _ => self.sum_tiles::<A, 1, 1, 1>(algebra, left, right, out),
        }
    }

    /// Sums tiles of `SIDE × SIDE` products into bundles of `OUTPUTS` registers, `SHARED` products
    /// of a tile into each.
    #[inline]
    fn sum_tiles<A: Algebra<Lanes: Lanes<Reg = R>>, const SIDE: usize, const SHARED: usize, const OUTPUTS: usize>(
        &self,
        algebra: A,
        left: &[R],
        right: &[R],
        out: &mut [R],
    ) {
        run_on!(algebra.lanes(), move || {
            let mut lefts = self.left.read::<SIDE>(left);
            let mut rights = self.right.read::<SIDE>(right);
            let mut outputs = self.outputs.write::<OUTPUTS>(out);
            while let (Some(left), Some(right)) = (next(&mut lefts), next(&mut rights)) {
                let mut sums = [left[0]; OUTPUTS];
                add_tile::<A, SIDE, SHARED>(algebra, left, right, &mut sums, true);
                for _ in 1..self.terms {
                    let (Some(left), Some(right)) = (next(&mut lefts), next(&mut rights)) else { return };
                    add_tile::<A, SIDE, SHARED>(algebra, left, right, &mut sums, false);
                }
                for sum in &mut sums {
                    *sum = algebra.settle(*sum);
                }
                outputs.put(sums);
            }
        });
    }
}

// Indices make less work for the optimiser than iterators.
#[allow(clippy::needless_range_loop)]
#[inline(always)]
fn add_tile<A: Algebra, const SIDE: usize, const SHARED: usize>(
    algebra: A,
    left: [Reg<A>; SIDE],
    right: [Reg<A>; SIDE],
    sums: &mut [Reg<A>],
    is_first: bool,
) {
    for j in 0..SIDE {
        for i in 0..SIDE {
            let sum = &mut sums[(i ^ (j % SHARED)) + j / SHARED * SIDE];
            let product = algebra.times(left[i], right[j]);
            *sum = if is_first && j % SHARED == 0 { product } else { algebra.plus(*sum, product) };
        }
    }
}

/// The next entries of `reader`. As a function of its own it is simplified once, before it is inlined.
#[inline]
pub(super) fn next<R: Copy, const N: usize>(reader: &mut Reader<'_, R, N>) -> Option<[R; N]> {
    reader.next()
}
