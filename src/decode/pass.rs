//! A pass decodes a group of up to 64 frames in one way: here by successive cancellation on lanes,
//! or by the reference.

use std::sync::Arc;

use convpolar_lanes::{Element, GROUP, Lanes};

use super::algebra::{Algebra, Lane};
use super::machine::Machine;
use super::program::Program;
use crate::Backend;
use crate::code::{Code, Encoder};
use crate::{Reference, Result};

/// The LLRs of up to [`GROUP`] frames.
#[derive(Clone, Copy)]
pub(crate) struct Group<'a, T> {
    /// They may be followed by those of the frames that are decoded next.
    pub llrs: &'a [T],
    pub frames: usize,
    /// Whether LLR `i` of frame `f` is at `i * GROUP + f`, rather than frame after frame.
    pub is_lane_major: bool,
}

impl<T: Copy> Group<'_, T> {
    pub(super) fn copy_frame(&self, frame: usize, out: &mut [T]) {
        if self.is_lane_major {
            out.iter_mut().zip(self.llrs.as_chunks::<GROUP>().0).for_each(|(out, lanes)| *out = lanes[frame]);
        } else {
            out.copy_from_slice(&self.llrs[frame * out.len()..][..out.len()]);
        }
    }
}

/// A bit for each frame of a group.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// The frames that fail the CRC.
    pub failed: u64,
    /// The frames whose arithmetic ran out of range, and whose result must not be used.
    pub unsure: u64,
}

pub(super) trait Pass<T>: Send {
    /// Writes the message and CRC of frame `f` into bit `f` of the words of `block`.
    fn decode(&mut self, group: Group<'_, T>, block: &mut [u64]) -> Result<Outcome>;
}

pub(super) struct Cancellation<A: Algebra> {
    code: Arc<Code>,
    machine: Machine<A>,
    encoder: Encoder,
}

impl<A: Algebra> Cancellation<A> {
    pub fn new(code: &Arc<Code>, program: &Arc<Program<A>>, backend: Backend) -> Result<Self> {
        Ok(Self {
            code: code.clone(),
            machine: Machine::new(program, code.length())?,
            encoder: Encoder::new(code, backend),
        })
    }
}

impl<A: Algebra> Pass<Lane<A>> for Cancellation<A> {
    fn decode(&mut self, group: Group<'_, Lane<A>>, block: &mut [u64]) -> Result<Outcome> {
        let mut unsure = 0;
        for first in (0..group.frames).step_by(A::Lanes::COUNT) {
            if group.is_lane_major {
                self.machine.load_lanes(group.llrs, first);
            } else {
                // Spare lanes repeat the last frame.
                let starts = std::array::from_fn(|lane| (first + lane).min(group.frames - 1) * self.code.length());
                self.machine.load_frames(group.llrs, &starts, 0);
            }
            // It pays to fetch the next batch early if the input is too large for L2, and one batch
            // is small enough to stay there.
            let size = A::Lanes::COUNT * self.code.length();
            let pays =
                !group.is_lane_major && size_of_val(group.llrs) > 1 << 20 && size * size_of::<Lane<A>>() <= 1 << 18;
            let ahead = group.llrs.get(first * self.code.length() + size..).filter(|_| pays).unwrap_or_default();
            let ahead = &ahead[..ahead.len().min(size)];
            unsure |= self.machine.run(bytemuck::cast_slice(ahead), |_| {}) << first;
            let kept = if first == 0 { 0 } else { !0 };
            for (word, &decided) in block.iter_mut().zip(self.machine.decided()) {
                *word = *word & kept | decided.into() << first;
            }
        }
        Ok(Outcome { failed: self.encoder.read_message(&self.code, block), unsure })
    }
}

pub(super) struct ByReference {
    pub reference: Arc<Reference>,
    pub length: usize,
    pub list: usize,
}

impl<T: Element> Pass<T> for ByReference {
    fn decode(&mut self, group: Group<'_, T>, block: &mut [u64]) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        let mut llrs = vec![T::zeroed(); self.length];
        block.fill(0);
        for frame in 0..group.frames {
            group.copy_frame(frame, &mut llrs);
            let llrs: Vec<f64> = llrs.iter().map(|&llr| llr.into()).collect();
            let (bits, passes) = self.reference.decode_block(&llrs, self.list)?;
            block.iter_mut().zip(bits).for_each(|(word, bit)| *word |= bit << frame);
            outcome.failed |= u64::from(!passes) << frame;
        }
        Ok(outcome)
    }
}
