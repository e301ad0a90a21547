//! The bit-sliced encoder: each wire is a `u64` that carries one bit of 64 frames.

use std::ops::Range;

use convpolar_lanes::{GROUP, InstructionSet, bits, here};

use super::circuit::Layer;
use super::crc::Checker;
use super::systematic::Solver;
use super::{Circuit, Code, bytes};
use crate::error::{ensure, exact_frames, whole_frames};
use crate::{Error, Result};

/// The most frames beyond whole groups that are encoded one by one.
const MOST_SINGLE: usize = 12;

impl Code {
    /// Encodes frames stored one after another, a bit (0 or 1) in each byte: K for each message
    /// and N for each codeword.
    pub fn encode(&self, messages: &[u8], codewords: &mut [u8]) -> Result<()> {
        let dimension = self.dimension();
        let frames = self.count_frames(messages.len(), dimension, codewords.len())?;
        let of = |frames: Range<usize>| &messages[frames.start * dimension..frames.end * dimension];
        let has_only_bits = self.encode_frames(
            frames,
            codewords,
            |group, words| bits::slice(InstructionSet::widest(), of(group), words),
            |frame, codeword| self.encode_one(of(frame..frame + 1), codeword),
        );
        if has_only_bits {
            return Ok(());
        }
        let index = messages.iter().position(|&byte| byte > 1).unwrap_or(0);
        Err(Error::NotABit { frame: index / dimension, position: index % dimension, value: messages[index] })
    }

    /// Like [`encode`](Self::encode), for messages of ⌈K/8⌉ bytes each. The first bit is the highest of
    /// the first byte, and any bits beyond K must be 0. The codewords still have a byte for each bit.
    pub fn encode_packed(&self, messages: &[u8], codewords: &mut [u8]) -> Result<()> {
        let dimension = self.dimension();
        let size = self.dimension().div_ceil(8);
        let frames = self.count_frames(messages.len(), size, codewords.len())?;
        let spare = 8 * size - dimension;
        for frame in (0..frames).filter(|_| spare > 0) {
            let last = messages[(frame + 1) * size - 1];
            ensure!(
                last.trailing_zeros() as usize >= spare,
                Parameter,
                "a packed message ends in the byte {last}, but its lowest {spare} bits lie beyond K = {dimension} and must be 0"
            );
        }
        let of = |frames: Range<usize>| &messages[frames.start * size..frames.end * size];
        let mut bits = Vec::new();
        let slice = |group, words: &mut [u64]| {
            bytes::to_words(of(group), words);
            true
        };
        self.encode_frames(frames, codewords, slice, |frame, codeword| {
            bits.resize(dimension, 0);
            bytes::to_bits(of(frame..frame + 1), &mut bits);
            self.encode_one(&bits, codeword)
        });
        Ok(())
    }

    /// Encodes groups, whose words `slice` makes, and leaves a last few frames to `alone`. It returns
    /// false as soon as either does.
    fn encode_frames(
        &self,
        frames: usize,
        codewords: &mut [u8],
        slice: impl Fn(Range<usize>, &mut [u64]) -> bool,
        mut alone: impl FnMut(usize, &mut [u8]) -> bool,
    ) -> bool {
        let length = self.length();
        // The bit-sliced encoder takes as long for a few frames as for a whole group.
        let sliced = if frames % GROUP <= MOST_SINGLE { frames - frames % GROUP } else { frames };
        if sliced > 0 {
            let set = InstructionSet::widest();
            let mut encoder = Encoder::new(self, set);
            let mut words = vec![0; self.dimension()];
            for first in (0..sliced).step_by(GROUP) {
                let end = sliced.min(first + GROUP);
                if !slice(first..end, &mut words) {
                    return false;
                }
                bits::unslice(set, encoder.encode(self, &words), &mut codewords[first * length..end * length]);
            }
        }
        (sliced..frames).all(|frame| alone(frame, &mut codewords[frame * length..][..length]))
    }

    /// Encodes one frame. Returns false if a byte of `message` is neither 0 nor 1.
    pub(crate) fn encode_one(&self, message: &[u8], codeword: &mut [u8]) -> bool {
        match &self.framing {
            Some(framing) => framing.encode_one(message, codeword),
            None => self.encoder_of_one(true).encode(message, codeword),
        }
    }

    /// Encodes groups of [`GROUP`] frames in the lane-major layout: K words for the messages of a
    /// group and N for its codewords, where bit `f` of a word belongs to frame `f`.
    pub fn encode_lanes(&self, messages: &[u64], codewords: &mut [u64]) -> Result<()> {
        self.count_frames(messages.len(), self.dimension(), codewords.len())?;
        let mut encoder = Encoder::new(self, InstructionSet::widest());
        for (group, codeword) in codewords.chunks_exact_mut(self.length()).enumerate() {
            codeword.copy_from_slice(encoder.encode(self, &messages[group * self.dimension()..][..self.dimension()]));
        }
        Ok(())
    }

    /// The number of frames, where a message takes `size` of the `messages` items.
    fn count_frames(&self, messages: usize, size: usize, codewords: usize) -> Result<usize> {
        let frames = match size {
            0 => whole_frames("codewords", codewords, self.length())?,
            _ => whole_frames("messages", messages, size)?,
        };
        exact_frames("messages", messages, frames, size)?;
        exact_frames("codewords", codewords, frames, self.length())?;
        Ok(frames)
    }
}

