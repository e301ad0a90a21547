//! Brings into the cache what is needed soon: the tables of a long code, and the next batch's LLRs.
//!
//! The requests are spread over the work before, so that they do not hold up the loads that are
//! needed now. The LLRs are asked for in [`SHARES`] shares, each by an instruction of its own.

use std::collections::HashMap;

use convpolar_lanes::Isa;

use super::Instruction;

const SHARES: usize = 32;
pub(crate) const CACHE_LINE: usize = 64;
/// A loop with smaller tables is too quick to prefetch any.
pub(crate) const FEWEST_ENTRIES: usize = 8;
/// A tile has left L2 once this many bytes of others were stored after it.
const COLD: usize = 1 << 20;
/// The most instructions between a request for a tile and its use.
const FARTHEST: usize = 12;

/// Finds the tiles that have left the cache when they are read, and has an earlier loop ask for each.
#[derive(Default)]
pub(super) struct ColdTiles {
    /// The bytes stored so far; and for each tile, by its first register, that count at its last use.
    stored: usize,
    used_at: HashMap<u32, usize>,
    /// The instructions that could still ask for a tile, the latest last.
    idle: Vec<usize>,
}

impl ColdTiles {
    /// Is told that the next instruction reads the tile at `place`.
    pub fn read(&mut self, place: u32, instructions: &mut [Instruction]) {
        let is_cold = self.used_at.insert(place, self.stored).is_some_and(|time| self.stored - time > COLD);
        if is_cold
            && let Some(earlier) = self.idle.pop().filter(|earlier| instructions.len() - earlier <= FARTHEST)
            && let Instruction::Unrolled(_, site) = &mut instructions[earlier]
        {
            site.ahead = place;
        }
    }

    /// Is told that instruction number `number` stores a tile of `bytes` at `place`, with this many `entries`
    /// in a table.
    pub fn write(&mut self, number: usize, place: u32, bytes: usize, entries: usize) {
        self.stored += bytes;
        self.used_at.insert(place, self.stored);
        if entries >= FEWEST_ENTRIES {
            self.idle.push(number);
        }
    }
}

/// Puts an [`Instruction::Prefetch`] for each share among `instructions`, unless they are very few.
pub(super) fn insert(instructions: &mut Vec<Instruction>) {
    let (count, mut shares) = (instructions.len(), 0);
    for (done, instruction) in
        std::mem::replace(instructions, Vec::with_capacity(count + SHARES)).into_iter().enumerate()
    {
        while shares * count <= done * SHARES && count >= SHARES {
            instructions.push(Instruction::Prefetch);
            shares += 1;
        }
        instructions.push(instruction);
    }
}

/// What to fetch while the batch of `size` bytes at `start` in `input` is decoded. Fetching early
/// pays if the input is too large for L2, and one batch is small enough to stay there.
pub(crate) fn next_batch(input: &[u8], start: usize, size: usize) -> &[u8] {
    let pays = input.len() > 1 << 20 && size <= 1 << 18;
    let rest = input.get(start + size..).filter(|_| pays).unwrap_or_default();
    &rest[..rest.len().min(size)]
}

/// The shares that are not yet asked for.
pub(crate) struct Shares<'a>(std::slice::Chunks<'a, u8>);

impl<'a> Shares<'a> {
    #[inline(always)]
    pub fn of(bytes: &'a [u8]) -> Self {
        Self(bytes.chunks(bytes.len().div_ceil(SHARES).max(1).next_multiple_of(CACHE_LINE)))
    }

    #[inline(always)]
    pub fn fetch_next(&mut self, isa: impl Isa) {
        for line in self.0.next().unwrap_or_default().iter().step_by(CACHE_LINE) {
            isa.prefetch(line);
        }
    }
}
