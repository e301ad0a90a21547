//! A *plan* is the list of loops that decodes one code. Each loop does one thing for all nodes of
//! a level, and none depends on the LLRs, so the list is the same for every frame.
//!
//! Besides the tables, a plan works on *rows* of decided bits. A row is one input of all nodes of
//! a level: a mask word for each node, with a bit of the word for each lane.
//!
//! To decide the first input of a polar code of length 8, a plan makes the 4 tables of level 2 from
//! the channel, then the 2 of level 1, and then decides at the root. The second input takes one
//! more decision only, as the tables of level 1 still serve.
//!
//! `pieces` groups the inputs, `planner` and `shortcuts` write the loops for each group, `known`
//! supplies the decided bits that they read, `accumulate` those of parity inputs, `align` adds what
//! lists need, and `slots` gives the rows their places.

mod accumulate;
mod align;
mod known;
mod pieces;
mod planner;
mod print;
mod shortcuts;
mod slots;

use crate::step::Step;
use crate::{Cone, Contraction, MAX_WINDOW, Parities, Shape, TooLarge};

/// The levels that one [`Action::Subtree`] takes the place of.
pub const SUBTREE_LEVELS: usize = 5;

/// What a plan is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Successive cancellation, deciding blocks of this many inputs together.
    Blocks(usize),
    /// Successive cancellation of width 1 under the max-log metric. The best word changes only
    /// at a frozen input, so a run of other inputs is read from it by one trace back.
    Runs,
    /// List decoding.
    List,
    /// The root table of every input, given that all earlier inputs are 0.
    Genie,
}

/// What one loop over the nodes of a level does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Makes the level's tables. Reads the selectors.
    Contract {
        /// The number of the contraction.
        cone: u32,
        /// Whether to subtract each table's least cost.
        normalise: bool,
    },
    /// Contracts, and writes the bits of the best entry's index. Reads the selectors.
    Decide {
        /// The number of the contraction.
        cone: u32,
    },
    /// In a plain polar code, decodes the 32 inputs that the level's tables stand for, in
    /// registers. Writes the information inputs one after another, then the level's input.
    Subtree {
        /// A bit for each of the inputs that is frozen.
        frozen: u32,
    },
    /// Writes the sum of the up to three rows that it reads.
    Xor,
    /// Hands the root table to the caller.
    Observe,
    /// Charges each path for a frozen input, from the root table.
    Penalise,
    /// The same for a parity input, whose value is in the row that it reads.
    PenaliseParity,
    /// Splits each path by the root table, keeps the best, and writes their bits.
    Fork {
        /// Where to track how the paths move from here on, for what was stored before.
        tracker: Option<u16>,
    },
    /// Brings the level's tables into the paths' present order.
    AlignTables {
        /// What tracked the paths' moves since the tables were stored.
        tracker: u16,
        /// Entries in each table.
        entries: u16,
    },
    /// Brings the row that it reads into the paths' present order.
    AlignRow {
        /// What tracked the paths' moves since the row was stored.
        tracker: u16,
    },
}

/// One loop of a plan.
#[derive(Clone, Copy, Debug)]
pub struct Op {
    /// What it does.
    pub action: Action,
    first: u32,
    level: u8,
    reads: u8,
    writes: u8,
}

impl Op {
    /// The level whose nodes it loops over.
    pub fn level(&self) -> usize {
        self.level.into()
    }

    fn read_range(&self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + usize::from(self.reads)
    }

    fn operand_range(&self) -> std::ops::Range<usize> {
        self.first as usize..self.read_range().end + usize::from(self.writes)
    }
}

/// A run of information inputs that is read from the tables by tracing back.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The inputs that it decides.
    pub inputs: std::ops::Range<usize>,
    /// Its part of the plan's loops. They decide at most once in each level, from the root down.
    pub ops: std::ops::Range<usize>,
    /// The window of the tables of each level, from the root down to the last one that it reads.
    pub windows: Vec<std::ops::Range<usize>>,
}

