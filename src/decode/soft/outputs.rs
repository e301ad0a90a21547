//! The caller's buffers for soft results, which a soft pass writes to as it ends a frame.

use convpolar_lanes::{GROUP, InstructionSet, Llrs, LlrsMut, MAX_LLR, set_bits};

use crate::code::{Code, Framing, MOST_WIRES};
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

    /// Writes the LLRs of one block, from the extrinsic ones of its `wires` and those of its `message`.
    pub(super) fn write_llrs(&mut self, owner: usize, wires: &[f32], message: &[f32]) {
        let (frame, block) = self.place(owner);
        let code = self.code;
        let unit = self.unit;
        let length = code.length();
        let received = self.received.slice(frame * length..(frame + 1) * length);
        if let Some(out) = of_frame(&mut self.message, frame, code.dimension()) {
            if code.is_systematic() {
                for (out, &wire) in out.iter_mut().zip(code.information()) {
                    *out = llr_at(received, wire as usize) + unit * wires[wire as usize];
                }
            } else {
                let whole = [0..out.len(), 0..out.len()];
                let [to, from] = code.framing().map_or(whole, |framing| framing.share(block));
                out[to].iter_mut().zip(&message[from]).for_each(|(out, llr)| *out = unit * llr);
            }
        }
        if let Some(framing) = code.framing() {
            return self.write_framed(framing, frame, block, wires);
        }
        if let Some(out) = of_frame(&mut self.extrinsic, frame, length) {
            out.iter_mut().zip(wires).for_each(|(out, llr)| *out = unit * llr);
        }
        if let Some(out) = of_frame(&mut self.sent, frame, length) {
            let has_no_nan = self.set.convert(received, 1.0, LlrsMut::F32(out));
            debug_assert!(has_no_nan);
            out.iter_mut().zip(wires).for_each(|(out, llr)| *out += unit * llr);
        }
    }

    /// The same for the bits that are sent of the `wires` of a `block`. To each, its repetitions are extrinsic too.
    fn write_framed(&mut self, framing: &Framing, frame: usize, block: usize, wires: &[f32]) {
        if !self.wants_wires() {
            return;
        }
        let length = self.code.length();
        let received = self.received.slice(frame * length..(frame + 1) * length);
        let own_wire = |place: usize| (framing.carried[place] as usize).wrapping_sub(block * wires.len());
        let mut sums = [0.0; MOST_WIRES];
        for place in (0..length).filter(|&place| own_wire(place) < wires.len()) {
            sums[own_wire(place)] += llr_at(received, place);
        }
        for place in 0..length {
            let wire = own_wire(place);
            let extrinsic = if wire < wires.len() {
                sums[wire] - llr_at(received, place) + self.unit * wires[wire]
            } else if framing.carried[place] as usize == framing.is_known.len() {
                // It carries no wire, and is always 0.
                MAX_LLR
            } else {
                continue;
            };
            if let Some(out) = &mut self.extrinsic {
                out[frame * length + place] = extrinsic;
            }
            if let Some(out) = &mut self.sent {
                out[frame * length + place] = extrinsic + llr_at(received, place);
            }
        }
    }
}
