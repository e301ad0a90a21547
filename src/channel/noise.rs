//! From bit-sliced codewords to lane-major LLRs.

use convpolar_lanes::{Element, GROUP, here};
use rand_xoshiro::rand_core::Rng;

use super::qam::{Interleaving, Transmission};
use super::random::{HALF, Streams, exponential, normal_pair};
use super::{Channel, Link};
use crate::Backend;
use crate::limits::MAX_LLR;

/// A link at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Noise {
    pub link: Link,
    /// The probability, or the standard deviation of the noise on an axis where each bit that is sent has the energy 1.
    pub level: f64,
}

impl Noise {
    /// The root mean square of an LLR, about.
    pub fn typical_llr(self) -> f64 {
        match self.link.channel {
            Channel::Awgn | Channel::Rayleigh => 2.0 / self.level * (1.0 + self.level.powi(-2)).sqrt(),
            Channel::Bsc => ((1.0 - self.level) / self.level).ln().min(MAX_LLR.into()),
            Channel::Bec => MAX_LLR.into(),
        }
    }

    /// The standard deviation of the noise on an axis of QAM whose levels are ±1, ±3, and so on.
    pub(super) fn axis_deviation(self) -> f64 {
        let modulation = self.link.modulation;
        self.level / (modulation.unit() * (modulation.bits() as f64).sqrt())
    }

    /// Writes the LLRs of a group, each in favour of the bit that was sent. `words` has a zero for each bit.
    ///
    /// QAM protects some words better than others, so it sends random ones, each group with an interleaver of its own.
    pub fn favouring_sent(self, seeder: &mut impl Rng, words: &mut [u64], llrs: &mut [f32]) {
        if self.link.is_bpsk() {
            return self.transmit_bits(Backend::Auto, seeder, words, 1.0, llrs);
        }
        words.fill_with(|| seeder.next_u64());
        let interleaving = Interleaving::of(self.link, words.len(), seeder);
        self.transmit(Backend::Auto, seeder, (words, &interleaving), 1.0, llrs);
        for (word, llrs) in words.iter_mut().zip(llrs.as_chunks_mut::<GROUP>().0) {
            for (lane, llr) in llrs.iter_mut().enumerate() {
                *llr = if *word >> lane & 1 == 0 { *llr } else { -*llr };
            }
            *word = 0;
        }
    }

    /// Sends the codewords of a group, and writes their LLRs times `scale`, as `T` holds them.
    pub(super) fn transmit<T: Element>(
        self,
        backend: Backend,
        seeder: &mut impl Rng,
        (codeword, interleaving): (&[u64], &Interleaving),
        scale: f32,
        llrs: &mut [T],
    ) {
        if self.link.is_bpsk() {
            self.transmit_bits(backend, seeder, codeword, scale, llrs);
        } else {
            Transmission { noise: self, interleaving, codeword, scale }.run(backend, seeder, llrs);
        }
    }

    /// The same, where each bit is sent alone.
    fn transmit_bits<T: Element>(
        self,
        backend: Backend,
        seeder: &mut impl Rng,
        codeword: &[u64],
        scale: f32,
        llrs: &mut [T],
    ) {
        let channel = self.link.channel;
        let mut streams = Streams::new(seeder);
        let mean = (2.0 / self.level.powi(2)) as f32;
        let spread = (8f64.sqrt() / self.level) as f32;
        let sure = self.typical_llr() as f32;
        let threshold = (self.level * 2f64.powi(32)).round() as u32;
        let hit = if channel == Channel::Bsc { -sure } else { 0.0 };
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
                    match channel {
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
