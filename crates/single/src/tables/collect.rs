//! Gathers the choices of a level, which a pass leaves at the start of each node's table.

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
        let (mut first, mut at) = (0, self.from);
        loop {
            let mut block = Block::splat(0);
            for &index in &TO_PLACE[..BLOCK.min((self.nodes - first) as usize)] {
                block |= s.look_up(memory.load(at), index);
                at += self.stride;
            }
            memory.store(self.to + first, block);
            first += BLOCK as u32;
            if first >= self.nodes {
                return block;
            }
        }
    }
}
