//! Moves lanes within a batch of one or more registers.

use std::cell::Cell;

use convpolar_lanes::{GROUP, Lanes, Sources, Word};
/// The most registers in a batch: 64 lanes of 4 bytes in registers of 32.
pub(super) const MAX_PARTS: usize = 8;

/// A value for each lane of a batch. Only the first `parts` registers count.
pub(super) type PerLane<L> = [<L as convpolar_lanes::Isa>::Reg; MAX_PARTS];

pub(super) const UNMOVED: Sources = {
    let mut sources = [0; GROUP];
    let mut lane = 0;
    while lane < GROUP {
        sources[lane] = lane as u8;
        lane += 1;
    }
    sources
};

/// For each byte of a batch, the byte that it is copied from.
#[derive(Clone, Copy)]
pub(super) struct Shuffle<L: Lanes>(PerLane<L>);

impl<L: Lanes> Shuffle<L> {
    #[inline(always)]
    pub fn new(lanes: L, sources: &Sources, parts: usize) -> Self {
        let mut index = [lanes.zero(); MAX_PARTS];
        for (index, sources) in index[..parts].iter_mut().zip(sources.chunks_exact(L::COUNT)) {
            let index = std::slice::from_mut(index);
            match size_of::<L::Llr>() {
                1 => bytemuck::cast_slice_mut(index).copy_from_slice(sources),
                2 => spread(index, sources, |lane| (u16::from(lane) * 0x0202 + 0x0100).to_le()),
                _ => spread(index, sources, |lane| (u32::from(lane) * 0x0404_0404 + 0x0302_0100).to_le()),
            }
        }
        Self(index)
    }

    /// Register `part` of the shuffled `from`.
    #[inline(always)]
    pub fn part(&self, lanes: L, from: &[L::Reg], part: usize) -> L::Reg {
        lanes.gather(from, self.0[part])
    }
}

#[inline(always)]
fn spread<R: bytemuck::Pod, B: bytemuck::Pod>(index: &mut [R], sources: &[u8], bytes_of: impl Fn(u8) -> B) {
    for (bytes, &source) in bytemuck::cast_slice_mut(index).iter_mut().zip(sources) {
        *bytes = bytes_of(source);
    }
}

/// The move `earlier` followed by the move `later`.
#[inline(always)]
pub(super) fn compose<L: Lanes>(lanes: L, earlier: &Sources, later: &Sources) -> Sources {
    let size = size_of::<L::Reg>();
    let mut from = [lanes.zero(); 2];
    bytemuck::cast_slice_mut(&mut from)[..GROUP].copy_from_slice(earlier);
    let mut both = [0; GROUP];
    for (both, later) in both.chunks_exact_mut(size).zip(later.chunks_exact(size)) {
        both.copy_from_slice(bytemuck::bytes_of(
            &lanes.gather(&from[..GROUP / size], bytemuck::pod_read_unaligned(later)),
        ));
    }
    both
}

/// The mask of register `part`, from a bit for each lane of the batch.
#[inline(always)]
pub(super) fn mask_of<L: Lanes>(lanes: L, bits: u64, part: usize) -> L::Mask {
    lanes.mask(L::Word::low(bits >> (part * L::COUNT)))
}

/// The lanes of a batch where `a` is less than `b`.
#[inline(always)]
pub(super) fn less<L: Lanes>(lanes: L, a: &PerLane<L>, b: &PerLane<L>, parts: usize) -> u64 {
    let mut bits = 0;
    for part in 0..parts {
        bits |= lanes.word(lanes.less(a[part], b[part])).into() << (part * L::COUNT);
    }
    bits
}

#[inline(always)]
pub(super) fn read_bits<L: Lanes>(words: &[Cell<L::Word>]) -> u64 {
    words.iter().enumerate().fold(0, |bits, (part, word)| bits | word.get().into() << (part * L::COUNT))
}

#[inline(always)]
pub(super) fn write_bits<L: Lanes>(words: &[Cell<L::Word>], bits: u64) {
    for (part, word) in words.iter().enumerate() {
        word.set(L::Word::low(bits >> (part * L::COUNT)));
    }
}
