//! The sums of [parity inputs](crate::Parities) for a single frame, whose decided bits are packed into words.
//!
//! Every parity input is a sum of information inputs in the end. Its *mask* has their bits set, so its value is the
//! parity of the decided bits under the mask. Nothing has to be done at the other inputs.

use crate::parities::Parities;

/// Masks grow with the square of the length if most inputs have a sum. They may take this many words for each input.
const MOST_WORDS: usize = 32;

/// The mask of one parity input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParityMask {
    /// The parity input.
    pub input: usize,
    /// For the words that are full by then, and for the one after them.
    full: Box<[u64]>,
    last: u64,
}

impl ParityMask {
    /// The value of the input, 0 or 1, from the decided bits: the `full` words, and the `last` one.
    #[inline(always)]
    pub fn value(&self, full: &[u64], last: u64) -> u64 {
        let earlier = self.full.iter().zip(full).fold(0, |sum, (mask, word)| sum ^ mask & word);
        u64::from((earlier ^ self.last & last).count_ones() % 2)
    }
}

impl Parities {
    /// The masks of the parity inputs that come before some information input, in order, unless they would be too
    /// large. `places` has the bit of each input, and does not fall. For a frozen input, only its word matters.
    pub fn masks(&self, frozen: &[bool], places: &[usize]) -> Option<Vec<ParityMask>> {
        let end = frozen.iter().rposition(|&is_frozen| !is_frozen).unwrap_or(0);
        let with_sums = (0..end).filter(|&input| self.read_by(input).is_some());
        if with_sums.map(|input| places[input] / 64).sum::<usize>() > MOST_WORDS * frozen.len() {
            return None;
        }
        let mut accumulators = vec![Vec::new(); self.accumulators()];
        let mut masks = Vec::new();
        for input in (0..end).filter(|&input| self.spans(input)) {
            let word = places[input] / 64;
            let own = self.read_by(input).map(|number| std::mem::take(&mut accumulators[number]));
            for &number in self.fed_by(input) {
                let sum = &mut accumulators[number as usize];
                sum.resize(word + 1, 0);
                sum[word] ^= u64::from(!frozen[input]) << (places[input] % 64);
                sum.iter_mut().zip(own.iter().flatten()).for_each(|(sum, own)| *sum ^= own);
            }
            if let Some(mut words) = own.filter(|_| frozen[input]) {
                words.resize(word + 1, 0);
                masks.push(ParityMask { input, full: words[..word].into(), last: words[word] });
            }
        }
        Some(masks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_has_the_information_inputs_that_a_sum_comes_down_to() {
        // Input 2 is frozen, and input 3 is not: it feeds its value less its own sum.
        let parities = Parities::new(&[(2, vec![0, 1]), (3, vec![0]), (4, vec![2, 3]), (6, vec![5])]);
        let frozen = [false, false, true, false, true, false, true];
        let masks = parities.masks(&frozen, &[0, 1, 2, 64, 65, 66, 67]).unwrap();
        let first = ParityMask { input: 2, full: [].into(), last: 0b11 };
        let second = ParityMask { input: 4, full: [0b10].into(), last: 0b1 };
        assert_eq!([second.value(&[0b11], 0), second.value(&[0b10], 1)], [1, 0]);
        assert_eq!(masks, [first, second]);
    }

    #[test]
    fn a_long_convolution_has_no_masks() {
        let sums: Vec<_> = (1..8192).map(|input| (input, vec![input - 1])).collect();
        assert_eq!(Parities::new(&sums).masks(&[false; 8192], &Vec::from_iter(0..8192)), None);
    }
}
