//! Writes instructions: gives tables their places, keeps one copy of what recurs so that a program
//! stays in L1, and follows what the machine holds in registers.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use convpolar_lanes::shuffles::BLOCK;
use convpolar_schedule::Plan;

use super::Tables;
use super::carry::{Bytes, Carry, Collect, Lookups};
use super::commit::Commit;
use super::indices::{Indices, Loaded};
use super::memory::{LINE, Sizes, ZEROS};
use super::pass::{Finish, Operand, Pass, Work};
use super::sums::{Sum, stored_index};

#[repr(u8)]
pub(super) enum Instruction {
    /// A pass of one register, whose result is held: tables, choices, or the root's choice, which
    /// is also appended to the decided inputs.
    Tables(Pass),
    Choices(Pass),
    Decide(Pass, u8),
    /// The same, if all terms fit in the words of a block. It also has the bits of a term's number.
    DecideOnWords(Pass, u8, u8),
    /// Two registers of a pass whose changes, if any, are held.
    Pair(Pass),
    Pass(Pass),
    PlainCarry(Carry),
    HeldCarry(Carry),
    Carry(Carry),
    Collect(Collect),
    /// Holds the block at this place.
    Recall(u32),
    ShortCommit(Commit),
    Commit(Commit),
}

pub(super) struct Lowered {
    /// In order. Equal ones are shared.
    pub instructions: Vec<Arc<Instruction>>,
    pub channel: Tables,
    /// The memory of a machine, and the words of the longest trace.
    pub bytes: usize,
    pub words: usize,
}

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
pub(super) struct Source {
    pub tables: Tables,
    pub first: usize,
    /// Where the changes of all the tables are, if they have any.
    pub changes: Option<u32>,
}

/// What tells two instructions apart.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Pass {
        sum: usize,
        sources: [Option<Source>; 2],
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
    Collect(Tables),
    Recall(u32),
    Commit(Box<Commit>),
}

