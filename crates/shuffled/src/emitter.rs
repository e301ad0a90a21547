//! Writes instructions: gives tables their places, keeps one copy of what recurs so that a program
//! stays in L1, and follows what the machine holds in registers.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use convpolar_lanes::shuffles::BANK;
use convpolar_schedule::Plan;

use crate::carry::{Bytes, Carry, Lookups};
use crate::collect::Collect;
use crate::commit::Commit;
use crate::flip::Flip;
use crate::indices::{Indices, Loaded};
use crate::instruction::{Instruction, Listing};
use crate::loops::{Finish, Loop};
use crate::memory::{LINE, Sizes, Tables};
use crate::sums::flips;

/// What a stretch of memory is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// The tables of a level.
    Level,
    /// The result of the sum with this number, if it is not a level's tables.
    Sum(usize),
    Changes,
    /// The changes during a trace.
    Traced,
    Choices,
}

/// The tables that are one operand of a sum: node `r` reads number `first + r`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Side {
    pub tables: Tables,
    pub first: usize,
    /// Where the changes of all the tables are, if they have any.
    pub changes: Option<u32>,
}

/// What tells two instructions apart.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Loop {
        sum: usize,
        sides: [Option<Side>; 2],
        are_held: [bool; 2],
        out: Tables,
        first: usize,
        finish: Finish,
        decides: bool,
    },
    Carry {
        cone: usize,
        is_choice: bool,
        nodes: usize,
        from: Bytes,
        base: u32,
        to: u32,
    },
    Flip(Vec<Vec<u32>>, Bytes, bool),
    HoldChoice,
    Collect(Tables),
    Recall(u32),
    Commit(Box<Commit>),
}

/// A sum's number, its operands, the nodes and the stride of a register, and whether it is on 16-bit numbers.
type IndicesKey = (usize, [Loaded; 2], usize, usize, bool);

pub(super) struct Emitter<'a> {
    pub plan: &'a Plan,
    pub sizes: Sizes,
    places: HashMap<(Place, usize, usize), u32>,
    known: HashMap<Key, Arc<Instruction>>,
    pub indices: HashMap<IndicesKey, Arc<Indices>>,
    pub instructions: Vec<Arc<Instruction>>,
    /// The places of what is held.
    pub held_tables: [Option<Range<u32>>; 2],
    pub held_changes: Option<u32>,
    bytes: usize,
    words: usize,
}

impl<'a> Emitter<'a> {
    pub fn new(plan: &'a Plan, sizes: Sizes) -> Self {
        let (places, known, indices, instructions, held_tables, held_changes) = Default::default();
        let bytes = plan.shape.inputs().next_multiple_of(LINE) + LINE;
        Self { plan, sizes, places, known, indices, instructions, held_tables, held_changes, bytes, words: 0 }
    }

    /// None if places do not fit in 31 bits.
    pub fn finish(self, channel: Tables) -> Option<Listing> {
        let Self { instructions, bytes, words, .. } = self;
        (bytes < 1 << 31).then_some(Listing { instructions, channel, bytes, words })
    }

    pub fn tables(&mut self, place: Place, nodes: usize, stride: usize) -> Tables {
        let size = (nodes * stride).next_multiple_of(2 * LINE) + LINE;
        let at = *self.places.entry((place, nodes, stride)).or_insert_with(|| {
            self.bytes += size;
            (self.bytes - size) as u32 % (1 << 31)
        });
        Tables { at, nodes, stride }
    }

    /// The place of a byte for each node of `level`.
    pub fn bytes(&mut self, place: Place, level: usize) -> u32 {
        self.tables(place, self.plan.shape.nodes(level), 1).at
    }

    /// Appends the instruction of `key`, and calls `make` if it is new.
    pub fn emit(&mut self, key: Key, make: impl FnOnce(&mut Self) -> Instruction) {
        let instruction = self.known.get(&key).cloned().unwrap_or_else(|| {
            let instruction = Arc::new(make(self));
            self.known.entry(key).or_insert(instruction).clone()
        });
        self.push(instruction);
    }

