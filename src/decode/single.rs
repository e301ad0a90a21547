//! A pass for one frame, which is spread over the lanes. The frame is converted, decoded, checked
//! and unpacked on its own, with nothing done for the 63 that a group would have besides.

use std::sync::Arc;

use convpolar_frames::{Frame, FrameMachine, FrameProgram, Group};
use convpolar_lanes::{Element, FloatLanes, InstructionSet, Lanes, Llrs, WithLanes, here, packed, run_on};

use crate::code::{Code, PackedEncoder};
use crate::error::zeroed;
use crate::{Precision, Result};

/// One thread's decoder of single frames, whatever its precision.
pub(super) trait SinglePass: Send {
    /// Decodes a frame of any type. Returns whether its CRC holds, or nothing if an LLR is NaN.
    fn decode(&mut self, llrs: Llrs<'_>, scale: f32) -> Option<bool>;
    /// Decodes frame number `frame` of `group` into that bit of the words of `block`.
    fn decode_in_group(&mut self, group: Group<'_>, frame: usize, block: &mut [u64]) -> bool;
    /// The LLRs of the last frame, in the decoder's precision.
    fn llrs(&self) -> Llrs<'_>;
    /// Writes the message of the last frame, a byte for each bit.
    fn unpack(&self, message: &mut [u8]);
}

/// One thread's pass for `program`, whose lanes have this `precision`.
pub(super) fn pass(
    code: &Arc<Code>,
    set: InstructionSet,
    precision: Precision,
    program: Arc<dyn FrameProgram>,
) -> Result<Box<dyn SinglePass>> {
    Ok(match precision {
        Precision::F32 => Box::new(Planned::<f32>::new(code, set, program)?),
        Precision::I16 => Box::new(Planned::<i16>::new(code, set, program)?),
        Precision::I8 => Box::new(Planned::<i8>::new(code, set, program)?),
    })
}

struct Planned<T> {
    code: Arc<Code>,
    set: InstructionSet,
    machine: Box<dyn FrameMachine>,
    frame: Frame<T>,
    /// The message and CRC, packed; and room for reading them out of the decided inputs.
    block: Vec<u64>,
    wires: Vec<u64>,
}

impl<T: Element> Planned<T> {
    fn new(code: &Arc<Code>, set: InstructionSet, program: Arc<dyn FrameProgram>) -> Result<Self> {
        let encoder = code.encoder_of_one(false);
        Ok(Self {
            code: code.clone(),
            set,
            machine: program.machine()?,
            frame: Frame::new(code.length(), code.circuit().inputs())?,
            block: zeroed(encoder.block_words())?,
            wires: zeroed(encoder.wire_words())?,
        })
    }

    fn run(&mut self) -> bool {
        let Self { code, set, machine, frame, block, wires } = self;
        if code.crc().is_none() && !code.is_systematic() && code.convolution().is_none() {
            return machine.decode(T::erase(frame.all()), block, &mut |_| true);
        }
        let encoder = code.encoder_of_one(false);
        machine.decode(T::erase(frame.all()), block, &mut |block| set.with_lanes(ReadMessage { encoder, block, wires }))
    }
}

impl<T: Element> SinglePass for Planned<T> {
    fn decode(&mut self, llrs: Llrs<'_>, scale: f32) -> Option<bool> {
        self.set.convert(llrs, scale, T::erase_mut(self.frame.sent())).then(|| self.run())
    }

    fn decode_in_group(&mut self, group: Group<'_>, frame: usize, block: &mut [u64]) -> bool {
        self.frame.copy_from(group, frame);
        let crc_holds = self.run();
        let packed = &self.block;
        self.set.vectorised(
            here!(),
            #[inline(always)]
            || {
                for (words, &bits) in block.chunks_mut(64).zip(packed) {
                    for (bit, word) in words.iter_mut().enumerate() {
                        *word = *word & !(1 << frame) | (bits >> bit & 1) << frame;
                    }
                }
            },
        );
        crc_holds
    }

    fn llrs(&self) -> Llrs<'_> {
        T::erase(&self.frame.all()[..self.code.length()])
    }

    fn unpack(&self, message: &mut [u8]) {
        self.set.with_lanes(Unpack { block: &self.block, message });
    }
}

struct ReadMessage<'a> {
    encoder: PackedEncoder<'a>,
    block: &'a mut [u64],
    wires: &'a mut [u64],
}

impl WithLanes for ReadMessage<'_> {
    type Output = bool;

    #[inline(always)]
    fn call(self, _: impl FloatLanes, _: impl Lanes<Llr = i16>, l: impl Lanes<Llr = i8>) -> bool {
        run_on!(l, move || self.encoder.read_message(l, self.block, self.wires))
    }
}

struct Unpack<'a> {
    block: &'a [u64],
    message: &'a mut [u8],
}

impl WithLanes for Unpack<'_> {
    type Output = ();

    #[inline(always)]
    fn call(self, _: impl FloatLanes, _: impl Lanes<Llr = i16>, l: impl Lanes<Llr = i8>) {
        run_on!(l, move || packed::unpack(l, self.block, self.message));
    }
}
