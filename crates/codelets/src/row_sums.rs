//! Adds up long rows of decided bits.

use std::cell::Cell;

use convpolar_lanes::{SumPair, Word};

/// One sum as a pair, whose two targets are the same.
pub(crate) fn alone([first, second, third]: [u32; 3], target: u32) -> SumPair {
    SumPair { shared: [second, third], extra: first, partial: target, total: target }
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
    let partial = row(pair.partial);
    let total = row(pair.total);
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
        let from = &terms[term][first..first + COUNT];
        let kept = 0u64.wrapping_sub(is_used[term].into());
        for word in 0..COUNT {
            values[term][word] = W::low(from[word].get().into() & kept);
        }
    }
    let [a, b, extra] = values;
    let partial = &partial[first..first + COUNT];
    let total = &total[first..first + COUNT];
    for word in 0..COUNT {
        partial[word].set(a[word] ^ b[word]);
    }
    for word in 0..COUNT {
        total[word].set(a[word] ^ b[word] ^ extra[word]);
    }
}
