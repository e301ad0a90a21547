//! Codes, decoders and LLRs from the fuzzer's bytes. Where the bytes run out, a generator seeded
//! by them goes on: zeros would give codes without frozen inputs and LLRs that all tie, which hide faults.

use arbitrary::Unstructured;
use convpolar::{Boundary, Circuit, Code, Convolution, Crc, Decoder, DecoderOptions, Error, Metric, Nr, Precision};

pub struct Choices<'a> {
    bytes: Unstructured<'a>,
    state: u64,
}

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let state = bytes.iter().fold(1, |state, &byte| scramble(state ^ u64::from(byte)));
        Self { bytes: Unstructured::new(bytes), state }
    }

    pub fn number(&mut self, range: std::ops::RangeInclusive<usize>) -> usize {
        if self.bytes.is_empty() {
            self.state = scramble(self.state);
            return range.start() + (self.state >> 33) as usize % (range.end() - range.start() + 1);
        }
        self.bytes.int_in_range(range.clone()).unwrap_or(*range.start())
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.number(1..=count) == count
    }

    /// A list size. One in four is beyond 64, and up to `most`.
    pub fn list(&mut self, most: usize) -> usize {
        let longest = if self.one_in(4) { most.min(128 << self.number(0..=5)) } else { 64 };
        self.number(if longest > 64 { 65 } else { 2 }..=longest)
    }

    /// A code of up to `most` inputs.
    pub fn code(&mut self, most: usize) -> Code {
        let breadth = self.number(2..=4);
        let depth = self.number(1..=4);
        let length = self.number(1..=most);
        let full = breadth.pow(length.ilog(breadth).max(1));
        let shortened = Circuit::new(breadth, depth, length).ok().filter(|circuit| circuit.inputs() <= most);
        let mut circuit =
            shortened.filter(|_| self.one_in(4)).unwrap_or_else(|| Circuit::new(breadth, depth, full).unwrap());
        if self.one_in(4) {
            circuit = circuit.clone().with_boundary(Boundary::Periodic).unwrap_or(circuit);
        }
        if self.one_in(4) {
            let rows: Vec<String> =
                (0..breadth).map(|_| format!("{:0breadth$b}", self.number(1..=(1 << breadth) - 1))).collect();
            circuit = rows.join(",").parse().and_then(|kernel| circuit.clone().with_kernel(kernel)).unwrap_or(circuit);
        }
        // Runs of frozen and of other inputs, short or long.
        let mut frozen = Vec::new();
        let mut input = 0;
        let longest = 1 << self.number(1..=8);
        while input < circuit.inputs() {
            let end = circuit.inputs().min(input + self.number(0..=longest - 1));
            frozen.extend(input..end);
            input = end + self.number(1..=longest);
        }
        let mut code = Code::new(circuit, &frozen).unwrap();
        if self.one_in(3) {
            code = code.clone().with_crc(Crc::new(2 * self.number(1..=200) as u64 + 1).unwrap()).unwrap_or(code);
        }
        match self.number(0..=5) {
            0 | 1 => code.clone().with_systematic().unwrap_or(code),
            2 => code.with_convolution(Convolution::new(self.number(1..=1023) as u64).unwrap()).unwrap(),
            3 => self.with_parity(code),
            _ => code,
        }
    }

    fn with_parity(&mut self, code: Code) -> Code {
        let rarity = self.number(1..=8);
        let mut parity = Vec::new();
        for input in code.frozen().into_iter().filter(|&input| (1..code.length()).contains(&input)) {
            if self.one_in(rarity) {
                let terms: std::collections::BTreeSet<_> =
                    (0..self.number(0..=9)).map(|_| self.number(0..=input - 1)).collect();
                parity.push(Vec::from_iter([input].into_iter().chain(terms)));
            }
        }
        code.with_parity(&parity).unwrap()
    }

    /// A code of 5G NR, unless the standard excludes the sizes.
    pub fn nr_code(&mut self) -> Option<Code> {
        let (kind, most) = if self.one_in(2) { (Nr::Uci, 1 << self.number(5..=11)) } else { (Nr::Dci, 140) };
        let dimension = self.number(1..=most);
        let most_added = 1 << self.number(5..=12);
        let code = Code::nr(kind, dimension, dimension + self.number(0..=most_added)).ok()?;
        Some(code.clone().with_rnti(self.number(0..=0xFFFF) as u16).unwrap_or(code))
    }

    /// Options for successive cancellation of `code`.
    pub fn options(&mut self, code: &Code) -> DecoderOptions {
        let is_wide = code.parity().is_empty() && code.convolution().is_none() && self.one_in(4);
        let options = DecoderOptions::new().threads(1).width(if is_wide { self.number(2..=5) } else { 1 });
        match self.number(0..=3) {
            0 => options.precision(Precision::I8),
            1 => options.precision(Precision::I16),
            2 => options,
            _ => options.metric(Metric::Exact),
        }
    }

    /// A frame of zeros, ties, ordinary values, extremes and infinities.
    pub fn llrs(&mut self, length: usize) -> Vec<f32> {
        const EXTREMES: [f32; 8] = [0.0, 1e-30, 85.0, 128.0, 32767.0, 65536.0, 1e38, f32::INFINITY];
        let style = self.number(0..=4);
        let mut llr = || {
            let byte = self.number(0..=255) as u8 as i8;
            match style {
                0 => f32::from(byte % 2),
                1 => f32::from(byte % 8),
                2 => f32::from(byte),
                3 => f32::from(byte) / 17.0,
                _ => EXTREMES
                    .get(usize::from(byte.unsigned_abs()))
                    .map_or(f32::from(byte) / 9.0, |llr| llr.copysign(byte.into())),
            }
        };
        (0..length).map(|_| llr()).collect()
    }
}

fn scramble(state: u64) -> u64 {
    (state ^ state >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1)
}

/// The decoder, or none if it is beyond a limit. Any other refusal is a fault of the case.
pub fn decoder(code: &Code, options: DecoderOptions) -> Option<Decoder> {
    within_limits(Decoder::new(code, options))
}

pub fn within_limits<T>(result: convpolar::Result<T>) -> Option<T> {
    match result {
        Err(Error::Limit(_)) => None,
        other => Some(other.unwrap()),
    }
}

/// Decodes `frame` at place `index` of a batch, among rotations of itself.
pub fn decode_among(decoder: &Decoder, frame: &[f32], index: usize, frames: usize) -> (Vec<u8>, bool) {
    let rotation = |other: usize| frame.iter().cycle().skip(other ^ index).take(frame.len());
    let llrs: Vec<f32> = (0..frames).flat_map(rotation).copied().collect();
    let dimension = decoder.code().dimension();
    let mut messages = vec![9; frames * dimension];
    let mut crc_ok = vec![false; frames];
    decoder.decode_with_status(&llrs, &mut messages, &mut crc_ok).unwrap();
    assert!(messages.iter().all(|&bit| bit <= 1));
    (messages[index * dimension..][..dimension].to_vec(), crc_ok[index])
}
