//! Successive cancellation of a node of 64 inputs, in registers.
//!
//! A node with fewer LLRs than a register has lanes is repeated all over it, and so are its flags.
//! One swap then brings its halves together, and its children are repeated in turn.

use std::marker::PhantomData;

use convpolar_lanes::Across;
use convpolar_lanes::bits::low_bits;

use crate::llrs::packed::transform_word;
use crate::llrs::row::{Row, below, blend, both_sums, every, last_quarter, row, row_bits, unrolled};

/// How a node is decoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// One child after the other.
    Both,
    /// If no LLR is 0 and the hard decisions are a codeword, then every check keeps their parity and
    /// every sum adds LLRs of one sign, so they are the result. If not, as [`Both`](Self::Both).
    Guess,
    /// The first child is frozen.
    SecondOnly,
    /// The node is not in the code, and has the LLRs of its second child twice.
    Stretched,
    /// The second half of a code of two rows, whose second child is the last quarter.
    SecondHalf,
    /// All inputs are frozen.
    Frozen,
    /// The hard decisions.
    Hard,
    /// Only the last input is not frozen.
    Repetition,
    /// The hard decisions, with the first of the least sure ones flipped if their parity is odd.
    Parity,
}

/// The kinds of a tree's nodes. The root is number 1, and the children of `n` are `2n` and `2n + 1`.
pub(super) type Kinds = [Kind; 128];

/// What a tree reads besides its LLRs.
pub(super) struct Context<'a, T> {
    pub kinds: &'a Kinds,
    /// The channel and the flags of the whole code.
    pub channel: &'a [T],
    pub flags: &'a [T],
}

/// The decoder of the nodes of one size. It uses only as many registers of a row as they fill.
pub(super) trait Tree {
    const SIZE: usize;

    /// The flags of node `number`, whose information inputs are the low bits of `information`.
    fn decode<L: Across, const R: usize>(
        l: L,
        context: &Context<'_, Row<L, R>>,
        llrs: Row<L, R>,
        number: usize,
        information: u64,
    ) -> Row<L, R>;
}

pub(super) struct Two;
pub(super) struct Twice<Half>(PhantomData<Half>);
pub(super) type SixtyFour = Twice<Twice<Twice<Twice<Twice<Two>>>>>;

impl Tree for Two {
    const SIZE: usize = 2;

    #[inline(always)]
    fn decode<L: Across, const R: usize>(
        l: L,
        context: &Context<'_, Row<L, R>>,
        llrs: Row<L, R>,
        number: usize,
        information: u64,
    ) -> Row<L, R> {
        let (own, other) = (llrs[0], l.swap(llrs[0], 1));
        let flags = match context.kinds[number % 128] {
            Kind::Hard | Kind::Stretched => l.hard(own),
            Kind::Repetition => l.hard(l.llr_add(own, other)),
            Kind::Frozen => L::CLEAR,
            _ => {
                let (first, [if_clear, if_set]) = (l.hard(l.llr_check(own, other)), both_sums(l, own, 1));
                let second = if information & 2 == 0 { L::CLEAR } else { l.hard(l.choose(first, if_clear, if_set)) };
                l.xor(l.and(first, l.lower(1)), second)
            }
        };
        [flags; R]
    }
}

impl<Half: Tree> Tree for Twice<Half> {
    const SIZE: usize = 2 * Half::SIZE;

