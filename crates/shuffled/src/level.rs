//! Writes the instructions of a sum. A level of a few registers is *short*, and is written out
//! register by register so that it can use what is held. Any other is one loop.

use std::ops::Range;
use std::sync::Arc;

use convpolar_lanes::shuffles::BANK;

use crate::emitter::{Emitter, Key, Side};
use crate::indices::{Indices, Loaded};
use crate::instruction::Instruction;
use crate::loops::{Finish, Loop, Operand, Work};
use crate::memory::{Tables, ZEROS};
use crate::sums::Sum;

/// The most registers of a short level, unless its operands' changes are held.
const MOST_SHORT: usize = 4;

/// A sum, to be made for all nodes of a level.
#[derive(Clone, Copy)]
pub(super) struct LevelSum<'a> {
    pub sum: &'a Sum,
    /// Its number among all the sums of the plan.
    pub number: usize,
    pub sides: [Option<Side>; 2],
    pub out: Tables,
    pub finish: Finish,
    /// Whether its choice is that of the root's next inputs.
    pub decides: bool,
}

/// How a level's sum is carried out.
#[derive(Clone, Copy)]
struct Way {
    registers: usize,
    is_short: bool,
    shifts: bool,
    holds_changes: bool,
}

impl Emitter<'_> {
    pub fn sum(&mut self, level_sum: LevelSum<'_>) {
        let in_register = self.sizes.register / level_sum.out.stride;
        let registers = level_sum.out.nodes.div_ceil(in_register);
        let changed = level_sum.sides.into_iter().flatten().find(|source| source.changes.is_some());
        let held_changes = changed.filter(|source| source.tables.nodes <= BANK).and_then(|source| source.changes);
        if let Some(at) = held_changes {
            self.hold(at);
        }
        // A pair of registers reads one bank of changes for each operand.
        let can_be_short = changed.is_none() || (registers > 1 && 2 * in_register <= BANK);
        let is_short = held_changes.is_some() || (can_be_short && registers <= MOST_SHORT);
        let way = Way { registers, is_short, shifts: changed.is_some(), holds_changes: held_changes.is_some() };
        for first in (0..if is_short { level_sum.out.nodes } else { 1 }).step_by(2 * in_register) {
            self.part_of_loop(level_sum, way, first);
        }
    }

    /// The instruction for the nodes from number `first` on.
    fn part_of_loop(&mut self, level_sum: LevelSum<'_>, way: Way, first: usize) {
        let LevelSum { sum, number, sides, out, finish, decides } = level_sum;
        let sizes = self.sizes;
        let [(left, left_loaded), (right, right_loaded)] = [0, 1].map(|side| match sides[side] {
            Some(source) => self.operand(Side { first: source.first + first, ..source }, side, out, way),
            None => Default::default(),
        });
        let loaded = [left_loaded, right_loaded];
        let in_first_bank = loaded.iter().all(|loaded| (loaded.skipped + 1) * loaded.stride <= BANK);
        let on_u16 = decides && in_first_bank && sizes.lane <= 2 && sum.entries() * sum.terms() <= BANK / 2;
        let are_held = [left.is_held, right.is_held];
        self.emit(Key::Loop { sum: number, sides, are_held, out, first, finish, decides }, |this| {
            let in_register = sizes.register / out.stride;
            let nodes = out.nodes.min(in_register);
            let indices = this.indices.entry((number, loaded, nodes, out.stride, on_u16)).or_insert_with(|| {
                Arc::new(match on_u16 {
                    true => Indices::of_u16(sizes, sum, loaded),
                    false => Indices::new(sizes, sum, loaded, nodes, out.stride),
                })
            });
            // Spare lanes repeat the entries, so a table has the same least entry at the usual size.
            let repeats = !way.is_short && finish == Finish::Normalise;
            let sum_loop = Loop {
                indices: indices.clone(),
                operands: [left, right],
                out: out.node(first),
                registers: way.registers as u32,
                nodes: in_register as u8,
                bytes: if repeats { out.stride } else { sum.entries() * sizes.lane } as u8,
                work: Work {
                    terms: sum.terms() as u8,
                    halves: sum.reads().any(|read| read.halving != 0),
                    shifts: way.shifts,
                },
                reads_changes: !way.holds_changes,
                finish,
            };
            let [inputs, term_bits] = [sum.entries(), sum.terms()].map(|count| count.ilog2() as u8);
            match finish {
                _ if !way.is_short => Instruction::Loop(sum_loop),
                _ if way.registers > 1 => Instruction::Pair(sum_loop),
                _ if on_u16 => Instruction::DecideOnU16(sum_loop, inputs, term_bits),
                Finish::Choose if decides => Instruction::Decide(sum_loop, inputs),
                Finish::Choose => Instruction::Choices(sum_loop),
                Finish::Store | Finish::Normalise => Instruction::Tables(sum_loop),
            }
        });
    }

    /// Where one side's tables are loaded from, and how they then lie in the register.
    fn operand(&self, Side { tables, first, changes }: Side, side: usize, out: Tables, way: Way) -> (Operand, Loaded) {
        let section = self.sizes.section;
        let in_section = self.sizes.section / out.stride;
        let step = if out.nodes > in_section { in_section * tables.stride } else { 0 };
        // A section is loaded as it was stored, if it has all the tables. That is the quickest.
        let before = first % (section / tables.stride);
        let skipped = if step == 0 && (before + out.nodes) * tables.stride <= section { before } else { 0 };
        let at = tables.node(first - skipped);
        let has_all =
            |held: &Range<u32>| held.start == at && (step == 0 || (step == section && held.len() == 2 * section));
        let is_held = way.is_short && way.registers == 1 && self.held_tables[side].as_ref().is_some_and(has_all);
        (
            Operand { at, changes: changes.map_or(ZEROS, |at| at + first as u32), step: step as u8, is_held },
            Loaded {
                stride: tables.stride,
                skipped,
                changes: changes.map(|_| if way.holds_changes { first } else { 0 }),
            },
        )
    }
}
