//! The sums of rows, which encode decided bits again.
//!
//! The outputs of a gate come one after another, and one has a term more than the other: `a + b`
//! and `b`. Such a *pair* is done in one pass. A sum without a partner is a pair with one target.

use convpolar_lanes::SumPair;

use super::listing::{Instruction, Listing};
use crate::row_sums::alone;

/// Sums of rows this short are spelt out word by word, to run without a branch.
const SHORT_ROW: u32 = 4;

/// A sum of up to three rows.
pub(super) struct Sum {
    pub terms: Vec<u32>,
    pub target: u32,
    pub length: u32,
}

/// Appends `sums`, which follow each other in a plan. `zero` is a row of zeros of any length.
pub(super) fn push_all(listing: &mut Listing, mut sums: &[Sum], zero: u32) {
    while let [sum, rest @ ..] = sums {
        let paired = rest.first().and_then(|next| paired(sum, next, zero));
        sums = &rest[usize::from(paired.is_some())..];
        let term = |number: usize| sum.terms.get(number).copied().unwrap_or(zero);
        push(listing, paired.unwrap_or(alone([0, 1, 2].map(term), sum.target)), sum.length, zero);
    }
}

/// Both sums as a pair, if they are one.
fn paired(first: &Sum, second: &Sum, zero: u32) -> Option<SumPair> {
    let (partial, total) = if first.terms.len() < second.terms.len() { (first, second) } else { (second, first) };
    let is_free =
        first.length == second.length && first.target != second.target && !second.terms.contains(&first.target);
    let extras: Vec<u32> = total.terms.iter().copied().filter(|term| !partial.terms.contains(term)).collect();
    let shares_rest = total.terms.iter().filter(|term| partial.terms.contains(term)).eq(&partial.terms);
    let (true, true, &[extra]) = (is_free, shares_rest, &extras[..]) else { return None };
    let shared = [0, 1].map(|number| partial.terms.get(number).copied().unwrap_or(zero));
    Some(SumPair { shared, extra, partial: partial.target, total: total.target })
}

fn push(listing: &mut Listing, pair: SumPair, length: u32, zero: u32) {
    if length > SHORT_ROW {
        return listing.instructions.push(Instruction::SumRows { pair, length });
    }
    for word in 0..length {
        let at = |row: u32| if row == zero { zero } else { row + word };
        let shared = pair.shared.map(at);
        let extra = at(pair.extra);
        let number =
            listing.sums.push(SumPair { shared, extra, partial: pair.partial + word, total: pair.total + word });
        match listing.instructions.last_mut() {
            Some(Instruction::SumWords(numbers)) => numbers.end = number + 1,
            _ => listing.instructions.push(Instruction::SumWords(number..number + 1)),
        }
    }
}
