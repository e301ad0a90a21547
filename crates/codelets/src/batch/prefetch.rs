//! Brings the next batch's LLRs into the cache.
//!
//! They are asked for in [`SHARES`] shares, each by an instruction of its own. Those are spread over the work
//! before, so that they do not hold up the loads that are needed now.

use convpolar_lanes::Isa;

use super::listing::Instruction;

const SHARES: usize = 32;
const CACHE_LINE: usize = 64;

/// Puts an [`Instruction::Prefetch`] for each share among `instructions`, unless they are very few.
pub(super) fn insert(instructions: &mut Vec<Instruction>) {
    let count = instructions.len();
    let mut shares = 0;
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
