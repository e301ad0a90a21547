//! The *cost* of a path is the sum of its *penalties*, which are what each of its bits adds.
//!
//! Costs are kept relative to the best path, so that integers do not run out. The highest cost stands for
//! any that has saturated, and for a lane without a path.

use convpolar_lanes::{Across, Element, unrolled};

/// The highest cost in place of a penalty that has reached a saturated LLR. Otherwise that path's LLRs
/// would later cancel to 0, so that it paid nothing for frozen inputs and crowded out better paths.
#[inline(always)]
pub(crate) fn unless_sure<L: Across>(l: L, penalty: L::Reg) -> L::Reg {
    if L::Llr::IS_FLOAT {
        return penalty;
    }
    // One more than a saturated LLR has the top bit set.
    let one = l.llr_abs(l.bytes(!0));
    l.max(penalty, l.hard(l.add(penalty, one)))
}

/// `cost` above the `least`. One that has saturated may be any amount higher, so it stays. The highest
/// float does so by rounding.
#[inline(always)]
pub(crate) fn relative<L: Across>(l: L, cost: L::Reg, least: L::Reg) -> L::Reg {
    let difference = l.sub(cost, least);
    if L::Llr::IS_FLOAT { difference } else { l.select(l.less(cost, l.bytes(!0)), cost, difference) }
}

/// Gives each lane the highest, or else the lowest, cost of its run of `span` lanes in `first` and the `others`.
#[inline(always)]
pub(crate) fn extreme<L: Across, const HIGHEST: bool>(l: L, first: L::Reg, others: &[L::Reg], span: usize) -> L::Reg {
    let mut costs = first;
    for &other in others {
        costs = if HIGHEST { l.max(costs, other) } else { l.min(costs, other) };
    }
    unrolled!(distance in [1, 2, 4, 8, 16, 32] below L::COUNT => if distance < span {
        let other = l.swap(costs, distance);
        costs = if HIGHEST { l.max(costs, other) } else { l.min(costs, other) };
    });
    costs
}
