//! The caller's buffers for soft results, which a soft pass writes to as it ends a frame.

use convpolar_lanes::{GROUP, InstructionSet, Llrs, LlrsMut, MAX_LLR, here, set_bits};

use crate::code::{Code, Framing};
use crate::decode::outputs::Outputs;

/// Those of the frames of one job.
pub(crate) struct SoftOutputs<'a> {
    code: &'a Code,
    set: InstructionSet,
    /// The LLRs that came in, and the value among them that stands for the LLR 1.
    received: Llrs<'a>,
    unit: f32,
    errors: Option<&'a mut [f32]>,
    sent: Option<&'a mut [f32]>,
    extrinsic: Option<&'a mut [f32]>,
    message: Option<&'a mut [f32]>,
}

/// The part of `buffer` for frame number `frame`.
fn of_frame<'a>(buffer: &'a mut Option<&mut [f32]>, frame: usize, size: usize) -> Option<&'a mut [f32]> {
    Some(&mut buffer.as_mut()?[frame * size..][..size])
}

/// One of `llrs`, clipped as a decoder clips it.
fn llr_at(llrs: Llrs<'_>, place: usize) -> f32 {
    let llr = match llrs {
        Llrs::F32(llrs) => llrs[place],
        Llrs::F64(llrs) => llrs[place] as f32,
        Llrs::I16(llrs) => llrs[place].into(),
        Llrs::I8(llrs) => llrs[place].into(),
    };
    llr.clamp(-MAX_LLR, MAX_LLR)
}

impl<'a> SoftOutputs<'a> {
    /// Takes the soft buffers out of `outputs`, if there are any.
    pub(in crate::decode) fn take(
        outputs: &mut Outputs<'a>,
        (code, set): (&'a Code, InstructionSet),
        received: Llrs<'a>,
        unit: f32,
    ) -> Option<Self> {
        if !outputs.is_soft() {
            return None;
        }
        let mut errors = outputs.error_probabilities.take();
        errors.iter_mut().for_each(|errors| errors.fill(0.0));
        let sent = outputs.soft_output.take();
        let extrinsic = outputs.extrinsic.take();
        let message = outputs.soft_message.take();
        Some(Self { code, set, received, unit, errors, sent, extrinsic, message })
    }

    /// Whether it needs the LLRs of the circuit's outputs. Those of a systematic code include the message.
    pub(super) fn wants_wires(&self) -> bool {
        self.sent.is_some() || self.extrinsic.is_some() || (self.message.is_some() && self.code.is_systematic())
    }

    pub(super) fn wants_message(&self) -> bool {
        self.message.is_some() && !self.code.is_systematic()
    }

    /// The numbers of the frame and of the block that have this `owner`.
    fn place(&self, owner: usize) -> (usize, usize) {
        let blocks = self.code.framing().map_or(1, |framing| framing.blocks);
        let slot = owner / GROUP;
        (slot / blocks * GROUP + owner % GROUP, slot % blocks)
    }

    /// Counts in the chance that one block is wrong.
    pub(super) fn add_error(&mut self, owner: usize, error: f64) {
        let (frame, _) = self.place(owner);
        if let Some(errors) = &mut self.errors {
            let earlier = f64::from(errors[frame]);
            errors[frame] = (earlier + error * (1.0 - earlier)) as f32;
        }
    }

    /// Gives up the frames of group number `slot` that have `failed`. Their CRC may hold only because they are sparse.
    pub(in crate::decode) fn fail(&mut self, slot: usize, failed: u64) {
        if let Some(errors) = &mut self.errors {
            set_bits(failed).for_each(|lane| errors[slot * GROUP + lane] = 1.0);
        }
    }

    /// Writes the `llrs` of the message of one block.
    pub(super) fn write_message(&mut self, owner: usize, llrs: &[f32]) {
        let (frame, block) = self.place(owner);
        let Some(out) = of_frame(&mut self.message, frame, self.code.dimension()) else { return };
        let whole = [0..out.len(), 0..out.len()];
        let [to, from] = self.code.framing().map_or(whole, |framing| framing.share(block));
        out[to].iter_mut().zip(&llrs[from]).for_each(|(out, llr)| *out = self.unit * llr);
    }

    /// Writes what follows from the `llrs` of the wires of one block, which were found from those of the `channel`.
    /// `received` is room for one more of each.
    pub(super) fn write_wires(&mut self, owner: usize, channel: &[f32], llrs: &mut [f32], received: &mut [f32]) {
        let (frame, block) = self.place(owner);
        let code = self.code;
        let length = code.length();
        let own = self.received.slice(frame * length..(frame + 1) * length);
        if let Some(framing) = code.framing() {
            received.fill(0.0);
            for (place, wire) in sent_wires(framing, block) {
                received[wire] += llr_at(own, place);
            }
        } else {
            let has_no_nan = self.set.convert(own, 1.0, LlrsMut::F32(received));
            debug_assert!(has_no_nan);
        }
        let unit = self.unit;
        self.set.vectorised(
            here!(),
            #[inline(always)]
            || {
                for ((llr, &channel), &received) in llrs.iter_mut().zip(channel).zip(&*received) {
                    *llr = extrinsic(unit * *llr, unit * channel, received);
                }
            },
        );
        let extrinsic = &*llrs;
        if let Some(framing) = code.framing() {
            // To a bit that is sent, its repetitions are extrinsic too.
            for (place, wire) in sent_wires(framing, block) {
                let llr = llr_at(own, place);
                self.write_bit(frame * length + place, llr, received[wire] - llr + extrinsic[wire]);
            }
            // An odd length of two blocks ends in a bit that carries no wire, and is always 0.
            if framing.carried[length - 1] as usize == framing.is_known.len() {
                self.write_bit((frame + 1) * length - 1, llr_at(own, length - 1), MAX_LLR);
            }
            return;
        }
        if let Some(out) = of_frame(&mut self.extrinsic, frame, length) {
            out.copy_from_slice(extrinsic);
        }
        if let Some(out) = of_frame(&mut self.sent, frame, length) {
            out.iter_mut().zip(received.iter().zip(extrinsic)).for_each(|(out, (llr, more))| *out = llr + more);
        }
        if let Some(out) = of_frame(&mut self.message, frame, code.dimension()).filter(|_| code.is_systematic()) {
            for (out, &wire) in out.iter_mut().zip(code.information()) {
                *out = received[wire as usize] + extrinsic[wire as usize];
            }
        }
    }

    fn write_bit(&mut self, place: usize, received: f32, extrinsic: f32) {
        if let Some(out) = &mut self.extrinsic {
            out[place] = extrinsic;
        }
        if let Some(out) = &mut self.sent {
            out[place] = received + extrinsic;
        }
    }
}

/// The place of each bit that is sent of `block`, and the wire that it carries there.
fn sent_wires(framing: &Framing, block: usize) -> impl Iterator<Item = (usize, usize)> {
    let wires = framing.block.length();
    let own = framing.carried.iter().map(move |&wire| (wire as usize).wrapping_sub(block * wires));
    own.enumerate().filter(move |&(_, wire)| wire < wires)
}

/// What the code adds to a `received` LLR, of which the decoder saw only `channel`, and made that into `llr`.
/// What was clipped off is kept where the decoder agrees with it. Elsewhere it must not undo the correction.
#[inline(always)]
fn extrinsic(llr: f32, channel: f32, received: f32) -> f32 {
    llr - if llr * received < 0.0 { received } else { channel }
}
