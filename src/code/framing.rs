//! A *framing* makes a frame out of one or more codewords of another code, its *blocks*.
//!
//! The message, with zeros before and after it, is cut into the blocks' messages. Then one map says
//! which wire of which block each bit that is sent carries. Interleaving, puncturing, shortening and
//! repetition are all that map.

use std::ops::Range;
use std::sync::Arc;

use super::Code;
use crate::error::ensure;
use crate::{Result, nr};

/// The most wires of all blocks together, so that a frame is encoded on the stack.
pub(crate) const MOST_WIRES: usize = 2048;

#[derive(Debug, PartialEq)]
pub(crate) struct Framing {
    /// What it was made from.
    pub settings: nr::Settings,
    /// The code of each block, and how many there are.
    pub block: Code,
    pub blocks: usize,
    /// The bits of the message, and the zeros before it.
    pub dimension: usize,
    pub leading_zeros: usize,
    /// For each bit that is sent, its wire. The blocks' wires follow each other, and after them comes
    /// one that is always 0.
    pub carried: Vec<u32>,
    /// For each wire, whether it is always 0, and so known without being sent.
    pub is_known: Vec<bool>,
}

impl Framing {
    pub fn into_code(self) -> Code {
        assert!(self.is_known.len() <= MOST_WIRES);
        let block = self.block.clone();
        Code { framing: Some(Arc::new(self)), ..block }
    }

    /// The part of the message that is in block `number`, and where in the block's message it is.
    pub fn share(&self, number: usize) -> [Range<usize>; 2] {
        let size = self.block.dimension();
        let zeros = self.leading_zeros;
        let start = (number * size).max(zeros);
        let end = ((number + 1) * size).min(zeros + self.dimension);
        [start - zeros..end - zeros, start - number * size..end - number * size]
    }

    /// Writes the message of block `number`, a bit or a word for each bit.
    pub fn split<T: Copy + Default>(&self, message: &[T], number: usize, own: &mut [T]) {
        let [whole, part] = self.share(number);
        own.fill(T::default());
        own[part].copy_from_slice(&message[whole]);
    }

    /// The reverse of [`split`](Self::split).
    pub fn join<T: Copy>(&self, own: &[T], number: usize, message: &mut [T]) {
        let [whole, part] = self.share(number);
        message[whole].copy_from_slice(&own[part]);
    }

    /// Writes what is sent of `wires`, whose last is the one that is always 0.
    pub fn select<T: Copy>(&self, wires: &[T], sent: &mut [T]) {
        for (bit, &wire) in sent.iter_mut().zip(&self.carried) {
            *bit = wires[wire as usize];
        }
    }

    /// Encodes one frame. Returns false if a byte of `message` is neither 0 nor 1.
    pub(super) fn encode_one(&self, message: &[u8], sent: &mut [u8]) -> bool {
        let mut own = [0; MOST_WIRES / 2];
        let mut wires = [0; MOST_WIRES + 1];
        let own = &mut own[..self.block.dimension()];
        let encoder = self.block.encoder_of_one(true);
        for (number, codeword) in wires.chunks_mut(self.block.length()).take(self.blocks).enumerate() {
            self.split(message, number, own);
            if !encoder.encode(own, codeword) {
                return false;
            }
        }
        self.select(&wires, sent);
        true
    }
}

impl Code {
    pub(crate) fn framing(&self) -> Option<&Arc<Framing>> {
        self.framing.as_ref()
    }

    /// The code of each block, which is the code itself unless it has a framing.
    pub(crate) fn block(&self) -> &Code {
        self.framing.as_ref().map_or(self, |framing| &framing.block)
    }

    /// How often the most repeated wire is sent.
    pub(crate) fn repeats(&self) -> usize {
        self.framing.as_ref().map_or(1, |framing| (self.length() / framing.blocks).div_ceil(framing.block.length()))
    }

    pub(super) fn require_no_framing(&self, feature: &str) -> Result<()> {
        ensure!(self.framing.is_none(), Unsupported, "the standard fixes a code of 5G NR, so it cannot get {feature}");
        Ok(())
    }
}
