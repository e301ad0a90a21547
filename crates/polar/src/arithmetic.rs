//! The operations on LLRs that both walks share.

use convpolar_lanes::{Across, Unaligned, run_on};
use convpolar_paths::permutation;

/// The LLR of a second child, from those of the bough's two halves and the first child's partial sums.
#[inline(always)]
pub(super) fn add_flipped<L: Across>(l: L, partial_sums: L::Reg, first: L::Reg, second: L::Reg) -> L::Reg {
    l.llr_add(l.negate(partial_sums, first), second)
}

/// The LLR of the last quarter of a plain polar code, from the channel's quarters, the two halves
/// of the partial sums of the first half, and the partial sums of the third quarter.
#[inline(always)]
pub(super) fn last_quarter<L: Across>(l: L, channel: [L::Reg; 4], half: [L::Reg; 2], third: L::Reg) -> L::Reg {
    let sum = add_flipped(l, half[1], channel[1], add_flipped(l, third, channel[2], channel[3]));
    add_flipped(l, l.xor(half[0], third), channel[0], sum)
}

/// For a bough that is repeated all over a register, with its halves `distance` lanes apart: the LLRs
/// of its second child where the first child's flag is clear, and where it is set. Neither waits for
/// the first child.
#[inline(always)]
pub(super) fn both_sums<L: Across>(l: L, llrs: L::Reg, distance: usize) -> [L::Reg; 2] {
    let flipped = l.negate(l.first_of_pairs(distance), llrs);
    [l.llr_add(llrs, l.swap(llrs, distance)), l.llr_add(flipped, l.swap(flipped, distance))]
}

/// Repeats each of `llrs` over `span` lanes of `registers`, once for each path.
#[inline(never)]
pub(super) fn spread<L: Across>(l: L, llrs: &[L::Llr], span: usize, registers: &mut [L::Reg]) {
    let shift = span.ilog2();
    let permutation = permutation::<L>(|lane| lane >> shift);
    run_on!(l, move || {
        for (number, register) in registers.iter_mut().enumerate() {
            let first = (number * L::COUNT) >> shift;
            *register = match span {
                1 => Unaligned::load(llrs, first),
                _ if span >= L::COUNT => l.splat(llrs[first]),
                _ => l.permute(&[Unaligned::load(llrs, first)], permutation, L::COUNT),
            };
        }
    });
}

/// Fills `strips` with `zeros`. A call of `memset` would make the caller save all its registers.
#[inline(always)]
pub(super) fn clear<T: Copy>(strips: &mut [T], zeros: T) {
    let zeros = std::hint::black_box(zeros);
    for strip in strips {
        *strip = zeros;
    }
}

/// The LLRs of a bough of `strips` strips, and the halves of its parent's. Those are the `channel` if
/// the `tables` end before them.
#[inline(always)]
pub(super) fn with_parent<'a, T>(tables: &'a mut [T], channel: &'a [T], strips: usize) -> (&'a mut [T], [&'a [T]; 2]) {
    let (own, above) = tables.split_at_mut(2 * strips);
    let parent = &if above.is_empty() { channel } else { above }[..2 * strips];
    (&mut own[strips..][..strips], [&parent[..strips], &parent[strips..][..strips]])
}
