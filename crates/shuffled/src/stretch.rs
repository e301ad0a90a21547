//! Steps of the circuit on a stretch of wires, with a bit for each wire.
//!
//! Input `i` of node `r` in a level of `n` nodes is wire `i * n + r`, so the windows of a level are
//! one stretch. In a triangular circuit a step adds to each wire some of the later ones, at a few
//! distances. That is a few shifts and masks for each word.

use std::ops::Range;

use convpolar_lanes::packed::{bits_at, mask_of};
use convpolar_schedule::Shape;

/// Adds to a word the bits that lie `distance` further on, under `mask`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Term {
    distance: usize,
    mask: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Steps {
    /// For each step and each word, `count` pairs of terms.
    terms: Vec<[Term; 2]>,
    count: usize,
}

impl Steps {
    /// The steps of `levels`, in that order. `sources` gives, for a level and one of its step's
    /// wires, the wires that it becomes the sum of.
    pub fn new<I: Iterator<Item = usize>>(
        shape: &Shape,
        wires: &Range<usize>,
        levels: &[usize],
        sources: impl Fn(usize, usize) -> I,
    ) -> Self {
        let words = wires.len().div_ceil(64);
        let mut terms: Vec<Vec<Term>> = vec![Vec::new(); levels.len() * words];
        for (&level, terms) in levels.iter().zip(terms.chunks_mut(words)) {
            let nodes = shape.nodes(level);
            for wire in wires.start / nodes..wires.end / nodes {
                let bits = wire * nodes - wires.start..(wire + 1) * nodes - wires.start;
                for source in sources(level, wire).filter(|&source| source > wire && source * nodes < wires.end) {
                    let distance = (source - wire) * nodes;
                    for (word, terms) in terms.iter_mut().enumerate().take(bits.end.div_ceil(64)).skip(bits.start / 64)
                    {
                        match terms.iter_mut().find(|term| term.distance == distance) {
                            Some(term) => term.mask |= mask_of(&bits, word),
                            None => terms.push(Term { distance, mask: mask_of(&bits, word) }),
                        }
                    }
                }
            }
        }
        let count = terms.iter().map(Vec::len).max().unwrap_or(0).max(1).div_ceil(2);
        terms.iter_mut().for_each(|terms| terms.resize(2 * count, Term::default()));
        Self { terms: terms.concat().as_chunks().0.to_vec(), count }
    }

    /// For a stretch of one word.
    #[inline(always)]
    pub fn apply_to_word(&self, mut word: u64) -> u64 {
        let flips = |word: u64, term: &Term| word.wrapping_shr(term.distance as u32) & term.mask;
        if self.count == 1 {
            return self.terms.iter().fold(word, |word, [one, other]| word ^ flips(word, one) ^ flips(word, other));
        }
        let mut sum = word;
        let mut left = self.count;
        for [one, other] in &self.terms {
            sum ^= flips(word, one) ^ flips(word, other);
            left -= 1;
            if left == 0 {
                word = sum;
                left = self.count;
            }
        }
        word
    }

    /// `words` has the stretch, and then a word of zeros.
    #[inline(always)]
    pub fn apply(&self, words: &mut [u64]) {
        let mut word = 0;
        let mut sum = 0;
        let mut left = self.count;
        for [one, other] in &self.terms {
            sum ^= (bits_at(words, 64 * word + one.distance) & one.mask)
                ^ (bits_at(words, 64 * word + other.distance) & other.mask);
            left -= 1;
            if left == 0 {
                words[word] ^= sum;
                word = if word + 2 < words.len() { word + 1 } else { 0 };
                sum = 0;
                left = self.count;
            }
        }
    }
}
