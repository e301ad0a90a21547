//! A pass for one frame, which is spread over the lanes. The frame is converted, decoded, checked
//! and unpacked on its own, with nothing done for the 63 that a group would have besides.

use std::sync::Arc;

use convpolar_batch::Group;
use convpolar_lanes::{Element, FloatLanes, InstructionSet, Lanes, Llrs, WithLanes, here, packed};
use convpolar_single::{Frame, Machine, Program};

use crate::Result;
use crate::code::{Code, PackedEncoder};
use crate::error::zeroed;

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

/// Makes one thread's copy of such a pass.
pub(super) type MakeSinglePass = Box<dyn Fn() -> Result<Box<dyn SinglePass>> + Send + Sync>;

pub(super) fn maker<T: Element>(code: &Arc<Code>, set: InstructionSet, program: Box<dyn Program<T>>) -> MakeSinglePass {
    let code = code.clone();
    Box::new(move || {
        let encoder = code.encoder_of_one(false);
        Ok(Box::new(Planned {
            code: code.clone(),
            set,
            machine: program.machine()?,
            frame: Frame::new(code.length(), code.circuit().inputs())?,
            block: zeroed(encoder.block_words())?,
            wires: zeroed(encoder.wire_words())?,
        }))
    })
}

struct Planned<T> {
    code: Arc<Code>,
    set: InstructionSet,
    machine: Box<dyn Machine<T>>,
    frame: Frame<T>,
    /// The message and CRC, packed; and room for reading them out of the decided inputs.
    block: Vec<u64>,
    wires: Vec<u64>,
}

impl<T: Element> Planned<T> {
    fn run(&mut self) -> bool {
        let Self { code, set, machine, frame, block, wires } = self;
        if code.crc().is_none() && !code.is_systematic() && code.convolution().is_none() {
            return machine.decode(frame.all(), block, &mut |_| true);
        }
        let encoder = code.encoder_of_one(false);
        machine.decode(frame.all(), block, &mut |block| set.with_lanes(ReadMessage { encoder, block, wires }))
    }
}

impl<T: Element> SinglePass for Planned<T> {
    fn decode(&mut self, llrs: Llrs<'_>, scale: f32) -> Option<bool> {
        self.set.convert(llrs, scale, T::erase_mut(self.frame.sent())).then(|| self.run())
    }

    fn decode_in_group(&mut self, group: Group<'_>, frame: usize, block: &mut [u64]) -> bool {
        let llrs = self.frame.sent();
        group.copy_frame(frame, llrs);
        if T::IS_FLOAT {
            llrs.iter_mut().for_each(|llr| *llr = llr.clipped());
        }
        let (crc_holds, packed) = (self.run(), &self.block);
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
        l.run(
            here!(),
            #[inline(always)]
            move || self.encoder.read_message(l, self.block, self.wires),
        )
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
        l.run(
            here!(),
            #[inline(always)]
            move || packed::unpack(l, self.block, self.message),
        );
    }
}
