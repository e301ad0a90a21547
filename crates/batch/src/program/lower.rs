//! From the loops of a plan to instructions.

use convpolar_schedule::{Action, Arithmetic, Op, Plan};

use super::placement::Placement;
use super::prefetch::ColdTiles;
use super::runners::{Runners, contraction_of};
use super::sums::{self, Sum};
use super::tiling::Loop;
use super::{Instruction, Listing, prefetch};
use crate::exact::doubt;

/// A narrow list moves the rows and the tables of levels with at most this many nodes at once.
const NEAR_ROWS: usize = 4;
const NEAR_TABLES: usize = 2;

/// The listing with the code that `runners` choose, where a batch is `parts` registers of
/// `register_bytes`, each with this many `lanes`.
pub(super) fn lower(
    plan: &Plan,
    arithmetic: Arithmetic,
    runners: &mut Runners,
    register_bytes: usize,
    lanes: usize,
    parts: usize,
) -> Listing {
    let holds_llrs = runners.holds_llrs;
    let entries: Vec<usize> = plan.table_entries.iter().map(|&entries| if holds_llrs { 1 } else { entries }).collect();
    let listing = Listing {
        parts,
        holds_llrs,
        channel: plan.shape.inputs() * parts,
        words: plan.words * parts,
        zero_row: (plan.zero_row * parts) as u32,
        trackers: plan.trackers,
        forks: plan.ops.iter().filter(|op| matches!(op.action, Action::Fork { .. })).count(),
        ..Listing::default()
    };
    let placement = Placement::new(plan, &entries, register_bytes, parts);
    let is_narrow = parts == 1 && arithmetic.is_max_log();
    let mut lowering =
        Lowering { plan, listing, placement, cold_tiles: ColdTiles::default(), runners, lanes, is_narrow };
    lowering.push_all();
    let mut listing = Listing { registers: lowering.placement.size, ..lowering.listing };
    if arithmetic == Arithmetic::Likelihood {
        doubt::insert(&mut listing);
    }
    prefetch::insert(&mut listing.instructions);
    listing
}

/// A listing in the making.
pub(super) struct Lowering<'a> {
    plan: &'a Plan,
    pub listing: Listing,
    pub placement: Placement,
    pub cold_tiles: ColdTiles,
    runners: &'a mut Runners,
    lanes: usize,
    /// Whether a list would be a narrow one.
    is_narrow: bool,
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
        let ops: Vec<Op> = plan.ops.iter().copied().filter(|op| !self.is_near(op)).collect();
        let (mut last_reads, mut align) = (last_reads(plan).into_iter(), None);
        for chain in ops.chunk_by(goes_with) {
            let (op, level) = (&chain[0], chain[0].level());
            let row = |number: usize| plan.rows(op).get(number).map_or(0, |row| row * self.listing.parts as u32);
            let instruction = match op.action {
                Action::Contract { .. } | Action::Decide { .. } => {
                    let mut loops: Vec<_> =
                        chain.iter().zip(&mut last_reads).map(|(op, last)| self.bind(op, last)).collect();
                    loops[0].align = align.take();
                    self.push_chain(&loops);
                    continue;
                }
                // The loop that reads these tables comes next, and aligns them tile by tile.
                Action::AlignTables { .. } => {
                    align = Some(op.action);
                    continue;
                }
                Action::Xor => {
                    let (sums, zero): (Vec<Sum>, _) =
                        (chain.iter().map(|op| self.sum(op)).collect(), self.listing.zero_row);
                    sums::push_all(&mut self.listing, &sums, zero);
                    continue;
                }
                Action::Subtree { frozen } => {
                    assert!(self.listing.holds_llrs, "the plain polar code has all its codelets");
                    Instruction::Subtree {
                        tables: self.placement.find(level, 0, 1),
                        frozen,
                        inputs: row(0),
                        encoded: row(1),
                    }
                }
                action => Instruction::Hook {
                    action,
                    tables: self.placement.find(0, 0, 1),
                    nodes: self.nodes(level) as u32,
                    row: row(0),
                },
            };
            self.listing.instructions.push(instruction);
        }
    }

    pub fn nodes(&self, level: usize) -> usize {
        self.plan.shape.nodes(level) * self.listing.parts
    }

    /// Chooses the code for a loop of contractions, and lists its rows.
    fn bind(&mut self, op: &Op, is_last_read: bool) -> Loop {
        let (listing, level) = (&mut self.listing, op.level());
        let (runner, sizes) = self.runners.choose(self.plan, op);
        let decides = matches!(op.action, Action::Decide { .. });
        let (rows, normalise) =
            (listing.rows.len() as u32, matches!(op.action, Action::Contract { normalise: true, .. }));
        listing.rows.extend(self.plan.rows(op).iter().map(|row| row * listing.parts as u32));
        let aligns_itself = self.is_narrow && is_last_read && self.runners.moves_children(self.plan, op, self.lanes);
        Loop { runner, level, rows, sizes, decides, normalise, is_last_read, align: None, aligns_itself }
    }

    fn sum(&self, op: &Op) -> Sum {
        let mut terms: Vec<u32> = self.plan.rows(op).iter().map(|row| row * self.listing.parts as u32).collect();
        Sum { target: terms.pop().expect("a sum has a target"), terms, length: self.nodes(op.level()) as u32 }
    }

    /// Whether `op` aligns what is moved at once anyway, which is then noted.
    fn is_near(&mut self, op: &Op) -> bool {
        let (nodes, listing) = (self.nodes(op.level()), &mut self.listing);
        match op.action {
            Action::AlignRow { .. } if self.is_narrow && nodes <= NEAR_ROWS => {
                for word in (self.plan.rows(op)[0]..).take(nodes) {
                    if let Err(place) = listing.near_words.binary_search(&word) {
                        listing.near_words.insert(place, word);
                    }
                }
            }
            Action::AlignTables { entries, .. } if self.is_narrow && nodes <= NEAR_TABLES.min(self.placement.tile) => {
                let first = self.placement.find(op.level(), 0, 1) as usize;
                let end = first + nodes * if listing.holds_llrs { 1 } else { entries.into() };
                listing.near_tables = first..end.max(listing.near_tables.end);
            }
            _ => return false,
        }
        true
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
