//! Warnings about the LLRs of a call. They are on the path of every single frame, so they are quick.

use convpolar::{Decoder, Llr};

/// Values are compared this many at a time, without a branch. True LLRs show in the first of these.
const CHUNK: usize = 32;
/// Faint noise that is rounded may leave a few ones among zeros, but hardly this many and no -1.
const TELLING_ONES: usize = 16;

pub fn of_llrs<T: Llr + From<i8> + PartialEq>(decoder: &Decoder, llrs: &[T]) -> Option<String> {
    of_bits(llrs).or_else(|| decoder.scale_warning(llrs).map(|warning| warning.to_string()))
}

pub fn of_bits<T: From<i8> + PartialEq>(llrs: &[T]) -> Option<String> {
    let text = "all LLRs are 0 or 1 like bits, but LLRs have a sign; convpolar.bpsk(bits) gives them one";
    are_bits(llrs).then(|| text.to_owned())
}

/// Whether the values are a mix of 0 and 1. Ones alone are the LLRs of the zero word.
fn are_bits<T: From<i8> + PartialEq>(values: &[T]) -> bool {
    let mut ones = 0;
    for chunk in values.chunks(CHUNK) {
        let ones_here = count(chunk, T::from(1));
        if ones_here + count(chunk, T::from(0)) < chunk.len() {
            return false;
        }
        ones += ones_here;
    }
    let fewest = (values.len() / 8).clamp(1, TELLING_ONES);
    (fewest..values.len()).contains(&ones)
}

fn count<T: PartialEq>(chunk: &[T], wanted: T) -> usize {
    chunk.iter().map(|value| u32::from(*value == wanted)).sum::<u32>() as usize
}
