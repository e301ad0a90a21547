//! What the tests share: plain implementations to compare with, and random cases.

use convpolar::{
    Backend, Boundary, Channel, Circuit, Code, Convolution, Decoder, DecoderOptions, Design, Llr, Outputs, Point,
    Precision, Simulation, Source,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub use crate::definition::gate_by_gate;

pub const PRECISIONS: [Precision; 3] = [Precision::F32, Precision::I16, Precision::I8];

pub fn twelve() -> impl Iterator<Item = (usize, usize)> {
    (2..=4).flat_map(|breadth| (1..=4).map(move |depth| (breadth, depth)))
}

pub fn generator(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1805), failure_persistence: None, ..ProptestConfig::default() }
}

pub fn random_bits(count: usize, seed: u64) -> Vec<u8> {
    let mut generator = generator(seed);
    (0..count).map(|_| generator.random_range(0..2)).collect()
}

/// Whole numbers from `-most` to `most`, which give many ties.
pub fn integer_llrs(count: usize, most: i8, seed: u64) -> Vec<i8> {
    let mut generator = generator(seed);
    (0..count).map(|_| generator.random_range(-most..=most)).collect()
}

pub fn float_llrs(count: usize, most: f32, seed: u64) -> Vec<f32> {
    let mut generator = generator(seed);
    (0..count).map(|_| generator.random_range(-most..most)).collect()
}

pub fn widen<T: Copy + Into<f64>>(llrs: &[T]) -> Vec<f64> {
    llrs.iter().map(|&llr| llr.into()).collect()
}

pub fn encode(code: &Code, messages: &[u8], frames: usize) -> Vec<u8> {
    let mut codewords = vec![9; frames * code.length()];
    code.encode(messages, &mut codewords).unwrap();
    codewords
}

pub fn clean_llrs(codewords: &[u8], magnitude: f32) -> Vec<f32> {
    codewords.iter().map(|&bit| if bit == 0 { magnitude } else { -magnitude }).collect()
}

/// Decodes, and proves that the back end that was asked for is the one that ran.
pub fn decode<T: Llr>(code: &Code, options: DecoderOptions, llrs: &[T]) -> Vec<u8> {
    let decoder = Decoder::new(code, options).unwrap();
    assert!(options.backend == Backend::Auto || decoder.options().backend == options.backend);
    let mut messages = vec![9; llrs.len() / code.length() * code.dimension()];
    decoder.decode(llrs, &mut messages).unwrap();
    messages
}

/// Decodes on every SIMD back end, which must agree bit for bit.
pub fn decode_everywhere<T: Llr>(code: &Code, options: DecoderOptions, llrs: &[T]) -> Vec<u8> {
    let messages = decode(code, options, llrs);
    for backend in Backend::available() {
        assert_eq!(decode(code, options.backend(backend).threads(1), llrs), messages, "{code}, {options}, {backend}");
    }
    messages
}

/// Circuits of up to `most` inputs: both boundaries, other kernels, and shortened ones.
pub fn circuits(most: usize) -> impl Strategy<Value = Circuit> {
    (2..=4usize, 1..=4usize, 2..=most, 0..5, any::<u16>()).prop_filter_map(
        "a valid circuit",
        move |(b, d, length, kind, bits)| {
            let full = Circuit::new(b, d, b.pow(length.ilog(b).max(1))).unwrap();
            let row =
                |row: usize| (0..b).map(|column| (bits >> (4 * row + column) & 1).to_string()).collect::<String>();
            match kind {
                0 => full.with_boundary(Boundary::Periodic).ok(),
                1 => Circuit::new(b, d, length).ok().filter(|circuit| circuit.inputs() <= most),
                // The reference's tensors grow too large with dense kernels in long, deep circuits.
                2 if d <= 2 || full.inputs() <= 16 => {
                    full.with_kernel((0..b).map(row).collect::<Vec<_>>().join(",").parse().ok()?).ok()
                }
                _ => Some(full),
            }
        },
    )
}

/// Any frozen set at all, with short or long runs.
pub fn codes(most: usize) -> impl Strategy<Value = Code> {
    (circuits(most), 0.0..1.0, 0.0..1.0, any::<u64>()).prop_map(
        |(circuit, share, stickiness, seed): (_, f64, f64, _)| {
            let mut generator = generator(seed);
            let mut is_frozen = false;
            let mut frozen = Vec::new();
            for input in 0..circuit.inputs() {
                if !generator.random_bool(stickiness) {
                    is_frozen = generator.random_bool(share);
                }
                frozen.extend(is_frozen.then_some(input));
            }
            Code::new(circuit, &frozen).unwrap()
        },
    )
}

/// Frame `index` of frames of `size` values.
pub fn frame<T>(values: &[T], index: usize, size: usize) -> &[T] {
    &values[index * size..][..size]
}

