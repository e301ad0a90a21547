//! A machine's bytes, and the sizes that lowering goes by.

use bytemuck::{Pod, Zeroable};
use convpolar_lanes::Lanes;
pub(super) use convpolar_lanes::ring::Bytes as Memory;
use convpolar_lanes::ring::Cursor;
use convpolar_lanes::shuffles::{BLOCK, Block, Reg, Shuffles};

/// The bytes of the widest register. Each place in memory has that many to spare after it, because
/// whole registers are read and written.
pub(super) const LINE: usize = 64;
/// The place of bytes that stay 0, as many as the channel has outputs.
pub(super) const ZEROS: u32 = 0;

/// Set in those bytes of the last block that belong to one of `nodes` nodes.
#[inline(always)]
pub(super) fn nodes_in_last_block(nodes: u32) -> Block {
    const HALF_SET: [[u8; BLOCK]; 2] = [[!0; BLOCK], [0; BLOCK]];
    let bytes = &HALF_SET.as_flattened()[nodes.wrapping_neg() as usize % BLOCK..];
    Block::from_array(*bytes.first_chunk().unwrap_or(&[0; BLOCK]))
}

/// The pieces in a register of `S`.
pub(super) const fn pieces<S: Shuffles>() -> u8 {
    (size_of::<Reg<S>>() / S::PIECE) as u8
}

/// A register whose first piece is at `at`, and whose second, if any, is `apart` bytes further.
#[inline(always)]
pub(super) fn load_pieces<S: Shuffles>(at: Cursor, apart: u8) -> Reg<S> {
    if const { pieces::<S>() == 1 } {
        return at.load(0);
    }
    of_blocks::<S>(at.load(0), at.load(apart))
}

/// A register with the last piece of `register` in its first.
#[inline(always)]
pub(super) fn last_piece<S: Shuffles>(register: Reg<S>) -> Reg<S> {
    if const { pieces::<S>() == 1 } {
        return register;
    }
    let last = bytemuck::cast_slice(&[register])[1];
    of_blocks::<S>(last, last)
}

#[inline(always)]
fn of_blocks<S: Shuffles>(first: Block, second: Block) -> Reg<S> {
    let mut register = [Reg::<S>::zeroed()];
    let blocks: &mut [Block] = bytemuck::cast_slice_mut(&mut register);
    (blocks[0], blocks[1]) = (first, second);
    register[0]
}

/// `block` in the first block of a register.
#[inline(always)]
pub(super) fn of_block<S: Shuffles>(block: Block) -> Reg<S> {
    of_blocks::<S>(block, Block::splat(0))
}

#[inline(always)]
pub(super) fn first_block<V: Pod>(register: V) -> Block {
    bytemuck::cast_slice(&[register])[0]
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
        Self {
            register: size_of::<Reg<S>>(),
            piece: S::PIECE,
            unit: S::UNIT,
            lane: size_of::<<S::Lanes as Lanes>::Llr>(),
        }
    }
}
