//! From a plan to instructions: follows which levels have changes, and hands them down when a
//! table is made or a trace passes.

use convpolar_schedule::{Action, Cone, Plan, Step, Trace};

use super::broad::{Broad, Search, Shift};
use super::carry::{Bytes, Carry, Collect};
use super::commit::Commit;
use super::emitter::{Emitter, Place};
use super::memory::{Sizes, ZEROS};
use super::narrow::Narrow;
use super::{Finish, Tables};

/// A node's changes are one byte.
const WIDEST_WINDOW: usize = 8;

pub(super) enum Instruction {
    Narrow(Narrow),
    Broad(Broad),
    Shift(Shift),
    Search(Search),
    Collect(Collect),
    /// Holds the block at this place.
    Recall(u32),
    CarryHeld(Carry),
    Carry(Carry),
    /// Appends the root's held choice, of this many inputs, to the decided ones.
    Deliver(usize),
    Commit(Box<Commit>),
}

pub(super) struct Lowered {
    /// Each different instruction once, and the order to run them in.
    pub instructions: Vec<Instruction>,
    pub order: Vec<u32>,
    pub channel: Tables,
    /// The memory of a machine, and the words of the longest trace.
    pub bytes: usize,
    pub words: usize,
}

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
    steps: Vec<Step>,
    emitter: Emitter<'a>,
    levels: Vec<Level>,
}

/// The instructions of `plan`, unless this layout does not serve it.
pub(super) fn lower(plan: &Plan, sizes: Sizes) -> Option<Lowered> {
    let (shape, last) = (&plan.shape, plan.shape.levels());
    let fits = |cone: &Cone| cone.width <= WIDEST_WINDOW && (1..=WIDEST_WINDOW).contains(&cone.outputs.len());
    if !shape.is_triangular() || !plan.cones.iter().all(|(cone, _)| fits(cone)) {
        return None;
    }
    let traced = plan.traces.iter().map(|trace| trace.windows.len() - 1).max().unwrap_or(0);
    let steps = (0..traced).map(|level| Step::new(shape, level).ok()).collect::<Option<_>>()?;
    let mut emitter = Emitter::new(plan, sizes);
    let mut levels = vec![Level::default(); last + 1];
    let channel = emitter.tables(Place::Level(last), shape.inputs(), 2 * sizes.lane);
    levels[last].tables = channel;
    let mut lowering = Lowering { plan, steps, emitter, levels };

    let (mut next, mut traces) = (0, plan.traces.iter().peekable());
    while next < plan.ops.len() {
        if let Some(trace) = traces.next_if(|trace| trace.ops.start <= next) {
            lowering.trace(trace);
            next = trace.ops.end;
            continue;
        }
        let op = &plan.ops[next];
        match op.action {
            Action::Contract { cone, normalise } => lowering.contract(op.level(), cone as usize, normalise),
            Action::Decide { cone } if op.level() == 0 => lowering.decide_at_root(cone as usize),
            Action::Xor => {}
            _ => return None,
        }
        next += 1;
    }
    lowering.emitter.finish(channel)
}

impl Lowering<'_> {
    /// Makes the tables of `level`, relative to the present word. All levels above it are made
    /// next, so their changes only matter for what they change below.
    fn contract(&mut self, level: usize, cone: usize, normalise: bool) {
        for above in 1..=level {
            if let Some(at) = self.levels[above].changes.take() {
                self.add_changes(above, self.levels[above].cone, false, Bytes { at, stride: 1 });
            }
        }
        let (children, finish) = (self.levels[level + 1], if normalise { Finish::Normalise } else { Finish::Store });
        let tables = self.emitter.contraction(level, cone, children.tables, children.changes, finish);
        self.levels[level] = Level { tables, cone, changes: None };
    }

    /// Adds to the children's changes what `bytes`, an index of the table of `cone`, flip in them.
    fn add_changes(&mut self, level: usize, cone: usize, is_choice: bool, bytes: Bytes) {
        let (base, to) = (self.levels[level + 1].changes, self.emitter.bytes(Place::Changes, level + 1));
        self.emitter.carry(level, cone, is_choice, bytes, base.unwrap_or(ZEROS), to);
        self.levels[level + 1].changes = Some(to);
    }

    fn decide_at_root(&mut self, cone: usize) {
        let choice = self.emitter.choices(0, cone, self.levels[1].tables, self.levels[1].changes);
        self.emitter.deliver(self.plan.cones[cone].0.outputs.len());
        self.add_changes(0, cone, true, choice);
    }

    /// The best word's changes go down through places of their own, as only a part of it is kept.
    fn trace(&mut self, trace: &Trace) {
        let (last, ops) = (trace.windows.len() - 1, &self.plan.ops);
        let mut changes = self.levels[1].changes;
        for level in 0..last {
            let (children, to) = (self.levels[level + 1], self.emitter.bytes(Place::Traced, level + 1));
            changes = match changes {
                Some(at) if level > 0 => {
                    let base = children.changes.unwrap_or(ZEROS);
                    self.emitter.carry(level, self.levels[level].cone, false, Bytes { at, stride: 1 }, base, to);
                    Some(to)
                }
                _ => children.changes,
            };
            for op in ops[trace.ops.clone()].iter().filter(|op| op.level() == level) {
                if let Action::Decide { cone } = op.action {
                    let choices = self.emitter.choices(level, cone as usize, children.tables, changes);
                    self.emitter.carry(level, cone as usize, true, choices, changes.unwrap_or(ZEROS), to);
                    changes = Some(to);
                }
            }
        }
        // The trace's inputs lie in the windows of the first level that is not made again next.
        let next = ops[trace.ops.end..].iter().find(|op| op.action != Action::Xor);
        let level = match next {
            Some(op) if matches!(op.action, Action::Contract { .. }) => last.min(op.level() + 1),
            Some(_) => 1,
            None => last,
        };
        let to = self.emitter.bytes(Place::Changes, level);
        let places = [changes.unwrap_or(ZEROS), self.levels[level].changes.unwrap_or(ZEROS), to];
        self.emitter.commit(Commit::new(&self.plan.shape, &self.steps, trace, level, places), [last, level], places);
        self.levels[level].changes = Some(to);
    }
}
