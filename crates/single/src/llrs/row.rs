//! Rows, and the arithmetic on them that the decoders share. A *row* is `R` registers that are
//! worked on as one.
//!
//! Hot loops here and in the decoders go by index. `zip` and `array::from_fn` are not always inlined,
//! and a call from a loop spills its registers.

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{Across, Isa, Unaligned, here};

pub(super) type Row<L, const R: usize> = [<L as Isa>::Reg; R];

/// Runs `body` for the listed values, or those below a constant. It compiles faster
/// than a loop that the compiler has to unroll, and is sure to leave constants behind.
macro_rules! unrolled {
    ($name:ident in [$($value:literal),+] below $end:expr => $body:expr) => {{
        $(if const { $value < $end } {
            let $name: usize = $value;
            $body;
        })+
    }};
    ($name:ident in [$($value:literal),+] => $body:expr) => {
        $crate::llrs::row::unrolled!($name in [$($value),+] below usize::MAX => $body)
    };
    ($name:ident below $end:expr => $body:expr) => {
        $crate::llrs::row::unrolled!($name in [0, 1, 2, 3, 4, 5, 6, 7] below $end => $body)
    };
}
pub(super) use unrolled;

/// The row whose register number `part` is `value`, for all parts or for the first `parts`.
macro_rules! row {
    (|$part:ident| $value:expr) => {
        $crate::llrs::row::row!(R, |$part| $value)
    };
    ($parts:expr, |$part:ident| $value:expr) => {{
        let mut row = const { [L::CLEAR; R] };
        $crate::llrs::row::unrolled!($part below $parts => row[$part] = $value);
        row
    }};
}
pub(super) use row;

/// The bits that `value` gives for each of the first `parts` registers, side by side.
macro_rules! row_bits {
    ($parts:expr, |$part:ident| $value:expr) => {{
        let mut bits = 0u64;
        $crate::llrs::row::unrolled!($part below $parts => bits |= $value << ($part * L::COUNT));
        bits
    }};
}
pub(super) use row_bits;

/// Register `part` of a row that has the lanes of `if_set` where `bits` is set.
#[inline(always)]
pub(super) fn blend<L: Across>(l: L, bits: u64, part: usize, if_clear: L::Reg, if_set: L::Reg) -> L::Reg {
    l.blend(bits >> (part * L::COUNT), if_clear, if_set)
}

/// A bit for each lane where cost `a` is below cost `b`.
#[inline(always)]
pub(super) fn below<L: Across>(l: L, a: L::Reg, b: L::Reg) -> u64 {
    l.word(l.less(a, b)).into()
}

/// The LLR of a second child, from those of the node's two halves and the first child's flags.
#[inline(always)]
pub(super) fn add_flipped<L: Across>(l: L, flags: L::Reg, first: L::Reg, second: L::Reg) -> L::Reg {
    l.llr_add(l.negate(flags, first), second)
}

/// The LLR of the last quarter of a plain polar code, from the channel's quarters, the two halves
/// of the flags of the first half, and the flags of the third quarter.
#[inline(always)]
pub(super) fn last_quarter<L: Across>(l: L, channel: [L::Reg; 4], half: [L::Reg; 2], third: L::Reg) -> L::Reg {
    let sum = add_flipped(l, half[1], channel[1], add_flipped(l, third, channel[2], channel[3]));
    add_flipped(l, l.xor(half[0], third), channel[0], sum)
}

/// For a node that is repeated all over a register, with its halves `distance` lanes apart: the LLRs
/// of its second child where the first child's flag is clear, and where it is set. Neither waits for
/// the first child.
#[inline(always)]
pub(super) fn both_sums<L: Across>(l: L, llrs: L::Reg, distance: usize) -> [L::Reg; 2] {
    let flipped = l.negate(l.lower(distance), llrs);
    [l.llr_add(llrs, l.swap(llrs, distance)), l.llr_add(flipped, l.swap(flipped, distance))]
}

/// The word with every `period`-th bit set, from bit 0 on.
#[inline(always)]
pub(super) const fn every(period: usize) -> u64 {
    const WORDS: [u64; 8] =
        [!0, 0x5555_5555_5555_5555, 0x1111_1111_1111_1111, !0 / 0xFF, !0 / 0xFFFF, !0 / 0xFFFF_FFFF, 1, 1];
    WORDS[period.trailing_zeros() as usize % 8]
}

/// The bits `i` of a word that are below `i ^ distance`.
#[inline(always)]
pub(super) const fn lower_bits(distance: usize) -> u64 {
    if distance < 64 { every(2 * distance) * ((1 << distance) - 1) } else { !0 }
}

/// Repeats each of `llrs` over `span` lanes of `registers`, once for each path.
#[inline(never)]
pub(super) fn spread<L: Across>(l: L, llrs: &[L::Llr], span: usize, registers: &mut [L::Reg]) {
    let (unmoved, mut order, shift) = ([L::UNMOVED[0]], [L::CLEAR], span.ilog2());
    for (lane, source) in cast_slice_mut::<_, L::Llr>(&mut order).iter_mut().enumerate() {
        *source = cast_slice(&unmoved)[lane >> shift];
    }
    l.run(
        here!(),
        #[inline(always)]
        move || {
            for (number, register) in registers.iter_mut().enumerate() {
                let first = (number * L::COUNT) >> shift;
                *register = match span {
                    1 => Unaligned::at(llrs, first, 1)[0].0,
                    _ if span >= L::COUNT => l.splat(llrs[first]),
                    _ => l.permute(&[Unaligned::at(llrs, first, 1)[0].0], order[0], L::COUNT),
                };
            }
        },
    );
}

/// Fills `rows` with `zeros`. A call of `memset` would make the caller save all its registers.
#[inline(always)]
pub(super) fn clear<T: Copy>(rows: &mut [T], zeros: T) {
    let zeros = std::hint::black_box(zeros);
    for row in rows {
        *row = zeros;
    }
}
