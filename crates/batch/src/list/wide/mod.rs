//! The search for any metric and any number of parts.

mod paths;

use convpolar_lanes::{Isa, OutOfMemory, here};
use convpolar_schedule::Action;
use paths::Paths;

use super::Search;
use crate::algebra::{Algebra, Lane, Reg};
use crate::machine::{Hook, Machine};

pub(super) struct Wide<A: Algebra> {
    machine: Machine<A>,
    paths: Paths<A>,
}

impl<A: Algebra> Wide<A> {
    pub fn new(machine: Machine<A>) -> Result<Self, OutOfMemory> {
        Ok(Self { paths: Paths::new(&machine.program)?, machine })
    }
}

impl<A: Algebra> Search<A::Lanes> for Wide<A> {
    fn channel(&mut self) -> &mut [Reg<A>] {
        self.machine.channel()
    }

    fn run(&mut self, block: &mut [u64]) {
        let (parts, paths) = (self.paths.layout.parts, &mut self.paths);
        paths.restart();
        // One register is much faster when the compiler knows it.
        self.machine.run(
            here!(),
            &[],
            #[inline(always)]
            |hook| {
                if const { !A::IS_MAX_LOG } && parts == 1 { serve(paths, hook, 1) } else { serve(paths, hook, parts) }
            },
        );
        self.machine.program.algebra.lanes().run(
            here!(),
            #[inline(always)]
            || paths.read_back(block),
        );
    }

    fn costs(&self) -> (&[Lane<A>], usize) {
        self.paths.costs()
    }
}

#[inline(always)]
fn serve<A: Algebra>(paths: &mut Paths<A>, hook: Hook<'_, A::Lanes>, parts: usize) {
    let (tables, row, nodes) = (&mut hook.tables[hook.first..], &hook.words[hook.row..], hook.nodes);
    match hook.action {
        Action::Penalise | Action::PenaliseParity => {
            paths.penalise(tables, (hook.action == Action::PenaliseParity).then_some(row), parts)
        }
        Action::Fork { tracker } => paths.fork(tables, &row[..parts], tracker),
        Action::AlignTables { tracker, entries } => paths.align_tables(tracker, tables, nodes, entries.into(), parts),
        Action::AlignRow { tracker } => paths.align_row(tracker, &row[..nodes], parts),
        _ => {}
    }
}
