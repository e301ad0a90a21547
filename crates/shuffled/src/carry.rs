//! Hands changes down from the nodes of a level to their children.
//!
//! What a parent's byte flips in a child's window is linear in that byte. So two tables of 16 bytes
//! give it: one for the byte's low four bits, and one for its high bits.

use convpolar_lanes::shuffles::{BANK, Bank, NOTHING, Shuffles, nibbles};
use convpolar_schedule::combine;

use crate::memory::{Memory, nodes_in_last_bank};

/// A byte for each node of a level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Bytes {
    pub at: u32,
    /// The first node's byte, and the distance to the next one's. They are 0 and 1 unless all are
    /// in the held bank.
    pub first: usize,
    pub stride: usize,
    /// The low bits of each byte that mean nothing.
    pub ignored: usize,
}

impl Bytes {
    /// Bytes that lie side by side.
    pub fn at(at: u32) -> Self {
        Self { at, first: 0, stride: 1, ignored: 0 }
    }
}

/// What one child needs: the table of the low bits, and the index that takes its results from the
/// parents' places to the child's.
type Child = [Bank; 2];

#[repr(C)]
pub(super) struct Lookups {
    children: [Child; 4],
    high_tables: [Bank; 4],
}

impl Lookups {
    /// `flips` has, for each child, what each bit of a parent's byte flips in it.
    pub fn new(flips: &[Vec<u32>], nodes: usize, from: Bytes) -> Self {
        let bank = |byte: &dyn Fn(usize) -> u8| Bank::from_array(std::array::from_fn(byte));
        let table = |child: usize, first: usize| {
            let flips = flips.get(child).map_or(&[][..], Vec::as_slice);
            bank(&|nibble| combine(flips, (nibble << first) % (1 << flips.len())) as u8)
        };
        let places = |child| {
            bank(&|place| {
                if place / nodes == child { (from.first + place % nodes * from.stride) as u8 } else { NOTHING }
            })
        };
        Self {
            children: std::array::from_fn(|child| [table(child, 0), places(child)]),
            high_tables: std::array::from_fn(|child| table(child, 4)),
        }
    }
}

/// Writes to `to` the changes at `base` plus those that follow from the parents' bytes at `from`.
#[repr(C)]
pub(super) struct Carry {
    pub from: u32,
    pub base: u32,
    pub to: u32,
    pub nodes: u32,
    pub children: u8,
    /// Whether a parent's byte has more than four bits.
    pub has_high_bits: bool,
    pub lookups: Lookups,
}

impl Carry {
    /// Whether it has two children, and its bytes have no high bits.
    pub fn is_plain(&self) -> bool {
        self.children == 2 && !self.has_high_bits
    }

    /// For up to [`BANK`] children, whose parents' bytes are `held`. Returns what it wrote.
    #[inline(always)]
    pub fn run_held<S: Shuffles>(&self, s: S, memory: Memory, held: Bank, is_plain: bool) -> Bank {
        let Lookups { children, high_tables } = &self.lookups;
        let mut sum: Bank = memory.load(self.base);
        let flips = |[table, places]: Child| s.look_up(s.look_up(table, held), places);
        if is_plain {
            sum ^= flips(children[0]) ^ flips(children[1]);
        } else if !self.has_high_bits {
            sum ^= flips(children[0]) ^ flips(children[1]) ^ flips(children[2]) ^ flips(children[3]);
        } else {
            let [low, high] = nibbles(held);
            for child in 0..usize::from(self.children).min(4) {
                let [table, places] = children[child];
                sum ^= s.look_up(s.look_up(table, low) ^ s.look_up(high_tables[child], high), places);
            }
        }
        memory.store(self.to, sum);
        sum
    }

    /// For any number of children.
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: Memory) {
        let Self { from, base, to, nodes, .. } = *self;
        let last = (nodes - 1) / BANK as u32 * BANK as u32;
        // What spills beyond a child's last node must leave the next child's bytes as they are.
        let last_parents = nibbles(memory.load::<Bank>(from + last) & nodes_in_last_bank(nodes));
        // A load is slow if it overlaps a store just before it, as a child's first does the last
        // of the child before.
        let mut child = 0;
        let mut first_base: Bank = memory.load(base);
        while child < u32::from(self.children) {
            let low_table = self.lookups.children[child as usize % 4][0];
            let high_table = self.lookups.high_tables[child as usize % 4];
            let flips = |[low, high]: [Bank; 2]| s.look_up(low_table, low) ^ s.look_up(high_table, high);
            let first = child * nodes;
            let mut node = 0;
            let mut sum = std::mem::replace(&mut first_base, memory.load(base + first + nodes));
            while node != last {
                memory.store(to + first + node, sum ^ flips(nibbles(memory.load(from + node))));
                node += BANK as u32;
                sum = memory.load(base + first + node);
            }
            memory.store(to + first + last, sum ^ flips(last_parents));
            child += 1;
        }
    }
}
