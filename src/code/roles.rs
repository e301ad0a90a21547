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
        let parities = block.parities();
        for (input, role) in roles.iter_mut().enumerate() {
            if *role == Role::Frozen && parities.read_by(input).is_some() {
                *role = Role::Parity;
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

    /// The share of a dropped copy that is taken to be near its path, in a `list`. It is fitted to the errors of codes
    /// from N = 64 to 4096. A longer list also drops whole paths, for which the copies have to stand in.
    pub(crate) fn near_share(&self, list: usize) -> f64 {
        match (self.circuit.depth(), list) {
            (1, 1) => 0.3,
            (1, _) => 0.8,
            _ => 0.0,
        }
    }
}
