//! The loop of a pass with many registers. Near the channel only the number of instructions counts,
//! so the usual kinds of pass have a loop of their own, with no branch and their indices in registers.

use convpolar_lanes::Lanes;
use convpolar_lanes::shuffles::{Reg, Shuffles};

use super::indices::{PICKS, TERMS};
use super::least::usual_bytes;
use super::memory::{Memory, load_pieces, pieces};
use super::pass::{Finish, Pass, Work, finished, fold, least_term, spread};

/// Runs a pass whose changes, if any, are in memory.
#[inline(never)]
pub(super) fn run<S: Shuffles>(s: S, pass: &Pass, memory: Memory) {
    let normalises = pass.finish == Finish::Normalise;
    let is_usual = pass.finish == Finish::Store || (normalises && usize::from(pass.bytes) == usual_bytes::<S>());
    macro_rules! loops {
        ($(($terms:literal, $folds:literal, $normalises:literal))+) => {
            match (pass.work, normalises) {
                $((Work { terms: $terms, folds: $folds, shifts }, $normalises) if const { S::IS_TUNED } && is_usual => {
                    match shifts {
                        true => run_usual::<S, $terms, $folds, true, $normalises>(s, pass, memory),
                        false => run_usual::<S, $terms, $folds, false, $normalises>(s, pass, memory),
                    }
                })+
                _ => s.run(
                    #[inline(always)]
                    move || each_register(s, pass, memory, pass.indices.pairs::<S>(), pass.work, pass.finish, pass.bytes),
                ),
            }
        };
    }
    loops!((1, false, false)(2, false, false)(2, false, true)(2, true, false)(2, true, true)(4, false, false)(
        4, false, true
    ));
}

#[inline(always)]
fn run_usual<S: Shuffles, const COUNT: u8, const FOLDS: bool, const SHIFTS: bool, const NORMALISES: bool>(
    s: S,
    pass: &Pass,
    memory: Memory,
) {
    s.run(
        #[inline(always)]
        move || {
            let Some(&indices) = pass.indices.pairs::<S>().first_chunk::<{ TERMS + 4 }>() else { return };
            let work = Work { terms: COUNT, folds: FOLDS, shifts: SHIFTS };
            let finish = if NORMALISES { Finish::Normalise } else { Finish::Store };
            each_register(s, pass, memory, &indices, work, finish, usual_bytes::<S>() as u8);
        },
    );
}

#[inline(always)]
fn each_register<S: Shuffles>(
    s: S,
    pass: &Pass,
    memory: Memory,
    indices: &[[Reg<S>; 2]],
    work: Work,
    finish: Finish,
    bytes: u8,
) {
    let ([left, right], nodes) = (pass.operands, pass.nodes.into());
    let steps = [u16::from(pieces::<S>() * left.step), u16::from(pieces::<S>() * right.step)];
    memory.walk(
        pass.registers,
        [pass.out, left.at, right.at, left.changes, right.changes],
        [size_of::<Reg<S>>() as u16, steps[0], steps[1], nodes, nodes],
        #[inline(always)]
        |at| {
            let mut tables = [[load_pieces::<S>(at[1], left.step), load_pieces::<S>(at[2], right.step)]];
            fold(s, indices, work, &mut tables);
            let shifts = match work.shifts {
                true => spread(s, [at[3].load(0), at[4].load(0)], indices[PICKS]),
                false => [s.lanes().zero(); 2],
            };
            let [sums] = least_term(s, indices, work.terms, &tables, &[shifts]);
            at[0].store(0, finished(s, sums, finish, bytes));
        },
    );
}
