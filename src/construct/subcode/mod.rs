//! Codes for list decoding: random subcodes, as Trifonov and Trofimiuk make them.
//!
//! A list decoder fails in two ways. A codeword of low weight may be more likely than the one that
//! was sent. So a few more inputs than the block needs are taken, and as many of those of least
//! [weight](super::weights) become parity inputs: the *checks*. Each removes half of the light
//! codewords that begin before it. For a long list, the last few inputs become checks too, which remove half of all.
//!
//! Or the right path is crowded out of the list on the way. Against that, `crowding` swaps a few
//! inputs between the frozen set and the rest. The most reliable frozen inputs become parity inputs
//! too, so that a wrong path falls behind sooner.

mod crowding;
mod sample;

use std::cmp::Reverse;

use rand_xoshiro::rand_core::Rng;

use super::monte_carlo::Sampler;
use crate::Result;
use crate::channel::{Noise, group_generator};

/// Keeps these random numbers apart from any noise.
const ADDRESS: u64 = u64::MAX - 1;
/// The most parity inputs, the checks among them. More gained nothing.
const PARITY_INPUTS: usize = 128;
/// This many of them reach back to the first input. The others only reach over the last few
/// information inputs, which is less work for a decoder.
const FAR_REACHING: usize = 32;
const SHORT_REACH: usize = 24;
/// A longer list than this is meant to be adaptive.
const LONGEST_FIXED: usize = 64;
/// The inputs that may be swapped are within this many places of the border of the frozen set.
const BORDER: usize = 40;

pub(super) struct Subcode {
    /// The inputs that shortening leaves, most reliable first; and the weight of each input.
    order: Vec<usize>,
    weights: Vec<u32>,
    /// The list that the crowd should fit in.
    list: usize,
    checks: Vec<usize>,
    is_information: Vec<bool>,
}

impl Subcode {
    /// For a block of `information` bits. Of those, the `crc_bits` do the work of checks.
    pub fn new(order: Vec<usize>, weights: Vec<u32>, information: usize, crc_bits: usize, list: usize) -> Self {
        // Each check also lets one more weak input into the list, so a short list affords fewer.
        let light = (1.4 * (list.min(LONGEST_FIXED) as f64).log2()).round() as usize;
        let last = (list as f64 / LONGEST_FIXED as f64).log2().max(0.0) / 2.0;
        let last = last.round() as usize;
        let count = (light + last).saturating_sub(crc_bits).min(order.len() - information);
        let mut checks = order[..information + count].to_vec();
        // A CRC is at the end already.
        let last = last.saturating_sub(crc_bits).min(count);
        checks.sort_unstable();
        let at_end = checks.split_off(checks.len() - last);
        checks.sort_by_key(|&input| (weights[input], Reverse(input)));
        let mut is_information = vec![false; weights.len()];
        checks.drain(count - last..).for_each(|input| is_information[input] = true);
        checks.extend(at_end);
        // An adaptive decoder pays for each frame that needs its longest list, so it should seldom come to that.
        let list = list.min((list * LONGEST_FIXED).isqrt());
        Self { order, weights, list, checks, is_information }
    }

    /// Swaps inputs while that makes the list less crowded at `noise`.
    pub fn relieve_list(&mut self, sampler: &Sampler<'_>, noise: Noise) -> Result<()> {
        let information = self.order.iter().filter(|&&input| self.is_information[input]);
        let Some(lightest) = information.clone().map(|&input| self.weights[input]).min() else { return Ok(()) };
        let border = information.count();
        // An input as light as the lightest would bring back what the checks took away.
        let may_swap = |input: &usize| {
            self.is_information[*input] || (self.weights[*input] > lightest && !self.checks.contains(input))
        };
        let near = &self.order[border.saturating_sub(BORDER)..self.order.len().min(border + BORDER)];
        let candidates: Vec<usize> = near.iter().copied().filter(may_swap).collect();
        let is_information = &mut self.is_information[..self.order.len()];
        let sample = sample::draw(sampler, noise.as_gaussian(), is_information, self.list)?;
        sample.improve(is_information, &candidates, || sampler.check_interrupt())
    }

    pub fn frozen(&self) -> Vec<usize> {
        self.order.iter().copied().filter(|&input| !self.is_information[input]).collect()
    }

    /// The parity inputs. Each is the sum of a random half of the information inputs in its reach.
    pub fn parity(&self, seed: u64) -> Vec<Vec<usize>> {
        let others = self.frozen().into_iter().filter(|input| !self.checks.contains(input));
        let entry = |(number, input): (usize, usize)| {
            let mut generator = group_generator([seed, ADDRESS, input as u64]);
            let earlier = (0..input).rev().filter(|&term| self.is_information[term]);
            let in_reach = earlier.take(if number < FAR_REACHING { input } else { SHORT_REACH });
            [input].into_iter().chain(in_reach.filter(|_| generator.next_u64() >> 63 == 1)).collect::<Vec<_>>()
        };
        let inputs = self.checks.iter().copied().chain(others).take(PARITY_INPUTS);
        inputs.enumerate().map(entry).filter(|entry| entry.len() > 1).collect()
    }
}