/// The loops that decode one code, with the memory that they need.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The circuit.
    pub shape: Shape,
    /// Its parity inputs, which the loops already provide for.
    pub parities: Parities,
    /// The loops, in order.
    pub ops: Vec<Op>,
    /// The traces among the loops, in order.
    pub traces: Vec<Trace>,
    /// The cones that the loops name, each with its contraction.
    pub cones: Vec<(Cone, Contraction)>,
    /// For each level above the channel, the most entries in one table.
    pub table_entries: Vec<usize>,
    /// Mask words in all rows. They begin with the information inputs (unless the goal is a list),
    /// followed by a row that must stay 0.
    pub words: usize,
    /// Where the row of zeros starts.
    pub zero_row: usize,
    /// How many trackers the plan names.
    pub trackers: usize,
    operands: Vec<u32>,
}

impl Plan {
    /// Plans `goal` for the circuit with these frozen inputs. `compile` supplies contractions.
    pub fn new(
        shape: &Shape,
        frozen: &[bool],
        goal: Goal,
        compile: &dyn Fn(&Cone) -> Result<Contraction, TooLarge>,
    ) -> Result<Self, TooLarge> {
        Self::with_parities(shape, frozen, &Parities::default(), goal, compile)
    }

    /// The same, where some frozen inputs are `parities`. Blocks must then have one input.
    pub fn with_parities(
        shape: &Shape,
        frozen: &[bool],
        parities: &Parities,
        goal: Goal,
        compile: &dyn Fn(&Cone) -> Result<Contraction, TooLarge>,
    ) -> Result<Self, TooLarge> {
        // The exact metric's channel tables cost too much to be made more than once.
        let fused = if shape.breadth() == 2 && matches!(goal, Goal::Runs | Goal::List) { 2 } else { 1 };
        let shape = Shape { fused: shape.steps.min(fused), ..shape.clone() };
        planner::Planner::new(&shape, frozen, parities, goal, compile)?.plan()
    }

    /// For each level above the channel, a bound on [`table_entries`](Self::table_entries) when
    /// blocks of `width` inputs are decided. Unlike planning, it takes no time at any length.
    pub fn entries_bound(shape: &Shape, mut width: usize) -> Result<Vec<usize>, TooLarge> {
        let bound = |level: usize| {
            let step = Step::new(shape, level)?;
            let stored = if level == 0 { 1 } else { width + shape.spare_inputs() };
            width = step.widest_child_window(width).min(MAX_WINDOW);
            Ok(1 << stored.min(step.wires).min(MAX_WINDOW))
        };
        (0..shape.levels()).map(bound).collect()
    }

    /// The first word of each row that `op` reads, then of each that it writes.
    pub fn rows(&self, op: &Op) -> &[u32] {
        &self.operands[op.operand_range()]
    }

    /// Vector operations in the contractions for one frame, at the given cost for one node.
    pub fn operations(&self, cost: impl Fn(&Contraction) -> usize) -> u64 {
        let costs: Vec<usize> = self.cones.iter().map(|(_, contraction)| cost(contraction)).collect();
        self.ops.iter().map(|op| self.operations_of(op, &costs)).sum()
    }

    /// Those of one loop, where each contraction has its cost in `costs`.
    fn operations_of(&self, op: &Op, costs: &[usize]) -> u64 {
        match op.action {
            Action::Contract { cone, .. } | Action::Decide { cone } => {
                costs[cone as usize] as u64 * self.shape.nodes(op.level()) as u64
            }
            Action::Subtree { frozen } => subtree_operations(frozen, 1 << SUBTREE_LEVELS),
            _ => 0,
        }
    }
}

/// The operations on LLRs in a subtree of `size` inputs: 4 for a check node, 2 for the other kind,
/// and 3 for each bit of a single parity check.
fn subtree_operations(frozen: u32, size: u32) -> u64 {
    let (half, all) = (size / 2, u32::MAX >> (32 - size));
    if frozen == 0 || frozen == all {
        return 0;
    } else if frozen == 1 && size > 2 {
        return 3 * u64::from(size);
    }
    let halves = [(frozen & all >> half, 4), (frozen >> half, 2)];
    let with_information = halves.into_iter().filter(|&(frozen, _)| frozen != all >> half);
    with_information.map(|(frozen, cost)| cost * u64::from(half) + subtree_operations(frozen, half)).sum()
}
