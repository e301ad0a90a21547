//! The searches that run a program, and take over wherever paths have to be charged, forked or moved.
//!
//! What is near the root is moved at once, as it is read again after almost every fork. The rest waits for the program to align it.

use std::sync::Arc;

use convpolar_lanes::{Across, Lanes, OutOfMemory, Word, here};
use convpolar_paths::{
    Ledger, ListMachine, LongList, Search, ShortList, align_bits, align_tables, below, select_in_part, strip,
    strip_bits,
};
use convpolar_schedule::Action;

use super::horizon::Horizon;
use super::listing::Listing;
use super::lone::Lone;
use super::machine::{Hook, Machine};
use super::program::Program;
use crate::algebra::{Algebra, Lane, Reg};
use crate::visits::note;

/// A machine for `program`, whose goal is a list.
pub(super) fn machine<A: Algebra>(program: Arc<Program<A>>) -> Result<ListMachine<A::Lanes>, OutOfMemory> {
    let lanes = program.algebra.lanes();
    let Listing { parts, trackers, forks, most_entries, .. } = program.listing;
    let target = program.target;
    let machine = Machine::new(program)?;
    let span = target.list.next_power_of_two();
    // Being constant, the conditions keep searches that never run from being compiled.
    let search: Box<dyn Search<A::Lanes>> = if parts == 1 && target.list > 1 {
        Box::new(Short::<A, 1, true>::new(machine, ShortList::new(lanes, target.list, span, trackers, forks)?))
    } else if const { !A::HAS_COSTS } {
        unreachable!("a list on probabilities has several paths, in one register")
    } else if target.list == 1 {
        Box::new(Lone::new(machine)?)
    } else if const { A::Lanes::COUNT <= 32 && A::IS_MAX_LOG && !A::Lanes::IS_PORTABLE } && parts == 2 {
        Box::new(Short::<A, 2, false>::new(machine, ShortList::new(lanes, target.list, span, trackers, forks)?))
    } else {
        Box::new(Long { machine, list: LongList::new(lanes, target.list, trackers, forks, most_entries)? })
    };
    ListMachine::new(lanes, search, target, forks, (A::Lanes::COUNT / span).max(1))
}

/// All paths of a batch fit in `R` registers.
struct Short<A: Algebra, const R: usize, const FRAMES: bool> {
    machine: Machine<A>,
    list: ShortList<A::Lanes, R, FRAMES>,
    /// Only a list on probabilities uses it.
    horizon: Horizon<A::Lanes>,
}

impl<A: Algebra, const R: usize, const FRAMES: bool> Short<A, R, FRAMES> {
    fn new(machine: Machine<A>, list: ShortList<A::Lanes, R, FRAMES>) -> Self {
        Self { horizon: Horizon::far(machine.program.algebra.lanes()), machine, list }
    }
}

impl<A: Algebra, const R: usize, const FRAMES: bool> Search<A::Lanes> for Short<A, R, FRAMES> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.channel()
    }

    fn run(&mut self, mut ledger: Option<&mut Ledger>) {
        let algebra = self.machine.program.algebra;
        let span = self.machine.program.target.list.next_power_of_two();
        self.list.restart();
        self.horizon = Horizon::far(algebra.lanes());
        self.machine.prepare();
        self.machine.run(
            here!(),
            &[],
            #[inline(always)]
            |hook| serve_short(algebra, (&mut self.list, &mut self.horizon), span, ledger.as_deref_mut(), hook),
        );
    }

    fn horizons(&self) -> Option<[&[f32]; 2]> {
        let [horizons, base] = [&self.horizon.lanes, self.list.paths.base()].map(std::slice::from_ref);
        (!A::HAS_COSTS).then(|| [bytemuck::cast_slice(horizons), bytemuck::cast_slice(base)])
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        self.list.paths.costs()
    }

    fn read_back(&mut self, _: usize, block: &mut [u64]) {
        self.list.read_back(block);
    }
}

