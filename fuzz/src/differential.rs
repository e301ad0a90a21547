//! The engine against the reference, against itself, and against the circuit's definition.

use convpolar::limits::{MAX_LIST, MAX_LLR};
use convpolar::{Backend, Code, Decoder, DecoderOptions, Metric, Outputs, Precision, Reference};

use crate::cases::{Choices, decode_among, decoder, within_limits};

#[path = "../../tests/library/definition.rs"]
mod definition;

/// Keeps the reference's tensors small enough for a fuzzer's pace.
fn is_affordable(code: &Code) -> bool {
    let circuit = code.circuit();
    let is_usual = ["10,11", "100,110,011", "1000,1100,0110,0011"].contains(&circuit.kernel().to_string().as_str());
    circuit.inputs() <= 16 || circuit.depth() == 1 || (is_usual && circuit.breadth() + circuit.depth() <= 6)
}

fn with_scale_1(options: DecoderOptions) -> DecoderOptions {
    if options.precision == Precision::F32 { options } else { options.scale(1.0) }
}

/// Every decision of successive cancellation is a maximiser.
pub fn audit(bytes: &[u8]) {
    let mut choices = Choices::new(bytes);
    let code = choices.code(128);
    let options = with_scale_1(choices.options(&code));
    // A frame on its own has another layout.
    let frames = if choices.one_in(2) { 1 } else { choices.number(1..=70) };
    let index = choices.number(0..=frames - 1);
    let backends = Backend::available();
    let backend = backends[choices.number(0..=2) % backends.len()];
    if !is_affordable(&code) || (code.is_systematic() && code.crc().is_some()) {
        return;
    }
    // Integer lanes are held to the reference only where nothing can saturate.
    let mut room: f32 = if options.precision == Precision::I8 { 126.0 } else { 32766.0 };
    let mut fit = |llr: f32| {
        let whole = llr.round().clamp(-room, room);
        room -= whole.abs();
        whole
    };
    let llrs = choices.llrs(code.length()).into_iter();
    let mut llrs: Vec<f32> = llrs.map(|llr| if options.precision == Precision::F32 { llr } else { fit(llr) }).collect();
    // The decoder may scale a frame of large floats before it clips them, which the reference does not.
    if options.metric == Metric::MaxLog && llrs.iter().any(|llr| llr.is_finite() && llr.abs() > 500.0) {
        llrs.iter_mut().for_each(|llr| *llr = llr.clamp(-MAX_LLR, MAX_LLR));
    }
    let total: f32 = llrs.iter().map(|llr| llr.abs().min(MAX_LLR)).sum();
    let is_whole = llrs.iter().all(|llr| llr.clamp(-MAX_LLR, MAX_LLR).fract() == 0.0);
    let tolerance = match options.metric {
        Metric::MaxLog if is_whole => 0.0,
        Metric::MaxLog => 1e-6 * total,
        _ => 1e-6 * total + 1e-5 * code.length() as f32,
    };

    let Some(decoder) = decoder(&code, options.backend(backend)) else { return };
    let (message, _) = decode_among(&decoder, &llrs, index, frames);
    let reference = Reference::new(&code, options.metric).with_width(options.width).unwrap();
    let Some(shortfall) = within_limits(reference.audit(&widen(&llrs), &message)) else { return };
    assert!(shortfall <= f64::from(tolerance), "{decoder:?} is {shortfall} short on {llrs:?} with {}", code.to_json());
}

fn widen(llrs: &[f32]) -> Vec<f64> {
    llrs.iter().map(|&llr| llr.into()).collect()
}

/// A frame's result is the same on every back end, alone and anywhere in any batch, also in saturation.
pub fn backends(bytes: &[u8]) {
    let mut choices = Choices::new(bytes);
    let most = if choices.one_in(8) { 512 } else { 81 };
    let standard = choices.one_in(6).then(|| choices.nr_code());
    let code = standard.flatten().unwrap_or_else(|| choices.code(most));
    let mut options = choices.options(&code);
    // Without a set scale, each frame's is found.
    if !choices.one_in(3) {
        options = with_scale_1(options);
    }
    if choices.one_in(2) {
        let list = choices.list(if code.length() <= 81 { MAX_LIST } else { 256 });
        options = options.width(1).list(list).adaptive(choices.one_in(2));
        options.risk = choices.one_in(8).then_some(0.2);
    }
    // A whole batch has at most 32 frames with a list, and 64 without.
    let frames = choices.number(1..=if options.list > 1 { 64 / options.list + 3 } else { 130 });
    let index = choices.number(0..=frames - 1);
    let llrs = choices.llrs(code.length());
    let most_operations = 300_000 / options.list.div_ceil(64) as u64;
    let Some(first) = decoder(&code, options).filter(|decoder| decoder.operations() < most_operations) else { return };
    let expected = decode_among(&first, &llrs, 0, 1);
    let soft = choices.one_in(3).then(|| soft_results(&first, &llrs));
    assert!(
        soft.as_ref().is_none_or(|(message, _)| *message == expected.0),
        "{first:?} on {llrs:?} with {}",
        code.to_json()
    );
    for backend in Backend::available() {
        let decoder = decoder(&code, options.backend(backend)).unwrap();
        for (index, frames) in [(0, 1), (index, frames)] {
            let result = decode_among(&decoder, &llrs, index, frames);
            assert_eq!(result, expected, "{decoder:?} on {llrs:?} among {frames} with {}", code.to_json());
        }
        if let Some(soft) = &soft {
            assert_eq!(&soft_results(&decoder, &llrs), soft, "{decoder:?} on {llrs:?} with {}", code.to_json());
        }
    }
}

