//! From a plan to instructions: follows which levels have changes, and hands them down when a
//! table is made or a trace goes by.

use std::sync::Arc;

use convpolar_lanes::shuffles::BANK;
use convpolar_schedule::{Action, Gap, ParityMask, Plan, Step, Trace, combine};

use crate::carry::Bytes;
use crate::commit::Commit;
use crate::emitter::{Emitter, Place, Side};
use crate::indices::MOST_TERMS;
use crate::instruction::{Instruction, Listing};
use crate::level::LevelSum;
use crate::loops::Finish;
use crate::memory::{Sizes, Tables, ZEROS};
use crate::parity::Parity;
use crate::sums;
use crate::sums::Sum;

/// The most bytes that all parity inputs may flip, for each input of the code.
const MOST_FLIPS: usize = 256;

/// What a level holds at some point of the plan.
#[derive(Clone, Copy, Default)]
struct Level {
    tables: Tables,
    /// The cone that the tables were made by.
    cone: usize,
    /// Where its changes are, if there are any.
    changes: Option<u32>,
}

struct Lowering<'a> {
    plan: &'a Plan,
    sizes: Sizes,
    steps: Vec<Step>,
    /// The sums of each cone: to make a table, and to make a choice. Each has a number of its own.
    sums: &'a [[Vec<(usize, Sum)>; 2]],
    emitter: Emitter<'a>,
    levels: Vec<Level>,
    /// The bytes that further parity inputs may flip.
    spare_flips: usize,
}

/// The instructions of `plan`, unless this engine does not serve it.
pub(super) fn lower(plan: &Plan, frozen: &[bool], sizes: Sizes) -> Option<Listing> {
    let shape = &plan.shape;
    let last = plan.shape.levels();
    let mut numbers = 0..;
    let mut sums_of = |contraction, decides| -> Vec<_> {
        sums::of(contraction, decides, (BANK / sizes.lane) as u32)
            .into_iter()
            .zip(&mut numbers)
            .map(|(sum, number)| (number, sum))
            .collect()
    };
    let sums: Vec<_> =
        plan.cones.iter().map(|(_, contraction)| [false, true].map(|decides| sums_of(contraction, decides))).collect();
    let fits = |(_, sum): &(usize, Sum)| {
        (2..=sizes.section / sizes.lane).contains(&sum.entries()) && sum.terms() <= MOST_TERMS
    };
    if !shape.is_triangular() || !sums.iter().flatten().flatten().all(fits) {
        return None;
    }
    let traced = plan.traces.iter().map(|trace| trace.windows.len() - 1).max().unwrap_or(0);
    let stepped = if plan.gaps.is_empty() { traced } else { last };
    let steps = (0..stepped).map(|level| Step::new(shape, level).ok()).collect::<Option<_>>()?;
    let mut masks = plan.parities.masks(frozen, &places_in_result(frozen))?.into_iter().peekable();
    let mut emitter = Emitter::new(plan, sizes);
    let mut levels = vec![Level::default(); last + 1];
    let channel = emitter.tables(Place::Level, shape.inputs(), 2 * sizes.lane);
    levels[last].tables = channel;
    let mut lowering =
        Lowering { plan, sizes, steps, sums: &sums, emitter, levels, spare_flips: MOST_FLIPS * shape.inputs() };

    let mut next = 0;
    let mut traces = plan.traces.iter().peekable();
    let mut gaps = plan.gaps.iter().peekable();
    while next < plan.ops.len() {
        if let Some(gap) = gaps.next_if(|gap| gap.ops <= next) {
            lowering.pass(gap, std::iter::from_fn(|| masks.next_if(|mask| mask.input < gap.inputs.end)).collect())?;
        }
        if let Some(trace) = traces.next_if(|trace| trace.ops.start <= next) {
            lowering.trace(trace);
            next = trace.ops.end;
            continue;
        }
        let op = &plan.ops[next];
        match op.action {
            Action::Contract { cone, normalise } => lowering.contract(op.level(), cone as usize, normalise),
            Action::Decide { cone } if op.level() == 0 => {
                lowering.decide_at_root(cone as usize, lowering.first_kept(next + 1))
            }
            Action::Xor => {}
            _ => return None,
        }
        next += 1;
    }
    lowering.emitter.finish(channel)
}

/// For each input, how many information inputs come before it.
fn places_in_result(frozen: &[bool]) -> Vec<usize> {
    let mut count = 0;
    let mut places = Vec::with_capacity(frozen.len());
    for &is_frozen in frozen {
        places.push(count);
        count += usize::from(!is_frozen);
    }
    places
}