    /// Appends `instruction`, and notes what is held after it.
    pub fn push(&mut self, instruction: Arc<Instruction>) {
        self.instructions.push(instruction.clone());
        let register = self.sizes.register as u32;
        let section = self.sizes.section as u32;
        match &*instruction {
            Instruction::Tables(Loop { out, .. }) => {
                self.held_tables = [Some(*out..out + register), Some(out + register - section..out + register)];
            }
            Instruction::Pair(Loop { out, .. }) => {
                self.held_tables = [Some(*out..out + register), Some(out + register..out + 2 * register)];
            }
            Instruction::Decide(..) | Instruction::DecideOnU16(..) | Instruction::HoldChoice => {}
            Instruction::Flip(flip) => self.held_changes = Some(flip.to),
            Instruction::Parity(parity) => self.held_changes = (parity.flips.len() == 1).then_some(parity.to),
            Instruction::Choices(sum_loop) => {
                self.held_changes = Some(sum_loop.out);
            }
            Instruction::Carry(_) => self.held_changes = None,
            Instruction::PlainCarry(carry) | Instruction::HeldCarry(carry) => self.held_changes = Some(carry.to),
            Instruction::Recall(at) => self.held_changes = Some(*at),
            Instruction::Collect(collect) => self.held_changes = (collect.nodes as usize <= BANK).then_some(collect.to),
            Instruction::ShortCommit(commit) => self.held_changes = Some(commit.to.at),
            Instruction::Loop(_) | Instruction::Commit(_) => {
                (self.held_tables, self.held_changes) = Default::default();
            }
        }
    }

    /// Makes sure that the bank at `at` is held.
    pub fn hold(&mut self, at: u32) {
        if self.held_changes != Some(at) {
            self.emit(Key::Recall(at), |_| Instruction::Recall(at));
        }
    }

    pub fn commit(&mut self, commit: Commit) {
        let is_short = commit.is_short();
        let commit = Box::new(commit.clone());
        if is_short {
            self.hold(commit.from.at);
        }
        self.words = self.words.max(commit.words());
        let kind = if is_short { Instruction::ShortCommit } else { Instruction::Commit };
        self.emit(Key::Commit(commit.clone()), |_| kind(*commit));
    }

    /// `from` has an index of the table of `cone` for each node of `level`: a choice, or that of a
    /// stored table.
    pub fn carry(&mut self, level: usize, cone: usize, is_choice: bool, from: Bytes, base: u32, to: u32) {
        let nodes = self.plan.shape.nodes(level);
        let is_held = self.plan.shape.nodes(level + 1) <= BANK;
        if is_held {
            self.hold(from.at);
        }
        self.emit(Key::Carry { cone, is_choice, nodes, from, base, to }, |this| {
            let cone = &this.plan.cones[cone].0;
            let mut flips = flips(cone, is_choice);
            flips.iter_mut().for_each(|flips| drop(flips.splice(..0, vec![0; from.ignored])));
            let lookups = Lookups::new(&flips, nodes, from);
            let children = cone.children as u8;
            let has_high_bits = flips[0].len() > 4;
            let carry = Carry { lookups, from: from.at, base, to, nodes: nodes as u32, children, has_high_bits };
            match (is_held, carry.is_plain()) {
                (true, true) => Instruction::PlainCarry(carry),
                (true, false) => Instruction::HeldCarry(carry),
                (false, _) => Instruction::Carry(carry),
            }
        });
    }

    /// Adds what the root's `choice` flips to the changes of `level`, which are at `to` if `is_added`.
    pub fn flip(&mut self, choice: Bytes, flips: Vec<Vec<u32>>, is_added: bool, to: u32) {
        if is_added {
            self.hold(to);
        }
        let flip = Flip::new(choice, &flips, is_added, to);
        self.emit(Key::Flip(flips, choice, is_added), |_| Instruction::Flip(flip));
    }

    /// Makes the root's `choice` ready for a carry.
    pub fn hold_choice(&mut self, choice: Bytes) {
        self.emit(Key::HoldChoice, |_| Instruction::HoldChoice);
        self.held_changes = Some(choice.at);
    }

    /// Brings the choices that a loop has just written for `level` to where a carry can read them.
    pub fn collect(&mut self, level: usize, choices: Tables) -> Bytes {
        let Tables { at, nodes, stride } = choices;
        if let Some(Instruction::DecideOnU16(_, _, term_bits)) = self.instructions.last().map(|last| &**last) {
            return Bytes { first: 2, ignored: (*term_bits).into(), ..Bytes::at(at) };
        } else if (nodes - 1) * stride < BANK && self.plan.shape.nodes(level + 1) <= BANK {
            return Bytes { stride, ..Bytes::at(at) };
        }
        let to = self.bytes(Place::Choices, level);
        let collect = Collect { from: at, stride: stride as u32, nodes: nodes as u32, to };
        self.emit(Key::Collect(choices), |_| Instruction::Collect(collect));
        Bytes::at(to)
    }
}
