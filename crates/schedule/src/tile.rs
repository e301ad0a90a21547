//! Cuts a merge into tiles that fit in registers.
//!
//! A merge multiplies each entry of one table by several of the other. Done product by product, it
//! would load two entries for each. A tile of 4 by 4 loads 8 entries for 16 products.

use crate::contraction::Stage;
use crate::gf2::{Basis, null_space, span};

/// A merge as a list of small outer products.
///
/// A tile multiplies `2^side` entries of the left table by as many of the right. Product `(i, j)`
/// belongs to output `(i ^ j) % 2^shared + (i >> shared << shared) + (j >> shared << side)` of the
/// tile. All offsets combine by XOR.
#[derive(Clone, Debug)]
pub struct Tiling {
    /// The base-2 logarithm of the tile's side: 0, 1 or 2.
    pub side: usize,
    /// How many bits of `i` and `j` move the output in the same direction.
    pub shared: usize,
    /// Offsets of a tile's left entries.
    pub left: Vec<u32>,
    /// Offsets of a tile's right entries.
    pub right: Vec<u32>,
    /// Offsets of a tile's outputs.
    outputs: Vec<u32>,
    /// Left, right and output offset of each bundle of outputs.
    pub bundles: Vec<[u32; 3]>,
    /// Left and right offset of each tile that is summed into a bundle.
    pub terms: Vec<[u32; 2]>,
}

/// A direction in a merge packs what it adds to the left, right and output index.
const FIELD: usize = 21;
const LEFT: usize = 0;
const RIGHT: usize = 1;
const OUT: usize = 2;

fn field(direction: u64, which: usize) -> u64 {
    direction >> (which * FIELD) & ((1 << FIELD) - 1)
}

fn offsets(directions: &[u64], which: usize) -> Vec<u32> {
    span(&directions.iter().map(|&d| field(d, which) as u32).collect::<Vec<_>>())
}

impl Tiling {
    /// All outputs, bundle by bundle.
    pub fn output_order(&self) -> Vec<u32> {
        let mut order = Vec::new();
        for bundle in &self.bundles {
            order.extend(self.outputs.iter().map(|offset| bundle[2] ^ offset));
        }
        order
    }

    /// Tiles a [merge](crate::StageKind::Merge).
    pub fn of(stage: &Stage) -> Self {
        let pack = |left: u32, right: u32| u64::from(left) | u64::from(right) << FIELD;
        let outputs: Vec<u64> = (stage.left.outputs.iter().zip(&stage.right.outputs).enumerate())
            .map(|(bit, (&left, &right))| pack(left, right) | 1 << (OUT * FIELD + bit))
            .collect();
        let terms: Vec<u64> = stage.left.terms.iter().zip(&stage.right.terms).map(|(&l, &r)| pack(l, r)).collect();
        let all = [&outputs[..], &terms].concat();
        let only_left = null_space(&all, |d| field(d, RIGHT));
        let only_right = null_space(&all, |d| field(d, LEFT));
        // A left and a right direction with the same effect on the output add up to a term.
        let pairs = null_space(&[&only_left[..], &only_right].concat(), |d| field(d, OUT));
        let mut by_left = Basis::default();
        for &direction in &only_left {
            by_left.insert(field(direction, LEFT), direction);
        }

        let choose = |side: usize| {
            let shared = &pairs[..pairs.len().min(side)];
            let mut left: Vec<u64> = shared.iter().map(|&pair| by_left.reduce(field(pair, LEFT)).1).collect();
            let mut right: Vec<u64> = shared.iter().zip(&left).map(|(pair, left)| pair ^ left).collect();
            let mut covered = Basis::of(left.iter().map(|&d| field(d, OUT)));
            for (chosen, candidates) in [(&mut left, &only_left), (&mut right, &only_right)] {
                let more = candidates.iter().filter(|&&d| covered.insert(field(d, OUT), 0));
                chosen.extend(more.take(side - shared.len()));
            }
            (left.len() == side && right.len() == side).then_some((shared, left, right, covered))
        };
        let (shared, left, right, mut covered) = choose(2).or_else(|| choose(1)).unwrap_or_default();

        let bundles: Vec<u64> = outputs.into_iter().filter(|&d| covered.insert(field(d, OUT), 0)).collect();
        let terms = Basis::of(shared.iter().copied()).extend(terms);
        let [bundle_left, bundle_right, bundle_out] = [LEFT, RIGHT, OUT].map(|which| offsets(&bundles, which));
        Self {
            side: left.len(),
            shared: shared.len(),
            outputs: offsets(&[&left[..], &right[shared.len()..]].concat(), OUT),
            left: offsets(&left, LEFT),
            right: offsets(&right, RIGHT),
            bundles: (0..bundle_out.len()).map(|i| [bundle_left[i], bundle_right[i], bundle_out[i]]).collect(),
            terms: offsets(&terms, LEFT).into_iter().zip(offsets(&terms, RIGHT)).map(Into::into).collect(),
        }
    }
}
