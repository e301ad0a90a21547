//! From the inputs of the circuit to a message and back, one bit and one gate at a time.

use super::network::cnots;
use crate::code::{Code, Crc, Precoder};

/// The message and CRC that all `inputs` of the circuit stand for.
pub(super) fn read(code: &Code, inputs: &[bool]) -> Vec<bool> {
    let mut wires = before_convolution(code, inputs);
    if code.is_systematic() {
        cnots(code.circuit(), |control, target| wires[target] ^= wires[control]);
    }
    let carried: Vec<bool> = code.information().iter().map(|&wire| wires[wire as usize]).collect();
    let Precoder::Interleaver(interleaver) = code.precoder() else { return carried };
    let mut block = carried.clone();
    for (&place, bit) in interleaver.places.iter().zip(carried) {
        let crc_bit = (place as usize).checked_sub(code.dimension());
        block[place as usize] = bit ^ crc_bit.is_some_and(|number| interleaver.crc_mask >> number & 1 == 1);
    }
    block
}

/// What the code's convolution, if any, adds to the next input after these `earlier` ones went into it.
fn convolution_of(code: &Code, earlier: &[bool]) -> bool {
    let Some(convolution) = code.convolution() else { return false };
    let digits = format!("{:b}", convolution.polynomial());
    digits.chars().skip(1).zip(earlier.iter().rev()).fold(false, |sum, (digit, &bit)| sum ^ (digit == '1' && bit))
}

/// What went into the convolution, if any, to give the first `inputs` of the circuit.
fn before_convolution(code: &Code, inputs: &[bool]) -> Vec<bool> {
    let mut before = Vec::new();
    for &input in inputs {
        before.push(input ^ convolution_of(code, &before));
    }
    before
}

/// The values of the first information inputs that the first `bits` of a block give.
pub(super) fn convolved(code: &Code, bits: &[bool]) -> Vec<bool> {
    let mut before = Vec::new();
    let mut inputs = Vec::new();
    for (&input, &bit) in code.information().iter().zip(bits) {
        before.resize(input as usize, false);
        inputs.push(bit ^ convolution_of(code, &before));
        before.push(bit);
    }
    inputs
}

/// The value of the frozen input that follows the `earlier` inputs.
pub(super) fn frozen_value(code: &Code, earlier: &[bool]) -> bool {
    match code.precoder() {
        Precoder::Parity(sums) => {
            let terms = sums.iter().filter(|(input, _)| *input as usize == earlier.len()).flat_map(|(_, terms)| terms);
            terms.fold(false, |sum, &term| sum ^ earlier[term as usize])
        }
        Precoder::Convolution(_) if earlier.len() < code.circuit().live_wires() => {
            convolution_of(code, &before_convolution(code, earlier))
        }
        _ => false,
    }
}

/// The values of the information inputs that [`read`] turns into `block`, for a systematic code.
///
/// An output is its own input plus some later ones. So flipping the input of every wrong output
/// mends the last of them and spoils none after it, and doing so again and again mends all.
pub(super) fn systematic_inputs(code: &Code, block: &[bool]) -> Vec<bool> {
    let mut inputs = vec![false; code.circuit().inputs()];
    loop {
        let shown = read(code, &inputs);
        if shown == block {
            return code.information().iter().map(|&input| inputs[input as usize]).collect();
        }
        for (place, &input) in code.information().iter().enumerate() {
            inputs[input as usize] ^= shown[place] != block[place];
        }
    }
}

/// Whether the generator divides `block`, a message and its CRC with the highest coefficient first.
pub(super) fn crc_holds(crc: Crc, block: &[bool]) -> bool {
    let mut remainder = 0;
    for &bit in block {
        remainder = remainder << 1 | u64::from(bit);
        if remainder >> crc.bits() == 1 {
            remainder ^= crc.polynomial();
        }
    }
    remainder == 0
}
