//! Plans lowered for a single frame, which is spread over the SIMD lanes. This crate is internal
//! to `convpolar`: its items are no stable API.
//!
//! The metric is max-log. Every result equals that of the same plan with a frame in each lane, bit
//! for bit, also on ties and in saturation.

pub mod llrs;
pub mod tables;

use std::marker::PhantomData;

use convpolar_lanes::shuffles::Line;
use convpolar_lanes::{Element, OutOfMemory, zeroed};

/// The bytes that a frame's buffer is aligned to, and that can be read beyond its last LLR.
pub const MARGIN: usize = 64;

/// The LLRs of one frame, laid out as a [`Machine`] needs them.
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

    /// What [`Machine::decode`] takes.
    #[inline(always)]
    pub fn all(&self) -> &[T] {
        bytemuck::cast_slice(&self.lines)
    }
}

/// A plan, lowered for lanes that hold `T`. Threads share it.
pub trait Program<T>: Send + Sync {
    /// One thread's buffers for running it.
    fn machine(&self) -> Result<Box<dyn Machine<T>>, OutOfMemory>;
}

/// Decodes one frame at a time, without allocating.
pub trait Machine<T>: Send {
    /// Decodes the frame in `llrs` into `block`, and returns whether `check` accepted it.
    ///
    /// `llrs` starts at a multiple of [`MARGIN`] bytes. It has an LLR for each output of the circuit,
    /// within ±[`MAX_LLR`](convpolar_lanes::MAX_LLR), and then [`MARGIN`] more bytes.
    ///
    /// `block` gets the information inputs: input `i` is bit `i % 64` of word `i / 64`, and all
    /// later bits are 0. It has one word more than they need.
    ///
    /// `check` turns a block into the message in place, and tells whether its CRC holds. A list
    /// offers it the paths from the best one on until it accepts one. If it accepts none, `block` is
    /// what it made of the best.
    fn decode(&mut self, llrs: &[T], block: &mut [u64], check: &mut dyn FnMut(&mut [u64]) -> bool) -> bool;
}
