//! The circuit as the manual defines it. The fuzz targets use this too.

use convpolar::{Boundary, Circuit, Code};

/// The circuit's outputs by the definition: one bit at a time, one gate at a time.
pub fn gate_by_gate(circuit: &Circuit, inputs: &[u8]) -> Vec<u8> {
    let kernel = circuit.kernel().to_string();
    let breadth = circuit.breadth();
    let rows: Vec<&[u8]> = kernel.split(',').map(str::as_bytes).collect();
    let mut wires = inputs.to_vec();
    for stride in (0..circuit.steps()).map(|step| breadth.pow(step as u32)) {
        let size = inputs.len() / stride;
        for (offset, shift) in
            (0..stride).flat_map(|offset| (0..circuit.depth()).rev().map(move |shift| (offset, shift)))
        {
            let firsts = (0..size / breadth).map(|gate| shift + gate * breadth);
            for first in firsts.filter(|first| circuit.boundary() == Boundary::Periodic || first + breadth <= size) {
                let wire = |pin: usize| (first + pin) % size * stride + offset;
                let before: Vec<u8> = (0..breadth).map(|pin| wires[wire(pin)]).collect();
                for out in 0..breadth {
                    wires[wire(out)] = (0..breadth).fold(0, |sum, pin| sum ^ before[pin] & rows[pin][out] & 1);
                }
            }
        }
    }
    wires
}

/// The inputs of the circuit for `block`, a message with its CRC, by the definitions of parity inputs and PAC codes.
pub fn precoded(code: &Code, block: &[u8]) -> Vec<u8> {
    let frozen = code.frozen();
    let mut bits = block.iter().copied();
    let bit = |input| if frozen.contains(&input) { 0 } else { bits.next().unwrap() };
    let plain: Vec<u8> = (0..code.circuit().inputs()).map(bit).collect();
    let mut inputs = plain.clone();
    for entry in code.parity() {
        inputs[entry[0]] = entry[1..].iter().fold(0, |sum, &term| sum ^ inputs[term]);
    }
    if let Some(convolution) = code.convolution() {
        let digits = format!("{:b}", convolution.polynomial());
        for (at, input) in inputs[..code.length()].iter_mut().enumerate() {
            *input = digits.bytes().zip(plain[..=at].iter().rev()).fold(0, |sum, (digit, bit)| sum ^ digit & bit);
        }
    }
    inputs
}
