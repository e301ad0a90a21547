//! From frames stored one after another to one frame per lane.

use super::{Element, GROUP, Lanes};
use crate::entry::here;

/// Reads a register from the start of `llrs`, at any alignment, and clips float LLRs.
#[inline(always)]
pub fn load<L: Lanes>(lanes: L, llrs: &[L::Llr]) -> L::Reg {
    let reg = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&llrs[..L::COUNT]));
    if !L::Llr::IS_FLOAT {
        return reg;
    }
    let sure = lanes.splat(L::Llr::SURE);
    lanes.llr_max(lanes.llr_min(reg, sure), lanes.llr_neg(sure))
}

/// Fills each register of `out` with one position of the frames that start at `starts` in `llrs`.
#[inline(never)]
pub fn frames_to_lanes<L: Lanes>(lanes: L, llrs: &[L::Llr], starts: &[usize; GROUP], out: &mut [L::Reg]) {
    lanes.run(
        here!(),
        #[inline(always)]
        move || transpose(lanes, llrs, starts, out),
    );
}

#[inline(always)]
fn transpose<L: Lanes>(lanes: L, llrs: &[L::Llr], starts: &[usize; GROUP], out: &mut [L::Reg]) {
    let length = out.len();
    if length < L::COUNT {
        return transpose_short(lanes, llrs, starts, out);
    }
    // The last tile overlaps its neighbour so as not to read past the end.
    let is_long = size_of_val(out) >= 1 << 19;
    let mut frames = [&llrs[..length]; GROUP];
    for (frame, &start) in frames.iter_mut().zip(starts).take(L::COUNT) {
        *frame = &llrs[start..][..length];
    }
    // One more overlap at the start puts the other loads on cache lines, where all frames allow.
    let is_worth_it = length.is_multiple_of(L::COUNT) && length >= 4 * L::COUNT;
    let skew = if is_worth_it { llrs.as_ptr().addr() % size_of::<L::Reg>() / size_of::<L::Llr>() } else { 0 };
    for first in (0..length + skew).step_by(L::COUNT) {
        let first = first.saturating_sub(skew).min(length - L::COUNT);
        let row = inlined(
            #[inline(always)]
            |lane: usize| {
                // The CPU does not follow this many streams by itself.
                if is_long && first + 4 * L::COUNT < length {
                    lanes.prefetch(&bytemuck::bytes_of(&frames[lane][first + 4 * L::COUNT])[0]);
                }
                load(lanes, &frames[lane][first..first + L::COUNT])
            },
        );
        transpose_tile(lanes, row, &mut out[first..][..L::COUNT]);
    }
}

/// Lets a closure in a `let` carry `#[inline(always)]`, which only arguments may.
#[inline(always)]
pub fn inlined<F>(closure: F) -> F {
    closure
}

/// For frames shorter than a register. Each load takes in what follows its frame, which is dropped.
#[inline(always)]
fn transpose_short<L: Lanes>(lanes: L, llrs: &[L::Llr], starts: &[usize; GROUP], out: &mut [L::Reg]) {
    // The last LLRs, with room to read on.
    let (tail, mut padded) = (llrs.len().saturating_sub(L::COUNT), [bytemuck::Zeroable::zeroed(); 2 * GROUP]);
    padded[..llrs.len() - tail].copy_from_slice(&llrs[tail..]);
    let row = inlined(
        #[inline(always)]
        |lane: usize| {
            load(lanes, if starts[lane] < tail { &llrs[starts[lane]..] } else { &padded[starts[lane] - tail..] })
        },
    );
    transpose_tile(lanes, row, out);
}

/// Transposes a square tile, and stores as many of the results as `out` has room for. It goes first
/// within 16-byte blocks, `side` rows at a time, and then the blocks are transposed.
#[inline(always)]
fn transpose_tile<L: Lanes>(lanes: L, row: impl Fn(usize) -> L::Reg, out: &mut [L::Reg]) {
    let side = 16 / size_of::<L::Llr>();
    let (blocks, mut tile) = (L::COUNT / side, [[lanes.zero(); 16]; 4]);
    for block in 0..blocks {
        let mut rows = [lanes.zero(); 16];
        for (number, each) in rows[..side].iter_mut().enumerate() {
            *each = row(block * side + number);
        }
        tile[block] = shuffle(
            rows,
            side,
            #[inline(always)]
            |a, b| lanes.zip(size_of::<L::Llr>(), a, b),
        );
    }
    for column in 0..side {
        let parts = shuffle(
            [tile[0][column], tile[1][column], tile[2][column], tile[3][column]],
            blocks,
            #[inline(always)]
            |a, b| lanes.zip_blocks(a, b),
        );
        for block in 0..blocks {
            if let Some(out) = out.get_mut(block * side + column) {
                *out = parts[block];
            }
        }
    }
}

/// Transposes the first `count` of `rows`: `log2(count)` perfect shuffles do that.
#[inline(always)]
fn shuffle<R: Copy, const N: usize>(mut rows: [R; N], count: usize, zip: impl Fn(R, R) -> [R; 2]) -> [R; N] {
    // Written out, because the compiler keeps the rows in registers only if it unrolls.
    macro_rules! rounds {
        ($($least:literal)+) => {$(
            if count >= $least {
                let before = rows;
                for i in 0..count / 2 {
                    [rows[2 * i], rows[2 * i + 1]] = zip(before[i], before[i + count / 2]);
                }
            }
        )+};
    }
    rounds!(2 4 8 16);
    rows
}

/// From a word for each lane to their *planes*: register `p` has byte `p` of each word.
#[inline(always)]
pub(crate) fn planes<L: Lanes<Llr = i8>>(lanes: L, words: &[u64]) -> [L::Reg; 8] {
    let mut rows: [L::Reg; 8] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..L::COUNT]));
    // A perfect shuffle turns the number of each block, or of each byte of a block, left by one bit.
    macro_rules! perfect_shuffle {
        ($zip:ident($($size:literal)?)) => {
            let before = rows;
            for i in 0..4 {
                [rows[2 * i], rows[2 * i + 1]] = lanes.$zip($($size,)? before[i], before[i + 4]);
            }
        };
    }
    perfect_shuffle!(zip_blocks());
    if L::COUNT == 64 {
        perfect_shuffle!(zip_blocks());
    }
    perfect_shuffle!(zip(1));
    perfect_shuffle!(zip(1));
    perfect_shuffle!(zip(1));
    perfect_shuffle!(zip(1));
    rows
}
