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
        for position in 0..length {
            let column: [L::Llr; GROUP] = std::array::from_fn(|lane| llrs[starts[lane % L::COUNT] + position]);
            out[position] = load(lanes, &column);
        }
        return;
    }
    // A square tile is transposed within 16-byte blocks, `side` frames at a time, and then the
    // blocks are transposed. The last tile overlaps its neighbour so as not to read past the end.
    let side = 16 / size_of::<L::Llr>();
    let blocks = L::COUNT / side;
    let is_long = size_of_val(out) >= 1 << 19;
    let mut frames = [&llrs[..length]; GROUP];
    for (frame, &start) in frames.iter_mut().zip(starts).take(L::COUNT) {
        *frame = &llrs[start..][..length];
    }
    let mut tile = [[lanes.zero(); 16]; 4];
    // One more overlap at the start puts the other loads on cache lines, where all frames allow.
    let is_worth_it = length.is_multiple_of(L::COUNT) && length >= 4 * L::COUNT;
    let skew = if is_worth_it { llrs.as_ptr().addr() % size_of::<L::Reg>() / size_of::<L::Llr>() } else { 0 };
    for first in (0..length + skew).step_by(L::COUNT) {
        let first = first.saturating_sub(skew).min(length - L::COUNT);
        for block in 0..blocks {
            let mut rows = [lanes.zero(); 16];
            for row in 0..side {
                rows[row] = load(lanes, &frames[block * side + row][first..first + L::COUNT]);
            }
            // The CPU does not follow this many streams by itself.
            if is_long && first + 4 * L::COUNT < length {
                for frame in &frames[block * side..][..side] {
                    lanes.prefetch(&bytemuck::bytes_of(&frame[first + 4 * L::COUNT])[0]);
                }
            }
            tile[block] = shuffle(
                rows,
                side,
                #[inline(always)]
                |a, b| lanes.zip(size_of::<L::Llr>(), a, b),
            );
        }
        let out = &mut out[first..][..L::COUNT];
        for column in 0..side {
            let parts = [tile[0][column], tile[1][column], tile[2][column], tile[3][column]];
            let parts = shuffle(
                parts,
                blocks,
                #[inline(always)]
                |a, b| lanes.zip_blocks(a, b),
            );
            for block in 0..blocks {
                out[block * side + column] = parts[block];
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
