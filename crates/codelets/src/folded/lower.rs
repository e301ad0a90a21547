//! From the loops of a plan to the instructions of a folded program. This is plain data, compiled once.

use convpolar_schedule::{Action, Arithmetic, Op, Plan};

use super::folding::Folding;
use super::instruction::{Instruction, Loop, OnRows, Split, Stale, Then, Visit, Work};
use super::rows::{CHUNK, Rows, Sum, View, is_short};
use crate::algebra::doubt::{Bookkeeping, Notebook};
use crate::row_sums::alone;
use crate::runners::Runners;
use crate::site::Site;

/// Sums of rows of at most this many words are spelt out word by word.
const SPELT_OUT: u32 = 4;

/// The part of a program that is plain data.
pub(super) struct Listing {
    pub folding: Folding,
    pub instructions: Vec<Instruction>,
    pub sums: Vec<Sum>,
    /// See [`Site::rows`].
    pub rows: Vec<u32>,
    pub runners: Runners,
    /// The registers of the channel, which come first, and all registers.
    pub channel: usize,
    pub registers: usize,
    /// The words that a list moves at once. No others follow them.
    pub short_words: std::ops::Range<usize>,
    pub trackers: usize,
    /// How many information inputs there are.
    pub information: usize,
}

/// The listing for a back end with this many `lanes`, that `unrolls_all` or not.
pub(super) fn lower(plan: &Plan, folding: Folding, arithmetic: Arithmetic, lanes: usize, unrolls_all: bool) -> Listing {
    let shape = &plan.shape;
    let runners = Runners::new(plan, arithmetic, unrolls_all);
    let channel = folding.registers(shape.inputs());
    let mut places = Vec::new();
    let mut registers = channel;
    for (level, &entries) in plan.table_entries.iter().enumerate() {
        places.push(registers);
        registers += tables(plan, folding, level) * if runners.holds_llrs { 1 } else { entries };
    }
    places.push(0);
    let has_notes = arithmetic == Arithmetic::Likelihood;
    let notebook = has_notes.then(|| Notebook::new(plan, registers, [lanes, folding.span, folding.capacity], 1));
    let listing = Listing {
        folding,
        instructions: Vec::new(),
        sums: Vec::new(),
        rows: Vec::new(),
        runners,
        channel,
        // A split reads beyond the last table.
        registers: notebook.as_ref().map_or(registers + 1, |notebook| notebook.end),
        short_words: 0..0,
        trackers: plan.trackers,
        information: plan.zero_row,
    };
    let rows = Rows::new(plan, folding);
    let mut lowering = Lowering { plan, listing, rows, notebook, places, stale: Stale::default(), sums_done: 0 };
    for (number, op) in plan.ops.iter().enumerate() {
        lowering.lower(op, &plan.ops[number + 1..]);
    }
    let last = lowering.notebook.as_mut().and_then(Notebook::finish);
    lowering.push_bookkeeping(last);
    lowering.push(Work::OnRows(OnRows::Nothing));
    let Lowering { listing, rows, .. } = lowering;
    Listing { sums: rows.sums, short_words: rows.first_short..rows.words.next_multiple_of(CHUNK), ..listing }
}

/// How many registers `level` has for each entry. Below a top level, there is one for each child.
fn tables(plan: &Plan, folding: Folding, level: usize) -> usize {
    let nodes = plan.shape.nodes(level);
    if level > 0 && nodes <= folding.capacity { plan.shape.breadth() } else { folding.registers(nodes) }
}

/// Whether the next input that the `later` loops visit is an information input.
fn precedes_fork(later: &[Op]) -> bool {
    later.iter().find(|op| op.action.visits_input()).is_some_and(|op| matches!(op.action, Action::Fork { .. }))
}

/// A listing in the making.
struct Lowering<'a> {
    plan: &'a Plan,
    listing: Listing,
    rows: Rows,
    notebook: Option<Notebook>,
    /// The first register of each level, the channel included.
    places: Vec<usize>,
    /// What the next loop has to align.
    stale: Stale,
    /// The sums that belong to the instructions so far.
    sums_done: usize,
}

