//! What each input of a code is to the probability of a path.

use convpolar_paths::Role;

use super::{Code, Precoder};

impl Code {
    /// The role of each input of a block.
    pub(crate) fn roles(&self) -> Vec<Role> {
        let block = self.block();
        let mut roles = vec![Role::Frozen; block.circuit.inputs()];
        for (input, role) in roles.iter_mut().enumerate() {
            if input >= block.circuit.live_wires() || self.framing().is_some_and(|framing| framing.is_known[input]) {
                *role = Role::Shortened;
            }
        }
        for (number, &input) in block.information.iter().enumerate() {
            let place = match &block.precoder {
                Precoder::Interleaver(interleaver) => interleaver.places[number] as usize,
                _ => number,
            };
            roles[input as usize] = if place < block.dimension() { Role::Message } else { Role::Crc };
        }
        roles
    }
}
