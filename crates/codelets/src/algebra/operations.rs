//! What an algebra can do, and the one for max-log.

use std::cell::Cell;

use convpolar_lanes::{Across, Isa, Lanes};
use convpolar_schedule::Arithmetic;

use super::doubt::Bookkeeping;
use crate::site::Site;

pub(crate) type Reg<A> = <<A as Algebra>::Lanes as Isa>::Reg;
pub(crate) type Mask<A> = <<A as Algebra>::Lanes as Lanes>::Mask;
pub(crate) type Word<A> = <<A as Algebra>::Lanes as Lanes>::Word;
pub(crate) type Lane<A> = <<A as Algebra>::Lanes as Lanes>::Llr;

/// The defaults are for entries that are costs, −ln of a probability.
pub(crate) trait Algebra: Copy + Send + Sync + 'static {
    type Lanes: Across;
    const ARITHMETIC: Arithmetic;
    const IS_MAX_LOG: bool = Self::ARITHMETIC.is_max_log();
    /// Whether its entries are costs, and not probabilities.
    const HAS_COSTS: bool = !matches!(Self::ARITHMETIC, Arithmetic::Likelihood);

    fn lanes(self) -> Self::Lanes;
    /// The entry of either of two events.
    fn plus(self, a: Reg<Self>, b: Reg<Self>) -> Reg<Self>;

    /// Does to the LLRs of the `channel` what all their tables would have to. Negating one must still flip its bit.
    #[inline(always)]
    fn prepare(self, _channel: &mut [Reg<Self>]) {}

    /// The table of one channel output, which is prepared.
    #[inline(always)]
    fn channel(self, llr: Reg<Self>) -> [Reg<Self>; 2] {
        self.lanes().costs(llr)
    }

    /// The entry of both of two independent events.
    #[inline(always)]
    fn times(self, a: Reg<Self>, b: Reg<Self>) -> Reg<Self> {
        self.lanes().add(a, b)
    }

    /// Makes a sum of products an entry again.
    #[inline(always)]
    fn settle(self, sum: Reg<Self>) -> Reg<Self> {
        sum
    }

    /// The more likely entry.
    #[inline(always)]
    fn best(self, a: Reg<Self>, b: Reg<Self>) -> Reg<Self> {
        self.lanes().min(a, b)
    }

    /// Where `a` is strictly more likely than `b`.
    #[inline(always)]
    fn beats(self, a: Reg<Self>, b: Reg<Self>) -> Mask<Self> {
        self.lanes().less(a, b)
    }

    /// The most likely entry of a table, whose size is a power of two.
    #[inline(always)]
    fn best_of(self, table: &[Reg<Self>]) -> Reg<Self> {
        let (pairs, _) = table.as_chunks::<2>();
        let mut best = [table[0], table[table.len().min(2) - 1]];
        for pair in pairs.iter().skip(1) {
            best = [self.best(best[0], pair[0]), self.best(best[1], pair[1])];
        }
        self.best(best[0], best[1])
    }

    /// Brings a table back into range by taking out what all entries share, and returns that.
    #[inline(always)]
    fn normalise(self, table: &mut [Reg<Self>]) -> Reg<Self> {
        let least = self.best_of(table);
        for entry in table {
            *entry = self.lanes().sub(*entry, least);
        }
        least
    }

    /// What 0 and 1 add to the cost of a path, from the root's table at the start of `root`. That is one
    /// LLR if the program `holds_llrs`.
    #[inline(always)]
    fn penalties(self, root: &[Reg<Self>], holds_llrs: bool) -> [Reg<Self>; 2] {
        let l = self.lanes();
        if holds_llrs {
            return l.costs(root[0]);
        }
        let either = self.plus(root[0], root[1]);
        [l.sub(root[0], either), l.sub(root[1], either)]
    }

    /// Is told of the loop's node `node`: what [`normalise`](Self::normalise) returned, or the best entry of its decision.
    #[inline(always)]
    fn note(self, _tables: &[Cell<Reg<Self>>], _site: &Site, _node: usize, _value: Reg<Self>) {}

    /// Lets an algebra of limited range work through what it was told. Returns the lanes whose
    /// result must not be used.
    #[inline(always)]
    fn keep_books(self, _bookkeeping: &Bookkeeping, _tables: &mut [Reg<Self>]) -> u64 {
        0
    }
}

/// The max-log metric.
#[derive(Clone, Copy)]
pub(crate) struct MaxLog<L>(pub L);

impl<L: Across> Algebra for MaxLog<L> {
    type Lanes = L;
    const ARITHMETIC: Arithmetic = match size_of::<L::Llr>() {
        1 => Arithmetic::MaxLogI8,
        2 => Arithmetic::MaxLogI16,
        _ => Arithmetic::MaxLogF32,
    };

    #[inline(always)]
    fn lanes(self) -> L {
        self.0
    }

    #[inline(always)]
    fn plus(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.min(a, b)
    }
}
