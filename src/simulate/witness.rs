//! Tells which errors a maximum-likelihood decoder would have made too: those where the decoded message is more
//! likely than the one that was sent. No decoder of the code can have fewer errors than these.

use convpolar_lanes::{GROUP, InstructionSet, set_bits};

use crate::channel::Source;
use crate::code::{Code, Encoder};

/// Room for looking at the errors of a group. It is empty until there is one.
#[derive(Default)]
pub(super) struct Witness {
    encoder: Option<Encoder>,
    message: Vec<u64>,
    sent: Vec<u64>,
    /// The LLRs as the channel gave them, before any rounding.
    llrs: Vec<f32>,
}

impl Witness {
    /// Those of the `wrong` frames, from number `first` on within one group, whose `decided` message is the more likely.
    pub fn excused(&mut self, code: &Code, source: &mut Source<'_>, first: u64, decided: &[u64], wrong: u64) -> u64 {
        let encoder = self.encoder.get_or_insert_with(|| Encoder::new(code, InstructionSet::widest()));
        self.message.resize(code.dimension(), 0);
        self.llrs.resize(code.length() * GROUP, 0.0);
        source.fill(first / GROUP as u64, 1.0, &mut self.message, &mut self.llrs);
        self.sent.clear();
        self.sent.extend(encoder.encode(code, &self.message));
        let skipped = (first % GROUP as u64) as usize;
        let codewords = encoder.encode(code, &decided[..code.dimension()]);
        // For each frame, the logarithm of how much more likely the decided word is.
        let mut gains = [0.0; GROUP];
        for ((&sent, &decided), llrs) in self.sent.iter().zip(codewords).zip(self.llrs.as_chunks::<GROUP>().0) {
            for lane in set_bits((sent >> skipped ^ decided) & wrong) {
                let llr = f64::from(llrs[skipped + lane]);
                gains[lane] += if decided >> lane & 1 == 0 { llr } else { -llr };
            }
        }
        set_bits(wrong).fold(0, |excused, lane| excused | u64::from(gains[lane] > 0.0) << lane)
    }
}
