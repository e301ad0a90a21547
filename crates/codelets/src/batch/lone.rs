//! The search of a list of 1.

use convpolar_lanes::{OutOfMemory, here};
use convpolar_paths::{Ledger, Search};

use super::machine::{Hook, Machine};
use crate::algebra::{Algebra, Lane, Reg};
use crate::visits::LonePath;

pub(super) struct Lone<A: Algebra> {
    machine: Machine<A>,
    path: LonePath<A::Lanes>,
}

impl<A: Algebra> Lone<A> {
    pub fn new(machine: Machine<A>) -> Result<Self, OutOfMemory> {
        Ok(Self { path: LonePath::new(machine.program.listing.forks)?, machine })
    }
}

impl<A: Algebra> Search<A::Lanes> for Lone<A> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.channel()
    }

    fn impose(&mut self, inputs: Option<&[u64]>, first: usize) {
        self.path.restart(inputs, first);
    }

    fn run(&mut self, ledger: Option<&mut Ledger>) {
        let ledger = ledger.expect("a list of 1 only serves a ledger");
        let algebra = self.machine.program.algebra;
        self.machine.run(
            here!(),
            &[],
            #[inline(always)]
            |Hook { action, listing, tables, words, first, row, .. }| {
                let penalties = algebra.penalties(&tables[first..], listing.holds_llrs);
                self.path.visit(algebra.lanes(), ledger, action, penalties, &words[row]);
            },
        );
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        self.path.costs()
    }

    fn read_back(&mut self, _: usize, block: &mut [u64]) {
        block.copy_from_slice(self.path.bits());
    }
}
