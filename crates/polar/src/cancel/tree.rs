//! Successive cancellation of a bough of 64 inputs, in registers.
//!
//! A bough with fewer LLRs than a register has lanes is repeated all over it, and so are its partial sums.
//! One swap then brings its halves together, and its children are repeated in turn.

use std::marker::PhantomData;

use convpolar_lanes::{Across, low_bits, unrolled};
use convpolar_paths::{Strip, below, every, select_in_part, strip, strip_bits};

use super::parity::Parity;
use crate::arithmetic::{both_sums, last_quarter};
use crate::packed::transform_word;

/// How a bough is decoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// One child after the other.
    Both,
    /// The same, where a parity input of the second child may depend on the first.
    Feeding,
    /// If no LLR is 0 and the hard decisions are a codeword, then every check keeps their parity and
    /// every sum adds LLRs of one sign, so they are the result. If not, as [`Both`](Self::Both).
    Guess,
    /// The first child is frozen.
    SecondOnly,
    /// The bough is not in the code, and has the LLRs of its second child twice.
    Inflated,
    /// The second half of a code of two strips, whose second child is the last quarter.
    SecondHalf,
    /// All inputs are 0.
    Frozen,
    /// All inputs are frozen, and some are parity inputs.
    Parity,
    /// The hard decisions.
    Hard,
    /// Only the last input is not frozen.
    Repetition,
    /// The hard decisions, with the first of the least sure ones flipped if their parity is odd.
    SingleCheck,
}

/// The kinds of a tree's boughs. The root is number 1, and the children of `n` are `2n` and `2n + 1`.
pub(super) type Kinds = [Kind; 128];

/// What a tree reads besides its LLRs.
pub(super) struct Context<'a, 'b, T> {
    pub kinds: &'a Kinds,
    /// The channel and the partial sums of the whole code.
    pub channel: &'a [T],
    pub partial_sums: &'a [T],
    pub parity: Parity<'a, 'b>,
}

/// The decoder of the boughs of one size. It uses only as many registers of a strip as they fill.
pub(super) trait Tree {
    const SIZE: usize;

    /// The partial sums of bough `number`, whose information inputs are the low bits of `information`.
    fn decode<L: Across, const R: usize>(
        l: L,
        context: &mut Context<'_, '_, Strip<L, R>>,
        llrs: Strip<L, R>,
        number: usize,
        information: u64,
    ) -> Strip<L, R>;
}

pub(super) struct Two;
pub(super) struct Twice<Half>(PhantomData<Half>);
pub(super) type SixtyFour = Twice<Twice<Twice<Twice<Twice<Two>>>>>;

impl Tree for Two {
    const SIZE: usize = 2;

    #[inline(always)]
    fn decode<L: Across, const R: usize>(
        l: L,
        context: &mut Context<'_, '_, Strip<L, R>>,
        llrs: Strip<L, R>,
        number: usize,
        information: u64,
    ) -> Strip<L, R> {
        let own = llrs[0];
        let other = l.swap(llrs[0], 1);
        let partial_sums = match context.kinds[number % 128] {
            Kind::Hard | Kind::Inflated => l.hard(own),
            Kind::Repetition => l.hard(l.llr_add(own, other)),
            Kind::Frozen => L::CLEAR,
            Kind::Parity => return context.parity.encode::<L, R>(l, number, 2),
            kind => {
                let first = match information & 1 {
                    0 => context.parity.encode::<L, R>(l, 2 * number, 1)[0],
                    _ => l.hard(l.llr_check(own, other)),
                };
                let [if_clear, if_set] = both_sums(l, own, 1);
                let second = if information & 2 != 0 {
                    l.hard(l.select_by_flags(first, if_clear, if_set))
                } else if kind == Kind::Feeding {
                    context.parity.note::<L, R>(l, 2 * number, 1, [first; R]);
                    context.parity.encode::<L, R>(l, 2 * number + 1, 1)[0]
                } else {
                    L::CLEAR
                };
                l.xor(l.and(first, l.first_of_pairs(1)), second)
            }
        };
        [partial_sums; R]
    }
}

impl<Half: Tree> Tree for Twice<Half> {
    const SIZE: usize = 2 * Half::SIZE;

