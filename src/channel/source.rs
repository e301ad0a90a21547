//! Random frames, addressed by their index.

use convpolar_lanes::{Element, GROUP};
use rand_xoshiro::rand_core::Rng;

use super::qam::Interleaving;
use super::{Channel, Link, Modulation, Noise, group_generator};
use crate::Backend;
use crate::Result;
use crate::code::{Code, Encoder};
use crate::error::{ensure, exact_frames, whole_frames};

/// Keeps the interleaver's random numbers apart from those of any point, as it is a NaN.
const INTERLEAVER: u64 = u64::MAX - 3;

/// Random messages, encoded and sent over a channel.
///
/// Frame `i` depends only on the code, the channel, the modulation, the point, the seed and `i`. It is
/// the frame that a [`Simulation`](crate::Simulation) with these settings decodes.
pub struct Source<'a> {
    code: &'a Code,
    noise: Noise,
    interleaving: Interleaving,
    address: [u64; 2],
    backend: Backend,
    encoder: Encoder,
}

impl<'a> Source<'a> {
    /// The frames of `code` on `channel` at `point`.
    pub fn new(code: &'a Code, channel: Channel, point: f64, seed: u64) -> Result<Self> {
        Self::on(Backend::Auto, code, Link::plain(channel), point, seed)
    }

    /// The [modulation](crate::Simulation::modulation). The default is BPSK.
    pub fn modulation(self, modulation: Modulation) -> Result<Self> {
        let link = Link { modulation, ..self.noise.link };
        self.with_link(link)
    }

    /// Whether the bits are [shuffled](crate::Simulation::interleave) before they fill symbols.
    pub fn interleave(self, interleave: bool) -> Result<Self> {
        let link = Link { interleave, ..self.noise.link };
        self.with_link(link)
    }

    fn with_link(self, link: Link) -> Result<Self> {
        let [seed, point] = self.address;
        let noise = link.at(f64::from_bits(point), self.code.dimension(), self.code.length())?;
        Ok(Self { noise, interleaving: interleaving(link, self.code, seed), ..self })
    }

    pub(crate) fn on(backend: Backend, code: &'a Code, link: Link, point: f64, seed: u64) -> Result<Self> {
        let noise = link.at(point, code.dimension(), code.length())?;
        // Adding 0 makes −0 and 0 one point.
        Ok(Self {
            code,
            noise,
            interleaving: interleaving(link, code, seed),
            address: [seed, (point + 0.0).to_bits()],
            backend,
            encoder: Encoder::new(code, backend.instruction_set()),
        })
    }

    /// Fills the buffers with the frames from number `first` on, one after another: K message
    /// bits and N LLRs for each.
    pub fn frames(&mut self, first: u64, messages: &mut [u8], llrs: &mut [f32]) -> Result<()> {
        let length = self.code.length();
        let dimension = self.code.dimension();
        let frames = whole_frames("llrs", llrs.len(), length)?;
        exact_frames("messages", messages.len(), frames, dimension)?;
        ensure!(first.checked_add(frames as u64).is_some(), Parameter, "frames are numbered below 2^64");
        let mut words = vec![0; dimension];
        let mut lanes = vec![0.0; length * GROUP];
        for (frame, llrs) in llrs.chunks_exact_mut(length).enumerate() {
            let index = first + frame as u64;
            let lane = (index % GROUP as u64) as usize;
            if frame == 0 || lane == 0 {
                self.fill(index / GROUP as u64, 1.0, &mut words, &mut lanes);
            }
            llrs.iter_mut().zip(lanes.as_chunks::<GROUP>().0).for_each(|(llr, lanes)| *llr = lanes[lane]);
            let message = &mut messages[frame * dimension..][..dimension];
            message.iter_mut().zip(&words).for_each(|(bit, word)| *bit = (word >> lane & 1) as u8);
        }
        Ok(())
    }

    /// Fills the buffers with group number `group`, the frames from `group * GROUP` on, in the
    /// layout of [`Decoder::decode_lanes`](crate::Decoder::decode_lanes). This is the fast way.
    pub fn lanes(&mut self, group: u64, messages: &mut [u64], llrs: &mut [f32]) -> Result<()> {
        exact_frames("lane-major messages", messages.len(), 1, self.code.dimension())?;
        exact_frames("lane-major llrs", llrs.len(), GROUP, self.code.length())?;
        self.fill(group, 1.0, messages, llrs);
        Ok(())
    }

    pub(crate) fn fill<T: Element>(&mut self, group: u64, scale: f32, message: &mut [u64], llrs: &mut [T]) {
        let mut generator = group_generator([self.address[0], self.address[1], group]);
        message.fill_with(|| generator.next_u64());
        let codeword = self.encoder.encode(self.code, message);
        self.noise.transmit(self.backend, &mut generator, (codeword, &self.interleaving), scale, llrs);
    }
}

/// The order of the bits that `seed` fixes.
fn interleaving(link: Link, code: &Code, seed: u64) -> Interleaving {
    Interleaving::of(link, code.length(), &mut group_generator([seed, INTERLEAVER, 0]))
}
