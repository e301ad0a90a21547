//! From the loops of a plan to instructions.

use convpolar_schedule::{Action, Arithmetic, Form, Op, Plan};

use super::placement::Placement;
use super::tiling::{Loop, Runner};
use super::{Instruction, Listing, prefetch};
use crate::exact::doubt;
use crate::schedules;

/// Sums of rows this short are spelt out word by word, to run without a branch.
const SHORT_ROW: usize = 4;

/// Whether a program for `plan` stores each table as one LLR, rather than as two costs. That takes
/// max-log, and a codelet of that form for every contraction. It is the same on all back ends.
pub fn holds_llrs(plan: &Plan, arithmetic: Arithmetic) -> bool {
    let has_llr_form: Vec<[bool; 2]> = (plan.cones.iter())
        .map(|(cone, _)| [false, true].map(|decides| schedules::unrolled(cone, Form::Llrs, decides).is_some()))
        .collect();
    let runs_on_llrs =
        |(cone, decides): (usize, bool)| arithmetic.is_max_log() && has_llr_form[cone][usize::from(decides)];
    plan.ops.iter().filter_map(contraction_of).all(runs_on_llrs)
}

/// The listing for a back end that `unrolls_all` or not, where a batch is `parts` registers of
/// `register_bytes`.
pub(super) fn lower(
    plan: &Plan,
    arithmetic: Arithmetic,
    unrolls_all: bool,
    register_bytes: usize,
    parts: usize,
) -> Listing {
    let holds_llrs = holds_llrs(plan, arithmetic);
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
    let (placement, runners) =
        (Placement::new(plan, &entries, register_bytes, parts), vec![[None; 4]; plan.cones.len()]);
    let mut lowering = Lowering { plan, arithmetic, unrolls_all, listing, placement, runners };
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
    arithmetic: Arithmetic,
    unrolls_all: bool,
    pub listing: Listing,
    pub placement: Placement,
    /// For each contraction, by whether it reads the channel and whether it decides.
    runners: Vec<[Option<Runner>; 4]>,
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
        let (number, decides) = contraction_of(op).expect("a chain holds contractions");
        let (cone, contraction) = &self.plan.cones[number];
        let from_channel = level + 1 == self.plan.shape.levels();
        let (form, sizes) = match (listing.holds_llrs, from_channel) {
            (true, _) => (Form::Llrs, [1, 1]),
            (false, true) => (Form::FromChannel, [contraction.entries(), 1]),
            (false, false) => (Form::Tables, [contraction.entries(), contraction.child_entries]),
        };
        let runner =
            *self.runners[number][2 * usize::from(from_channel) + usize::from(decides)].get_or_insert_with(|| {
                match schedules::unrolled(cone, form, decides) {
                    Some(codelet) if codelet.tier.is_compiled_for(self.arithmetic, self.unrolls_all) => {
                        Runner::Unrolled(codelet.number)
                    }
                    _ => {
                        listing.routines.push((number, from_channel, decides));
                        Runner::Indexed(listing.routines.len() as u32 - 1)
                    }
                }
            });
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

/// The contraction that `op` runs, and whether it ends in a decision.
fn contraction_of(op: &Op) -> Option<(usize, bool)> {
    match op.action {
        Action::Contract { cone, .. } => Some((cone as usize, false)),
        Action::Decide { cone } => Some((cone as usize, true)),
        _ => None,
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
