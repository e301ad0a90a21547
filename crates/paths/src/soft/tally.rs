//! A *tally* adds up the probabilities of a frame's paths for each value of each bit, and so finds the bits' LLRs.

use std::f32::consts::{LN_2, LOG2_E};

use convpolar_lanes::{InstructionSet, OutOfMemory, here, zeroed};

use super::decay::{MOST_BITS, decay, ln_ratio, two_to};

/// The sum that stands for all probability. It leaves the most range below, as LLRs reach down to twice [`MOST_BITS`].
const ALL: f32 = two_to(120);

/// The sums of one frame.
pub struct Tally {
    set: InstructionSet,
    /// For each bit, those of the paths where it is 0, and where it is 1.
    zeros: Vec<f32>,
    ones: Vec<f32>,
}

/// A `share` of [`ALL`], or 0 in place of one so small that it would be slow.
fn of_all(share: f64) -> f32 {
    let sum = share * f64::from(ALL);
    if sum >= f32::MIN_POSITIVE.into() { sum as f32 } else { 0.0 }
}

impl Tally {
    /// For this many `bits`.
    pub fn new(set: InstructionSet, bits: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { set, zeros: zeroed(bits)?, ones: zeroed(bits)? })
    }

    /// Adds `paths`, which have a byte for each bit, with their `shares` of all probability.
    pub fn add(&mut self, paths: &[u8], shares: &[f64]) {
        let length = self.zeros.len();
        self.set.vectorised(
            here!(),
            #[inline(always)]
            || {
                for (path, &share) in shares.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
                    let sum = of_all(share);
                    let bits = &paths[path * length..][..length];
                    let zeros = &mut self.zeros[..length];
                    let ones = &mut self.ones[..length];
                    for place in 0..length {
                        zeros[place] += if bits[place] == 0 { sum } else { 0.0 };
                        ones[place] += if bits[place] == 0 { 0.0 } else { sum };
                    }
                }
            },
        );
    }

    /// Writes the bits' `llrs`, and empties the sums. The `unvisited` share is taken to follow the LLRs of the
    /// `channel`, which are clipped to what a ledger tells apart.
    pub fn finish(&mut self, unvisited: f64, channel: &mut [f32], llrs: &mut [f32]) {
        const MOST_LLR: f32 = MOST_BITS * LN_2;
        let unvisited = of_all(unvisited);
        let length = self.zeros.len();
        self.set.vectorised(
            here!(),
            #[inline(always)]
            || {
                let llrs = &mut llrs[..length];
                let channel = &mut channel[..length];
                let zeros = &mut self.zeros[..length];
                let ones = &mut self.ones[..length];
                for place in 0..length {
                    let llr = channel[place].clamp(-MOST_LLR, MOST_LLR);
                    channel[place] = llr;
                    let odds = decay(llr.abs() * LOG2_E);
                    // Both are multiplied by 1 + odds, which saves a division.
                    let zero = zeros[place] * (1.0 + odds) + unvisited * if llr < 0.0 { odds } else { 1.0 };
                    let one = ones[place] * (1.0 + odds) + unvisited * if llr < 0.0 { 1.0 } else { odds };
                    llrs[place] = ln_ratio(zero + f32::MIN_POSITIVE, one + f32::MIN_POSITIVE);
                    zeros[place] = 0.0;
                    ones[place] = 0.0;
                }
            },
        );
    }
}
