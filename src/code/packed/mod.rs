//! The encoder of a single frame. Its bits are [packed](convpolar_lanes::packed) into words, where
//! the bit-sliced encoder would spend a word on each. Each file here has the name of its bit-sliced twin.

mod circuit;
mod crc;
mod precoder;
mod systematic;

use std::sync::{Arc, OnceLock};

use convpolar_lanes::{FloatLanes, InstructionSet, Lanes, WithLanes, packed, run_on};

use self::circuit::{Cnots, MARGIN};
use self::crc::CrcMasks;
use self::systematic::Solver;
use super::{Code, Precoder};

/// The masks of a code. Each part is made when the code gets the setting that needs it, so that
/// encoding allocates nothing. In a code longer than [`LONGEST_EAGER`] it waits for its first use.
#[derive(Clone, Default)]
pub(super) struct Masks {
    circuit: Arc<OnceLock<CircuitMasks>>,
    crc_masks: Arc<OnceLock<CrcMasks>>,
    solver: Arc<OnceLock<Solver>>,
}

const LONGEST_EAGER: usize = 1 << 15;

struct CircuitMasks {
    layers: Vec<Cnots>,
    /// The information inputs.
    information: Vec<u64>,
}

/// They follow from the rest of the code.
impl PartialEq for Masks {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Masks {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("..")
    }
}

impl Code {
    /// To be called whenever a setting has changed.
    pub(super) fn with_masks(mut self) -> Self {
        self.masks.crc_masks = Arc::default();
        if self.circuit.inputs() <= LONGEST_EAGER {
            self.encoder_of_one(true);
        }
        self
    }

    /// The encoder of one frame. If it only reads messages, it needs not solve for a codeword.
    pub(crate) fn encoder_of_one(&self, encodes: bool) -> PackedEncoder<'_> {
        let circuit = self.masks.circuit.get_or_init(|| {
            let mut information = vec![0; self.circuit.inputs().div_ceil(64)];
            self.information.iter().for_each(|&input| information[input as usize / 64] |= 1 << (input % 64));
            CircuitMasks { layers: Cnots::of(&self.circuit), information }
        });
        let crc_masks =
            self.crc.map(|crc| self.masks.crc_masks.get_or_init(|| CrcMasks::new(crc, self.information.len())));
        let solver = (self.systematic && encodes)
            .then(|| self.masks.solver.get_or_init(|| Solver::new(&circuit.layers, &circuit.information)));
        PackedEncoder { code: self, circuit, crc_masks, solver }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct PackedEncoder<'a> {
    code: &'a Code,
    circuit: &'a CircuitMasks,
    crc_masks: Option<&'a CrcMasks>,
    solver: Option<&'a Solver>,
}

