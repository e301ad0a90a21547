//! Decoding a single frame, which is spread over the lanes.
//!
//! The metric is max-log. Every result equals that of the same plan in a batch, bit for bit, also on
//! ties and in saturation.

use std::marker::PhantomData;
use std::sync::Arc;

use convpolar_lanes::shuffles::Line;
use convpolar_lanes::{Element, Llrs, OutOfMemory, zeroed};

use crate::group::Group;

/// The bytes that a frame's buffer is aligned to, and that can be read beyond its last LLR.
const MARGIN: usize = 64;

/// The LLRs of one frame, laid out as a [`FrameMachine`] needs them.
pub struct Frame<T> {
    lines: Vec<Line>,
    sent: usize,
    lane: PhantomData<T>,
}

impl<T: Element> Frame<T> {
    /// For a circuit with this many `outputs`. Those after the first `sent` are surely 0.
    pub fn new(sent: usize, outputs: usize) -> Result<Self, OutOfMemory> {
        let mut lines = zeroed((outputs * size_of::<T>() + MARGIN).div_ceil(size_of::<Line>()))?;
        bytemuck::cast_slice_mut(&mut lines)[sent..outputs].fill(T::SURE);
        Ok(Self { lines, sent, lane: PhantomData })
    }

    /// Room for the LLRs of the outputs that are sent.
    #[inline(always)]
    pub fn sent(&mut self) -> &mut [T] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.sent]
    }

    /// Takes frame number `frame` of `group`.
    pub fn copy_from(&mut self, group: Group<'_>, frame: usize) {
        let llrs = self.sent();
        group.copy_frame(frame, llrs);
        if T::IS_FLOAT {
            llrs.iter_mut().for_each(|llr| *llr = llr.clipped());
        }
    }

    /// What [`FrameMachine::decode`] takes.
    #[inline(always)]
    pub fn all(&self) -> &[T] {
        bytemuck::cast_slice(&self.lines)
    }
}

/// Turns a block into the message in place, and tells whether its CRC holds.
pub type Check<'a> = dyn FnMut(&mut [u64]) -> bool + 'a;

/// A plan that is lowered for single frames. Threads share it.
pub trait FrameProgram: Send + Sync {
    /// One thread's buffers for running it.
    fn machine(self: Arc<Self>) -> Result<Box<dyn FrameMachine>, OutOfMemory>;
}

/// Decodes one frame at a time, without allocating.
pub trait FrameMachine: Send {
    /// Decodes the frame in `llrs` into `block`, and returns whether `check` accepted it.
    ///
    /// `llrs` is [all of a frame](Frame::all), with the target's type of lane. Each is within
    /// ±[`MAX_LLR`](convpolar_lanes::MAX_LLR).
    ///
    /// `block` gets the information inputs: input `i` is bit `i % 64` of word `i / 64`, and all
    /// later bits are 0. It has one word more than they need.
    ///
    /// A list offers `check` the paths from the best one on until it accepts one. If it accepts none,
    /// `block` is what it made of the best.
    fn decode(&mut self, llrs: Llrs<'_>, block: &mut [u64], check: &mut Check<'_>) -> bool;
}
