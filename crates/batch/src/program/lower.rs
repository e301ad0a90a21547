//! From the loops of a plan to instructions.

use convpolar_schedule::{Action, Arithmetic, Op, Plan};

use super::placement::Placement;
use super::runners::{Runners, contraction_of};
use super::tiling::Loop;
use super::{Instruction, Listing, prefetch};
use crate::exact::doubt;

/// Sums of rows this short are spelt out word by word, to run without a branch.
const SHORT_ROW: usize = 4;

/// The listing with the code that `runners` choose, where a batch is `parts` registers of
/// `register_bytes`.
pub(super) fn lower(
    plan: &Plan,
    arithmetic: Arithmetic,
    runners: &mut Runners,
    register_bytes: usize,
    parts: usize,
) -> Listing {
    let holds_llrs = runners.holds_llrs;
    let entries: Vec<usize> = plan.table_entries.iter().map(|&entries| if holds_llrs { 1 } else { entries }).collect();
    let listing = Listing {
        parts,
        holds_llrs,
        channel: plan.shape.inputs() * parts,
        words: plan.words * parts,
        trackers: plan.trackers,
        forks: plan.ops.iter().filter(|op| matches!(op.action, Action::Fork { .. })).count(),
        ..Listing::default()
    };
    let placement = Placement::new(plan, &entries, register_bytes, parts);
    let mut lowering = Lowering { plan, listing, placement, runners };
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
    runners: &'a mut Runners,
}

impl Lowering<'_> {
    fn push_all(&mut self) {
        let plan = self.plan;
        let is_contract = |op: &Op| matches!(op.action, Action::Contract { .. });
        let feeds = |op: &Op, next: &Op| is_contract(op) && is_contract(next) && op.level() == next.level() + 1;
        let mut last_reads = last_reads(plan).into_iter();
        for chain in plan.ops.chunk_by(feeds) {
            let (op, level) = (&chain[0], chain[0].level());
            let row = |number: usize| plan.rows(op).get(number).map_or(0, |row| row * self.listing.parts as u32);
            let instruction = match op.action {
                Action::Contract { .. } | Action::Decide { .. } => {
                    let loops: Vec<_> =
                        chain.iter().zip(&mut last_reads).map(|(op, last)| self.bind(op, last)).collect();
                    self.push_chain(&loops);
                    continue;
                }
                Action::Xor => {
                    self.push_xor(&(0..plan.rows(op).len()).map(row).collect::<Vec<_>>(), self.nodes(level));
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
                    tables: self.placement.find(level, 0, 1),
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
        Loop { runner, level, rows, sizes, decides, normalise, is_last_read }
    }

    /// Appends the sum of all but the last of `rows` into the last.
    fn push_xor(&mut self, rows: &[u32], length: usize) {
        let Listing { instructions, xors, parts, .. } = &mut self.listing;
        let (&target, terms) = rows.split_last().expect("a sum has a target");
        let zero = (self.plan.zero_row * *parts) as u32;
        let sources = |word: u32| std::array::from_fn(|term| terms.get(term).map_or(zero, |row| row + word));
        if length > SHORT_ROW {
            let (sources, count) = (sources(0), terms.len() as u8);
            return instructions.push(Instruction::XorRows { target, sources, count, length: length as u32 });
        }
        let start = xors.len() as u32;
        for word in 0..length as u32 {
            let [a, b, c] = sources(word);
            xors.push([target + word, a, b, c]);
        }
        match instructions.last_mut() {
            Some(Instruction::XorWords(range)) => range.end = xors.len() as u32,
            _ => instructions.push(Instruction::XorWords(start..xors.len() as u32)),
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
