//! From the loops of a plan to instructions.

use convpolar_schedule::{Action, Arithmetic, Op, Plan};

use super::listing::{Instruction, Listing};
use super::placement::Placement;
use super::sums::Sum;
use super::tiling::{Loop, Tiler};
use super::{prefetch, sums};
use crate::algebra::doubt::Notebook;
use crate::runners::{Runners, contraction_of};

/// A list moves the rows of levels with at most this many nodes at once; and in one register, the tables too.
const NEAR_ROWS: usize = 4;
const NEAR_TABLES: usize = 2;

/// The listing with the code that `runners` choose, for a `list` of paths in registers of
/// `register_bytes`, each with this many `lanes`.
pub(super) fn lower(
    plan: &Plan,
    arithmetic: Arithmetic,
    runners: &mut Runners,
    register_bytes: usize,
    lanes: usize,
    list: usize,
) -> Listing {
    let parts = list.div_ceil(lanes);
    let holds_llrs = runners.holds_llrs;
    let entries: Vec<usize> = plan.table_entries.iter().map(|&entries| if holds_llrs { 1 } else { entries }).collect();
    let listing = Listing {
        parts,
        holds_llrs,
        channel: plan.shape.inputs() * parts,
        near_notes: plan.shape.inputs() * parts..plan.shape.inputs() * parts + 1,
        words: plan.words * parts,
        zero_row: (plan.zero_row * parts) as u32,
        trackers: plan.trackers,
        forks: plan.ops.iter().filter(|op| matches!(op.action, Action::Fork { .. })).count(),
        most_entries: entries.iter().copied().max().unwrap_or(1),
        ..Listing::default()
    };
    // Notes come right after the channel, as the room for tables is not known yet.
    let has_notes = arithmetic == Arithmetic::Likelihood;
    let notebook = has_notes.then(|| Notebook::new(plan, listing.channel, [lanes, lanes, 1], list));
    let first_table = notebook.as_ref().map_or(listing.channel, |notebook| notebook.end);
    let placement = Placement::new(plan, &entries, register_bytes, parts, first_table);
    let tiler = Tiler { shape: &plan.shape, listing, placement, notebook };
    let mut lowering = Lowering { plan, tiler, runners, lanes, list };
    lowering.push_all();
    let mut listing = Listing { registers: lowering.tiler.placement.size, ..lowering.tiler.listing };
    let last = lowering.tiler.notebook.and_then(|mut notebook| notebook.finish());
    listing.instructions.extend(last.map(Instruction::Bookkeeping));
    prefetch::insert(&mut listing.instructions);
    listing
}

/// A listing in the making.
struct Lowering<'a> {
    plan: &'a Plan,
    tiler: Tiler<'a>,
    runners: &'a mut Runners,
    lanes: usize,
    list: usize,
}

