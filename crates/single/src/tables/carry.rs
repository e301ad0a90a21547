//! Hands changes down from the nodes of a level to their children.
//!
//! What a parent's byte flips in a child's window is linear in that byte. So two tables of 16 bytes
//! give it: one for the byte's low four bits, and one for its high bits.

use convpolar_lanes::Across;
use convpolar_lanes::shuffles::{BLOCK, Block, NOTHING, Reg, Shuffles, nibbles};
use convpolar_schedule::combine;

use super::memory::{Memory, nodes_in_last_block};

/// A byte for each node of a level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Bytes {
    pub at: u32,
    /// The first node's byte, and the distance to the next one's. They are 0 and 1 unless all are
    /// in the held block.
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
type Child = [Block; 2];

#[repr(C)]
pub(super) struct Lookups {
    children: [Child; 4],
    high_tables: [Block; 4],
}

impl Lookups {
    /// `flips` has, for each child, what each bit of a parent's byte flips in it.
    pub fn new(flips: &[Vec<u32>], nodes: usize, from: Bytes) -> Self {
        let block = |byte: &dyn Fn(usize) -> u8| Block::from_array(std::array::from_fn(byte));
        let table = |child: usize, first: usize| {
            let flips = flips.get(child).map_or(&[][..], Vec::as_slice);
            block(&|nibble| combine(flips, (nibble << first) % (1 << flips.len())) as u8)
        };
        let places = |child| {
            block(&|place| {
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

    /// For up to [`BLOCK`] children, whose parents' bytes are `held`. Returns what it wrote.
    #[inline(always)]
    pub fn run_held<S: Shuffles>(&self, s: S, memory: Memory, held: Block, is_plain: bool) -> Block {
        let Lookups { children, high_tables } = &self.lookups;
        let mut sum: Block = memory.load(self.base);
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

    /// For whole blocks of parents, whose bytes have no high bits.
    #[inline(always)]
    pub fn run_whole<S: Shuffles>(&self, s: S, memory: Memory) {
        let Self { from, base, to, nodes, .. } = *self;
        macro_rules! carry {
            ($type:ty, |$table:ident, $parents:ident, $base:ident| $sum:expr) => {{
                let mut node = 0;
                while node != nodes {
                    let $parents = memory.load(from + node);
                    let add = |child: u32| {
                        let ($table, at) = (self.lookups.children[child as usize][0], child * nodes + node);
                        let $base: $type = memory.load(base + at);
                        memory.store(to + at, $sum);
                    };
                    add(0);
                    add(1);
                    if self.children == 4 {
                        add(2);
                        add(3);
                    }
                    node += size_of::<$type>() as u32;
                }
            }};
        }
        if nodes >= size_of::<Reg<S>>() as u32 {
            carry!(Reg<S>, |table, parents, base| s.lanes().xor(base, s.spread(table, parents)));
        } else {
            carry!(Block, |table, parents, base| base ^ s.look_up(table, parents));
        }
    }

    /// For any number of children.
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: Memory) {
        let Self { from, base, to, nodes, .. } = *self;
        let last = (nodes - 1) / BLOCK as u32 * BLOCK as u32;
        // What spills beyond a child's last node must leave the next child's bytes as they are.
        let last_parents = nibbles(memory.load::<Block>(from + last) & nodes_in_last_block(nodes));
        // A load is slow if it overlaps a store just before it, as a child's first does the last
        // of the child before.
        let (mut child, mut first_base): (_, Block) = (0, memory.load(base));
        while child < u32::from(self.children) {
            let (low_table, high_table) =
                (self.lookups.children[child as usize % 4][0], self.lookups.high_tables[child as usize % 4]);
            let flips = |[low, high]: [Block; 2]| s.look_up(low_table, low) ^ s.look_up(high_table, high);
            let (first, mut node) = (child * nodes, 0);
            let mut sum = std::mem::replace(&mut first_base, memory.load(base + first + nodes));
            while node != last {
                memory.store(to + first + node, sum ^ flips(nibbles(memory.load(from + node))));
                node += BLOCK as u32;
                sum = memory.load(base + first + node);
            }
            memory.store(to + first + last, sum ^ flips(last_parents));
            child += 1;
        }
    }
}
