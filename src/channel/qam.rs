//! From bit-sliced codewords to lane-major LLRs, by way of QPSK or QAM symbols.

use convpolar_lanes::{Element, GROUP, here};
use rand_xoshiro::rand_core::Rng;

use super::axis::{self, Lanes};
use super::random::{HALF, Streams, exponential, normal_pair};
use super::{Channel, Link, Modulation, Noise};
use crate::Backend;

/// The order in which the bits of a codeword fill symbols.
#[derive(Clone, Default)]
pub(super) struct Interleaving {
    /// The bit that each place sends. It is empty if the bits are sent as they come.
    bits: Vec<u32>,
}

impl Interleaving {
    /// One for `length` bits. If `link` interleaves, any order is as likely as any other.
    pub fn of(link: Link, length: usize, generator: &mut impl Rng) -> Self {
        if !link.interleaves() {
            return Self::default();
        }
        let mut bits: Vec<u32> = (0..length as u32).collect();
        for last in (1..length).rev() {
            let chosen = (u128::from(generator.next_u64()) * (last as u128 + 1)) >> 64;
            bits.swap(chosen as usize, last);
        }
        Self { bits }
    }

    #[inline(always)]
    fn bit_at(&self, place: usize) -> usize {
        self.bits.get(place).map_or(place, |&bit| bit as usize)
    }
}

/// The codewords of a group on their way through the channel.
pub(super) struct Transmission<'a> {
    pub noise: Noise,
    pub interleaving: &'a Interleaving,
    pub codeword: &'a [u64],
    pub scale: f32,
}

impl Transmission<'_> {
    /// Writes the exact LLRs times the scale, as `T` holds them.
    pub fn run<T: Element>(&self, backend: Backend, seeder: &mut impl Rng, llrs: &mut [T]) {
        let streams = Streams::new(seeder);
        // What fills a last symbol up. The receiver does not know it.
        let padding = std::array::from_fn(|_| seeder.next_u64());
        let rows = llrs.as_chunks_mut::<GROUP>().0;
        match self.noise.link.modulation {
            Modulation::Bpsk => unreachable!("BPSK has no axes"),
            Modulation::Qpsk => self.send::<T, 1, 2>(backend, streams, padding, rows),
            Modulation::Qam16 => self.send::<T, 2, 4>(backend, streams, padding, rows),
            Modulation::Qam64 => self.send::<T, 3, 8>(backend, streams, padding, rows),
            Modulation::Qam256 => self.send::<T, 4, 16>(backend, streams, padding, rows),
        }
    }

    fn send<T: Element, const BITS: usize, const LEVELS: usize>(
        &self,
        backend: Backend,
        mut streams: Streams,
        padding: [u64; 8],
        rows: &mut [[T; GROUP]],
    ) {
        let set = backend.instruction_set();
        let length = self.codeword.len();
        // For each axis and each of its bits, the LLRs of all frames.
        let mut found = [[[0.0; GROUP]; BITS]; 2];
        for first in (0..length).step_by(2 * BITS) {
            let bit_at = |axis: usize, bit: usize| self.interleaving.bit_at(first + 2 * bit + axis);
            let word = |axis, bit| self.codeword.get(bit_at(axis, bit)).copied().unwrap_or(padding[2 * bit + axis]);
            let words = [0, 1].map(|axis| std::array::from_fn(|bit| word(axis, bit)));
            send_symbol::<BITS, LEVELS>(backend, self.noise, &mut streams, &words, &mut found);
            set.vectorised(
                here!(),
                #[inline(always)]
                || {
                    for (axis, found) in found.iter().enumerate() {
                        for (bit, llrs) in found.iter().enumerate() {
                            let Some(row) = rows.get_mut(bit_at(axis, bit)) else { continue };
                            for lane in 0..GROUP {
                                row[lane] = T::quantise(llrs[lane] * self.scale, 1.0);
                            }
                        }
                    }
                },
            );
        }
    }
}

/// Sends one symbol of each frame of a group. `words` and `llrs` have the bits of each axis.
#[inline(never)]
fn send_symbol<const BITS: usize, const LEVELS: usize>(
    backend: Backend,
    noise: Noise,
    streams: &mut Streams,
    words: &[[u64; BITS]; 2],
    llrs: &mut [[Lanes; BITS]; 2],
) {
    // The two normal variables of a pair have the variance ½.
    let spread = (std::f64::consts::SQRT_2 * noise.axis_deviation()) as f32;
    backend.instruction_set().vectorised(
        here!(),
        #[inline(always)]
        || {
            let mut weights: Lanes = [1.0 / (spread * spread); GROUP];
            let mut received: [Lanes; 2] = [[0.0; GROUP]; 2];
            for first in [0, HALF] {
                let radii = streams.next();
                let angles = streams.next();
                for lane in 0..HALF {
                    let [real, imaginary] = normal_pair(radii[lane], angles[lane]);
                    received[0][first + lane] = spread * real;
                    received[1][first + lane] = spread * imaginary;
                }
            }
            if noise.link.channel == Channel::Rayleigh {
                let fades = [streams.next(), streams.next()];
                for (lane, &fade) in fades.as_flattened().iter().enumerate() {
                    // The receiver divides by the gain, which is the same on both axes.
                    let power = exponential(fade).max(1e-12);
                    let growth = 1.0 / power.sqrt();
                    received[0][lane] *= growth;
                    received[1][lane] *= growth;
                    weights[lane] *= power;
                }
            }
            for ((received, words), llrs) in received.iter_mut().zip(words).zip(llrs) {
                add_levels(words, received);
                axis::llrs::<BITS, LEVELS, true>(received, &weights, llrs);
            }
        },
    );
}

/// Adds to each lane the level of its bits in `words`.
#[inline(always)]
fn add_levels<const BITS: usize>(words: &[u64; BITS], received: &mut Lanes) {
    for (half, received) in received.as_chunks_mut::<HALF>().0.iter_mut().enumerate() {
        let mut halves = [0; BITS];
        for bit in 0..BITS {
            halves[bit] = (words[bit] >> (half * HALF)) as u32;
        }
        for (lane, received) in received.iter_mut().enumerate() {
            let mut bits = halves;
            for bit in &mut bits {
                *bit >>= lane;
            }
            *received += axis::level(bits);
        }
    }
}