/// A code from a small sample, which is good enough where only the decoder is tested.
pub fn quick_design(breadth: usize, depth: usize, length: usize, dimension: usize) -> Design {
    Design::new(Circuit::new(breadth, depth, length).unwrap(), dimension).frames(1024)
}

/// The counts of exactly `frames` frames.
pub fn measure(code: &Code, options: DecoderOptions, channel: Channel, point: f64, frames: u64) -> Point {
    let decoder = Decoder::new(code, options).unwrap();
    Simulation::new(&decoder, channel, &[point]).frame_errors(0).max_frames(frames).run().unwrap().points.remove(0)
}

pub fn in_i8() -> DecoderOptions {
    DecoderOptions::new().precision(Precision::I8)
}

/// Options under which large LLRs are not brought into range.
pub fn saturating(precision: Precision) -> DecoderOptions {
    let options = DecoderOptions::new().precision(precision);
    if precision == Precision::F32 { options } else { options.scale(6.0) }
}

pub fn with_status<T: Llr>(decoder: &Decoder, llrs: &[T]) -> (Vec<u8>, Vec<bool>) {
    let frames = llrs.len() / decoder.code().length();
    let mut messages = vec![9; frames * decoder.code().dimension()];
    let mut crc_ok = vec![false; frames];
    decoder.decode_with_status(llrs, &mut messages, &mut crc_ok).unwrap();
    (messages, crc_ok)
}

/// `code` with a random convolution or random parity inputs. Their terms may be any earlier inputs.
pub fn with_precoder(code: Code, seed: u64) -> Code {
    let mut random = generator(seed);
    if random.random_bool(0.4) {
        let polynomial = random.random::<u64>() >> [0, 57, 57, 61][random.random_range(0..4)] | 1;
        return code.with_convolution(Convolution::new(polynomial).unwrap()).unwrap();
    }
    let share = random.random::<f64>();
    let density = random.random::<f64>().powi(3);
    let mut parity = Vec::new();
    for input in code.frozen().into_iter().filter(|&input| input < code.length()) {
        if random.random_bool(share) && parity.len() < 60 {
            parity.push(Vec::from_iter([input].into_iter().chain((0..input).filter(|_| random.random_bool(density)))));
        }
    }
    code.with_parity(&parity).unwrap()
}

/// `code` with a CRC of 6 bits, if that is `wanted` and fits.
pub fn with_crc(code: Code, wanted: bool) -> Code {
    code.clone().with_crc("0x43".parse().unwrap()).ok().filter(|_| wanted).unwrap_or(code)
}

/// The messages and LLRs of some frames on AWGN.
pub fn noisy(code: &Code, point: f64, frames: usize) -> (Vec<u8>, Vec<f32>) {
    let mut sent = vec![0; frames * code.dimension()];
    let mut llrs = vec![0.0; frames * code.length()];
    Source::new(code, Channel::Awgn, point, 3).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    (sent, llrs)
}

/// All that a decoder tells of some frames.
#[derive(Clone, Debug, PartialEq)]
pub struct Soft {
    pub messages: Vec<u8>,
    pub crc_ok: Vec<bool>,
    pub errors: Vec<f32>,
    pub sent: Vec<f32>,
    pub extrinsic: Vec<f32>,
    pub message: Vec<f32>,
}

impl Soft {
    pub fn of<T: Llr>(code: &Code, options: DecoderOptions, llrs: &[T]) -> Self {
        let frames = llrs.len() / code.length();
        let mut soft = Self {
            messages: vec![9; frames * code.dimension()],
            crc_ok: vec![false; frames],
            errors: vec![f32::NAN; frames],
            sent: vec![f32::NAN; llrs.len()],
            extrinsic: vec![f32::NAN; llrs.len()],
            message: vec![f32::NAN; frames * code.dimension()],
        };
        let outputs =
            Outputs::new().messages(&mut soft.messages).crc_ok(&mut soft.crc_ok).error_probabilities(&mut soft.errors);
        let outputs =
            outputs.soft_output(&mut soft.sent).extrinsic(&mut soft.extrinsic).soft_message(&mut soft.message);
        Decoder::new(code, options).unwrap().decode_into(llrs, outputs).unwrap();
        assert!(soft.errors.iter().all(|error| (0.0..=1.0).contains(error)), "{:?}", soft.errors);
        assert!([&soft.sent, &soft.extrinsic, &soft.message].into_iter().flatten().all(|llr| llr.is_finite()));
        soft
    }

    /// That of frame `index` alone.
    pub fn frame(&self, index: usize) -> Self {
        let part = |values: &[f32]| frame(values, index, values.len() / self.errors.len()).to_vec();
        Self {
            messages: frame(&self.messages, index, self.messages.len() / self.errors.len()).to_vec(),
            crc_ok: vec![self.crc_ok[index]],
            errors: part(&self.errors),
            sent: part(&self.sent),
            extrinsic: part(&self.extrinsic),
            message: part(&self.message),
        }
    }
}
