//! Frames to measure on, with their check.

use convpolar::{Channel, Circuit, Code, Decoder, DecoderOptions, Design, Outputs, Precision, Source};

/// A code of rate 1/2, from a small sample: only its speed matters.
pub fn design(breadth: usize, depth: usize) -> Design {
    let length = if breadth == 3 { 729 } else { 1024 };
    Design::new(Circuit::new(breadth, depth, length).unwrap(), length / 2).point(2.5).frames(512)
}

enum Llrs {
    F32(Vec<f32>),
    I16(Vec<i16>),
    I8(Vec<i8>),
}

/// Adds a soft result to the outputs of a call.
pub type Ask = for<'a> fn(Outputs<'a>, &'a mut [f32]) -> Outputs<'a>;

/// A decoder on one thread, with some frames in its own precision.
pub struct Workload {
    /// The frames of each call. It is all of them at first.
    pub call: usize,
    /// A soft result that the calls ask for, and room for that of one call.
    pub soft: Option<(Ask, Vec<f32>)>,
    decoder: Decoder,
    llrs: Llrs,
    sent: Vec<u8>,
    decoded: Vec<u8>,
}

impl Workload {
    pub fn new(code: &Code, options: DecoderOptions, eb_n0: f64, frames: usize) -> Self {
        let decoder = Decoder::new(code, options.threads(1)).unwrap();
        let mut sent = vec![0; frames * code.dimension()];
        let mut llrs = vec![0.0; frames * code.length()];
        Source::new(code, Channel::Awgn, eb_n0, 1).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
        let scaled = llrs.iter().map(|llr| (llr * decoder.options().scale.unwrap_or(1.0)).round());
        let llrs = match options.precision {
            Precision::I8 => Llrs::I8(scaled.map(|llr| llr as i8).collect()),
            Precision::I16 => Llrs::I16(scaled.map(|llr| llr as i16).collect()),
            _ => Llrs::F32(llrs),
        };
        Self { call: frames, soft: None, decoder, llrs, decoded: vec![9; sent.len()], sent }
    }

    pub fn run(&mut self) {
        let length = self.decoder.code().length();
        let dimension = self.decoder.code().dimension();
        for (number, messages) in self.decoded.chunks_mut(self.call * dimension).enumerate() {
            let first = number * self.call * length;
            let part = first..first + self.call * length;
            let mut outputs = Outputs::new().messages(messages);
            if let Some((ask, room)) = &mut self.soft {
                outputs = ask(outputs, room);
            }
            match &self.llrs {
                Llrs::F32(llrs) => self.decoder.decode_into(&llrs[part], outputs),
                Llrs::I16(llrs) => self.decoder.decode_into(&llrs[part], outputs),
                Llrs::I8(llrs) => self.decoder.decode_into(&llrs[part], outputs),
            }
            .unwrap();
        }
    }

    /// Most frames must have come out right. The weakest code gets 8 in 10 at 3 dB.
    pub fn check(&self) {
        let size = self.decoder.code().dimension();
        let right =
            self.sent.chunks(size).zip(self.decoded.chunks(size)).filter(|(sent, decoded)| sent == decoded).count();
        assert!(3 * right * size >= 2 * self.sent.len(), "{:?} decoded {right} frames", self.decoder);
    }
}
