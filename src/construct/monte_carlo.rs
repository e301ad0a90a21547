//! Ranks inputs by their Bhattacharyya parameter Z = E[e^(−L/2)], where L is the input's exact LLR
//! under genie-aided decoding.
//!
//! The mean of e^(−L/2) rests on rare events, so a sample gives it only for unreliable inputs.
//! But K(t) = ln E[e^(−tL)] can be measured at smaller t, and it is symmetric about t = ½, as for
//! every true LLR. Extrapolating it as a parabola, which is exact for a Gaussian L, from the
//! largest t that the sample supports gives ln Z = K(½) for inputs that never come near failing.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use convpolar_codelets::batch::Genie;
use convpolar_lanes::{GROUP, InstructionSet, here};
use convpolar_schedule::Arithmetic;
use convpolar_schedule::Contraction;

use crate::channel::{Noise, group_generator};
use crate::code::Circuit;
use crate::decode::{plans, threads};
use crate::error::{ensure, zeroed};
use crate::limits::MAX_MEMORY;
use crate::{Channel, Error, Result};

/// The t at which moments are measured: 1/32, 1/16, …, 1/2.
const ORDERS: usize = 5;
/// The effective number of samples that a moment needs to be trusted.
const ENOUGH: f64 = 40.0;
/// Beyond this mean LLR an input fails far less often than any simulation could show.
const SURELY_RELIABLE: f64 = 300.0;
/// The sample is cut into this many shards, whatever the threads, so that sums round alike.
const SHARDS: usize = 8;
/// Keeps the design's noise apart from that of any simulation, whose points are never NaN.
const ADDRESS: u64 = u64::MAX;

/// For one input: the sum of |L|, then for each t the sums of the moment's terms and their squares.
type Sums = [f64; 1 + 2 * ORDERS];

pub(super) struct Sampler<'a> {
    circuit: &'a Circuit,
    genie: Genie,
    groups: u64,
    /// The frames that were asked for, or else those of about a second's work.
    pub quick_frames: u64,
    seed: u64,
    threads: usize,
    interrupt: &'a AtomicBool,
}

impl<'a> Sampler<'a> {
    pub fn new(
        circuit: &'a Circuit,
        frames: Option<u64>,
        seed: u64,
        threads: usize,
        interrupt: &'a AtomicBool,
    ) -> Result<Self> {
        ensure!(frames != Some(0), Parameter, "a design needs at least 1 frame");
        let plan = plans::genie(circuit)?;
        let genie = Genie::new(&plan, plans::genie_target(circuit, Arithmetic::DesignLogSum));
        // About a second's work for one core, and up to 16 times that to reach a fair sample.
        let affordable = 4_000_000_000 / (plan.operations(Contraction::operations) + 60 * circuit.inputs() as u64);
        let quick_frames = frames.unwrap_or(affordable.min(32768));
        let frames = frames.unwrap_or(affordable.max((16 * affordable).min(4096)).clamp(1, 32768));
        Ok(Self { circuit, genie, groups: frames.div_ceil(GROUP as u64), quick_frames, seed, threads, interrupt })
    }

    pub fn frames(&self) -> u64 {
        self.groups.saturating_mul(GROUP as u64)
    }

    /// For each input, an estimate of ln Z.
    pub fn ln_risks(&self, noise: Noise) -> Result<Vec<f64>> {
        let frames = self.frames() as f64;
        if noise.link.channel != Channel::Bec {
            return Ok(self.sample(noise)?.iter().map(|sums| ln_bhattacharyya(sums, frames)).collect());
        }
        // An LLR of the BEC is 0 or sure, so there is no tail to extrapolate. Gaussian noise of
        // the same capacity gives a prior, which counts as two erasures.
        let prior = self.ln_risks(noise.as_gaussian())?;
        let posterior = |(sums, prior): (&Sums, f64)| {
            let erasures = sums[2 * ORDERS - 1];
            (erasures + 2.0).ln() + prior - (frames * prior.exp() + 2.0).ln()
        };
        Ok(self.sample(noise)?.iter().zip(prior).map(posterior).collect())
    }

    fn sample(&self, noise: Noise) -> Result<Vec<Sums>> {
        let shards = self.observe(noise, self.groups, |sums: &mut Vec<Sums>, _, llrs| {
            if sums.is_empty() {
                *sums = zeroed(self.circuit.inputs())?;
            }
            accumulate(llrs, sums);
            Ok(())
        })?;
        let add = |mut total: Vec<Sums>, shard: Vec<Sums>| {
            total.as_flattened_mut().iter_mut().zip(shard.as_flattened()).for_each(|(total, sum)| *total += sum);
            total
        };
        Ok(shards.into_iter().reduce(add).unwrap_or_default())
    }

