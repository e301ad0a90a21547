//! Tells which errors a maximum-likelihood decoder would have made too: those where the decoded message is more
//! likely than the one that was sent. No decoder of the code can have fewer errors than these.

use convpolar_lanes::{Element, GROUP, InstructionSet, set_bits};

use crate::Result;
use crate::channel::Source;
use crate::code::{Code, Encoder};
use crate::decode::LlrBuffer;
use crate::error::zeroed;

/// Room for looking at the errors of a group. It is empty until there is one.
#[derive(Default)]
pub(super) struct Witness {
    encoder: Option<Encoder>,
    /// The codewords that were sent, and those of the decided messages.
    sent: Vec<u64>,
    decided: Vec<u64>,
    /// For drawing the group again.
    message: Vec<u64>,
    llrs: Vec<f32>,
}

impl Witness {
    /// Takes the messages of a group.
    pub fn hear(&mut self, code: &Code, sent: &[u64], decided: &[u64]) {
        let encoder = self.encoder.get_or_insert_with(|| Encoder::new(code, InstructionSet::widest()));
        encoder.encode(code, sent).clone_into(&mut self.sent);
        encoder.encode(code, &decided[..code.dimension()]).clone_into(&mut self.decided);
    }

    /// Those of the `wrong` frames whose decided message may be the more likely, by the `llrs` that the decoder had.
    pub fn suspects(&self, llrs: &LlrBuffer, wrong: u64) -> u64 {
        match llrs {
            LlrBuffer::F32(llrs) => self.favoured(llrs, wrong),
            LlrBuffer::I16(llrs) => self.favoured(llrs, wrong),
            LlrBuffer::I8(llrs) => self.favoured(llrs, wrong),
        }
    }

    /// Those for which it is, by the channel's own LLRs. The frames have the numbers from `first` on.
    pub fn confirm(&mut self, code: &Code, source: &mut Source<'_>, first: u64, suspects: u64) -> Result<u64> {
        if suspects == 0 {
            return Ok(0);
        }
        if self.llrs.is_empty() {
            self.message = zeroed(code.dimension())?;
            self.llrs = zeroed(code.length() * GROUP)?;
        }
        source.fill(first / GROUP as u64, 1.0, &mut self.message, &mut self.llrs);
        Ok(self.favoured(&self.llrs[(first % GROUP as u64) as usize..], suspects))
    }

    /// Those of `frames` where lane-major `llrs` favour the decided word. An integer gets the benefit of what
    /// rounding or clipping may have taken from it.
    fn favoured<T: Element>(&self, llrs: &[T], frames: u64) -> u64 {
        let mut gains = [0.0; GROUP];
        for ((&sent, &decided), llrs) in self.sent.iter().zip(&self.decided).zip(llrs.chunks(GROUP)) {
            for lane in set_bits((sent ^ decided) & frames) {
                let gain = llrs[lane].into() * (1.0 - 2.0 * (decided >> lane & 1) as f64);
                gains[lane] += match gain {
                    _ if T::IS_FLOAT => gain,
                    _ if gain >= T::SURE.into() => f64::INFINITY,
                    _ => gain + 0.5,
                };
            }
        }
        set_bits(frames).fold(0, |favoured, lane| favoured | u64::from(gains[lane] > 0.0) << lane)
    }
}
