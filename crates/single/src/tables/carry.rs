//! Hands changes down from the nodes of a level to their children.
//!
//! What a byte of a parent flips in each child's window is linear in it, so two tables of 16 bytes
//! give it: one for the byte's low bits, and one for its high bits.

use convpolar_lanes::shuffles::{BLOCK, Block, NOTHING, Shuffles, nibbles};
use convpolar_schedule::combine;

use super::memory::{Constants, Pool, load, store};

/// A byte for each node of a level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Bytes {
    pub at: u32,
    /// The distance between two nodes' bytes. It is 1 unless all are in the held block.
    pub stride: usize,
}

/// Writes to `to` the changes at `base` plus those that follow from the parents' bytes.
pub(super) struct Carry {
    from: u32,
    base: u32,
    to: u32,
    nodes: u32,
    children: u32,
    /// For each child, its table and the index that puts its results in their place; first for the
    /// low bits and then, if any matter, for the high bits.
    low: Constants,
    high: Constants,
}

impl Carry {
    /// `flips` has, for each child, what each bit of a parent's byte flips in it.
    pub fn new(pool: &mut Pool, flips: &[Vec<u32>], nodes: usize, from: Bytes, base: u32, to: u32) -> Self {
        let [low, high] = [0, 4].map(|first| {
            let mut bytes = Vec::new();
            for (child, flips) in flips.iter().enumerate().filter(|(_, flips)| flips.len() > first) {
                bytes.extend((0..BLOCK).map(|nibble| combine(flips, (nibble << first) % (1 << flips.len())) as u8));
                let parent =
                    |place: usize| if place / nodes == child { (place % nodes * from.stride) as u8 } else { NOTHING };
                bytes.extend((0..BLOCK).map(parent));
            }
            pool.add(&bytes)
        });
        Self { from: from.at, base, to, nodes: nodes as u32, children: flips.len() as u32, low, high }
    }

    /// For up to [`BLOCK`] children, whose parents' bytes are `held`. Returns what it wrote.
    #[inline(always)]
    pub fn run_held<S: Shuffles>(&self, s: S, memory: &mut [u8], held: Block) -> Block {
        let add = |mut sum: Block, constants: &Constants, nibbles: Block| {
            for &[table, place, other_table, other_place] in constants.get::<[Block; 4]>() {
                sum ^= s.look_up(s.look_up(table, nibbles), place)
                    ^ s.look_up(s.look_up(other_table, nibbles), other_place);
            }
            sum
        };
        let base = load(memory, self.base);
        let sum = if self.high.get::<Block>().is_empty() {
            add(base, &self.low, held)
        } else {
            let [low, high] = nibbles(held);
            add(add(base, &self.low, low), &self.high, high)
        };
        store(memory, self.to, sum);
        sum
    }

    /// For any number of children.
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: &mut [u8]) {
        let (low_tables, high_tables) = (self.low.get::<[Block; 2]>(), self.high.get::<[Block; 2]>());
        let is_clean = self.base == super::memory::ZEROS;
        for (child, &[low_table, _]) in low_tables[..self.children as usize].iter().enumerate() {
            let high_table = high_tables.get(child).map_or(Block::splat(0), |tables| tables[0]);
            for node in (0..self.nodes).step_by(BLOCK) {
                let mut parents: Block = load(memory, self.from + node);
                // What spills into the next child's bytes must not change them.
                if self.nodes - node < BLOCK as u32 {
                    parents &= load::<Block>(&FIRST_BYTES, BLOCK as u32 - (self.nodes - node));
                }
                let ([low, high], at) = (nibbles(parents), child as u32 * self.nodes + node);
                let base = if is_clean { Block::splat(0) } else { load(memory, self.base + at) };
                store(memory, self.to + at, base ^ s.look_up(low_table, low) ^ s.look_up(high_table, high));
            }
        }
    }
}

/// The block at `BLOCK - n` has its first `n` bytes set.
const FIRST_BYTES: [u8; 2 * BLOCK] = {
    let mut bytes = [0; 2 * BLOCK];
    let mut place = 0;
    while place < BLOCK {
        bytes[place] = !0;
        place += 1;
    }
    bytes
};

/// Puts bytes that lie `stride` apart side by side.
pub(super) struct Collect {
    pub from: u32,
    pub stride: u32,
    pub nodes: u32,
    pub to: u32,
}

impl Collect {
    /// Returns the last block that it wrote.
    #[inline(always)]
    pub fn run(&self, memory: &mut [u8]) -> Block {
        let mut block = Block::splat(0);
        for first in (0..self.nodes).step_by(BLOCK) {
            let word = |first: u32| {
                let nodes = (first..self.nodes.min(first + 8)).rev();
                nodes
                    .fold(0u64, |word, node| word << 8 | u64::from(memory[(self.from + node * self.stride) as usize]))
                    .to_le()
            };
            block = bytemuck::cast([word(first), word(first + 8)]);
            store(memory, self.to + first, block);
        }
        block
    }
}
