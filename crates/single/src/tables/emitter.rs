//! Writes instructions: gives tables their places, keeps one copy of instructions that recur, and
//! follows what is held in registers.

use std::collections::HashMap;
use std::ops::Range;

use convpolar_lanes::shuffles::BLOCK;
use convpolar_schedule::Plan;

use super::broad::{Broad, Search, Shift};
use super::carry::{Bytes, Carry, Collect};
use super::commit::Commit;
use super::lowering::{Instruction, Lowered};
use super::memory::{LINE, Pool, Sizes};
use super::narrow::Narrow;
use super::sums::{self, stored_index};
use super::{Finish, Source, Tables};

/// What a stretch of memory is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// The tables of a level.
    Level(usize),
    /// The result of the sum with this number, if it is not a level's table.
    Sum(usize),
    /// A copy of the children's tables, with their changes applied.
    Shifted,
    Changes,
    /// The changes during a trace.
    Traced,
    Choices,
}

/// What decides which instructions are written.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Contraction { level: usize, cone: usize, children: Tables, changes: Option<u32>, finish: Finish, held: Option<u32> },
    Carry { level: usize, cone: usize, is_choice: bool, from: Bytes, base: u32, to: u32 },
    Collect(Tables),
    Search(Tables, usize),
    Recall(u32),
    Deliver(usize),
    Commit(Box<Commit>),
}

/// The instructions of a key, the tables that they make, and where the held tables then are.
#[derive(Clone)]
struct Written {
    numbers: Range<u32>,
    tables: Tables,
    held_table: Option<u32>,
}

pub(super) struct Emitter<'a> {
    plan: &'a Plan,
    sizes: Sizes,
    pool: Pool,
    places: HashMap<(Place, usize), u32>,
    written: HashMap<Key, Written>,
    instructions: Vec<Instruction>,
    order: Vec<u32>,
    /// The places that the [`Held`](super::machine::Held) registers were written to.
    held_table: Option<u32>,
    held_changes: Option<u32>,
    bytes: usize,
    words: usize,
}

impl<'a> Emitter<'a> {
    pub fn new(plan: &'a Plan, sizes: Sizes) -> Self {
        let (pool, places, written, instructions, order) = Default::default();
        // Zeros come first. They stand in for the changes of any level.
        let bytes = plan.shape.inputs().next_multiple_of(LINE) + LINE;
        Self {
            plan,
            sizes,
            pool,
            places,
            written,
            instructions,
            order,
            held_table: None,
            held_changes: None,
            bytes,
            words: 0,
        }
    }

    /// None if places do not fit in 32 bits.
    pub fn finish(self, channel: Tables) -> Option<Lowered> {
        let Self { instructions, order, bytes, words, .. } = self;
        (bytes < 1 << 31).then_some(Lowered { instructions, order, channel, bytes, words })
    }

    pub fn tables(&mut self, place: Place, nodes: usize, stride: usize) -> Tables {
        // The second piece of a register may serve a node that does not exist.
        let size = ((nodes + usize::from(stride > self.sizes.piece)) * stride).next_multiple_of(2 * LINE) + LINE;
        let key = if matches!(place, Place::Sum(_) | Place::Shifted) { size } else { nodes * stride };
        let at = *self.places.entry((place, key)).or_insert_with(|| {
            self.bytes += size;
            (self.bytes - size) as u32 % (1 << 31)
        });
        Tables { at, nodes, stride }
    }

    /// The place of a byte for each node of `level`.
    pub fn bytes(&mut self, place: Place, level: usize) -> u32 {
        self.tables(place, self.plan.shape.nodes(level), 1).at
    }

    /// Appends the instructions of `key`, which `write` pushes if they are new.
    fn emit(&mut self, key: Key, write: impl FnOnce(&mut Self) -> Tables) -> Written {
        let written = self.written.get(&key).cloned().unwrap_or_else(|| {
            let (first, tables) = (self.instructions.len() as u32, write(self));
            let written =
                Written { numbers: first..self.instructions.len() as u32, tables, held_table: self.held_table };
            self.written.insert(key, written.clone());
            written
        });
        self.order.extend(written.numbers.clone());
        written
    }

    fn emit_one(&mut self, key: Key, make: impl FnOnce(&mut Pool) -> Instruction) {
        self.emit(key, |this| {
            this.instructions.push(make(&mut this.pool));
            Tables::default()
        });
    }

    /// Makes sure that the block at `at` is held.
    fn hold(&mut self, at: u32) {
        if self.held_changes.replace(at) != Some(at) {
            self.emit_one(Key::Recall(at), |_| Instruction::Recall(at));
        }
    }

    pub fn deliver(&mut self, inputs: usize) {
        self.emit_one(Key::Deliver(inputs), |_| Instruction::Deliver(inputs));
    }

    /// `levels` and `places` are those that `commit` reads and writes.
    pub fn commit(&mut self, commit: Commit, levels: [usize; 2], [from, _, to]: [u32; 3]) {
        let [reads_held, writes_held] = levels.map(|level| self.plan.shape.nodes(level) <= BLOCK);
        if reads_held {
            self.hold(from);
        }
        self.words = self.words.max(commit.words());
        self.emit_one(Key::Commit(Box::new(commit.clone())), |_| Instruction::Commit(Box::new(commit)));
        self.held_changes = writes_held.then_some(to);
    }