/// The message of a frame; and its error probability, the LLRs of its sent bits and those of its message, which must be finite.
fn soft_results(decoder: &Decoder, llrs: &[f32]) -> (Vec<u8>, Vec<f32>) {
    let mut message = vec![9; decoder.code().dimension()];
    let mut soft = vec![f32::NAN; 1 + llrs.len() + message.len()];
    let (error, bits) = soft.split_at_mut(1);
    let (sent, own) = bits.split_at_mut(llrs.len());
    let outputs = Outputs::new().messages(&mut message).error_probabilities(error).soft_output(sent).soft_message(own);
    decoder.decode_into(llrs, outputs).unwrap();
    assert!((0.0..=1.0).contains(&soft[0]) && soft.iter().all(|value| value.is_finite()), "{decoder:?} on {llrs:?}");
    (message, soft)
}

/// A list equals the reference's. The low bits of the LLRs give every codeword another cost, which
/// an `f32` holds exactly, so there are no ties to excuse a difference.
pub fn lists(bytes: &[u8]) {
    let mut choices = Choices::new(bytes);
    let code = choices.code(16);
    let list = choices.list(MAX_LIST);
    let frames = choices.number(1..=9);
    let mut llr = |position: usize| {
        let magnitude = (choices.number(0..=3) << 16 | 1 << position) as f32 / 256.0;
        if choices.one_in(2) { -magnitude } else { magnitude }
    };
    let llrs: Vec<f32> = (0..code.length()).map(&mut llr).collect();
    let options = DecoderOptions::new().threads(1).list(list).adaptive(code.crc().is_some() && choices.one_in(2));
    let expected = decode_among(&decoder(&code, options.backend(Backend::Reference)).unwrap(), &llrs, 0, 1);
    let decoder = decoder(&code, options).unwrap();
    assert_eq!(
        decode_among(&decoder, &llrs, frames - 1, frames),
        expected,
        "{decoder:?} on {llrs:?} with {}",
        code.to_json()
    );
}

/// The encoder equals the circuit gate by gate, and clean codewords decode to their messages.
pub fn encoder(bytes: &[u8]) {
    let mut choices = Choices::new(bytes);
    let code = choices.code(300);
    let options = choices.options(&code);
    let frames = if choices.one_in(2) { 1 } else { choices.number(1..=130) };
    let length = code.length();
    let dimension = code.dimension();
    let pattern: Vec<u8> = (0..=dimension).map(|_| choices.number(0..=1) as u8).collect();
    let messages: Vec<u8> = pattern.into_iter().cycle().take(frames * dimension).collect();
    let mut codewords = vec![9; frames * length];
    code.encode(&messages, &mut codewords).unwrap();
    let message = &messages[(frames - 1) * dimension..];
    let codeword = &codewords[(frames - 1) * length..];

    let mut block = message.to_vec();
    if let Some(crc) = code.crc() {
        let step =
            |rest: u64, &bit: &u8| (rest << 1 | u64::from(bit)).min((rest << 1 | u64::from(bit)) ^ crc.polynomial());
        let remainder = message.iter().chain(&vec![0; crc.bits()]).fold(0, step);
        block.extend((0..crc.bits()).rev().map(|bit| (remainder >> bit & 1) as u8));
    }
    let frozen = code.frozen();
    let information = (0..code.circuit().inputs()).filter(|input| frozen.binary_search(input).is_err());
    if code.is_systematic() {
        assert_eq!(information.map(|at| codeword[at]).collect::<Vec<_>>(), block, "{}", code.to_json());
    } else {
        let inputs = definition::precoded(&code, &block);
        assert_eq!(
            definition::gate_by_gate(code.circuit(), &inputs),
            [codeword, &vec![0; inputs.len() - length]].concat()
        );
    }

    let Some(decoder) = decoder(&code, options).filter(|decoder| decoder.operations() < 300_000) else { return };
    let llrs: Vec<f32> = codeword.iter().map(|&bit| if bit == 0 { 20.0 } else { -20.0 }).collect();
    assert_eq!(decode_among(&decoder, &llrs, 0, 1), (message.to_vec(), true), "{decoder:?} with {}", code.to_json());
}
