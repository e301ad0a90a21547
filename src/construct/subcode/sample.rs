//! Draws the frames that [crowding](super::crowding) is judged on.
//!
//! Few frames are at risk, so most of the others are dropped at random, and those that are kept
//! stand for them.

use convpolar_lanes::{GROUP, InstructionSet, here};
use rand_xoshiro::rand_core::Rng;

use super::crowding::{Lanes, Sample, risks};
use crate::Result;
use crate::channel::{Noise, group_generator};
use crate::construct::monte_carlo::Sampler;
use crate::error::zeroed;

/// The frames are this many times those that are quick to draw, but have at most this many inputs in all.
const FACTOR: u64 = 8;
const MOST_INPUTS: u64 = 1 << 27;
/// Fewer groups would show mostly chance, so then nothing is drawn.
const FEWEST_GROUPS: u64 = 128;
/// The noise is raised until a first few groups have this mean risk, for enough frames to be at risk.
const PILOT_GROUPS: u64 = 64;
const LEAST_RISK: f64 = 0.015;
/// It is lowered while they have more than this, as a list that always overflows shows nothing.
const MOST_RISK: f64 = 0.1;
/// The most frames that one stands for.
const MOST_WEIGHT: f32 = 32.0;
/// Keeps these random numbers apart from the noise.
const ADDRESS: u64 = u64::MAX - 2;

/// Frames near `noise`, which is Gaussian, for a code like the one with these information inputs.
pub(super) fn draw(sampler: &Sampler<'_>, noise: Noise, is_information: &[bool], list: usize) -> Result<Sample> {
    let inputs = is_information.len();
    let groups = (FACTOR.saturating_mul(sampler.quick_frames).min(MOST_INPUTS / inputs as u64)) / GROUP as u64;
    if groups < FEWEST_GROUPS {
        return Ok(Sample { list, groups: Vec::new() });
    }
    let noise = telling_noise(sampler, noise, is_information, list)?;
    let shards = sampler.observe(noise, groups, |kept: &mut Kept, group, llrs| {
        let growths = growths(llrs, inputs);
        let mut generator = group_generator([0, ADDRESS, group]);
        for (lane, risk) in risks(growths, is_information, list).into_iter().enumerate() {
            let weight = (1.0 / (2.0 * risk.sqrt())).clamp(1.0, MOST_WEIGHT);
            if (generator.next_u64() >> 40) as f32 * weight < (1 << 24) as f32 {
                kept.push(growths, lane, weight)?;
            }
        }
        Ok(())
    })?;
    Ok(Sample { list, groups: shards.into_iter().flat_map(|kept| kept.groups).collect() })
}

/// The noise nearest to `noise` at which some frames are at risk, but not too many.
fn telling_noise(sampler: &Sampler<'_>, noise: Noise, is_information: &[bool], list: usize) -> Result<Noise> {
    let risk_at = |level: f64| -> Result<f64> {
        let sums = sampler.observe(Noise { level, ..noise }, PILOT_GROUPS, |sum: &mut f64, _, llrs| {
            *sum += f64::from(risks(growths(llrs, is_information.len()), is_information, list).iter().sum::<f32>());
            Ok(())
        })?;
        Ok(sums.iter().sum::<f64>() / (PILOT_GROUPS * GROUP as u64) as f64)
    };
    let first = risk_at(noise.level)?;
    if (LEAST_RISK..=MOST_RISK).contains(&first) {
        return Ok(noise);
    }
    // A bisection over 12 dB, to a twentieth of one.
    let (wanted, mut low) = if first < LEAST_RISK { (LEAST_RISK, noise.level) } else { (MOST_RISK, noise.level / 4.0) };
    let mut high = 4.0 * low;
    for _ in 0..8 {
        let level = (low * high).sqrt();
        *if risk_at(level)? < wanted { &mut low } else { &mut high } = level;
    }
    Ok(Noise { level: high, ..noise })
}

/// Turns the LLRs of the first `inputs` of a group into their growths.
fn growths(llrs: &mut [f32], inputs: usize) -> &[Lanes] {
    let llrs = &mut llrs[..inputs * GROUP];
    InstructionSet::widest().vectorised(
        here!(),
        #[inline(always)]
        || {
            for llr in &mut *llrs {
                // The 64th power of a series, which is the same on every platform.
                let y = llr.clamp(-36.0, 36.0) / 128.0;
                let root = 1.0 - y * (1.0 - y * (0.5 - y * (1.0 / 6.0 - y * (1.0 / 24.0))));
                *llr = 1.0 + (0..6).fold(root, |power, _| power * power);
            }
        },
    );
    llrs.as_chunks().0
}

/// The frames that one thread has kept. Lanes without a frame stand for none.
#[derive(Default)]
struct Kept {
    groups: Vec<(Vec<Lanes>, Lanes)>,
    frames: usize,
}

impl Kept {
    fn push(&mut self, growths: &[Lanes], lane: usize, weight: f32) -> Result<()> {
        let group = self.frames / GROUP;
        let place = self.frames % GROUP;
        if place == 0 {
            self.groups.push((zeroed(growths.len())?, [0.0; GROUP]));
        }
        let (own, weights) = &mut self.groups[group];
        own.iter_mut().zip(growths).for_each(|(own, growths)| own[place] = growths[lane]);
        weights[place] = weight;
        self.frames += 1;
        Ok(())
    }
}