impl Lowering<'_> {
    /// Makes the tables of `level`, relative to the present path. All levels above it are made
    /// next, so their changes only matter for what they change below.
    fn contract(&mut self, level: usize, cone: usize, normalise: bool) {
        self.hand_down(level + 1);
        let children = self.levels[level + 1];
        let finish = if normalise { Finish::Normalise } else { Finish::Store };
        let tables = self.contraction(level, cone, children.changes, finish, false);
        self.levels[level] = Level { tables, cone, changes: None };
    }

    /// Runs the sums of `cone` on the tables below `level`, which have these `changes`.
    fn contraction(
        &mut self,
        level: usize,
        cone: usize,
        changes: Option<u32>,
        finish: Finish,
        decides: bool,
    ) -> Tables {
        let sizes = self.sizes;
        let nodes = self.plan.shape.nodes(level);
        let mut tables = self.levels[level + 1].tables;
        let children = 0..self.plan.cones[cone].0.children;
        let mut sides: Vec<Side> = children.map(|child| Side { tables, first: child * nodes, changes }).collect();
        let sums = &self.sums[cone][usize::from(finish == Finish::Choose)];
        for (stage, (number, sum)) in sums.iter().enumerate() {
            let operands = [Some(&sum.left), sum.right.as_ref()].map(|read| Some(sides[read?.table]));
            // The nodes of a section must find their operands in one section each, and those of a
            // register their changes in one bank. A whole level that fits does.
            let widest = operands.iter().flatten().map(|source| source.tables.stride).max().unwrap_or(0);
            let fits = nodes * widest <= sizes.section && nodes <= BANK;
            let stride = (sum.entries() * sizes.lane).max(if fits { 0 } else { widest.max(sizes.register / BANK) });
            let is_last = stage + 1 == sums.len();
            let place = if is_last && finish != Finish::Choose { Place::Level } else { Place::Sum(stage) };
            tables = self.emitter.tables(place, nodes, stride);
            let (finish, decides) = if is_last { (finish, decides) } else { (Finish::Store, false) };
            self.emitter.sum(LevelSum { sum, number: *number, sides: operands, out: tables, finish, decides });
            sides.push(Side { tables, first: 0, changes: None });
        }
        tables
    }

    /// Moves the changes of all levels above `level` down to it.
    fn hand_down(&mut self, level: usize) {
        for above in 1..level {
            if let Some(at) = self.levels[above].changes.take() {
                self.add_changes(above, self.levels[above].cone, false, Bytes::at(at));
            }
        }
    }

    /// Adds to the children's changes what `bytes`, an index of the table of `cone`, flip in them.
    fn add_changes(&mut self, level: usize, cone: usize, is_choice: bool, bytes: Bytes) {
        let base = self.levels[level + 1].changes;
        let to = self.emitter.bytes(Place::Changes, level + 1);
        self.emitter.carry(level, cone, is_choice, bytes, base.unwrap_or(ZEROS), to);
        self.levels[level + 1].changes = Some(to);
    }

    /// The first level whose tables are not made again after the first `done` loops of the plan.
    fn first_kept(&self, done: usize) -> usize {
        match self.plan.ops[done..].iter().find(|op| op.action != Action::Xor) {
            Some(op) if matches!(op.action, Action::Contract { .. }) => op.level() + 1,
            _ => 1,
        }
    }

    fn decide_at_root(&mut self, cone: usize, first_kept: usize) {
        let choice = self.contraction(0, cone, self.levels[1].changes, Finish::Choose, true);
        let choice = self.emitter.collect(0, choice);
        let cones = &self.plan.cones;
        if cones[cone].0.outputs.len() > 2 {
            self.emitter.hold_choice(choice);
            return self.add_changes(0, cone, true, choice);
        }
        // The older changes need not wait for this choice.
        let level = (1..=first_kept).rfind(|&level| self.plan.shape.nodes(level) <= BANK).unwrap_or(1);
        self.hand_down(level);
        let flipped_by = |bit: usize| {
            let mut bytes = vec![1 << bit];
            for above in 0..level {
                let flips = sums::flips(&cones[if above == 0 { cone } else { self.levels[above].cone }].0, above == 0);
                bytes =
                    flips.iter().flat_map(|flips| bytes.iter().map(|&byte| combine(flips, byte as usize))).collect();
            }
            bytes
        };
        let flips = (0..cones[cone].0.outputs.len()).map(flipped_by).collect();
        let to = self.emitter.bytes(Place::Changes, level);
        self.emitter.flip(choice, flips, self.levels[level].changes.replace(to).is_some(), to);
    }

    /// Takes the present path through `gap`, whose parity inputs have these `masks`. They lie in the windows of the
    /// first level that is not made again next. It fails if they flip too much.
    fn pass(&mut self, gap: &Gap, masks: Vec<ParityMask>) -> Option<()> {
        let level = self.first_kept(gap.ops);
        self.spare_flips = self.spare_flips.checked_sub(masks.len() * self.plan.shape.nodes(level))?;
        let to = self.emitter.bytes(Place::Changes, level);
        let base = self.levels[level].changes.replace(to).unwrap_or(ZEROS);
        for parity in Parity::all(&self.plan.shape, &self.steps[..level], gap, masks, [base, to]) {
            self.emitter.push(Arc::new(Instruction::Parity(parity)));
        }
        Some(())
    }

    /// The best path's changes go down through places of their own, as only a part of it is kept.
    fn trace(&mut self, trace: &Trace) {
        let last = trace.windows.len() - 1;
        let ops = &self.plan.ops;
        let mut changes = self.levels[1].changes;
        for level in 0..last {
            let children = self.levels[level + 1];
            let to = self.emitter.bytes(Place::Traced, level + 1);
            changes = match changes {
                Some(at) if level > 0 => {
                    let base = children.changes.unwrap_or(ZEROS);
                    self.emitter.carry(level, self.levels[level].cone, false, Bytes::at(at), base, to);
                    Some(to)
                }
                _ => children.changes,
            };
            for op in ops[trace.ops.clone()].iter().filter(|op| op.level() == level) {
                if let Action::Decide { cone } = op.action {
                    let choices = self.contraction(level, cone as usize, changes, Finish::Choose, false);
                    let choices = self.emitter.collect(level, choices);
                    self.emitter.carry(level, cone as usize, true, choices, changes.unwrap_or(ZEROS), to);
                    changes = Some(to);
                }
            }
        }
        // The trace's inputs lie in the windows of the first level that is not made again next.
        let level = last.min(self.first_kept(trace.ops.end));
        let to = self.emitter.bytes(Place::Changes, level);
        let places = [changes.unwrap_or(ZEROS), self.levels[level].changes.unwrap_or(ZEROS), to];
        self.emitter.commit(Commit::new(&self.plan.shape, &self.steps, trace, level, places));
        self.levels[level].changes = Some(to);
    }
}
