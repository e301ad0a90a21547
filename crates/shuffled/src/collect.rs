//! Gathers the choices of a level, which a loop leaves at the start of each node's table.

use convpolar_lanes::shuffles::{BANK, Bank, NOTHING, Shuffles};

use crate::memory::Memory;

/// Puts bytes that lie `stride` apart side by side.
pub(super) struct Collect {
    pub from: u32,
    pub stride: u32,
    pub nodes: u32,
    pub to: u32,
}

/// For each place in a bank, the index that moves the first byte there.
const TO_PLACE: [Bank; BANK] = {
    let mut indices = [Bank::from_array([NOTHING; BANK]); BANK];
    let mut place = 0;
    while place < BANK {
        let mut index = [NOTHING; BANK];
        index[place] = 0;
        indices[place] = Bank::from_array(index);
        place += 1;
    }
    indices
};

impl Collect {
    /// Returns the last bank that it wrote.
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: Memory) -> Bank {
        let mut node = 0;
        let mut at = self.from;
        let mut bank = Bank::splat(0);
        // The bytes beyond the last node mean nothing, so it may as well take four at a time.
        loop {
            let place = node as usize % BANK / 4 * 4;
            let byte =
                |number: usize| s.look_up(memory.load(at + number as u32 * self.stride), TO_PLACE[place + number]);
            bank = (if place == 0 { Bank::splat(0) } else { bank }) | (byte(0) | byte(1)) | (byte(2) | byte(3));
            memory.store(self.to + node - place as u32, bank);
            node += 4;
            at += 4 * self.stride;
            if node >= self.nodes {
                return bank;
            }
        }
    }
}
