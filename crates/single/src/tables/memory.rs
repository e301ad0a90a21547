//! A machine's bytes, and the constant registers of a program.

use std::collections::HashSet;
use std::sync::Arc;

use bytemuck::Pod;
use convpolar_lanes::shuffles::{BLOCK, Block, Line, NOTHING, Reg, Shuffles};

/// The bytes of the widest register. Each place in memory has that many to spare after it, because
/// whole registers are read and written.
pub(super) const LINE: usize = 64;
/// The place of a line that stays 0.
pub(super) const ZEROS: u32 = 0;

#[inline(always)]
pub(super) fn load<V: Pod>(memory: &[u8], at: u32) -> V {
    bytemuck::pod_read_unaligned(&memory[at as usize..at as usize + size_of::<V>()])
}

#[inline(always)]
pub(super) fn store<V: Pod>(memory: &mut [u8], at: u32, value: V) {
    memory[at as usize..at as usize + size_of::<V>()].copy_from_slice(bytemuck::bytes_of(&value));
}

/// The pieces in a register of `S`.
pub(super) const fn pieces<S: Shuffles>() -> usize {
    size_of::<Reg<S>>() / S::PIECE
}

/// A register whose first piece is at `at`, and whose second, if any, is `apart` bytes further.
#[inline(always)]
pub(super) fn load_pieces<S: Shuffles>(memory: &[u8], at: u32, apart: u32) -> Reg<S> {
    if const { pieces::<S>() == 1 } {
        return load(memory, at);
    }
    let blocks: [Block; 2] = [load(memory, at), load(memory, at + apart)];
    bytemuck::pod_read_unaligned(bytemuck::bytes_of(&blocks))
}

#[inline(always)]
pub(super) fn store_pieces<S: Shuffles>(memory: &mut [u8], at: u32, apart: u32, value: Reg<S>) {
    for (number, piece) in bytemuck::bytes_of(&value).chunks_exact(S::PIECE).enumerate() {
        memory[(at + number as u32 * apart) as usize..][..S::PIECE].copy_from_slice(piece);
    }
}

#[inline(always)]
pub(super) fn first_block<V: Pod>(value: V) -> Block {
    bytemuck::pod_read_unaligned(&bytemuck::bytes_of(&value)[..BLOCK])
}

/// The sizes of a back end's registers and lanes in bytes. With them, lowering is not generic.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub register: usize,
    pub piece: usize,
    pub unit: usize,
    pub lane: usize,
}

impl Sizes {
    pub fn of<S: Shuffles>() -> Self {
        let lane = size_of::<<S::Lanes as convpolar_lanes::Lanes>::Llr>();
        Self { register: size_of::<Reg<S>>(), piece: S::PIECE, unit: S::UNIT, lane }
    }

    /// The index of a shuffle, from the byte of the piece that each byte of a piece is taken from.
    pub fn index(&self, source: impl Fn(usize) -> Option<usize>) -> impl Iterator<Item = u8> {
        (0..self.register).map(move |byte| source(byte % self.piece).map_or(NOTHING, |byte| (byte / self.unit) as u8))
    }
}

/// Registers or blocks that a program reads, in whole cache lines.
#[derive(Clone)]
pub(super) struct Constants(Arc<[Line]>);

impl Constants {
    #[inline(always)]
    pub fn get<V: Pod>(&self) -> &[V] {
        bytemuck::cast_slice(&self.0)
    }
}

/// Keeps one copy of equal constants, so that a program's stay in L1.
#[derive(Default)]
pub(super) struct Pool(HashSet<Arc<[Line]>>);

impl Pool {
    /// `bytes`, filled up with zeros.
    pub fn add(&mut self, bytes: &[u8]) -> Constants {
        let mut lines = vec![bytemuck::Zeroable::zeroed(); bytes.len().div_ceil(LINE)];
        bytemuck::cast_slice_mut(&mut lines)[..bytes.len()].copy_from_slice(bytes);
        if !self.0.contains(&lines[..]) {
            self.0.insert(lines.as_slice().into());
        }
        Constants(self.0.get(&lines[..]).expect("it was just added").clone())
    }
}
