//! The last five levels of a plain polar code, in registers. Near the root a loop is too short to
//! pay for being started, so a branch on the frozen inputs takes its place.

use std::cell::Cell;

use convpolar_lanes::{Lanes, Word, run_on};
use convpolar_schedule::SUBTREE_LEVELS;

const SIZE: usize = 1 << SUBTREE_LEVELS;

/// Decodes the inputs that the first LLRs of `llrs` stand for. The information inputs go to the
/// start of `inputs`, and their encoding to the start of `encoded`.
#[inline(never)]
pub(crate) fn decode<L: Lanes>(
    lanes: L,
    llrs: &[L::Reg],
    frozen: u32,
    inputs: &[Cell<L::Word>],
    encoded: &[Cell<L::Word>],
) {
    let llrs: &[L::Reg; SIZE] = llrs.first_chunk().expect("the level has a table for each input");
    let encoded: &[_; SIZE] = encoded.first_chunk().expect("the level has a word for each input");
    run_on!(lanes, move || {
        let mut inputs = inputs;
        // The compiler can keep these in registers, which it could not do with the rows.
        let mut words = [L::Word::low(0); SIZE];
        size_32(lanes, llrs, frozen, &mut inputs, &mut words);
        encoded.iter().zip(words).for_each(|(encoded, word)| encoded.set(word));
    });
}

/// Takes the inputs of a subtree, but for the first `frozen`, from its encoding: the circuit is
/// its own inverse.
#[inline(always)]
fn deliver<W: Word, const N: usize>(mut words: [W; N], frozen: usize, inputs: &mut &[Cell<W>]) {
    // Constant distances let the compiler keep the words in registers.
    macro_rules! steps {
        ($($distance:literal)+) => {$(
            if const { $distance < N } {
                add_pairs::<W, N, $distance>(&mut words);
            }
        )+};
    }
    steps!(1 2 4 8 16);
    let (taken, rest) = inputs.split_at(N - frozen);
    for at in frozen..N {
        taken[at - frozen].set(words[at]);
    }
    *inputs = rest;
}

/// One step of the circuit, whose gates join wires that are `DISTANCE` apart.
#[inline(always)]
fn add_pairs<W: Word, const N: usize, const DISTANCE: usize>(words: &mut [W; N]) {
    for gate in 0..N / 2 {
        let wire = gate + gate / DISTANCE * DISTANCE;
        words[wire] = words[wire] ^ words[wire + DISTANCE];
    }
}

/// With no input frozen, the best path is the hard decisions.
#[inline(always)]
fn all_information<L: Lanes, const N: usize>(
    l: L,
    llrs: &[L::Reg; N],
    inputs: &mut &[Cell<L::Word>],
    encoded: &mut [L::Word; N],
) {
    for wire in 0..N {
        encoded[wire] = l.word(l.llr_is_negative(llrs[wire]));
    }
    deliver(*encoded, 0, inputs);
}

/// With only the first input frozen, the best path is the hard decisions, with the least sure one
/// flipped if their parity is odd.
#[inline(always)]
fn single_check<L: Lanes, const N: usize>(
    l: L,
    llrs: &[L::Reg; N],
    inputs: &mut &[Cell<L::Word>],
    encoded: &mut [L::Word; N],
) {
    let mut magnitudes = *llrs;
    let mut odd = 0;
    for wire in 0..N {
        encoded[wire] = l.word(l.llr_is_negative(llrs[wire]));
        odd ^= encoded[wire].into();
        magnitudes[wire] = l.llr_abs(llrs[wire]);
    }
    let mut least = [magnitudes[0], magnitudes[1]];
    for wire in 2..N {
        least[wire % 2] = l.min(least[wire % 2], magnitudes[wire]);
    }
    let least = l.min(least[0], least[1]);
    for wire in 0..N {
        let flip = odd & !l.word(l.less(least, magnitudes[wire])).into();
        encoded[wire] = encoded[wire] ^ L::Word::low(flip);
        odd ^= flip;
    }
    deliver(*encoded, 1, inputs);
}

#[inline(always)]
fn size_1<L: Lanes>(l: L, llrs: &[L::Reg; 1], _: u32, inputs: &mut &[Cell<L::Word>], encoded: &mut [L::Word; 1]) {
    all_information(l, llrs, inputs, encoded);
}

/// Defines the decoder of each size, for a subtree with at least one information input, from that
/// of half the size. `encoded` starts as zeros.
macro_rules! sizes {
    ($($name:ident = 2 * $half_name:ident, $half:literal;)+) => {$(
        #[inline(always)]
        fn $name<L: Lanes>(
            l: L,
            llrs: &[L::Reg; 2 * $half],
            frozen: u32,
            inputs: &mut &[Cell<L::Word>],
            encoded: &mut [L::Word; 2 * $half],
        ) {
            if frozen == 0 {
                return all_information(l, llrs, inputs, encoded);
            }
            if const { $half > 1 } && frozen == 1 {
                return single_check(l, llrs, inputs, encoded);
            }
            const ALL: u32 = (1 << $half) - 1;
            let [first, second] = encoded.as_chunks_mut::<$half>().0 else { return };
            let mut half = [l.zero(); $half];
            if frozen & ALL == ALL {
                for i in 0..$half {
                    half[i] = l.llr_add(llrs[i], llrs[i + $half]);
                }
            } else {
                for i in 0..$half {
                    half[i] = l.llr_check(llrs[i], llrs[i + $half]);
                }
                $half_name(l, &half, frozen & ALL, inputs, first);
                for i in 0..$half {
                    half[i] = l.llr_add(l.llr_flip(l.mask(first[i]), llrs[i]), llrs[i + $half]);
                }
            }
            if frozen >> $half == ALL {
                return;
            }
            $half_name(l, &half, frozen >> $half, inputs, second);
            for i in 0..$half {
                first[i] = first[i] ^ second[i];
            }
        }
    )+};
}

sizes! {
    size_2 = 2 * size_1, 1;
    size_4 = 2 * size_2, 2;
    size_8 = 2 * size_4, 4;
    size_16 = 2 * size_8, 8;
    size_32 = 2 * size_16, 16;
}