    /// `from` has an index of the table of `cone` for each node of `level`.
    pub fn carry(&mut self, level: usize, cone: usize, is_choice: bool, from: Bytes, base: u32, to: u32) {
        let (plan, is_held) = (self.plan, self.plan.shape.nodes(level + 1) <= BLOCK);
        if is_held {
            self.hold(from.at);
        }
        self.emit_one(Key::Carry { level, cone, is_choice, from, base, to }, |pool| {
            let cone = &plan.cones[cone].0;
            let of_child = |child: usize| {
                let within = |output: &u64| (output >> (child * cone.width)) as u32 % (1 << cone.width);
                let mut flips: Vec<u32> =
                    cone.outputs.iter().map(|output| stored_index(within(output), cone.width)).collect();
                if !is_choice {
                    flips.reverse();
                }
                flips
            };
            let flips: Vec<_> = (0..cone.children).map(of_child).collect();
            let carry = Carry::new(pool, &flips, plan.shape.nodes(level), from, base, to);
            if is_held { Instruction::CarryHeld(carry) } else { Instruction::Carry(carry) }
        });
        self.held_changes = is_held.then_some(to);
    }

    /// Finds the best entry of the table of `cone` in each node of `level`. The root's is held.
    pub fn choices(&mut self, level: usize, cone: usize, children: Tables, changes: Option<u32>) -> Bytes {
        let tables = self.contraction(level, cone, children, changes, Finish::Choose);
        let to = self.bytes(Place::Choices, level);
        let is_searched =
            matches!(self.order.last().map(|&last| &self.instructions[last as usize]), Some(Instruction::Broad(_)));
        let Tables { at, nodes, stride } = tables;
        if is_searched {
            let entries = self.plan.cones[cone].1.entries();
            self.emit_one(Key::Search(tables, entries), |_| Instruction::Search(Search { from: tables, entries, to }));
            self.held_changes = None;
            if level == 0 {
                self.hold(to);
            }
        } else if (nodes - 1) * stride < BLOCK && children.nodes <= BLOCK {
            self.held_changes = Some(at);
            return Bytes { at, stride };
        } else {
            let collect = Collect { from: at, stride: stride as u32, nodes: nodes as u32, to };
            self.emit_one(Key::Collect(tables), |_| Instruction::Collect(collect));
            self.held_changes = (nodes <= BLOCK).then_some(to);
        }
        Bytes { at: to, stride: 1 }
    }

    /// Makes the tables of `cone` for the nodes of `level`.
    pub fn contraction(
        &mut self,
        level: usize,
        cone: usize,
        children: Tables,
        changes: Option<u32>,
        finish: Finish,
    ) -> Tables {
        if let Some(at) = changes.filter(|_| children.nodes <= BLOCK) {
            self.hold(at);
        }
        let held = self.held_table.filter(|&at| at == children.at);
        let key = Key::Contraction { level, cone, children, changes, finish, held };
        let written = self.emit(key, |this| {
            this.held_table = held;
            this.write_sums(level, cone, children, changes, finish)
        });
        self.held_table = written.held_table;
        written.tables
    }

    fn write_sums(
        &mut self,
        level: usize,
        cone: usize,
        mut children: Tables,
        mut changes: Option<u32>,
        finish: Finish,
    ) -> Tables {
        let (sizes, nodes, contraction) = (self.sizes, self.plan.shape.nodes(level), &self.plan.cones[cone].1);
        let decides = finish == Finish::Choose;
        let mut sums = sums::of(contraction, decides, (BLOCK / sizes.lane) as u32);
        if children.stride > sizes.piece || sums.iter().any(|sum| sum.entries() * sizes.lane > sizes.piece) {
            sums = sums::of(contraction, decides, 0);
            if let Some(changes) = changes.take() {
                let shifted = self.tables(Place::Shifted, children.nodes, children.stride);
                self.instructions.push(Instruction::Shift(Shift { from: children, changes, to: shifted.at }));
                children = shifted;
            }
        }
        let mut sources: Vec<Source> = (0..contraction.children)
            .map(|child| Source { tables: children, first: child * nodes, changes, is_held: false })
            .collect();
        let mut out = children;
        for (number, sum) in sums.iter().enumerate() {
            let is_held = |source: &Source| self.held_table == Some(source.tables.at);
            let operands: Vec<Source> = sum
                .reads()
                .map(|read| Source { is_held: is_held(&sources[read.table]), ..sources[read.table] })
                .collect();
            let widest = operands.iter().map(|source| source.tables.stride).max().unwrap_or(0);
            // A register's nodes must find their operands in one piece each, and their changes in a block.
            let stride = (sum.entries() * sizes.lane).max(widest.min(sizes.piece)).max(sizes.register / BLOCK);
            let is_broad = widest.max(stride) > sizes.piece;
            let finish = if number + 1 == sums.len() { finish } else { Finish::Store };
            let place = if number + 1 == sums.len() && !decides { Place::Level(level) } else { Place::Sum(number) };
            out = self.tables(place, nodes, stride);
            self.instructions.push(match is_broad {
                true => Instruction::Broad(Broad::new(
                    sizes,
                    &mut self.pool,
                    sum,
                    &operands,
                    out,
                    finish == Finish::Normalise,
                )),
                false => Instruction::Narrow(Narrow::new(sizes, &mut self.pool, sum, &operands, out, finish)),
            });
            if is_broad || finish != Finish::Choose {
                self.held_table = (!is_broad && out.bytes() <= sizes.register).then_some(out.at);
            }
            sources.push(Source { tables: out, first: 0, changes: None, is_held: false });
        }
        out
    }
}