impl Lowering<'_> {
    fn lower(&mut self, op: &Op, later: &[Op]) {
        let plan = self.plan;
        let folding = self.listing.folding;
        let level = op.level();
        let nodes = plan.shape.nodes(level);
        let views: Vec<View> = plan.rows(op).iter().map(|&start| View { start, nodes: nodes as u32 }).collect();
        match op.action {
            Action::Contract { cone, .. } | Action::Decide { cone } => self.push_loop(op, cone as usize, &views),
            Action::Xor => self.push_sum(&views),
            Action::Charge => self.end_root(op, 0, later),
            Action::ChargeParity => {
                let word = self.rows.read(views[0]);
                self.end_root(op, word, later);
            }
            Action::Fork { .. } => {
                let word = self.rows.write(views[0]);
                self.listing.information += 1;
                self.end_root(op, word, later);
            }
            Action::AlignTables { tracker, entries } => {
                let count =
                    tables(plan, folding, level) * if self.listing.runners.holds_llrs { 1 } else { entries.into() };
                self.stale = Stale { tracker, first: self.places[level] as u32, count: count as u32 };
            }
            Action::AlignRow { tracker } if folding.list > 1 && !is_short(folding, nodes) => {
                let first = self.rows.word(views[0]);
                let count = folding.registers(nodes) as u32;
                self.push(Work::OnRows(OnRows::Align(Stale { tracker, first, count })));
            }
            Action::AlignRow { .. } | Action::Subtree { .. } | Action::Observe => {}
        }
    }

    fn push(&mut self, work: Work) {
        let sums = self.rows.sums.len() - std::mem::replace(&mut self.sums_done, self.rows.sums.len());
        self.listing.instructions.push(Instruction { sums: sums as u32, work });
    }

    fn push_loop(&mut self, op: &Op, cone: usize, views: &[View]) {
        let plan = self.plan;
        let listing = &mut self.listing;
        let level = op.level();
        let folding = listing.folding;
        let contraction = &plan.cones[cone].1;
        let rows = listing.rows.len() as u32;
        let (selectors, decided) = views.split_at(contraction.selectors.len());
        listing.rows.extend(selectors.iter().map(|&view| self.rows.read(view)));
        listing.rows.extend(decided.iter().map(|&view| self.rows.write(view)));

        let (runner, [entries, child_entries]) = listing.runners.choose(plan, op);
        let nodes = plan.shape.nodes(level);
        let count = folding.registers(nodes);
        let children = std::array::from_fn(|child| (self.places[level + 1] + child * count * child_entries) as u32);
        let tables = self.places[level] as u32;
        let count = count as u32;
        let decides = matches!(op.action, Action::Decide { .. });
        let normalise = matches!(op.action, Action::Contract { normalise: true, .. });
        let mut site = Site { tables, children, count, rows, decides, normalise, ..Site::default() };
        let [before, after] = self.notebook.as_mut().map_or([None; 2], |notebook| notebook.enter(level, &mut site));
        let then = if !decides && level > 0 && nodes <= folding.capacity {
            let breadth = plan.shape.breadth();
            let lanes = nodes * folding.span;
            let distance = (lanes / breadth) as u8;
            let reach = lanes.next_power_of_two() as u8;
            Then::Split(Split { entries: entries as u16, copies: (entries * (breadth - 1)) as u16, distance, reach })
        } else {
            Then::Keep
        };
        let stale = std::mem::take(&mut self.stale);
        self.push_bookkeeping(before);
        self.push(Work::Loop(Loop { stale, runner, site, then }));
        self.push_bookkeeping(after);
    }

    fn push_bookkeeping(&mut self, bookkeeping: Option<Bookkeeping>) {
        if let Some(bookkeeping) = bookkeeping {
            self.push(Work::Bookkeeping(bookkeeping));
        }
    }

    /// Says what is done with the root's table: `op`, which reads or writes `word`.
    fn end_root(&mut self, op: &Op, word: u32, later: &[Op]) {
        let visit = Visit { action: op.action, word, precedes_fork: precedes_fork(later) };
        match self.listing.instructions.last_mut() {
            Some(Instruction { work: Work::Loop(Loop { then: then @ Then::Keep, .. }), .. }) => {
                *then = Then::Visit(visit)
            }
            _ => unreachable!("a list makes the root's table of each input just before it reads it"),
        }
    }

    /// Appends the sum of all but the last of `views` into the last.
    fn push_sum(&mut self, views: &[View]) {
        let (&target, views) = views.split_last().expect("a sum has a target");
        let nodes = target.nodes;
        let mut terms = [self.plan.zero_row as u32; 3];
        for (term, &view) in terms.iter_mut().zip(views) {
            *term = self.rows.read(view);
        }
        let target = self.rows.write(target);
        let words = self.listing.folding.registers(nodes as usize) as u32;
        if words > SPELT_OUT {
            let pair = alone(terms, target);
            return self.push(Work::OnRows(OnRows::Sum { pair, length: words, zero_row: self.plan.zero_row as u32 }));
        }
        for word in 0..words {
            self.rows.push(target + word, terms, 0, nodes);
            terms[..views.len()].iter_mut().for_each(|term| *term += 1);
        }
    }
}
