//! The search of a list of 1. Unlike plain successive cancellation it sees the LLR of every input, as a ledger must.

use convpolar_lanes::{Element, Lanes, MOST_LANES, OutOfMemory, Word, here, zeroed};
use convpolar_paths::{Ledger, Search};
use convpolar_schedule::Action;

use super::machine::{Hook, Machine};
use crate::algebra::{Algebra, Lane, Reg};

/// Each lane has the one path of a frame.
pub(super) struct Lone<A: Algebra> {
    machine: Machine<A>,
    /// The bits of each fork, and whether they were imposed.
    bits: Vec<u64>,
    is_imposed: bool,
    /// They are all 0.
    costs: [Lane<A>; MOST_LANES],
}

impl<A: Algebra> Lone<A> {
    pub fn new(machine: Machine<A>) -> Result<Self, OutOfMemory> {
        let bits = zeroed(machine.program.listing.forks)?;
        Ok(Self { machine, bits, is_imposed: false, costs: [Lane::<A>::from_cost_rank(0); MOST_LANES] })
    }
}

impl<A: Algebra> Search<A::Lanes> for Lone<A> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.channel()
    }

    fn impose(&mut self, inputs: Option<&[u64]>, first: usize) {
        self.is_imposed = inputs.is_some();
        for (bits, &word) in self.bits.iter_mut().zip(inputs.unwrap_or_default()) {
            *bits = word >> first;
        }
    }

    fn run(&mut self, ledger: Option<&mut Ledger>) {
        let ledger = ledger.expect("a list of 1 only serves a ledger");
        let algebra = self.machine.program.algebra;
        let l = algebra.lanes();
        let mut forks = 0;
        self.machine.run(
            here!(),
            &[],
            #[inline(always)]
            |Hook { action, listing, tables, words, first, row, .. }| {
                let [zero, one] = algebra.penalties(&tables[first..], listing.holds_llrs);
                let bits = match action {
                    Action::Fork { .. } => {
                        let bits =
                            if self.is_imposed { Word::low(self.bits[forks]) } else { l.word(l.less(one, zero)) };
                        words[row].set(bits);
                        self.bits[forks] = bits.into();
                        forks += 1;
                        bits
                    }
                    Action::ChargeParity => words[row].get(),
                    _ => Word::low(0),
                };
                ledger.note(0, l.select(l.mask(bits), zero, one), l.select(l.mask(bits), one, zero));
                ledger.advance();
            },
        );
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        (&self.costs, 1)
    }

    fn read_back(&mut self, _: usize, block: &mut [u64]) {
        block.copy_from_slice(&self.bits);
    }
}
