//! Takes the root's choice straight to the changes of the level whose tables are read next. That
//! is three times as quick as carrying it through two more levels.

use convpolar_lanes::shuffles::{Bank, Shuffles};

use crate::carry::Bytes;
use crate::memory::Memory;

/// Writes to `to` the changes of a level plus those that the root's choice makes there.
#[repr(C)]
pub(super) struct Flip {
    pub to: u32,
    /// Whether the level's changes are held. Otherwise it has none.
    pub is_added: bool,
    /// The index that gives every byte the choice. Then for either bit of the choice: the table that
    /// makes it a mask, and what it flips.
    spread: Bank,
    bits: [[Bank; 2]; 2],
}

impl Flip {
    /// `flips` has what each of at most two bits of the choice flips in each node.
    pub fn new(choice: Bytes, flips: &[Vec<u32>], is_added: bool, to: u32) -> Self {
        let bit = |bit: usize| {
            let mask = |value: usize| if value >> (choice.ignored + bit) & 1 == 1 { !0 } else { 0 };
            let flip = |node: usize| flips.get(bit).and_then(|flips| flips.get(node)).map_or(0, |&flip| flip as u8);
            [Bank::from_array(std::array::from_fn(mask)), Bank::from_array(std::array::from_fn(flip))]
        };
        Self { to, is_added, spread: Bank::splat(choice.first as u8), bits: [bit(0), bit(1)] }
    }

    /// Returns what it wrote.
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: Memory, choice: Bank, held: Bank) -> Bank {
        let choice = s.look_up(choice, self.spread);
        let [low, high] = self.bits;
        let mut sum = if self.is_added { held } else { Bank::splat(0) };
        sum ^= (s.look_up(low[0], choice) & low[1]) ^ (s.look_up(high[0], choice) & high[1]);
        memory.store(self.to, sum);
        sum
    }
}
