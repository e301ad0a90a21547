//! The *doubt* of a table of probabilities: a bound on the error that underflow has put into it.
//!
//! An entry too small for an `f32` is raised to a floor, which adds a little probability. That is
//! harmless until a table is normalised, when the error grows by the same factor as the entries.
//! So a normalised table's doubt is that of its descendants, plus the floors, times the factor. A
//! decision stands if its best entry is far above the doubt. For example, a best entry of 2^−40
//! stands beside a doubt of 2^−90, but not beside one of 2^−50.
//!
//! These numbers are kept in *notes*: registers after the tables, counted from the end. Note 0 is
//! the best entry of the last decision. Note `n + r` belongs to node `r` of the level with `n`
//! nodes. It holds first the factor that the node's table was scaled by, and then its doubt.

use std::cell::Cell;

use convpolar_lanes::FloatLanes;

use crate::site::Site;

pub(super) const fn two_to(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

/// The entry for probability 1. Entries lie between this and its inverse, so products neither
/// overflow nor become subnormal, which some CPUs take hundreds of cycles over.
pub(super) const UNIT: f32 = two_to(62);

/// More than all floors add between two rescalings: fewer than 2^22 of under 2^−122 each.
const FLOORS: f32 = two_to(-100);
/// The share of the best entry that the doubt may reach.
const TOLERANCE: f32 = two_to(-16);

/// What a machine does about doubt after a loop of contractions. `below` is the number of nodes of
/// the nearest normalised level below the loop's, or 0 if there is none.
#[derive(Clone, Copy)]
pub(crate) enum Bookkeeping {
    /// Works out the doubt of `count` tables just normalised, from node `first` of `nodes` on.
    Rescale { nodes: u32, first: u32, count: u32, below: u32 },
    /// Weighs the decision just made against the doubt.
    Weigh { below: u32 },
}

/// The register of note `number`.
#[inline(always)]
fn note<R>(tables: &[R], number: usize) -> usize {
    tables.len() - 1 - number
}

/// Notes the factor that the table of the loop's node `node` was scaled by.
#[inline(always)]
pub(super) fn note_factor<R>(tables: &[Cell<R>], site: &Site, node: usize, factor: R) {
    tables[note(tables, (site.nodes + site.first) as usize + node)].set(factor);
}

/// Notes the best entry of a decision.
#[inline(always)]
pub(super) fn note_best<R>(tables: &[Cell<R>], best: R) {
    tables[note(tables, 0)].set(best);
}

impl Bookkeeping {
    /// Carries it out. Returns the lanes whose decision does not stand.
    #[inline(always)]
    pub(super) fn run<L: FloatLanes>(self, l: L, tables: &mut [L::Reg]) -> u64 {
        match self {
            Self::Rescale { nodes, first, count, below } => {
                for node in first..first + count {
                    let own = note(tables, (nodes + node) as usize);
                    tables[own] = l.mul(inherited(l, tables, below, node, nodes), tables[own]);
                }
                0
            }
            Self::Weigh { below } => {
                let least_sure = l.mul(inherited(l, tables, below, 0, 1), l.splat(UNIT / TOLERANCE));
                l.word(l.less(tables[note(tables, 0)], least_sure)).into()
            }
        }
    }
}

/// The doubt that one of `nodes` nodes has from its descendants in the level of `below` nodes, and
/// from the floors since.
#[inline(always)]
fn inherited<L: FloatLanes>(l: L, tables: &[L::Reg], below: u32, node: u32, nodes: u32) -> L::Reg {
    let mut total = l.zero();
    let mut descendant = node;
    while descendant < below {
        total = l.add(total, tables[note(tables, (below + descendant) as usize)]);
        descendant += nodes;
    }
    l.add(total, l.splat(FLOORS))
}