    #[inline(always)]
    fn decode<L: Across, const R: usize>(
        l: L,
        context: &Context<'_, Row<L, R>>,
        llrs: Row<L, R>,
        number: usize,
        information: u64,
    ) -> Row<L, R> {
        let (size, half, kind) = (Self::SIZE, Half::SIZE, context.kinds[number % 128]);
        let hard = row!(Self::SIZE.div_ceil(L::COUNT), |part| l.hard(llrs[part]));
        match kind {
            Kind::Frozen => return [L::CLEAR; R],
            Kind::Hard => return hard,
            Kind::Repetition => return [l.hard(total::<L, R, Self>(l, llrs)); R],
            Kind::Parity if const { Self::SIZE <= 32 } => return single_parity::<L, R, Self>(l, llrs, hard),
            Kind::Guess if const { Self::SIZE >= 8 } => {
                let signs = row_bits!(Self::SIZE.div_ceil(L::COUNT), |part| l.top_bits(llrs[part]));
                let zeros = row_bits!(Self::SIZE.div_ceil(L::COUNT), |part| l.zero_bits(llrs[part]));
                if (transform_word(signs, size) & !information | zeros) & low_bits(size) == 0 {
                    return hard;
                }
            }
            _ => {}
        }

        // The registers from one half to the other, if the node has several.
        let offset = half / L::COUNT;
        let [mut checks, mut if_clear, mut if_set, mut first] = [[L::CLEAR; R]; 4];
        if const { Self::SIZE <= L::COUNT } {
            checks[0] = l.llr_check(llrs[0], l.swap(llrs[0], half));
            [if_clear[0], if_set[0]] = both_sums(l, llrs[0], half);
        }
        unrolled!(part below Half::SIZE / L::COUNT => {
            let (a, b) = (llrs[part], llrs[part + offset]);
            checks[part] = l.llr_check(a, b);
            (if_clear[part], if_set[part]) = (l.llr_add(a, b), l.llr_add(l.llr_neg(a), b));
        });
        if const { Self::SIZE == 64 } && kind == Kind::SecondHalf {
            [if_clear, if_set] = both_last_quarters(l, context);
        }
        let (mut llrs, mut child, mut information) = match kind {
            Kind::SecondOnly => (if_clear, 2 * number + 1, information >> half),
            Kind::Stretched => (llrs, 2 * number + 1, information >> half),
            _ => (checks, 2 * number, information),
        };
        // With one call for both children, the code grows with the height and not with the size.
        let second = loop {
            let flags = Half::decode(l, context, llrs, child, information);
            if child % 2 == 1 {
                break flags;
            }
            (first, child, information) = (flags, child + 1, information >> half);
            llrs = row!(Half::SIZE.div_ceil(L::COUNT), |part| l.choose(first[part], if_clear[part], if_set[part]));
        };
        if const { Self::SIZE <= L::COUNT } {
            return [l.xor(l.and(first[0], l.lower(half)), second[0]); R];
        }
        unrolled!(part below Half::SIZE / L::COUNT => {
            (first[part], first[part + offset]) = (l.xor(first[part], second[part]), second[part]);
        });
        first
    }
}

/// As [`both_sums`], for the last quarter of a code of two rows.
#[inline(always)]
fn both_last_quarters<L: Across, const R: usize>(l: L, context: &Context<'_, Row<L, R>>) -> [Row<L, R>; 2] {
    let mut both = [[L::CLEAR; R]; 2];
    unrolled!(part below R.div_ceil(2) => {
        let ([a, b], [c, d]) = (halves(l, &context.channel[0], part), halves(l, &context.channel[1], part));
        let half = halves(l, &context.flags[0], part);
        both[0][part] = last_quarter(l, [a, b, c, d], half, L::CLEAR);
        both[1][part] = last_quarter(l, [a, b, c, d], half, l.bytes(!0));
    });
    both
}

/// Register `part` of each half of a row.
#[inline(always)]
fn halves<L: Across, const R: usize>(l: L, row: &Row<L, R>, part: usize) -> [L::Reg; 2] {
    if const { R > 1 } {
        return [row[part], row[part + R / 2]];
    }
    let (own, other) = (row[0], l.swap(row[0], 32));
    [l.choose(l.lower(32), other, own), l.choose(l.lower(32), own, other)]
}

/// The sum of a node's LLRs in every lane, added in the order of a chain of second children.
#[inline(always)]
fn total<L: Across, const R: usize, Node: Tree>(l: L, mut llrs: Row<L, R>) -> L::Reg {
    unrolled!(offset in [4, 2, 1] below Node::SIZE / L::COUNT => {
        for part in 0..offset {
            llrs[part] = l.llr_add(llrs[part], llrs[part + offset]);
        }
    });
    let mut sum = llrs[0];
    unrolled!(distance in [32, 16, 8, 4, 2, 1] below Node::SIZE / Node::SIZE.div_ceil(L::COUNT) => {
        sum = l.llr_add(sum, l.swap(sum, distance));
    });
    sum
}

#[inline(always)]
fn single_parity<L: Across, const R: usize, Node: Tree>(l: L, llrs: Row<L, R>, hard: Row<L, R>) -> Row<L, R> {
    let ones = row_bits!(Node::SIZE.div_ceil(L::COUNT), |part| l.top_bits(hard[part])) & low_bits(Node::SIZE);
    // Even parity is so much more likely that a branch takes the rest off the critical path.
    if ones.count_ones().is_multiple_of(2) {
        return hard;
    }
    let mut least = l.llr_abs(llrs[0]);
    unrolled!(part in [1, 2, 3] below Node::SIZE / L::COUNT => least = l.min(least, l.llr_abs(llrs[part])));
    unrolled!(distance in [1, 2, 4, 8, 16] below Node::SIZE / Node::SIZE.div_ceil(L::COUNT) => {
        least = l.min(least, l.swap(least, distance));
    });
    let surer = row_bits!(Node::SIZE.div_ceil(L::COUNT), |part| below(l, least, l.llr_abs(llrs[part])));
    let flips = every(Node::SIZE) << surer.trailing_ones();
    row!(Node::SIZE.div_ceil(L::COUNT), |part| blend(l, flips, part, hard[part], l.xor(hard[part], l.bytes(!0))))
}
