//! A machine's bytes, and the sizes that lowering goes by.

use bytemuck::{Pod, Zeroable};
use convpolar_lanes::Lanes;
pub(super) use convpolar_lanes::ring::Bytes as Memory;
use convpolar_lanes::ring::Cursor;
use convpolar_lanes::shuffles::{BANK, Bank, Reg, Shuffles};

/// The tables of a level, one after another.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tables {
    pub at: u32,
    pub nodes: usize,
    /// The bytes from one table to the next: a power of two, which may be more than its entries take.
    pub stride: usize,
}

impl Tables {
    #[inline(always)]
    pub fn node(&self, node: usize) -> u32 {
        self.at + (node * self.stride) as u32
    }
}

/// The bytes of the widest register. Each place in memory has that many to spare after it, because
/// whole registers are read and written.
pub(super) const LINE: usize = 64;
/// The place of bytes that stay 0, as many as the channel has outputs.
pub(super) const ZEROS: u32 = 0;

/// Set in those bytes of the last bank that belong to one of `nodes` nodes.
#[inline(always)]
pub(super) fn nodes_in_last_bank(nodes: u32) -> Bank {
    const HALF_SET: [[u8; BANK]; 2] = [[!0; BANK], [0; BANK]];
    let bytes = &HALF_SET.as_flattened()[nodes.wrapping_neg() as usize % BANK..];
    Bank::from_array(*bytes.first_chunk().unwrap_or(&[0; BANK]))
}

/// The sections in a register of `S`.
pub(super) const fn sections<S: Shuffles>() -> u8 {
    (size_of::<Reg<S>>() / S::SECTION) as u8
}

/// A register whose first section is at `at`, and whose second, if any, is `apart` bytes further.
#[inline(always)]
pub(super) fn load_sections<S: Shuffles>(at: Cursor, apart: u8) -> Reg<S> {
    if const { sections::<S>() == 1 } {
        return at.load(0);
    }
    of_banks::<S>(at.load(0), at.load(apart))
}

/// A register with the last section of `register` in its first.
#[inline(always)]
pub(super) fn last_section<S: Shuffles>(register: Reg<S>) -> Reg<S> {
    if const { sections::<S>() == 1 } {
        return register;
    }
    let last = bytemuck::cast_slice(&[register])[1];
    of_banks::<S>(last, last)
}

#[inline(always)]
fn of_banks<S: Shuffles>(first: Bank, second: Bank) -> Reg<S> {
    let mut register = [Reg::<S>::zeroed()];
    let banks: &mut [Bank] = bytemuck::cast_slice_mut(&mut register);
    banks[0] = first;
    banks[1] = second;
    register[0]
}

/// `bank` in the first bank of a register.
#[inline(always)]
pub(super) fn of_bank<S: Shuffles>(bank: Bank) -> Reg<S> {
    of_banks::<S>(bank, Bank::splat(0))
}

#[inline(always)]
pub(super) fn first_bank<V: Pod>(register: V) -> Bank {
    bytemuck::cast_slice(&[register])[0]
}

/// The sizes of a back end's registers and lanes in bytes. With them, lowering is not generic.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub register: usize,
    pub section: usize,
    pub unit: usize,
    pub lane: usize,
}

impl Sizes {
    pub fn of<S: Shuffles>() -> Self {
        Self {
            register: size_of::<Reg<S>>(),
            section: S::SECTION,
            unit: S::UNIT,
            lane: size_of::<<S::Lanes as Lanes>::Llr>(),
        }
    }
}