#[inline(always)]
fn serve_short<A: Algebra<Lanes = L>, L: Across, const R: usize, const FRAMES: bool>(
    algebra: A,
    (list, horizon): (&mut ShortList<L, R, FRAMES>, &mut Horizon<L>),
    span: usize,
    mut ledger: Option<&mut Ledger>,
    hook: Hook<'_, L>,
) {
    let Hook { action, listing, tables, words, permutation, first, row, nodes } = hook;
    let l = algebra.lanes();
    let read = |word: usize| strip_bits!(R, |part| words[word + part].get().into());
    let write = |word: usize, bits: u64| {
        (0..R).for_each(|part| words[word + part].set(L::Word::low(bits >> (part * L::COUNT))))
    };
    let [mut zero, mut one] = [[L::CLEAR; R]; 2];
    if action.visits_input() {
        for part in 0..R {
            [zero[part], one[part]] =
                algebra.penalties(&tables[first + part * listing.registers_of(2)..], listing.holds_llrs);
            if let Some(ledger) = &mut ledger {
                note(l, ledger, action, part, [zero[part], one[part]], &words[row..]);
            }
        }
    }
    if const { !A::HAS_COSTS } && action.visits_input() {
        let bits = match action {
            Action::Charge => 0,
            Action::ChargeParity => read(row),
            _ => below(l, one[0], zero[0]),
        };
        let values = [[tables[first], tables[first + 1]], [zero[0], one[0]]];
        horizon.visit(l, list.paths.whole_costs()[0], bits, values, tables[listing.near_notes.start]);
    }
    match action {
        Action::Charge => list.charge(zero, true),
        Action::ChargeParity => {
            list.charge(strip!(|part| select_in_part(l, read(row), part, zero[part], one[part])), true)
        }
        Action::Fork { tracker } => {
            let bits = list.fork(
                !A::IS_MAX_LOG,
                [zero, one],
                tracker,
                #[inline(always)]
                |permutation, taken| {
                    if let Some(ledger) = &mut ledger {
                        ledger.note_move::<L>(&permutation, taken);
                    }
                    if const { !A::HAS_COSTS } {
                        align_tables(l, &mut tables[listing.near_notes.clone()], 1, permutation, span);
                        horizon.admit(l, permutation[0], taken, span);
                    }
                    align_tables(l, &mut tables[listing.near_tables.clone()], 1, permutation, span);
                    for &word in &listing.near_words {
                        write(word as usize, align_bits(l, read(word as usize), permutation, span));
                    }
                },
            );
            write(row, bits);
        }
        Action::AlignTables { tracker, .. } if nodes == 0 => {
            *permutation = list.moved_since(tracker).map(|strip| strip[0])
        }
        Action::AlignTables { tracker, entries } => {
            let Some(permutation) = list.moved_since(tracker) else { return };
            let entries = listing.registers_of(entries);
            align_tables(l, &mut tables[first..][..nodes * entries], entries, permutation, span);
        }
        Action::AlignRow { tracker } => {
            let Some(permutation) = list.moved_since(tracker) else { return };
            for node in 0..nodes / R {
                write(row + R * node, align_bits(l, read(row + R * node), permutation, span));
            }
        }
        _ => {}
    }
    if let Some(ledger) = ledger.filter(|_| action.visits_input()) {
        ledger.advance();
    }
}

/// The paths of one frame take more registers.
struct Long<A: Algebra> {
    machine: Machine<A>,
    list: LongList<A::Lanes>,
}

impl<A: Algebra> Search<A::Lanes> for Long<A> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.channel()
    }

    fn run(&mut self, mut ledger: Option<&mut Ledger>) {
        let algebra = self.machine.program.algebra;
        self.list.restart();
        self.machine.run(
            here!(),
            &[],
            #[inline(always)]
            |hook| serve_long(algebra, &mut self.list, ledger.as_deref_mut(), hook),
        );
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        self.list.costs()
    }

    fn read_back(&mut self, first: usize, block: &mut [u64]) {
        self.list.read_back(first, block);
    }
}

#[inline(always)]
fn serve_long<A: Algebra>(
    algebra: A,
    list: &mut LongList<A::Lanes>,
    mut ledger: Option<&mut Ledger>,
    hook: Hook<'_, A::Lanes>,
) {
    let Hook { action, listing, nodes, .. } = hook;
    let tables = &mut hook.tables[hook.first..];
    let row = &hook.words[hook.row..];
    let earlier = list.transfers().len();
    if action.visits_input() {
        for (part, penalties) in list.penalties.iter_mut().enumerate() {
            *penalties = algebra.penalties(&tables[part * listing.registers_of(2)..], listing.holds_llrs);
            if let Some(ledger) = &mut ledger {
                note(algebra.lanes(), ledger, action, part, *penalties, row);
            }
        }
    }
    match action {
        Action::Charge => list.charge(None),
        Action::ChargeParity => list.charge(Some(row)),
        Action::Fork { tracker } => {
            list.fork(!A::IS_MAX_LOG, tracker);
            if list.transfers().len() > earlier {
                list.move_bits(earlier, hook.words, &listing.near_words);
            }
            list.write_bits(row);
        }
        Action::AlignTables { tracker, entries } => {
            let entries = listing.registers_of(entries);
            list.align_tables(tracker, &mut tables[..nodes * entries], entries);
        }
        Action::AlignRow { tracker } => list.align_row(tracker, &row[..nodes]),
        _ => {}
    }
    if let Some(ledger) = ledger.filter(|_| action.visits_input()) {
        ledger.note_transfers(&list.transfers()[earlier..]);
        ledger.advance();
    }
}
