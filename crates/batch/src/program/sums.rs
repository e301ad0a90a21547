//! The sums of rows, which encode decided bits again.
//!
//! The outputs of a gate come one after another, and one has a term more than the other: `a + b`
//! and `b`. Such a *pair* is done in one pass. A sum without a partner is a pair with one target.

use std::cell::Cell;

use convpolar_lanes::{SumPair, Word};

use super::{Instruction, Listing};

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
        let alone = SumPair { shared: [term(1), term(2)], extra: term(0), partial: sum.target, total: sum.target };
        push(listing, paired.unwrap_or(alone), sum.length, zero);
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
        let (shared, extra) = (pair.shared.map(at), at(pair.extra));
        let number =
            listing.sums.push(SumPair { shared, extra, partial: pair.partial + word, total: pair.total + word });
        match listing.instructions.last_mut() {
            Some(Instruction::SumWords(numbers)) => numbers.end = number + 1,
            _ => listing.instructions.push(Instruction::SumWords(number..number + 1)),
        }
    }
}

/// Does `pair` on rows of `length` words. The row `zero` is not read.
#[inline(always)]
pub(crate) fn sum_rows<W: Word>(words: &[Cell<W>], pair: &SumPair, length: usize, zero: u32) {
    if pair.shared[1] == zero && pair.shared[0] != zero && pair.extra != zero {
        sum_terms(words, pair, length, [true, false, true]);
    } else if pair.shared[1] != zero && pair.shared[0] != zero && pair.extra != zero {
        sum_terms(words, pair, length, [true; 3]);
    } else {
        sum_terms(words, pair, length, [pair.shared[0] != zero, pair.shared[1] != zero, pair.extra != zero]);
    }
}

#[inline(always)]
fn sum_terms<W: Word>(words: &[Cell<W>], pair: &SumPair, length: usize, is_used: [bool; 3]) {
    let row = |start: u32| &words[start as usize..start as usize + length];
    let term = |start: u32, is_used: bool| row(if is_used { start } else { pair.total });
    let terms = [term(pair.shared[0], is_used[0]), term(pair.shared[1], is_used[1]), term(pair.extra, is_used[2])];
    let (partial, total) = (row(pair.partial), row(pair.total));
    // Narrow words go more at a time, to fill a register.
    let done = if size_of::<W>() < 8 { length / 32 * 32 } else { 0 };
    for first in 0..done / 32 {
        sum_words::<W, 32>(terms, is_used, [partial, total], 32 * first);
    }
    for first in done / 8..length / 8 {
        sum_words::<W, 8>(terms, is_used, [partial, total], 8 * first);
    }
    for first in length / 8 * 8..length {
        sum_words::<W, 1>(terms, is_used, [partial, total], first);
    }
}

#[inline(always)]
fn sum_words<W: Word, const COUNT: usize>(
    terms: [&[Cell<W>]; 3],
    is_used: [bool; 3],
    [partial, total]: [&[Cell<W>]; 2],
    first: usize,
) {
    let mut values = [[W::low(0); COUNT]; 3];
    for term in 0..3 {
        let (from, kept) = (&terms[term][first..first + COUNT], 0u64.wrapping_sub(is_used[term].into()));
        for word in 0..COUNT {
            values[term][word] = W::low(from[word].get().into() & kept);
        }
    }
    let ([a, b, extra], partial, total) = (values, &partial[first..first + COUNT], &total[first..first + COUNT]);
    for word in 0..COUNT {
        partial[word].set(a[word] ^ b[word]);
    }
    for word in 0..COUNT {
        total[word].set(a[word] ^ b[word] ^ extra[word]);
    }
}
