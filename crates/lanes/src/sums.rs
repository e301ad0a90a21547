//! Sums of single words, whose places are checked once. A check on each access would double the time.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ops::Range;

use crate::word::Word;

/// Two sums of rows that share terms, as the outputs of a gate do. Each row is given by its first
/// word. All terms are read before `partial` is written, and `total` is written last.
#[derive(Clone, Copy)]
pub struct SumPair {
    /// The terms of both sums.
    pub shared: [u32; 2],
    /// The term that only `total` has.
    pub extra: u32,
    /// Where the sum of the shared terms goes.
    pub partial: u32,
    /// Where the sum of all three goes.
    pub total: u32,
}

/// A list of pairs of sums, whose rows are one word each.
#[derive(Default)]
pub struct WordSums {
    pairs: Vec<SumPair>,
    /// All that they name are below this.
    words: usize,
}

impl WordSums {
    /// Appends `pair`, and returns its number.
    pub fn push(&mut self, pair: SumPair) -> u32 {
        let highest = pair.shared.into_iter().chain([pair.extra, pair.partial, pair.total]).max();
        self.words = self.words.max((highest.unwrap_or(0) as usize).saturating_add(1));
        self.pairs.push(pair);
        self.pairs.len() as u32 - 1
    }

    /// Does the pairs with these numbers, in order.
    #[inline(always)]
    pub fn run<W: Word>(&self, numbers: &Range<u32>, words: &[Cell<W>]) {
        assert!(self.words <= words.len());
        // SAFETY: `push` keeps every index below `self.words`.
        let word = |index: u32| unsafe { words.get_unchecked(index as usize) };
        for pair in &self.pairs[numbers.start as usize..numbers.end as usize] {
            let partial = word(pair.shared[0]).get() ^ word(pair.shared[1]).get();
            let extra = word(pair.extra).get();
            word(pair.partial).set(partial);
            word(pair.total).set(partial ^ extra);
        }
    }
}
