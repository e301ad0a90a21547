//! Frames to measure on, with their check.

use convpolar::{Channel, Circuit, Code, Decoder, DecoderOptions, Design, Precision, Source};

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

/// A decoder on one thread, with a batch in its own precision.
pub struct Workload {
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
        Self { decoder, llrs, decoded: vec![9; sent.len()], sent }
    }

    pub fn run(&mut self) {
        match &self.llrs {
            Llrs::F32(llrs) => self.decoder.decode(llrs, &mut self.decoded),
            Llrs::I16(llrs) => self.decoder.decode(llrs, &mut self.decoded),
            Llrs::I8(llrs) => self.decoder.decode(llrs, &mut self.decoded),
        }
        .unwrap();
    }

    /// Most frames must have come out right. The weakest code gets 8 in 10 at 3 dB.
    pub fn check(&self) {
        let size = self.decoder.code().dimension();
        let right =
            self.sent.chunks(size).zip(self.decoded.chunks(size)).filter(|(sent, decoded)| sent == decoded).count();
        assert!(3 * right * size >= 2 * self.sent.len(), "{:?} decoded {right} frames", self.decoder);
    }
}
