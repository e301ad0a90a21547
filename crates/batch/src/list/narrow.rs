//! The search under max-log when all paths of a batch fit in one register.
//!
//! A move of the paths is then one shuffle, by an *order*. What is near the root is read again after
//! almost every fork, so it is moved at once. The rest waits for the program to align it.

use std::cell::Cell;

use convpolar_lanes::{Across, Element, OutOfMemory, Word, here, zeroed};
use convpolar_schedule::Action;
use convpolar_single::llrs::paths::Paths;

use super::Search;
use crate::algebra::{Algebra, Lane, Reg};
use crate::machine::{Hook, Machine};
use crate::program::Listing;

pub(super) struct Narrow<A: Algebra> {
    machine: Machine<A>,
    history: History<A::Lanes>,
}

/// The paths, with their bits and moves so far.
struct History<L: Across> {
    lanes: L,
    span: usize,
    paths: Paths<L, 1, true>,
    /// For each tracker, the order of the moves since its start, and how many came before that.
    orders: Vec<L::Reg>,
    starts: Vec<usize>,
    /// For each fork so far, the bit of each lane.
    bits: Vec<L::Word>,
    /// For each move, its fork and its order.
    moved_at: Vec<usize>,
    moves: Vec<L::Reg>,
}

impl<A: Algebra> Narrow<A> {
    pub fn new(machine: Machine<A>) -> Result<Self, OutOfMemory> {
        let (program, listing) = (&machine.program, &machine.program.listing);
        let (lanes, span) = (program.algebra.lanes(), program.list.next_power_of_two());
        let history = History {
            lanes,
            span,
            paths: Paths::new(lanes, program.list, span),
            orders: zeroed(listing.trackers)?,
            starts: zeroed(listing.trackers)?,
            bits: zeroed(listing.forks)?,
            moved_at: zeroed(listing.forks)?,
            moves: zeroed(listing.forks)?,
        };
        Ok(Self { machine, history })
    }
}

impl<A: Algebra> Search<A::Lanes> for Narrow<A> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.channel()
    }

    fn run(&mut self, block: &mut [u64]) {
        let history = &mut self.history;
        history.restart(self.machine.program.list);
        self.machine.run(
            here!(),
            &[],
            #[inline(always)]
            |hook| history.serve(hook),
        );
        history.read_back(block);
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        self.history.paths.all_costs()
    }
}

impl<L: Across> History<L> {
    fn restart(&mut self, list: usize) {
        self.paths = Paths::new(self.lanes, list, self.span);
        self.bits.clear();
        self.moved_at.clear();
        self.moves.clear();
    }

