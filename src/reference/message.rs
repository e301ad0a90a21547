//! From the inputs of the circuit to a message and back, one bit and one gate at a time.

use super::network::cnots;
use crate::code::{Code, Crc};

/// The message and CRC that all `inputs` of the circuit stand for.
pub(super) fn read(code: &Code, inputs: &[bool]) -> Vec<bool> {
    let mut wires = inputs.to_vec();
    if code.is_systematic() {
        cnots(code.circuit(), |control, target| wires[target] ^= wires[control]);
    }
    code.information().iter().map(|&wire| wires[wire as usize]).collect()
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
