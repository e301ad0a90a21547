//! From bit-sliced codewords to lane-major LLRs.

use convpolar_lanes::{Element, GROUP, here};
use rand_xoshiro::rand_core::Rng;

use super::Channel;
use super::random::{HALF, Streams, exponential, normal_pair};
use crate::Backend;
use crate::limits::MAX_LLR;

/// A channel at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Noise {
    pub channel: Channel,
    /// The standard deviation of the noise on ±1 symbols, or the probability.
    pub level: f64,
}

impl Noise {
    /// The root mean square of an LLR, about.
    pub fn typical_llr(self) -> f64 {
        match self.channel {
            Channel::Awgn | Channel::Rayleigh => 2.0 / self.level * (1.0 + self.level.powi(-2)).sqrt(),
            Channel::Bsc => ((1.0 - self.level) / self.level).ln().min(MAX_LLR.into()),
            Channel::Bec => MAX_LLR.into(),
        }
    }

    /// Sends the codewords of a group, and writes their LLRs times `scale`, as `T` holds them.
    pub fn transmit<T: Element>(
        self,
        backend: Backend,
        seeder: &mut impl Rng,
        codeword: &[u64],
        scale: f32,
        llrs: &mut [T],
    ) {
        let mut streams = Streams::new(seeder);
        let mean = (2.0 / self.level.powi(2)) as f32;
        let spread = (8f64.sqrt() / self.level) as f32;
        let sure = self.typical_llr() as f32;
        let threshold = (self.level * 2f64.powi(32)).round() as u32;
        let hit = if self.channel == Channel::Bsc { -sure } else { 0.0 };
        let is_certain = self.level >= 1.0;
        // Every channel is symmetric: a 1 gets the negative of the LLR that a 0 would get.
        backend.instruction_set().vectorised(
            here!(),
            #[inline(always)]
            move || {
                for (&word, out) in codeword.iter().zip(llrs.as_chunks_mut::<GROUP>().0) {
                    let first = streams.next();
                    let second = streams.next();
                    let mut zeros = [[0.0; HALF]; 2];
                    match self.channel {
                        Channel::Awgn => {
                            for i in 0..HALF {
                                let [low, high] = normal_pair(first[i], second[i]);
                                zeros[0][i] = mean + spread * low;
                                zeros[1][i] = mean + spread * high;
                            }
                        }
                        Channel::Rayleigh => {
                            let fades = [streams.next(), streams.next()];
                            for i in 0..HALF {
                                let [low, high] = normal_pair(first[i], second[i]);
                                let powers = [exponential(fades[0][i]), exponential(fades[1][i])];
                                zeros[0][i] = mean * powers[0] + spread * powers[0].sqrt() * low;
                                zeros[1][i] = mean * powers[1] + spread * powers[1].sqrt() * high;
                            }
                        }
                        Channel::Bsc | Channel::Bec => {
                            for i in 0..HALF {
                                zeros[0][i] = if first[i] < threshold || is_certain { hit } else { sure };
                                zeros[1][i] = if second[i] < threshold || is_certain { hit } else { sure };
                            }
                        }
                    }
                    for half in 0..2 {
                        let bits = (word >> (half * HALF)) as u32;
                        for i in 0..HALF {
                            let llr = f32::from_bits(zeros[half][i].to_bits() ^ (bits << (31 - i) & 1 << 31));
                            out[half * HALF + i] = T::quantise(llr * scale, 1.0);
                        }
                    }
                }
            },
        );
    }
}