impl Lowering<'_> {
    fn push_all(&mut self) {
        let plan = self.plan;
        let is_contract = |op: &Op| matches!(op.action, Action::Contract { .. });
        let goes_with = |op: &Op, next: &Op| match op.action {
            Action::Contract { .. } => is_contract(next) && op.level() == next.level() + 1,
            Action::Xor => next.action == Action::Xor,
            _ => false,
        };
        // A lone path never moves.
        let is_needed =
            |op: &&Op| self.list > 1 || !matches!(op.action, Action::AlignRow { .. } | Action::AlignTables { .. });
        let (near, ops): (Vec<Op>, Vec<Op>) = plan.ops.iter().filter(is_needed).partition(|op| self.is_near(op));
        near.iter().for_each(|op| self.note_near(op));
        let mut last_reads = last_reads(plan).into_iter();
        let mut align = None;
        for chain in ops.chunk_by(goes_with) {
            let op = &chain[0];
            let level = chain[0].level();
            let row = |number: usize| plan.rows(op).get(number).map_or(0, |row| row * self.tiler.listing.parts as u32);
            let instruction = match op.action {
                Action::Contract { .. } | Action::Decide { .. } => {
                    let mut loops: Vec<_> =
                        chain.iter().zip(&mut last_reads).map(|(op, last)| self.bind(op, last)).collect();
                    loops[0].align = align.take();
                    self.tiler.push_chain(&loops);
                    continue;
                }
                // The loop that reads these tables comes next, and aligns them tile by tile.
                Action::AlignTables { .. } => {
                    align = Some(op.action);
                    self.align_notes(op);
                    continue;
                }
                Action::Xor => {
                    let sums: Vec<Sum> = chain.iter().map(|op| self.sum(op)).collect();
                    let zero = self.tiler.listing.zero_row;
                    sums::push_all(&mut self.tiler.listing, &sums, zero);
                    continue;
                }
                Action::Subtree { frozen } => {
                    assert!(self.tiler.listing.holds_llrs, "the plain polar code has all its codelets");
                    Instruction::Subtree {
                        tables: self.tiler.placement.find(level, 0, 1),
                        frozen,
                        inputs: row(0),
                        encoded: row(1),
                    }
                }
                action => Instruction::Hook {
                    action,
                    tables: self.tiler.placement.find(0, 0, 1),
                    nodes: self.tiler.nodes(level) as u32,
                    row: row(0),
                },
            };
            self.tiler.listing.instructions.push(instruction);
        }
    }

    /// Does to the notes of a level what `op` does to its tables.
    fn align_notes(&mut self, op: &Op) {
        let notes = self.tiler.notebook.as_ref().and_then(|notebook| notebook.doubts(op.level()));
        if let (Some(notes), Action::AlignTables { tracker, .. }) = (notes, op.action) {
            let action = Action::AlignTables { tracker, entries: 1 };
            let hook = Instruction::Hook { action, tables: notes.start as u32, nodes: notes.len() as u32, row: 0 };
            self.tiler.listing.instructions.push(hook);
        }
    }

    /// Chooses the code for a loop of contractions, and lists its rows.
    fn bind(&mut self, op: &Op, is_last_read: bool) -> Loop {
        let listing = &mut self.tiler.listing;
        let level = op.level();
        let (runner, sizes) = self.runners.choose(self.plan, op);
        let decides = matches!(op.action, Action::Decide { .. });
        let rows = listing.rows.len() as u32;
        let normalise = matches!(op.action, Action::Contract { normalise: true, .. });
        listing.rows.extend(self.plan.rows(op).iter().map(|row| row * listing.parts as u32));
        let aligns_itself =
            listing.parts == 1 && is_last_read && self.runners.moves_children(self.plan, op, self.lanes);
        Loop { runner, level, rows, sizes, decides, normalise, is_last_read, align: None, aligns_itself }
    }

    fn sum(&self, op: &Op) -> Sum {
        let mut terms: Vec<u32> = self.plan.rows(op).iter().map(|row| row * self.tiler.listing.parts as u32).collect();
        Sum { target: terms.pop().expect("a sum has a target"), terms, length: self.tiler.nodes(op.level()) as u32 }
    }

    /// Whether `op` aligns what a list moves at once anyway.
    fn is_near(&self, op: &Op) -> bool {
        let most_nodes = match op.action {
            Action::AlignRow { .. } => NEAR_ROWS,
            Action::AlignTables { .. } if self.tiler.listing.parts == 1 => NEAR_TABLES.min(self.tiler.placement.tile),
            _ => 0,
        };
        self.plan.shape.nodes(op.level()) <= most_nodes
    }

    /// Adds what `op` aligns to what a list moves at once.
    fn note_near(&mut self, op: &Op) {
        let nodes = self.plan.shape.nodes(op.level());
        let listing = &mut self.tiler.listing;
        if let Action::AlignTables { entries, .. } = op.action {
            let first = self.tiler.placement.find(op.level(), 0, 1) as usize;
            let end = first + nodes * listing.registers_of(entries);
            listing.near_tables = first..end.max(listing.near_tables.end);
            listing.near_notes.end = listing.near_notes.start + 1 + nodes;
            return;
        }
        for word in (self.plan.rows(op)[0]..).take(nodes).map(|word| word * listing.parts as u32) {
            if let Err(place) = listing.near_words.binary_search(&word) {
                listing.near_words.insert(place, word);
            }
        }
    }
}

/// For each loop of contractions, whether it is the last to read its children's tables.
fn last_reads(plan: &Plan) -> Vec<bool> {
    let mut is_read_later = vec![false; plan.shape.levels() + 1];
    let mut last_reads = Vec::new();
    for (op, (_, decides)) in plan.ops.iter().rev().filter_map(|op| Some((op, contraction_of(op)?))) {
        is_read_later[op.level()] &= decides;
        last_reads.push(!std::mem::replace(&mut is_read_later[op.level() + 1], true));
    }
    last_reads.reverse();
    last_reads
}
