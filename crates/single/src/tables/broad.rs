//! A sum whose tables take several pieces of a register. Each piece then serves one node, and a
//! term is put together from all the pieces of an operand that its lanes lie in.

use convpolar_lanes::shuffles::{BLOCK, Block, Reg, Shuffles};
use convpolar_lanes::{Element, Lanes};
use convpolar_schedule::combine;

use super::memory::{Constants, Pool, Sizes, ZEROS, load, load_pieces, pieces, store, store_pieces};
use super::narrow::least;
use super::sums::{Read, Sum};
use super::{Source, Tables};

pub(super) struct Broad {
    out: Tables,
    inputs: [Input; 2],
    terms: usize,
    /// For each piece of the result and each term, the byte of either operand that its first lane
    /// reads. The other lanes' bytes differ from that by a fixed XOR.
    starts: Vec<[u32; 2]>,
    /// The bytes of a node's entries if they are normalised, and otherwise 0.
    normalised: usize,
}

struct Input {
    at: u32,
    stride: u32,
    /// The pieces that a term lies in, relative to the first lane's, and the index into each.
    offsets: Vec<u32>,
    indices: Constants,
}

impl Input {
    fn new(sizes: Sizes, pool: &mut Pool, read: &Read, at: u32, stride: usize) -> Self {
        let source = |byte: usize| {
            let entry = byte / sizes.lane % (1 << read.outputs.len());
            combine(&read.outputs, entry) as usize * sizes.lane + byte % sizes.lane
        };
        let mut pieces: Vec<usize> = (0..sizes.piece).map(|byte| source(byte) / sizes.piece).collect();
        pieces.sort_unstable();
        pieces.dedup();
        let index = |&piece: &usize| {
            sizes.index(move |byte| source(byte).checked_sub(piece * sizes.piece).filter(|&byte| byte < sizes.piece))
        };
        let indices = pool.add(&pieces.iter().flat_map(index).collect::<Vec<_>>());
        Self {
            at,
            stride: stride as u32,
            offsets: pieces.iter().map(|piece| (piece * sizes.piece) as u32).collect(),
            indices,
        }
    }

    /// The entries of one term, for the nodes whose tables start at `at`.
    #[inline(always)]
    fn gather<S: Shuffles>(&self, s: S, memory: &[u8], at: u32, start: u32) -> Reg<S> {
        let within = start % S::PIECE as u32;
        let (piece, shift) = (start - within, s.splat_byte((within as usize / S::UNIT) as u8));
        let mut entries = s.lanes().zero();
        for (&offset, &index) in self.offsets.iter().zip(self.indices.get::<Reg<S>>()) {
            let table = load_pieces::<S>(memory, at + (piece ^ offset), self.stride);
            entries = s.shuffle_more(entries, table, s.xor(index, shift));
        }
        entries
    }
}

impl Broad {
    /// The sum has no folds, and the sources have no changes.
    pub fn new(sizes: Sizes, pool: &mut Pool, sum: &Sum, sources: &[Source], out: Tables, normalise: bool) -> Self {
        let nothing = Read::default();
        let reads = [&sum.left, sum.right.as_ref().unwrap_or(&nothing)];
        let inputs = [0, 1].map(|side| match sources.get(side) {
            Some(source) => {
                Input::new(sizes, pool, reads[side], source.tables.node(source.first), source.tables.stride)
            }
            None => Input::new(sizes, pool, &nothing, ZEROS, 0),
        });
        let mut starts = Vec::new();
        for entry in (0..sum.entries()).step_by(sizes.piece / sizes.lane) {
            for term in 0..sum.terms() {
                let start =
                    |read: &Read| (combine(&read.outputs, entry) ^ combine(&read.terms, term)) * sizes.lane as u32;
                starts.push([start(&sum.left), sum.right.as_ref().map_or(0, start)]);
            }
        }
        let normalised = if normalise { sum.entries() * sizes.lane } else { 0 };
        Self { out, inputs, terms: sum.terms(), starts, normalised }
    }

    /// The shuffles that it takes.
    pub fn shuffles(&self, sizes: Sizes) -> usize {
        let for_a_term: usize = self.inputs.iter().map(|input| input.offsets.len()).sum();
        self.out.nodes.div_ceil(sizes.register / sizes.piece) * self.starts.len() * for_a_term
    }

    #[inline(never)]
    pub fn run<S: Shuffles>(&self, s: S, memory: &mut [u8]) {
        s.run(
            #[inline(always)]
            move || {
                let (l, [left, right], stride) = (s.lanes(), &self.inputs, self.out.stride as u32);
                for node in (0..self.out.nodes as u32).step_by(pieces::<S>()) {
                    let (from, out) =
                        ([left.at + node * left.stride, right.at + node * right.stride], self.out.node(node as usize));
                    let mut lowest = l.splat(<S::Lanes as Lanes>::Llr::HIGHEST_COST);
                    for (starts, at) in self.starts.chunks_exact(self.terms).zip((out..).step_by(S::PIECE)) {
                        let mut sum = l.splat(<S::Lanes as Lanes>::Llr::HIGHEST_COST);
                        for start in starts {
                            let term = l.add(
                                left.gather(s, memory, from[0], start[0]),
                                right.gather(s, memory, from[1], start[1]),
                            );
                            sum = l.min(sum, term);
                        }
                        store_pieces::<S>(memory, at, stride, sum);
                        lowest = l.min(lowest, sum);
                    }
                    if self.normalised > 0 {
                        let [lowest] = least(s, [lowest], self.normalised);
                        for at in (out..out + self.normalised as u32).step_by(S::PIECE) {
                            store_pieces::<S>(memory, at, stride, l.sub(load_pieces::<S>(memory, at, stride), lowest));
                        }
                    }
                }
            },
        );
    }
}

/// Copies a level's tables, each with its index moved by its node's changes.
pub(super) struct Shift {
    pub from: Tables,
    pub changes: u32,
    pub to: u32,
}

impl Shift {
    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: &mut [u8]) {
        let (stride, lane) = (self.from.stride as u32, size_of::<<S::Lanes as Lanes>::Llr>() as u32);
        let places = Block::from_array(std::array::from_fn(|place| place as u8));
        for node in 0..self.from.nodes as u32 {
            let shift = u32::from(memory[(self.changes + node) as usize]) * lane;
            let within = shift % BLOCK as u32;
            let index = places ^ Block::splat(within as u8);
            // A table shorter than a block spills into the next, which is written after it.
            for offset in (0..stride).step_by(BLOCK) {
                let block = load(memory, self.from.at + node * stride + (offset ^ (shift - within)));
                store(memory, self.to + node * stride + offset, s.look_up(block, index));
            }
        }
    }
}

/// Writes a byte for each table of a level: the index of its least entry, the lowest on a tie.
pub(super) struct Search {
    pub from: Tables,
    pub entries: usize,
    pub to: u32,
}

impl Search {
    pub fn run<T: Element>(&self, memory: &mut [u8]) {
        for node in 0..self.from.nodes {
            let key = |entry: usize| {
                let cost: T = load(memory, self.from.node(node) + (entry * size_of::<T>()) as u32);
                u64::from(cost.cost_rank()) << 8 | entry as u64
            };
            memory[self.to as usize + node] = (0..self.entries).map(key).min().unwrap_or(0) as u8;
        }
    }
}
