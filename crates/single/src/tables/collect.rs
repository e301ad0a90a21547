//! Gathers the choices of a level, which a loop leaves at the start of each node's table.

use convpolar_lanes::shuffles::{BLOCK, Block, NOTHING, Shuffles};

use super::memory::Memory;

/// Puts bytes that lie `stride` apart side by side.
pub(super) struct Collect {
    pub from: u32,
    pub stride: u32,
    pub nodes: u32,
    pub to: u32,
}

/// For each place in a block, the index that moves the first byte there.
const TO_PLACE: [Block; BLOCK] = {
    let (mut indices, mut place) = ([Block::from_array([NOTHING; BLOCK]); BLOCK], 0);
    while place < BLOCK {
        let mut index = [NOTHING; BLOCK];
        index[place] = 0;
        indices[place] = Block::from_array(index);
        place += 1;
    }
    indices
};

impl Collect {
    /// Returns the last block that it wrote.
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: Memory) -> Block {
        let (mut node, mut at, mut block) = (0, self.from, Block::splat(0));
        // The bytes beyond the last node mean nothing, so it may as well take four at a time.
        loop {
            let place = node as usize % BLOCK / 4 * 4;
            let byte =
                |number: usize| s.look_up(memory.load(at + number as u32 * self.stride), TO_PLACE[place + number]);
            block = (if place == 0 { Block::splat(0) } else { block }) | (byte(0) | byte(1)) | (byte(2) | byte(3));
            memory.store(self.to + node - place as u32, block);
            (node, at) = (node + 4, at + 4 * self.stride);
            if node >= self.nodes {
                return block;
            }
        }
    }
}