impl PackedEncoder<'_> {
    /// The words of a block: message, CRC, and one to spare.
    pub fn block_words(&self) -> usize {
        self.code.information.len().div_ceil(64) + 1
    }

    /// The words that the circuit runs in.
    pub fn wire_words(&self) -> usize {
        self.circuit.information.len() + 2 * MARGIN
    }

    /// Encodes one frame. Returns false if a byte of `message` is neither 0 nor 1.
    pub fn encode(self, message: &[u8], codeword: &mut [u8]) -> bool {
        struct Encode<'a>(PackedEncoder<'a>, &'a [u8], &'a mut [u8], &'a mut [u64]);
        impl WithLanes for Encode<'_> {
            type Output = bool;

            fn call(self, _: impl FloatLanes, _: impl Lanes<Llr = i16>, l: impl Lanes<Llr = i8>) -> bool {
                run_on!(l, move || self.0.encode_on(l, self.1, self.2, self.3))
            }
        }
        let mut encode =
            |scratch: &mut [u64]| InstructionSet::widest().with_lanes(Encode(self, message, codeword, scratch));
        // Clearing more of the stack than is needed would take longer than a short code does.
        match self.block_words()
            + self.wire_words()
            + self.solver.map_or(0, |solver| solver.words().max(self.wire_words()))
        {
            ..=64 => encode(&mut [0; 64]),
            65..=256 => encode(&mut [0; 256]),
            257..=4096 => encode(&mut [0; 4096]),
            words => encode(&mut vec![0; words]),
        }
    }

    #[inline(always)]
    fn encode_on(self, l: impl Lanes<Llr = i8>, message: &[u8], codeword: &mut [u8], zeros: &mut [u64]) -> bool {
        let (block, rest) = zeros.split_at_mut(self.block_words());
        let (wires, rest) = rest.split_at_mut(self.wire_words());
        if !packed::pack(l, message, block) {
            return false;
        }
        if let Some(crc_masks) = self.crc_masks {
            let crc = crc_masks.syndrome(block);
            packed::add_bits(block, message.len(), crc);
        }
        if let Precoder::Interleaver(interleaver) = &self.code.precoder {
            precoder::interleave(interleaver, message.len(), block, wires);
            wires.fill(0);
        }
        packed::deposit(l, block, &self.circuit.information, &mut wires[MARGIN..]);
        match &self.code.precoder {
            Precoder::Parity(sums) => precoder::add_parity(sums, &mut wires[MARGIN..]),
            Precoder::Convolution(convolution) => {
                precoder::convolve(*convolution, codeword.len(), &mut wires[MARGIN..])
            }
            Precoder::None | Precoder::Interleaver(_) => {}
        }
        match self.solver {
            Some(_) if self.is_plain_polar() && self.encodes_twice(wires, rest) => {}
            Some(solver) => solver.complete(&self.circuit.layers, &mut wires[MARGIN..], rest),
            None => Cnots::apply(&self.circuit.layers, wires),
        }
        packed::unpack(l, &wires[MARGIN..], codeword);
        true
    }

    fn is_plain_polar(&self) -> bool {
        self.code.circuit.depth() == 1 && self.code.circuit.kernel().rows() == [0b01, 0b11]
    }

    /// The quick way to a systematic codeword of the plain polar code, whose circuit is its own
    /// inverse: run it, clear the frozen inputs, and run it again. That works for every well designed
    /// frozen set. Where it does not, it leaves `wires` as they were and returns false.
    #[inline(always)]
    fn encodes_twice(self, wires: &mut [u64], scratch: &mut [u64]) -> bool {
        let CircuitMasks { layers, information } = self.circuit;
        let trial = &mut scratch[..wires.len()];
        trial.copy_from_slice(wires);
        Cnots::apply(layers, trial);
        for (word, mask) in trial[MARGIN..].iter_mut().zip(information) {
            *word &= mask;
        }
        Cnots::apply(layers, trial);
        let mut wrong = 0;
        for (word, mask) in information.iter().enumerate() {
            wrong |= (trial[MARGIN + word] ^ wires[MARGIN + word]) & mask;
        }
        if wrong == 0 {
            wires.copy_from_slice(trial);
        }
        wrong == 0
    }

    /// Turns the decided information inputs in `block` into the message and its CRC, in place, and
    /// tells whether the CRC holds. `wires` has [`wire_words`](Self::wire_words).
    #[inline(always)]
    pub fn read_message(self, l: impl Lanes, block: &mut [u64], wires: &mut [u64]) -> bool {
        if self.code.systematic {
            packed::deposit(l, block, &self.circuit.information, &mut wires[MARGIN..]);
            Cnots::apply(&self.circuit.layers, wires);
            packed::extract(l, &wires[MARGIN..], &self.circuit.information, block);
        }
        match &self.code.precoder {
            Precoder::None | Precoder::Parity(_) => {}
            Precoder::Convolution(convolution) => precoder::deconvolve(*convolution, self.code, block),
            Precoder::Interleaver(interleaver) => {
                precoder::deinterleave(interleaver, self.code.dimension(), block, wires)
            }
        }
        match self.crc_masks {
            Some(crc_masks) => crc_masks.syndrome(block) == 0,
            None => true,
        }
    }
}
