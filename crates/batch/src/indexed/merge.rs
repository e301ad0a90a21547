//! A merge, tile by tile.

use convpolar_lanes::{Isa, Lanes, Offsets, here};
use convpolar_schedule::{Stage, Tiling};

use super::next;
use crate::algebra::{Algebra, Reg};

pub(super) struct Merge<R> {
    /// See [`Tiling`].
    side: usize,
    shared: usize,
    /// The tiles that are summed into each block of outputs.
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
            for block in &tiling.blocks {
                for term in &tiling.terms {
                    offsets.extend(within.iter().map(|offset| block[which] ^ term[which] ^ offset));
                }
            }
            Offsets::new(offsets)
        };
        let (left, right, outputs) =
            (operand(0, &tiling.left), operand(1, &tiling.right), Offsets::new(tiling.output_order()));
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

    /// Sums tiles of `SIDE × SIDE` products into blocks of `OUTPUTS` registers, `SHARED` products
    /// of a tile into each.
    #[inline]
    fn sum_tiles<A: Algebra<Lanes: Lanes<Reg = R>>, const SIDE: usize, const SHARED: usize, const OUTPUTS: usize>(
        &self,
        algebra: A,
        left: &[R],
        right: &[R],
        out: &mut [R],
    ) {
        algebra.lanes().run(
            here!(),
            #[inline(always)]
            move || {
                let (mut lefts, mut rights) = (self.left.read::<SIDE>(left), self.right.read::<SIDE>(right));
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
            },
        );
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
            let (sum, product) = (&mut sums[(i ^ (j % SHARED)) + j / SHARED * SIDE], algebra.times(left[i], right[j]));
            *sum = if is_first && j % SHARED == 0 { product } else { algebra.plus(*sum, product) };
        }
    }
}