/// The buffers for encoding one code, and for reading the message from decided inputs.
pub(crate) struct Encoder {
    set: InstructionSet,
    wires: Vec<u64>,
    block: Vec<u64>,
    checker: Option<Checker>,
    solver: Option<Solver>,
    /// For a code with a framing: the wires of all blocks, and what is sent of them.
    blocks: Vec<u64>,
    sent: Vec<u64>,
}

impl Encoder {
    pub fn new(code: &Code, set: InstructionSet) -> Self {
        Self {
            set,
            wires: vec![0; code.circuit.inputs()],
            block: vec![0; code.information.len()],
            checker: code.crc.map(|crc| crc.checker(code.information.len())),
            solver: code.systematic.then(|| Solver::new(&code.circuit)),
            blocks: vec![0; code.framing().map_or(0, |framing| framing.is_known.len() + 1)],
            sent: vec![0; code.framing().map_or(0, |framing| framing.carried.len())],
        }
    }

    /// The N words of the codewords of the K words of `message`.
    pub fn encode(&mut self, code: &Code, message: &[u64]) -> &[u64] {
        let Some(framing) = code.framing() else {
            self.block[..message.len()].copy_from_slice(message);
            self.encode_block(code);
            return &self.wires[..code.circuit.live_wires()];
        };
        for number in 0..framing.blocks {
            framing.split(message, number, &mut self.block[..framing.block.dimension()]);
            self.encode_block(&framing.block);
            self.blocks[number * self.wires.len()..][..self.wires.len()].copy_from_slice(&self.wires);
        }
        framing.select(&self.blocks, &mut self.sent);
        &self.sent
    }

    /// From the message at the start of `block` to the `wires`.
    fn encode_block(&mut self, code: &Code) {
        if let Some(checker) = &mut self.checker {
            checker.append(&mut self.block);
        }
        code.precode(&mut self.block, &mut self.wires);
        match &mut self.solver {
            Some(solver) => solver.complete(&code.is_frozen, &mut self.wires),
            None => code.circuit.apply(self.set, &mut self.wires),
        }
    }

    /// Turns the decided information inputs into the message and its CRC, in place. Returns the
    /// frames that fail the CRC.
    pub fn read_message(&mut self, code: &Code, block: &mut [u64]) -> u64 {
        if code.systematic {
            code.spread(block, &mut self.wires);
            code.circuit.apply(self.set, &mut self.wires);
            for (word, &input) in block.iter_mut().zip(&code.information) {
                *word = self.wires[input as usize];
            }
        }
        code.undo_precoder(block, &mut self.wires);
        self.checker.as_mut().map_or(0, |checker| checker.failures(block))
    }
}

impl Circuit {
    /// Runs the circuit in place.
    fn apply(&self, set: InstructionSet, wires: &mut [u64]) {
        set.vectorised(
            here!(),
            #[inline(always)]
            || {
                for layer in self.layers() {
                    for &cnot in self.kernel().cnots() {
                        // Constant strides let the short inner loops unroll.
                        match layer.stride {
                            1 => apply_cnots(Layer { stride: 1, ..layer }, cnot, wires),
                            2 => apply_cnots(Layer { stride: 2, ..layer }, cnot, wires),
                            4 => apply_cnots(Layer { stride: 4, ..layer }, cnot, wires),
                            8 => apply_cnots(Layer { stride: 8, ..layer }, cnot, wires),
                            16 => apply_cnots(Layer { stride: 16, ..layer }, cnot, wires),
                            _ => apply_cnots(layer, cnot, wires),
                        }
                    }
                }
            },
        );
    }

    /// Runs it backwards, from outputs to inputs.
    pub(super) fn undo(&self, wires: &mut [u64]) {
        for layer in self.layers().collect::<Vec<_>>().into_iter().rev() {
            for &cnot in self.kernel().cnots().iter().rev() {
                apply_cnots(layer, cnot, wires);
            }
        }
    }
}

/// Applies one CNOT of the kernel in every gate of `layer`.
#[inline(always)]
fn apply_cnots(layer: Layer, (control, target): (usize, usize), wires: &mut [u64]) {
    let stride = layer.stride;
    let start = wires.len().min(layer.shift * stride);
    let mut unwrapped = 0;
    for gate in wires[start..].chunks_exact_mut(layer.breadth * stride) {
        add_row(gate, control * stride, target * stride, stride);
        unwrapped += 1;
    }
    for gate in unwrapped..layer.gates {
        add_row(wires, layer.wire(gate, control), layer.wire(gate, target), stride);
    }
}

#[inline(always)]
fn add_row(wires: &mut [u64], from: usize, to: usize, length: usize) {
    let (low, high) = wires.split_at_mut(from.max(to));
    let low = &mut low[from.min(to)..][..length];
    let high = &mut high[..length];
    let (from, to) = if from < to { (low, high) } else { (high, low) };
    for (to, from) in to.iter_mut().zip(from) {
        *to ^= *from;
    }
}
