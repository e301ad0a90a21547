//! The loops that a plan is made of, and what it can be made for.

/// The levels that one [`Action::Subtree`] takes the place of.
pub const SUBTREE_LEVELS: usize = 5;

/// What a plan is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Successive cancellation, deciding this many inputs together.
    Width(usize),
    /// Successive cancellation of width 1 under the max-log metric. The best path changes only
    /// at a frozen input, so a run of other inputs is read from it by one trace back.
    Runs,
    /// Successive cancellation of width 1 under the exact metric. It decides input by input, except where those of a
    /// level's nodes can be decided at once.
    Exact,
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
    Charge,
    /// The same for a parity input, whose value is in the row that it reads.
    ChargeParity,
    /// Splits each path by the root table, keeps the best, and writes their bits.
    Fork {
        /// Where to track how the paths move from here on, for what was stored before.
        tracker: Option<u16>,
    },
    /// Brings the level's tables into the paths' present lanes.
    AlignTables {
        /// What tracked the paths' moves since the tables were stored.
        tracker: u16,
        /// Entries in each table.
        entries: u16,
    },
    /// Brings the row that it reads into the paths' present lanes.
    AlignRow {
        /// What tracked the paths' moves since the row was stored.
        tracker: u16,
    },
}

impl Action {
    /// Whether it takes the paths of a list past an input.
    #[inline(always)]
    pub fn visits_input(self) -> bool {
        matches!(self, Self::Charge | Self::ChargeParity | Self::Fork { .. })
    }
}

/// One loop of a plan.
#[derive(Clone, Copy, Debug)]
pub struct Op {
    /// What it does.
    pub action: Action,
    pub(super) first: u32,
    pub(super) level: u8,
    pub(super) reads: u8,
    pub(super) writes: u8,
}

impl Op {
    /// The level whose nodes it loops over.
    pub fn level(&self) -> usize {
        self.level.into()
    }

    pub(super) fn read_range(&self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + usize::from(self.reads)
    }

    pub(super) fn operand_range(&self) -> std::ops::Range<usize> {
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

/// The frozen inputs between two pieces of successive cancellation, if there is a parity input among them.
#[derive(Clone, Debug)]
pub struct Gap {
    /// Those inputs.
    pub inputs: std::ops::Range<usize>,
    /// How many of the plan's loops come before them.
    pub ops: usize,
    /// The window of the tables of each level at that time, down to the channel.
    pub windows: Vec<std::ops::Range<usize>>,
}
