//! Which contractions are unrolled.
//!
//! A *codelet* is a contraction written out as straight-line code. It is faster than running the
//! contraction from index arrays, but it costs build time once for every arithmetic and back end
//! that it is compiled for. [`Unrolling::of`] says how much of each code is unrolled, and
//! [`Tier::is_compiled_for`] says for whom.

/// What the entries of tables are, and how they combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// The max-log metric on 32-bit floats.
    MaxLogF32,
    /// The max-log metric on saturating 16-bit integers.
    MaxLogI16,
    /// The max-log metric on saturating 8-bit integers.
    MaxLogI8,
    /// The exact metric on `f32` probabilities. It is fast, but may run out of range.
    Likelihood,
    /// The exact metric on `f32` costs. It is slow, and has any range.
    LogSum,
    /// The same for the genie, whose rounding stays as it is from release to release.
    DesignLogSum,
}

impl Arithmetic {
    /// Whether a sum of probabilities is taken to be its largest term.
    pub const fn is_max_log(self) -> bool {
        matches!(self, Self::MaxLogF32 | Self::MaxLogI16 | Self::MaxLogI8)
    }
}

/// How the tables of a codelet are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// A register for each entry.
    Tables,
    /// Likewise for the result, but the children are channel LLRs.
    FromChannel,
    /// Every table has two entries and is stored as their difference. This needs max-log.
    Llrs,
}

/// How widely a codelet is compiled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tier {
    /// Whether it is for max-log in every precision. Otherwise that has it only in 8 bits, on AVX2 and AVX-512.
    pub is_common: bool,
    /// Whether it is also for the exact metric on probabilities.
    pub has_likelihood: bool,
    /// The same on costs.
    pub has_log_sum: bool,
}

impl Tier {
    /// Whether `arithmetic` has this tier's codelets, on a back end that `unrolls_all` or not.
    pub const fn is_compiled_for(self, arithmetic: Arithmetic, unrolls_all: bool) -> bool {
        match arithmetic {
            Arithmetic::MaxLogI8 => self.is_common || unrolls_all,
            Arithmetic::MaxLogI16 | Arithmetic::MaxLogF32 => self.is_common,
            Arithmetic::Likelihood => self.has_likelihood,
            Arithmetic::LogSum => self.has_log_sum,
            Arithmetic::DesignLogSum => false,
        }
    }
}

/// How much of one CP(b,d) is unrolled.
#[derive(Clone, Copy, Debug)]
pub struct Unrolling {
    /// How many vector operations of its contractions. Those that save the most time go first.
    pub operations: usize,
    /// Whether its codelets are [common](Tier::is_common).
    pub is_common: bool,
    /// Whether those that the exact metric needs are compiled for it too.
    pub serves_exact: bool,
    /// How many inputs beyond those asked for a table takes in, if the same child tables give them
    /// and they are asked for later. One wider table then does the work of two, which saves a
    /// quarter of the operations. But it also triples the number of different contractions, and
    /// some codes gain more from having all of theirs unrolled.
    pub spare_inputs: usize,
}

impl Unrolling {
    /// The table's row for CP(`breadth`,`depth`).
    pub fn of(breadth: usize, depth: usize) -> Self {
        let (operations, is_common, serves_exact, spare_inputs) = match (breadth, depth) {
            (2, 1) => (900, true, true, 0),
            (_, 1) => (600, true, false, 0),
            (2, 2) => (3000, true, true, 1),
            (2, 3) | (3 | 4, 2) => (6000, false, false, 0),
            _ => (0, false, false, 1),
        };
        Self { operations, is_common, serves_exact, spare_inputs }
    }
}
