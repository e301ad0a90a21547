//! What a decoder needs to know of *parity inputs*: frozen inputs that carry a sum of earlier ones.
//!
//! Each sum is gathered in an *accumulator* while its terms are decided, and the accumulator is free
//! again once its input is reached. If input 9 is the sum of 3 and 5, then 3 and 5 *feed* the
//! accumulator that 9 *reads*.
//!
//! An information input can have a sum too, as in a PAC code. It then feeds others with its value
//! less that sum, which is its message bit.

use std::ops::Range;

/// The accumulators of one code. The default is for a code without any.
#[derive(Clone, Debug, Default)]
pub struct Parities {
    /// For each input, the accumulator that it reads, and its part of `fed`.
    inputs: Vec<(Option<u32>, Range<u32>)>,
    fed: Vec<u32>,
    accumulators: usize,
    /// From the first term to the last input that has a sum.
    span: Range<usize>,
}

impl Parities {
    /// `sums` has an input and its terms, which are earlier inputs that are not always 0. None is empty.
    pub fn new(sums: &[(u32, Vec<u32>)]) -> Self {
        let Some(last) = sums.iter().map(|&(input, _)| input as usize).max() else { return Self::default() };
        let mut uses: Vec<(u32, u32)> =
            sums.iter().flat_map(|(input, terms)| terms.iter().map(|&term| (term, *input))).collect();
        uses.sort_unstable();
        let mut inputs = vec![(None, 0..0); last + 1];
        let mut fed = Vec::with_capacity(uses.len());
        let mut accumulators = 0;
        let mut free = Vec::new();
        let mut later = &uses[..];
        for input in 0..=last {
            free.extend(inputs[input].0);
            let own = later.partition_point(|&(term, _)| term as usize == input);
            let start = fed.len() as u32;
            for &(_, reader) in later.split_off(..own).unwrap_or_default() {
                fed.push(*inputs[reader as usize].0.get_or_insert_with(|| {
                    free.pop().unwrap_or_else(|| {
                        accumulators += 1;
                        accumulators - 1
                    })
                }));
            }
            inputs[input].1 = start..fed.len() as u32;
        }
        Self { inputs, fed, accumulators: accumulators as usize, span: uses[0].0 as usize..last + 1 }
    }

    /// How many sums are gathered at once, at most. It is 0 just if there are none.
    #[inline]
    pub fn accumulators(&self) -> usize {
        self.accumulators
    }

    /// Whether any accumulator can be in use at `input`.
    pub fn spans(&self, input: usize) -> bool {
        self.span.contains(&input)
    }

    /// The accumulator that has the sum of `input`. It is to be cleared before `input` feeds any.
    #[inline]
    pub fn read_by(&self, input: usize) -> Option<usize> {
        Some(self.inputs.get(input)?.0? as usize)
    }

    /// The accumulators that `input` is added to.
    #[inline]
    pub fn fed_by(&self, input: usize) -> &[u32] {
        self.inputs.get(input).map_or(&[], |(_, part)| &self.fed[part.start as usize..part.end as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_accumulator_is_used_again_once_it_is_read() {
        let parities = Parities::new(&[(4, vec![1, 2]), (5, vec![2]), (9, vec![4, 7])]);
        assert_eq!(parities.accumulators(), 2);
        assert_eq!([1, 2, 3, 4, 7].map(|input| parities.fed_by(input)), [&[0][..], &[0, 1], &[], &[0], &[0]]);
        assert_eq!([4, 5, 6, 9, 99].map(|input| parities.read_by(input)), [Some(0), Some(1), None, Some(0), None]);
    }
}
