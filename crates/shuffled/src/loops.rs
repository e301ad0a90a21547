//! A loop makes one sum for all nodes of a level. Each table fits in a section of a register, so one
//! shuffle reads a term for all the nodes that a register holds.

use std::sync::Arc;

use convpolar_lanes::shuffles::{Bank, Reg, Shuffles};
use convpolar_lanes::{Across, Lanes};

use crate::indices::{HALVES, Indices, MOST_TERMS, OWNERS, TERMS};
use crate::least::{choose, least};
use crate::memory::{Memory, first_bank, load_sections, of_bank, sections};

/// What becomes of the result of a sum.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Finish {
    Store,
    /// It is stored less its least entry.
    Normalise,
    /// The index of its least entry is stored.
    Choose,
}

/// The work for each register.
#[derive(Clone, Copy)]
pub(super) struct Work {
    pub terms: u8,
    pub halves: bool,
    /// Whether the operands have changes.
    pub shifts: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Operand {
    pub at: u32,
    /// The place of its first node's changes.
    pub changes: u32,
    /// The bytes from the tables of one section to those of the next.
    pub step: u8,
    /// Whether the register that is held for its side has all its tables.
    pub is_held: bool,
}

pub(super) struct Loop {
    pub indices: Arc<Indices>,
    pub operands: [Operand; 2],
    /// It writes `registers` registers from `out` on, each with the results of `nodes` nodes.
    pub out: u32,
    pub registers: u32,
    pub nodes: u8,
    /// The bytes of a node's entries.
    pub bytes: u8,
    pub work: Work,
    /// Whether the operands' changes are too many to be held.
    pub reads_changes: bool,
    pub finish: Finish,
}

impl Loop {
    /// The tables of `N` registers, halved.
    #[inline(always)]
    fn load<S: Shuffles, const N: usize>(&self, s: S, memory: Memory, held: [Reg<S>; 2]) -> Pairs<S, N> {
        let mut tables = [held; N];
        for (side, &Operand { at, step, is_held, .. }) in self.operands.iter().enumerate() {
            if N > 1 && usize::from(step) == S::SECTION {
                let registers: [Reg<S>; 2] = memory.load(at);
                tables[0][side] = registers[0];
                tables[N - 1][side] = registers[1];
            } else if N > 1 || !is_held {
                for (n, tables) in tables.iter_mut().enumerate() {
                    tables[side] =
                        load_sections::<S>(memory.at(at + n as u32 * u32::from(sections::<S>() * step)), step);
                }
            }
        }
        halve(s, self.indices.pairs::<S>(), self.work, &mut tables);
        tables
    }

    /// For the root's choice, from [`Indices::of_u16`]. One instruction finds the least of all
    /// terms of all entries, and leaves its number in byte 2.
    #[inline(always)]
    pub fn run_on_u16<S: Shuffles>(&self, s: S, memory: Memory, held: [Reg<S>; 2], changes: Bank) -> Bank {
        let [[left, right]] = self.load(s, memory, held);
        let mut index = self.indices.pairs::<S>()[TERMS];
        if self.work.shifts {
            let owners = self.indices.pairs::<S>()[OWNERS];
            for side in 0..2 {
                let shift = of_bank::<S>(s.look_up(changes, first_bank(owners[side])));
                index[side] = s.lanes().xor(index[side], s.lanes_to_units(shift));
            }
        }
        s.least_u16(first_bank(s.lanes().add(s.shuffle_banks(left, index[0]), s.shuffle_banks(right, index[1]))))
    }

    /// For a loop of `N` registers, one or two, which it returns unfinished.
    #[inline(always)]
    pub fn run_short<S: Shuffles, const N: usize>(
        &self,
        s: S,
        memory: Memory,
        held: [Reg<S>; 2],
        changes: Bank,
    ) -> [Reg<S>; N] {
        let tables = self.load(s, memory, held);
        let indices = self.indices.pairs::<S>();
        if !self.work.shifts {
            return least_term(s, indices, self.work.terms, &tables, &[[s.lanes().zero(); 2]; N]);
        }
        let [left, right] = &self.operands;
        let changes = match N > 1 && self.reads_changes {
            true => [memory.load(left.changes), memory.load(right.changes)],
            false => [changes; 2],
        };
        let mut shifts = tables;
        let mut owners = indices[OWNERS];
        for shifts in &mut shifts {
            *shifts = spread(s, changes, owners);
            owners = [
                s.add_bytes(owners[0], s.lanes().bytes(self.nodes)),
                s.add_bytes(owners[1], s.lanes().bytes(self.nodes)),
            ];
        }
        least_term(s, indices, self.work.terms, &tables, &shifts)
    }
}

#[inline(always)]
pub(super) fn finished<S: Shuffles>(s: S, tables: Reg<S>, finish: Finish, bytes: u8) -> Reg<S> {
    match finish {
        Finish::Store => tables,
        Finish::Normalise => s.lanes().sub(tables, least(s, tables, bytes.into())),
        Finish::Choose => choose(s, tables, bytes.into()),
    }
}

/// For each of `N` registers, something of either operand.
pub(super) type Pairs<S, const N: usize> = [[Reg<S>; 2]; N];

#[inline(always)]
pub(super) fn halve<S: Shuffles, const N: usize>(s: S, indices: &[[Reg<S>; 2]], work: Work, tables: &mut Pairs<S, N>) {
    if work.halves {
        let l = s.lanes();
        let halves = indices[HALVES];
        for [left, right] in tables {
            *left = l.min(*left, s.shuffle_banks(*left, halves[0]));
            *right = l.min(*right, s.shuffle_banks(*right, halves[1]));
        }
    }
}

/// What the changes of each lane's node do to the index of either operand.
#[inline(always)]
pub(super) fn spread<S: Shuffles>(s: S, changes: [Bank; 2], owners: [Reg<S>; 2]) -> [Reg<S>; 2] {
    [s.lanes_to_units(s.spread(changes[0], owners[0])), s.lanes_to_units(s.spread(changes[1], owners[1]))]
}

#[inline(always)]
pub(super) fn least_term<S: Shuffles, const N: usize>(
    s: S,
    indices: &[[Reg<S>; 2]],
    terms: u8,
    tables: &Pairs<S, N>,
    shifts: &Pairs<S, N>,
) -> [Reg<S>; N] {
    let l = s.lanes();
    let mut least = [tables[0][0]; N];
    macro_rules! term {
        ($number:expr, $n:expr) => {{
            let [left, right] = indices[TERMS + $number];
            let tables = tables[$n];
            let shifts = shifts[$n];
            l.add(
                s.shuffle(tables[0], s.lanes().xor(left, shifts[0])),
                s.shuffle(tables[1], s.lanes().xor(right, shifts[1])),
            )
        }};
    }
    for n in 0..N {
        least[n] = term!(0, n);
    }
    if terms > 1 {
        for n in 0..N {
            least[n] = l.min(least[n], term!(1, n));
        }
        macro_rules! two_more {
            ($next:expr) => {
                for n in 0..N {
                    least[n] = l.min(least[n], l.min(term!($next, n), term!($next + 1, n)));
                }
            };
        }
        // Written out, because the start of a loop would take longer than most sums.
        if terms > 2 {
            two_more!(2);
            let mut done = 4;
            while done < usize::from(terms) {
                two_more!(done % MOST_TERMS / 4 * 4);
                two_more!(done % MOST_TERMS / 4 * 4 + 2);
                done += 4;
            }
        }
    }
    least
}
