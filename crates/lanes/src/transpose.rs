//! From frames stored one after another to one frame per lane.

// Indices make less work for the optimiser than iterators, and keep rows in registers.
#![allow(clippy::needless_range_loop, clippy::manual_memcpy)]

use bytemuck::Zeroable;

use crate::element::Element;
use crate::entry::run_on;
use crate::vector::{Lanes, MOST_LANES};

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

/// Where the frame of each lane starts. Spare lanes repeat the last frame.
#[derive(Clone, Copy)]
struct Starts {
    length: usize,
    last: usize,
}

impl Starts {
    #[inline(always)]
    fn of(self, lane: usize) -> usize {
        (lane * self.length).min(self.last)
    }
}

/// Fills each register of `out` with one position of the frames in `llrs`, of which there is at least one.
#[allow(unsafe_code, reason = "`run_on!`")]
#[inline(never)]
pub fn frames_to_lanes<L: Lanes>(lanes: L, llrs: &[L::Llr], out: &mut [L::Reg]) {
    let starts = Starts { length: out.len(), last: llrs.len() - out.len() };
    run_on!(lanes, move || transpose(lanes, llrs, starts, out));
}

#[inline(always)]
fn transpose<L: Lanes>(lanes: L, llrs: &[L::Llr], starts: Starts, out: &mut [L::Reg]) {
    let length = out.len();
    if length < L::COUNT {
        return transpose_short(lanes, llrs, starts, out);
    }
    // A few positions at the start put the other loads on cache lines, where all frames allow.
    let is_worth_it = length.is_multiple_of(L::COUNT) && length >= 4 * L::COUNT;
    let skew =
        if is_worth_it { llrs.as_ptr().addr().wrapping_neg() % size_of::<L::Reg>() / size_of::<L::Llr>() } else { 0 };
    let stripe = if length * size_of::<L::Llr>() < LONG_FRAME { STRIPE } else { LONG_STRIPE };
    let mut done = 0;
    while done < length {
        // The last tile overlaps its neighbour so as not to read past the end.
        let first = done.min(length - L::COUNT);
        let tiles = if done < skew { 1 } else { ((length - first) / L::COUNT).min(stripe) };
        transpose_tiles(lanes, &llrs[first..], starts, &mut out[first..][..tiles * L::COUNT]);
        done = if done < skew { skew } else { first + tiles * L::COUNT };
    }
}

/// The tiles that are transposed together. They stay in L1, and each frame is read a few lines at a time.
const STRIPE: usize = 4;
/// Frames of this many bytes come from L3, which delivers longer runs faster.
const LONG_FRAME: usize = 1 << 16;
const LONG_STRIPE: usize = 16;

/// The LLRs in a bank of 16 bytes.
const fn side<L: Lanes>() -> usize {
    16 / size_of::<L::Llr>()
}

/// Transposes square tiles: first their banks, on the way into `out`, and then within the banks.
#[inline(always)]
fn transpose_tiles<L: Lanes>(lanes: L, llrs: &[L::Llr], starts: Starts, out: &mut [L::Reg]) {
    let side = side::<L>();
    let banks = L::COUNT / side;
    let length = out.len();
    for row in 0..side {
        let mut frames = [&llrs[..length]; 4];
        for bank in 0..banks {
            frames[bank] = &llrs[starts.of(bank * side + row)..][..length];
        }
        for (tile, out) in out.chunks_exact_mut(L::COUNT).enumerate() {
            let mut parts = [lanes.zero(); 4];
            for bank in 0..banks {
                parts[bank] = load(lanes, &frames[bank][tile * L::COUNT..]);
            }
            let parts = shuffle(
                parts,
                banks,
                #[inline(always)]
                |a, b| lanes.zip_banks(a, b),
            );
            for bank in 0..banks {
                out[bank * side + row] = parts[bank];
            }
        }
    }
    for out in out.chunks_exact_mut(side) {
        let mut rows = [lanes.zero(); 16];
        for row in 0..side {
            rows[row] = out[row];
        }
        let rows = within_banks(lanes, rows);
        for row in 0..side {
            out[row] = rows[row];
        }
    }
}

/// For frames shorter than a register, whose banks are loaded one by one.
#[inline(always)]
fn transpose_short<L: Lanes>(lanes: L, llrs: &[L::Llr], starts: Starts, out: &mut [L::Reg]) {
    let side = side::<L>();
    let banks = L::COUNT / side;
    let length = out.len();
    let mut llrs = llrs;
    let mut padded;
    if length < side {
        // A bank reaches beyond its frame, so the last one needs room.
        padded = [L::Llr::zeroed(); 16 * MOST_LANES];
        let used = llrs.len().min(L::COUNT * length);
        padded[..used].copy_from_slice(&llrs[..used]);
        llrs = &padded;
    }
    for first in (0..length).step_by(side) {
        // The last bank overlaps the one before.
        let first = first.min(length.saturating_sub(side));
        let llrs = &llrs[first..];
        let mut rows = [lanes.zero(); 16];
        let last = starts.last.min(llrs[side..].len());
        for row in 0..side {
            let mut values = [L::Llr::zeroed(); MOST_LANES];
            for bank in 0..banks {
                let start = Starts { last, ..starts }.of(bank * side + row);
                values[bank * side..][..side].copy_from_slice(&llrs[start..start + side]);
            }
            rows[row] = load(lanes, &values);
        }
        let rows = within_banks(lanes, rows);
        for row in 0..side {
            if let Some(out) = out.get_mut(first + row) {
                *out = rows[row];
            }
        }
    }
}

/// Transposes each bank of the first [`side`] of `rows`.
#[inline(always)]
fn within_banks<L: Lanes>(lanes: L, rows: [L::Reg; 16]) -> [L::Reg; 16] {
    shuffle(
        rows,
        side::<L>(),
        #[inline(always)]
        |a, b| lanes.zip(size_of::<L::Llr>(), a, b),
    )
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
    // A perfect shuffle turns the number of each bank, or of each byte of a bank, left by one bit.
    macro_rules! perfect_shuffle {
        ($zip:ident($($size:literal)?)) => {
            let before = rows;
            for i in 0..4 {
                [rows[2 * i], rows[2 * i + 1]] = lanes.$zip($($size,)? before[i], before[i + 4]);
            }
        };
    }
    perfect_shuffle!(zip_banks());
    if L::COUNT == 64 {
        perfect_shuffle!(zip_banks());
    }
    perfect_shuffle!(zip(1));
    perfect_shuffle!(zip(1));
    perfect_shuffle!(zip(1));
    perfect_shuffle!(zip(1));
    rows
}