    #[inline(always)]
    fn decode<L: Across, const R: usize>(
        l: L,
        context: &mut Context<'_, '_, Strip<L, R>>,
        llrs: Strip<L, R>,
        number: usize,
        information: u64,
    ) -> Strip<L, R> {
        let size = Self::SIZE;
        let half = Half::SIZE;
        let kind = context.kinds[number % 128];
        let hard = strip!(Self::SIZE.div_ceil(L::COUNT), |part| l.hard(llrs[part]));
        match kind {
            Kind::Frozen => return [L::CLEAR; R],
            Kind::Parity => return context.parity.encode::<L, R>(l, number, size),
            Kind::Hard => return hard,
            Kind::Repetition => return [l.hard(total::<L, R, Self>(l, llrs)); R],
            Kind::SingleCheck if const { Self::SIZE <= 32 } => return single_check::<L, R, Self>(l, llrs, hard),
            Kind::Guess if const { Self::SIZE >= 8 } => {
                let signs = strip_bits!(Self::SIZE.div_ceil(L::COUNT), |part| l.top_bits(llrs[part]));
                let zeros = strip_bits!(Self::SIZE.div_ceil(L::COUNT), |part| l.zero_bits(llrs[part]));
                if (transform_word(signs, size) & !information | zeros) & low_bits(size) == 0 {
                    return hard;
                }
            }
            _ => {}
        }

        // The registers from one half to the other, if the bough has several.
        let offset = half / L::COUNT;
        let [mut checks, mut if_clear, mut if_set, mut first] = [[L::CLEAR; R]; 4];
        if const { Self::SIZE <= L::COUNT } {
            checks[0] = l.llr_check(llrs[0], l.swap(llrs[0], half));
            [if_clear[0], if_set[0]] = both_sums(l, llrs[0], half);
        }
        unrolled!(part below Half::SIZE / L::COUNT => {
            let a = llrs[part];
            let b = llrs[part + offset];
            checks[part] = l.llr_check(a, b);
            if_clear[part] = l.llr_add(a, b);
            if_set[part] = l.llr_add(l.llr_neg(a), b);
        });
        if const { Self::SIZE == 64 } && kind == Kind::SecondHalf {
            [if_clear, if_set] = both_last_quarters(l, context);
        }
        let (mut llrs, mut child, mut information) = match kind {
            Kind::SecondOnly => (if_clear, 2 * number + 1, information >> half),
            Kind::Inflated => (llrs, 2 * number + 1, information >> half),
            _ => (checks, 2 * number, information),
        };
        // With one call for both children, the code grows with the height and not with the size.
        let second = loop {
            let partial_sums = Half::decode(l, context, llrs, child, information);
            if child % 2 == 1 {
                break partial_sums;
            }
            first = partial_sums;
            if matches!(kind, Kind::Feeding | Kind::SecondHalf) {
                context.parity.note::<L, R>(l, child, half, first);
            }
            child += 1;
            information >>= half;
            llrs = strip!(Half::SIZE.div_ceil(L::COUNT), |part| l.select_by_flags(
                first[part],
                if_clear[part],
                if_set[part]
            ));
        };
        if const { Self::SIZE <= L::COUNT } {
            return [l.xor(l.and(first[0], l.first_of_pairs(half)), second[0]); R];
        }
        unrolled!(part below Half::SIZE / L::COUNT => {
            first[part] = l.xor(first[part], second[part]);
            first[part + offset] = second[part];
        });
        first
    }
}

/// As [`both_sums`], for the last quarter of a code of two strips.
#[inline(always)]
fn both_last_quarters<L: Across, const R: usize>(l: L, context: &Context<'_, '_, Strip<L, R>>) -> [Strip<L, R>; 2] {
    let mut both = [[L::CLEAR; R]; 2];
    unrolled!(part below R.div_ceil(2) => {
        let [a, b] = halves(l, &context.channel[0], part);
        let [c, d] = halves(l, &context.channel[1], part);
        let half = halves(l, &context.partial_sums[0], part);
        both[0][part] = last_quarter(l, [a, b, c, d], half, L::CLEAR);
        both[1][part] = last_quarter(l, [a, b, c, d], half, l.bytes(!0));
    });
    both
}

/// Register `part` of each half of a strip.
#[inline(always)]
fn halves<L: Across, const R: usize>(l: L, strip: &Strip<L, R>, part: usize) -> [L::Reg; 2] {
    if const { R > 1 } {
        return [strip[part], strip[part + R / 2]];
    }
    let own = strip[0];
    let other = l.swap(strip[0], 32);
    [l.select_by_flags(l.first_of_pairs(32), other, own), l.select_by_flags(l.first_of_pairs(32), own, other)]
}

/// The sum of a bough's LLRs in every lane, added in the order of a chain of second children.
#[inline(always)]
fn total<L: Across, const R: usize, Bough: Tree>(l: L, mut llrs: Strip<L, R>) -> L::Reg {
    unrolled!(offset in [4, 2, 1] below Bough::SIZE / L::COUNT => {
        for part in 0..offset {
            llrs[part] = l.llr_add(llrs[part], llrs[part + offset]);
        }
    });
    let mut sum = llrs[0];
    unrolled!(distance in [32, 16, 8, 4, 2, 1] below Bough::SIZE / Bough::SIZE.div_ceil(L::COUNT) => {
        sum = l.llr_add(sum, l.swap(sum, distance));
    });
    sum
}

#[inline(always)]
fn single_check<L: Across, const R: usize, Bough: Tree>(l: L, llrs: Strip<L, R>, hard: Strip<L, R>) -> Strip<L, R> {
    let ones = strip_bits!(Bough::SIZE.div_ceil(L::COUNT), |part| l.top_bits(hard[part])) & low_bits(Bough::SIZE);
    // Even parity is so much more likely that a branch takes the rest off the critical path.
    if ones.count_ones().is_multiple_of(2) {
        return hard;
    }
    let mut least = l.llr_abs(llrs[0]);
    unrolled!(part in [1, 2, 3] below Bough::SIZE / L::COUNT => least = l.min(least, l.llr_abs(llrs[part])));
    unrolled!(distance in [1, 2, 4, 8, 16] below Bough::SIZE / Bough::SIZE.div_ceil(L::COUNT) => {
        least = l.min(least, l.swap(least, distance));
    });
    let surer = strip_bits!(Bough::SIZE.div_ceil(L::COUNT), |part| below(l, least, l.llr_abs(llrs[part])));
    let flips = every(Bough::SIZE) << surer.trailing_ones();
    strip!(Bough::SIZE.div_ceil(L::COUNT), |part| select_in_part(
        l,
        flips,
        part,
        hard[part],
        l.xor(hard[part], l.bytes(!0))
    ))
}
