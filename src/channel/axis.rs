//! One *axis* of a QAM symbol: a few bits on the *levels* ±1, ±3, and so on, in the Gray order of TS 38.211.
//!
//! The first bit is the sign, and the last tells neighbours apart. With two bits, the levels from −3 to 3 have the
//! *labels* 11, 10, 00 and 01. The loops are plain ones over lanes, and give the same bits on every back end.

use std::f32::consts::{LN_2, LOG2_E};

use convpolar_lanes::GROUP;
use convpolar_paths::{decay, ln_near_one, ln_ratio};

use crate::limits::MAX_LLR;

pub(super) type Lanes = [f32; GROUP];

/// The level of these `bits`, of which only the lowest bit of each counts.
#[inline(always)]
pub(super) fn level<const BITS: usize>(bits: [u32; BITS]) -> f32 {
    let mut level = 0.0;
    for place in 0..BITS {
        let size = (1 << place) as f32 - level;
        level = f32::from_bits(size.to_bits() ^ bits[BITS - 1 - place] << 31);
    }
    level
}

/// The level of a `label` of this many `bits`, whose first is its highest.
#[inline(always)]
pub(super) const fn level_of(label: usize, bits: usize) -> i32 {
    let mut level = 0;
    let mut place = 0;
    while place < bits {
        let size = (1 << place) - level;
        level = if label >> place & 1 == 0 { size } else { -size };
        place += 1;
    }
    level
}

/// The likelihood of a set of levels in each lane: 2^`top` times `share`. The top is that of its best level, so the share
/// is from 1 to the size of the set.
#[derive(Clone, Copy)]
struct Likelihood {
    top: Lanes,
    share: Lanes,
}

impl Likelihood {
    #[inline(always)]
    fn add<const IS_EXACT: bool>(&mut self, other: &Self) {
        for lane in 0..GROUP {
            let own = (self.top[lane], self.share[lane]);
            let theirs = (other.top[lane], other.share[lane]);
            let (larger, smaller) = if own.0 > theirs.0 { (own, theirs) } else { (theirs, own) };
            self.top[lane] = larger.0;
            if IS_EXACT {
                self.share[lane] = larger.1 + smaller.1 * decay(larger.0 - smaller.0);
            }
        }
    }
}

/// Writes the LLRs of the bits of an axis, where the likelihood of the level x is exp(−`weights` · (`received` − x)²).
/// `LEVELS` is 2^`BITS`.
#[inline(always)]
pub(super) fn llrs<const BITS: usize, const LEVELS: usize, const IS_EXACT: bool>(
    received: &Lanes,
    weights: &Lanes,
    llrs: &mut [Lanes; BITS],
) {
    match &mut llrs[..] {
        [signs] => {
            for lane in 0..GROUP {
                signs[lane] = clipped(4.0 * weights[lane] * received[lane]);
            }
        }
        [signs, sizes] if IS_EXACT => {
            for lane in 0..GROUP {
                [signs[lane], sizes[lane]] = of_four_levels(received[lane], weights[lane]);
            }
        }
        _ => sum_levels::<BITS, LEVELS, IS_EXACT>(received, weights, llrs),
    }
}

#[inline(always)]
pub(super) fn clipped(llr: f32) -> f32 {
    llr.clamp(-MAX_LLR, MAX_LLR)
}

/// The exact LLRs of an axis of 16-QAM, in fewer operations than the general sum.
#[inline(always)]
fn of_four_levels(received: f32, weight: f32) -> [f32; 2] {
    // On the side that was received, the level 1 leads −1 by `inner` bits, and 3 leads 1 by `outer`.
    let inner = 4.0 * LOG2_E * weight * received.abs();
    let gap = 8.0 * LOG2_E * weight;
    let outer = inner - gap;
    let best_lead = inner + if outer > 0.0 { outer } else { 0.0 };
    let sign = LN_2 * best_lead + ln_near_one(1.0 + decay(outer.abs()), 1.0 + decay(inner + gap));
    // The limit keeps the cube above the subnormal numbers, which are slow.
    let mirrored = decay(if inner < 30.0 { inner } else { 30.0 });
    let size = ln_near_one(1.0 + mirrored, 1.0 + mirrored * mirrored * mirrored) - LN_2 * outer;
    [clipped(sign).copysign(received), clipped(size)]
}

/// The general way of [`llrs`].
#[inline(always)]
fn sum_levels<const BITS: usize, const LEVELS: usize, const IS_EXACT: bool>(
    received: &Lanes,
    weights: &Lanes,
    llrs: &mut [Lanes; BITS],
) {
    let mut table = [Likelihood { top: [0.0; GROUP], share: [1.0; GROUP] }; LEVELS];
    for (label, entry) in table.iter_mut().enumerate() {
        let level = level_of(label, BITS) as f32;
        for lane in 0..GROUP {
            // The square of what was received is the same for all levels.
            entry.top[lane] = weights[lane] * (LOG2_E * level) * (2.0 * received[lane] - level);
        }
    }
    for (bit, llrs) in llrs.iter_mut().enumerate() {
        // The earlier bits are summed out, so this one splits the table into halves.
        let (zeros, ones) = table[..LEVELS >> bit].split_at_mut(LEVELS >> bit >> 1);
        let mut zero = zeros[0];
        let mut one = ones[0];
        for number in 1..zeros.len() {
            zero.add::<IS_EXACT>(&zeros[number]);
            one.add::<IS_EXACT>(&ones[number]);
        }
        for (lane, llr) in llrs.iter_mut().enumerate() {
            let correction = if IS_EXACT { ln_ratio(zero.share[lane], one.share[lane]) } else { 0.0 };
            *llr = clipped(LN_2 * (zero.top[lane] - one.top[lane]) + correction);
        }
        if bit + 1 < BITS {
            for (zero, one) in zeros.iter_mut().zip(&*ones) {
                zero.add::<IS_EXACT>(one);
            }
        }
    }
}