pub(super) struct Emitter<'a> {
    plan: &'a Plan,
    sizes: Sizes,
    places: HashMap<(Place, usize, usize), u32>,
    known: HashMap<Key, Arc<Instruction>>,
    indices: HashMap<(usize, [Loaded; 2], usize, usize, bool), Arc<Indices>>,
    instructions: Vec<Arc<Instruction>>,
    /// The places of what is held.
    held_tables: [Option<Range<u32>>; 2],
    held_changes: Option<u32>,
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
    pub fn finish(self, channel: Tables) -> Option<Lowered> {
        let Self { instructions, bytes, words, .. } = self;
        (bytes < 1 << 31).then_some(Lowered { instructions, channel, bytes, words })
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
    fn emit(&mut self, key: Key, make: impl FnOnce(&mut Self) -> Instruction) {
        let instruction = self.known.get(&key).cloned().unwrap_or_else(|| {
            let instruction = Arc::new(make(self));
            self.known.entry(key).or_insert(instruction).clone()
        });
        self.instructions.push(instruction.clone());
        let (register, piece) = (self.sizes.register as u32, self.sizes.piece as u32);
        match &*instruction {
            Instruction::Tables(Pass { out, .. }) => {
                self.held_tables = [Some(*out..out + register), Some(out + register - piece..out + register)];
            }
            Instruction::Pair(Pass { out, .. }) => {
                self.held_tables = [Some(*out..out + register), Some(out + register..out + 2 * register)];
            }
            Instruction::Choices(pass) | Instruction::Decide(pass, _) | Instruction::DecideOnWords(pass, ..) => {
                self.held_changes = Some(pass.out);
            }
            Instruction::Carry(_) => self.held_changes = None,
            Instruction::PlainCarry(carry) | Instruction::HeldCarry(carry) => self.held_changes = Some(carry.to),
            Instruction::Recall(at) => self.held_changes = Some(*at),
            Instruction::Collect(collect) => {
                self.held_changes = (collect.nodes as usize <= BLOCK).then_some(collect.to)
            }
            Instruction::ShortCommit(commit) => self.held_changes = Some(commit.to.at),
            Instruction::Pass(_) | Instruction::Commit(_) => {
                (self.held_tables, self.held_changes) = Default::default();
            }
        }
    }

    /// Makes sure that the block at `at` is held.
    fn hold(&mut self, at: u32) {
        if self.held_changes != Some(at) {
            self.emit(Key::Recall(at), |_| Instruction::Recall(at));
        }
    }

    pub fn commit(&mut self, commit: Commit) {
        let (commit, is_short) = (Box::new(commit.clone()), commit.is_short());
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
        let (nodes, is_held) = (self.plan.shape.nodes(level), self.plan.shape.nodes(level + 1) <= BLOCK);
        if is_held {
            self.hold(from.at);
        }
        self.emit(Key::Carry { cone, is_choice, nodes, from, base, to }, |this| {
            let cone = &this.plan.cones[cone].0;
            let mut outputs = cone.outputs.clone();
            if !is_choice {
                outputs.reverse();
            }
            outputs.splice(..0, vec![0; from.ignored]);
            let within = |output: u64, child| {
                stored_index((output >> (child * cone.width)) as u32 % (1 << cone.width), cone.width)
            };
            let flips: Vec<Vec<u32>> =
                (0..cone.children).map(|child| outputs.iter().map(|&output| within(output, child)).collect()).collect();
            let lookups = Lookups::new(&flips, nodes, from);
            let (children, has_high_bits) = (cone.children as u8, outputs.len() > 4);
            let carry = Carry { lookups, from: from.at, base, to, nodes: nodes as u32, children, has_high_bits };
            match (is_held, carry.is_plain()) {
                (true, true) => Instruction::PlainCarry(carry),
                (true, false) => Instruction::HeldCarry(carry),
                (false, _) => Instruction::Carry(carry),
            }
        });
    }

    /// Brings the choices that a pass has just written for `level` to where a carry can read them.
    pub fn collect(&mut self, level: usize, choices: Tables) -> Bytes {
        let Tables { at, nodes, stride } = choices;
        if let Some(Instruction::DecideOnWords(_, _, term_bits)) = self.instructions.last().map(|last| &**last) {
            return Bytes { first: 2, ignored: (*term_bits).into(), ..Bytes::at(at) };
        } else if (nodes - 1) * stride < BLOCK && self.plan.shape.nodes(level + 1) <= BLOCK {
            return Bytes { stride, ..Bytes::at(at) };
        }
        let to = self.bytes(Place::Choices, level);
        let collect = Collect { from: at, stride: stride as u32, nodes: nodes as u32, to };
        self.emit(Key::Collect(choices), |_| Instruction::Collect(collect));
        Bytes::at(to)
    }

    /// Makes `sum`, which has number `number` among all the plan's. If it `decides`, its choice is
    /// that of the root's next inputs.
    pub fn pass(
        &mut self,
        (number, sum): (usize, &Sum),
        sources: [Option<Source>; 2],
        out: Tables,
        finish: Finish,
        decides: bool,
    ) {
        let sizes = self.sizes;
        let (in_piece, in_register) = (sizes.piece / out.stride, sizes.register / out.stride);
        let changed = sources.iter().flatten().find(|source| source.changes.is_some());
        let held_changes = changed.filter(|source| source.tables.nodes <= BLOCK).and_then(|source| source.changes);
        let (registers, shifts) = (out.nodes.div_ceil(in_register), changed.is_some());
        let is_short = held_changes.is_some() || (!shifts && registers <= 4);
        if let Some(at) = held_changes {
            self.hold(at);
        }
        for first in (0..if is_short { out.nodes } else { 1 }).step_by(2 * in_register) {
            let (mut operands, mut loaded) = ([Operand::default(); 2], [Loaded::default(); 2]);
            for (side, source) in sources.into_iter().flatten().enumerate() {
                let (Source { tables, changes, .. }, first) = (source, source.first + first);
                // A piece is loaded as it was stored, if it has all the tables. That is the quickest.
                let before = first % (sizes.piece / tables.stride);
                let skipped = if (before + out.nodes) * tables.stride <= sizes.piece && out.nodes <= in_piece {
                    before
                } else {
                    0
                };
                let (at, step) =
                    (tables.node(first - skipped), if out.nodes > in_piece { in_piece * tables.stride } else { 0 });
                let has_all = |held: &Range<u32>| {
                    held.start == at && (step == 0 || (step == sizes.piece && held.len() == 2 * step))
                };
                operands[side] = Operand {
                    at,
                    changes: changes.map_or(ZEROS, |at| at + first as u32),
                    step: step as u8,
                    is_held: is_short && registers == 1 && self.held_tables[side].as_ref().is_some_and(has_all),
                };
                loaded[side] = Loaded {
                    stride: tables.stride,
                    skipped,
                    changes: changes.map(|_| if is_short { first } else { 0 }),
                };
            }
            let in_first_block = loaded.iter().all(|loaded| (loaded.skipped + 1) * loaded.stride <= BLOCK);
            let on_words = decides && in_first_block && sizes.lane <= 2 && sum.entries() * sum.terms() <= BLOCK / 2;
            let are_held = operands.map(|operand| operand.is_held);
            self.emit(Key::Pass { sum: number, sources, are_held, out, first, finish, decides }, |this| {
                let nodes = out.nodes.min(in_register);
                let indices =
                    this.indices.entry((number, loaded, nodes, out.stride, on_words)).or_insert_with(
                        || match on_words {
                            true => Arc::new(Indices::of_words(sizes, sum, loaded)),
                            false => Arc::new(Indices::new(sizes, sum, loaded, nodes, out.stride)),
                        },
                    );
                let pass = Pass {
                    indices: indices.clone(),
                    operands,
                    out: out.node(first),
                    registers: registers as u32,
                    nodes: in_register as u8,
                    bytes: (sum.entries() * sizes.lane) as u8,
                    work: Work { terms: sum.terms() as u8, folds: sum.reads().any(|read| read.fold != 0), shifts },
                    finish,
                };
                let [inputs, term_bits] = [sum.entries(), sum.terms()].map(|count| count.ilog2() as u8);
                match finish {
                    _ if !is_short => Instruction::Pass(pass),
                    _ if registers > 1 => Instruction::Pair(pass),
                    _ if on_words => Instruction::DecideOnWords(pass, inputs, term_bits),
                    Finish::Choose if decides => Instruction::Decide(pass, inputs),
                    Finish::Choose => Instruction::Choices(pass),
                    Finish::Store | Finish::Normalise => Instruction::Tables(pass),
                }
            });
        }
    }
}