    #[inline(always)]
    fn serve(&mut self, Hook { action, listing, tables, words, order, first, row, nodes }: Hook<'_, L>) {
        let (l, span) = (self.lanes, self.span);
        match action {
            Action::Penalise => {
                let [zero, one] = costs(l, listing, &tables[first..]);
                self.charge(l.sub(zero, l.min(zero, one)));
            }
            Action::PenaliseParity => {
                let [zero, one] = costs(l, listing, &tables[first..]);
                self.charge(l.sub(l.select(l.mask(words[row].get()), zero, one), l.min(zero, one)));
            }
            Action::Fork { tracker } => {
                let [zero, one] = costs(l, listing, &tables[first..]);
                let (mut bits, penalty) = (l.word(l.less(one, zero)), l.sub(l.max(zero, one), l.min(zero, one)));
                if let Some(tracker) = tracker.map(usize::from) {
                    (self.orders[tracker], self.starts[tracker]) = (L::UNMOVED[0], self.moves.len());
                }
                if !self.paths.is_settled(&[penalty]) {
                    bits = self.contest(bits, penalty, listing, tables, words);
                }
                words[row].set(bits);
                self.bits.push(bits);
            }
            Action::AlignTables { tracker, .. } if nodes == 0 => *order = Some(self.orders[usize::from(tracker)]),
            Action::AlignTables { tracker, entries } if self.has_moved(tracker) => {
                let count = nodes * if listing.holds_llrs { 1 } else { entries.into() };
                permute_all(l, &mut tables[first..][..count], self.orders[usize::from(tracker)], span);
            }
            Action::AlignRow { tracker } if self.has_moved(tracker) => {
                let order = self.orders[usize::from(tracker)];
                for word in &words[row..][..nodes] {
                    word.set(l.permute_bits(word.get(), order, span));
                }
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn has_moved(&self, tracker: u16) -> bool {
        self.starts[usize::from(tracker)] < self.moves.len()
    }

    /// Charges the paths for a frozen input. Inlined, its constants would be saved around every codelet.
    #[inline(never)]
    fn charge(&mut self, penalty: L::Reg) {
        self.lanes.run(
            here!(),
            #[inline(always)]
            move || {
                self.paths.charge(&[penalty], true);
                self.paths.level_if_saturated();
            },
        );
    }

    /// Lets copies with the other bit, which costs `penalty` more, take the lanes of worse paths.
    /// Returns the `bits` after that.
    #[inline(never)]
    fn contest(
        &mut self,
        bits: L::Word,
        penalty: L::Reg,
        listing: &Listing,
        tables: &mut [L::Reg],
        words: &[Cell<L::Word>],
    ) -> L::Word {
        let (l, span) = (self.lanes, self.span);
        l.run(
            here!(),
            #[inline(always)]
            move || {
                // As an LLR that favours 0, the penalty leaves flags just in the lanes that copies take.
                let llr = if L::Llr::IS_FLOAT { penalty } else { l.min(penalty, l.splat(L::Llr::SURE)) };
                let ([copies], Some([order])) = self.paths.fork(&[llr]) else { return bits };
                permute_all(l, &mut tables[listing.near_tables.clone()], order, span);
                for &word in &listing.near_words {
                    let word = &words[word as usize];
                    word.set(l.permute_bits(word.get(), order, span));
                }
                permute_all(l, &mut self.orders, order, span);
                self.moved_at.push(self.bits.len());
                self.moves.push(order);
                l.permute_bits(bits, order, span) ^ L::Word::low(l.top_bits(copies))
            },
        )
    }

    /// Follows the surviving paths back through the forks, and writes their information inputs.
    fn read_back(&self, block: &mut [u64]) {
        let (l, span) = (self.lanes, self.span);
        l.run(
            here!(),
            #[inline(always)]
            move || {
                // The first fork always moves paths.
                let (mut ancestors, mut end) = (L::UNMOVED[0], block.len());
                for (&fork, &order) in self.moved_at.iter().zip(&self.moves).rev() {
                    for (word, &bits) in block[fork..end].iter_mut().zip(&self.bits[fork..end]) {
                        *word = l.permute_bits(bits, ancestors, span).into();
                    }
                    (ancestors, end) = (l.permute(&[order], ancestors, span), fork);
                }
            },
        );
    }
}

/// The costs of 0 and of 1 in the root's table.
#[inline(always)]
fn costs<L: Across>(l: L, listing: &Listing, root: &[L::Reg]) -> [L::Reg; 2] {
    if listing.holds_llrs { l.costs(root[0]) } else { [root[0], root[1]] }
}

#[inline(always)]
fn permute_all<L: Across>(l: L, registers: &mut [L::Reg], order: L::Reg, span: usize) {
    // With a constant, the kind of shuffle is chosen once for the loop.
    let near = 16 / size_of::<L::Llr>();
    if span <= near {
        let (eights, rest) = registers.as_chunks_mut::<8>();
        for eight in eights {
            for register in eight {
                *register = l.permute(&[*register], order, near);
            }
        }
        for register in rest {
            *register = l.permute(&[*register], order, near);
        }
    } else {
        for register in registers {
            *register = l.permute(&[*register], order, L::COUNT);
        }
    }
}