    /// Shows `each` the state of a shard, and the number and the inputs' LLRs of one of its groups, for
    /// this many `groups` in all. Returns the shards' states.
    pub fn observe<S: Default + Send>(
        &self,
        noise: Noise,
        groups: u64,
        each: impl Fn(&mut S, u64, &mut [f32]) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let inputs = self.circuit.inputs();
        let length = self.circuit.length();
        let bytes = 64 * plans::entries_bound(self.circuit, 1)? + (8 * GROUP * inputs) as u64;
        let count = groups.min(SHARDS as u64) as usize;
        let threads = threads::count(self.threads).min(count).min((MAX_MEMORY / bytes).max(1) as usize);
        let shards = Mutex::new(Vec::from_iter((0..count).map(|_| S::default())));
        let next = AtomicUsize::new(0);
        threads::run(threads, &|| {
            let mut observe = self.genie.observer()?;
            let mut zeros = zeroed(length)?;
            let mut channel = zeroed(length * GROUP)?;
            let mut llrs = zeroed(inputs * GROUP)?;
            for shard in
                std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&shard| shard < count)
            {
                let mut state = S::default();
                for group in (shard as u64..groups).step_by(count) {
                    self.check_interrupt()?;
                    let mut generator = group_generator([self.seed, ADDRESS, group]);
                    noise.favouring_sent(&mut generator, &mut zeros, &mut channel);
                    observe(&channel, &mut llrs);
                    each(&mut state, group, &mut llrs)?;
                }
                threads::lock(&shards)[shard] = state;
            }
            Ok(())
        })?;
        Ok(std::mem::take(&mut *threads::lock(&shards)))
    }

    pub fn check_interrupt(&self) -> Result<()> {
        if self.interrupt.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// Adds a group's terms. Given x = |L|, the sign is wrong with probability e^−x / (1 + e^−x), and
/// averaging over it makes the term (e^(−tx) + e^(−(1−t)x)) / (1 + e^−x), which varies far less.
fn accumulate(llrs: &[f32], sums: &mut [Sums]) {
    // Products stay above the subnormal numbers, which are slow.
    let floored = |x: f32| if x > 1e-18 { x } else { 1e-18 };
    InstructionSet::widest().vectorised(
        here!(),
        #[inline(always)]
        || {
            for (llrs, sums) in llrs.as_chunks::<GROUP>().0.iter().zip(sums) {
                let mut terms = [[0.0; GROUP]; 1 + 2 * ORDERS];
                for lane in 0..GROUP {
                    let x = llrs[lane].abs();
                    // e^(−x/32), as the 32nd power of a series for e^(−x/1024).
                    let y = if x < 1024.0 { x / 1024.0 } else { 1.0 };
                    let mut power = 1.0 - y * (1.0 - y * (0.5 - y * (1.0 / 6.0 - y * (1.0 / 24.0))));
                    let mut powers = [0.0; ORDERS + 1];
                    for squaring in 0..5 + ORDERS {
                        power = floored(power * power);
                        powers[squaring.max(4) - 4] = power;
                    }
                    let weight = 1.0 / (1.0 + powers[ORDERS]);
                    let mut mirrored = 1.0;
                    terms[0][lane] = x;
                    for order in (0..ORDERS).rev() {
                        mirrored = floored(mirrored * powers[order]);
                        let term = (powers[order] + mirrored) * weight;
                        terms[1 + 2 * order][lane] = term;
                        terms[2 + 2 * order][lane] = term * term;
                    }
                }
                for (sum, terms) in sums.iter_mut().zip(&mut terms) {
                    for half in [32, 16, 8, 4, 2, 1] {
                        for lane in 0..half {
                            terms[lane] += terms[lane + half];
                        }
                    }
                    *sum += f64::from(terms[0]);
                }
            }
        },
    );
}

fn ln_bhattacharyya(sums: &Sums, frames: f64) -> f64 {
    let mean = sums[0] / frames;
    if mean > SURELY_RELIABLE {
        return -mean / 4.0;
    }
    let is_measured = |&order: &usize| {
        let sum = sums[1 + 2 * order];
        let squares = sums[2 + 2 * order];
        sum > 1e-14 * frames && sum * sum >= ENOUGH * squares
    };
    // Points ((t − ½)², K(t)), from t = 0 on. The parabola is a line through them.
    let point =
        |order: usize| ((0.5f64.powi((ORDERS - order) as i32) - 0.5).powi(2), (sums[1 + 2 * order] / frames).ln());
    let last = (1..ORDERS).take_while(is_measured).last().unwrap_or(0);
    let far = last.checked_sub(1).map_or((0.25, 0.0), point);
    let near = point(last);
    near.1 - near.0 * (far.1 - near.1) / (far.0 - near.0)
}
