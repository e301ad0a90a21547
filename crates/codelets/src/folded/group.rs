//! Folded machines for a group that is too small to fill a batch.

use std::cell::Cell;
use std::sync::Arc;

use convpolar_frames::{BatchMachine, BatchProgram, Frame, Group, ReadMessage, Verdict};
use convpolar_lanes::{Lanes, OutOfMemory, low_bits};
use convpolar_paths::{Ledger, ListMachine, Role, Search, SoftMachine};

use super::folding::Folding;
use super::instruction::Visit;
use super::list::{self, List};
use super::machine::{Machine, Program, Visitor};
use crate::algebra::{Algebra, Lane, Reg};
use crate::engine::SoftProgram;
use crate::visits::LonePath;

impl<A: Algebra> BatchProgram for Program<A> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn BatchMachine>, OutOfMemory> {
        if self.target.list > 1 {
            return Ok(Box::new(list_machine(self)?));
        }
        let Folding { span, capacity, .. } = self.listing.folding;
        let frame = (span == 1).then(|| Frame::new(self.target.sent, self.listing.channel * capacity)).transpose()?;
        Ok(Box::new(Cancellation { machine: Machine::new(self, span > 1)?, frame }))
    }
}

impl<A: Algebra> SoftProgram for Program<A> {
    fn soft_machine(self: Arc<Self>, roles: Arc<[Role]>) -> Result<Box<dyn SoftMachine>, OutOfMemory> {
        let target = self.target;
        list_machine(self)?.soft(target, roles)
    }
}

fn list_machine<A: Algebra>(program: Arc<Program<A>>) -> Result<ListMachine<A::Lanes>, OutOfMemory> {
    let lanes = program.algebra.lanes();
    let target = program.target;
    let forks = program.listing.information;
    let frames = if target.list == 1 { program.listing.folding.span } else { 1 };
    let search: Box<dyn Search<A::Lanes>> = if const { !A::HAS_COSTS } {
        unreachable!("it has no list on probabilities")
    } else if target.list == 1 {
        Box::new(Lone { path: LonePath::new(forks)?, machine: Machine::new(program, true)? })
    } else {
        Box::new(Short { list: list::new(&program)?, machine: Machine::new(program, true)? })
    };
    ListMachine::new(lanes, search, target, forks, frames)
}

/// Successive cancellation, of as many frames at a time as a node has lanes.
struct Cancellation<A: Algebra> {
    machine: Machine<A>,
    /// If that is one, it goes through here and needs no transposing.
    frame: Option<Frame<Lane<A>>>,
}

impl<A: Algebra> BatchMachine for Cancellation<A> {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict {
        let Self { machine, frame } = self;
        let Folding { span, capacity, .. } = machine.program.listing.folding;
        let mut unsure = 0;
        block.fill(0);
        for first in (0..group.frames).step_by(span) {
            if let Some(frame) = frame {
                frame.copy_from(group, first);
                machine.load_frame(frame.all());
            } else {
                group.load(machine.program.algebra.lanes(), first, machine.columns());
                machine.fold_columns();
            }
            let lanes = machine.run(());
            let frames = |bits: u64| (bits & low_bits(span)) << first;
            unsure |= (0..capacity).fold(0, |any, node| any | frames(lanes >> (node * span)));
            for (word, &decided) in block.iter_mut().zip(machine.decided()) {
                *word |= frames(decided.into());
            }
        }
        Verdict { failed: read(block), unsure }
    }
}

/// The search of one frame's paths.
struct Short<A: Algebra> {
    machine: Machine<A>,
    list: List<A>,
}

impl<A: Algebra> Search<A::Lanes> for Short<A> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.columns()
    }

    fn run(&mut self, ledger: Option<&mut Ledger>) {
        self.machine.fold_columns();
        list::search(&mut self.machine, &mut self.list, ledger);
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        self.list.paths.costs()
    }

    fn read_back(&mut self, _: usize, block: &mut [u64]) {
        self.list.read_back(block);
    }
}

/// The search of a list of 1.
struct Lone<A: Algebra> {
    machine: Machine<A>,
    path: LonePath<A::Lanes>,
}

impl<L: Lanes> Visitor<L> for (L, &mut LonePath<L>, &mut Ledger) {
    #[inline(always)]
    fn visit(&mut self, visit: Visit, penalties: [L::Reg; 2], words: &[Cell<L::Word>]) {
        let (l, path, ledger) = self;
        path.visit(*l, ledger, visit.action, penalties, &words[visit.word as usize]);
    }
}

impl<A: Algebra> Search<A::Lanes> for Lone<A> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.columns()
    }

    fn impose(&mut self, inputs: Option<&[u64]>, first: usize) {
        self.path.restart(inputs, first);
    }

    fn run(&mut self, ledger: Option<&mut Ledger>) {
        let ledger = ledger.expect("a list of 1 only serves a ledger");
        self.machine.fold_columns();
        self.machine.run((self.machine.program.algebra.lanes(), &mut self.path, ledger));
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        self.path.costs()
    }

    fn read_back(&mut self, _: usize, block: &mut [u64]) {
        block.copy_from_slice(self.path.bits());
    }
}
