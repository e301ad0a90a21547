//! The *bulk* loops, which go over many registers. Near the channel only the number of instructions counts, so the
//! usual kinds have code of their own, with no branch and their indices in registers.

use convpolar_lanes::shuffles::{Reg, Shuffles};
use convpolar_lanes::{Lanes, run_on};

use crate::indices::{OWNERS, TERMS};
use crate::least::usual_bytes;
use crate::loops::{Finish, Loop, Work, finished, halve, least_term, spread};
use crate::memory::{Memory, load_sections, sections};

/// Runs a loop whose changes, if any, are in memory.
#[inline(never)]
pub(super) fn run<S: Shuffles>(s: S, sum_loop: &Loop, memory: Memory) {
    let normalises = sum_loop.finish == Finish::Normalise;
    let is_usual =
        sum_loop.finish == Finish::Store || (normalises && usize::from(sum_loop.bytes) == usual_bytes::<S>());
    macro_rules! loops {
        ($(($terms:literal, $halves:literal, $normalises:literal))+) => {
            match (sum_loop.work, normalises) {
                $((Work { terms: $terms, halves: $halves, shifts }, $normalises) if const { S::IS_TUNED } && is_usual => {
                    match shifts {
                        true => run_usual::<S, $terms, $halves, true, $normalises>(s, sum_loop, memory),
                        false => run_usual::<S, $terms, $halves, false, $normalises>(s, sum_loop, memory),
                    }
                })+
                _ => run_on!(s, move || each_register(s, sum_loop, memory, sum_loop.indices.pairs::<S>(), sum_loop.work, sum_loop.finish, sum_loop.bytes)),
            }
        };
    }
    loops!((1, false, false)(2, false, false)(2, false, true)(2, true, false)(2, true, true)(4, false, false)(
        4, false, true
    ));
}

#[inline(always)]
fn run_usual<S: Shuffles, const COUNT: u8, const HALVES: bool, const SHIFTS: bool, const NORMALISES: bool>(
    s: S,
    sum_loop: &Loop,
    memory: Memory,
) {
    run_on!(s, move || {
        let Some(&indices) = sum_loop.indices.pairs::<S>().first_chunk::<{ TERMS + 4 }>() else { return };
        let work = Work { terms: COUNT, halves: HALVES, shifts: SHIFTS };
        let finish = if NORMALISES { Finish::Normalise } else { Finish::Store };
        each_register(s, sum_loop, memory, &indices, work, finish, usual_bytes::<S>() as u8);
    });
}

#[inline(always)]
fn each_register<S: Shuffles>(
    s: S,
    sum_loop: &Loop,
    memory: Memory,
    indices: &[[Reg<S>; 2]],
    work: Work,
    finish: Finish,
    bytes: u8,
) {
    let [left, right] = sum_loop.operands;
    let nodes = sum_loop.nodes.into();
    let steps = [u16::from(sections::<S>() * left.step), u16::from(sections::<S>() * right.step)];
    memory.walk(
        sum_loop.registers,
        [sum_loop.out, left.at, right.at, left.changes, right.changes],
        [size_of::<Reg<S>>() as u16, steps[0], steps[1], nodes, nodes],
        #[inline(always)]
        |at| {
            let mut tables = [[load_sections::<S>(at[1], left.step), load_sections::<S>(at[2], right.step)]];
            halve(s, indices, work, &mut tables);
            let shifts = match work.shifts {
                true => spread(s, [at[3].load(0), at[4].load(0)], indices[OWNERS]),
                false => [s.lanes().zero(); 2],
            };
            let [sums] = least_term(s, indices, work.terms, &tables, &[shifts]);
            at[0].store(0, finished(s, sums, finish, bytes));
        },
    );
}
