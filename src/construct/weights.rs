//! The *weight* of an input: the fewest ones of any codeword whose inputs begin with a 1 there.
//!
//! It is the input's max-log LLR when the earlier ones are known and every LLR of the channel is 1.
//! In a plain polar code, it is the weight of the input's row.

use convpolar_codelets::batch::Genie;
use convpolar_lanes::GROUP;
use convpolar_schedule::Arithmetic;

use crate::decode::plans;
use crate::error::zeroed;
use crate::{Circuit, Result};

/// The weight of each input.
pub(super) fn of(circuit: &Circuit) -> Result<Vec<u32>> {
    let genie = Genie::new(&plans::genie(circuit)?, plans::genie_target(circuit, Arithmetic::MaxLogF32));
    let mut channel = zeroed(circuit.length() * GROUP)?;
    let mut llrs = zeroed(circuit.inputs() * GROUP)?;
    channel.fill(1.0);
    genie.observer()?(&channel, &mut llrs);
    Ok(llrs.iter().step_by(GROUP).map(|&llr| llr as u32).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Code;

    #[test]
    fn they_are_the_least_among_all_codewords() {
        for (breadth, depth, length) in [(2, 1, 8), (2, 2, 8), (2, 3, 8), (3, 2, 9), (2, 2, 11), (4, 2, 10)] {
            let circuit = Circuit::new(breadth, depth, length).unwrap();
            let code = Code::new(circuit.clone(), &[]).unwrap();
            let mut least = vec![u32::MAX; length];
            for inputs in 1..1u32 << length {
                let message: Vec<u8> = (0..length).map(|input| (inputs >> input & 1) as u8).collect();
                let mut codeword = vec![0; length];
                let first = inputs.trailing_zeros() as usize;
                code.encode(&message, &mut codeword).unwrap();
                least[first] = least[first].min(codeword.iter().map(|&bit| u32::from(bit)).sum());
            }
            assert_eq!(of(&circuit).unwrap()[..length], least, "{circuit}");
        }
    }
}
