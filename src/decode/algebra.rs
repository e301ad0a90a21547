//! What a metric means on lanes: how table entries multiply, add up and compare.

use convpolar_lanes::{FloatLanes, Isa, Lanes};
pub(crate) type Reg<A> = <<A as Algebra>::Lanes as Isa>::Reg;
pub(crate) type Mask<A> = <<A as Algebra>::Lanes as Lanes>::Mask;
pub(crate) type Word<A> = <<A as Algebra>::Lanes as Lanes>::Word;
pub(crate) type Lane<A> = <<A as Algebra>::Lanes as Lanes>::Llr;

/// Which of the generated codelets an algebra is compiled with.
pub(crate) enum Unrolls {
    None,
    Hot,
    All,
}

/// The defaults are for entries that are costs, −ln of a probability.
pub(crate) trait Algebra: Copy + Send + Sync + 'static {
    type Lanes: Lanes;
    /// An [`Unrolls`], as a number that constants can compare.
    const UNROLLS: u8;
    const IS_MAX_LOG: bool = false;
    /// Whether entries can underflow, so that the machine has to bound what was lost.
    const HAS_DOUBT: bool = false;

    fn lanes(self) -> Self::Lanes;
    fn plus(self, a: Reg<Self>, b: Reg<Self>) -> Reg<Self>;

    /// The table of one channel output.
    #[inline(always)]
    fn channel(self, llr: Reg<Self>) -> [Reg<Self>; 2] {
        self.lanes().costs(llr)
    }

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

    /// Takes the least cost out of a table. With doubt, returns the factor that it was scaled by.
    #[inline(always)]
    fn normalise(self, table: &mut [Reg<Self>]) -> Reg<Self> {
        let least = self.best_of(table);
        for entry in table {
            *entry = self.lanes().sub(*entry, least);
        }
        least
    }

    /// With doubt: that of a table which was scaled by `factor`, from that of its descendants.
    #[inline(always)]
    fn rescale(self, doubt: Reg<Self>, _factor: Reg<Self>) -> Reg<Self> {
        doubt
    }

    /// With doubt: the lanes where it is not negligible beside the `best` entry of a decision.
    #[inline(always)]
    fn unsure(self, _best: Reg<Self>, _doubt: Reg<Self>) -> u64 {
        0
    }
}

/// The max-log metric.
#[derive(Clone, Copy)]
pub(crate) struct MaxLog<L>(pub L);

impl<L: Lanes> Algebra for MaxLog<L> {
    type Lanes = L;
    const UNROLLS: u8 = if L::UNROLLS_ALL && size_of::<L::Llr>() == 1 { Unrolls::All } else { Unrolls::Hot } as u8;
    const IS_MAX_LOG: bool = true;

    #[inline(always)]
    fn lanes(self) -> L {
        self.0
    }

    #[inline(always)]
    fn plus(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.min(a, b)
    }
}

/// The exact metric on costs. It has any range, but each sum takes 25 operations.
#[derive(Clone, Copy)]
pub(crate) struct LogSum<L>(pub L);

/// A minimax fit whose eighth power is ln(1 + e^−x) to within 5e-6, for x from 0 to 16.
const SOFTPLUS_ROOT: [f32; 10] = [
    9.552_188_5e-1,
    -8.611_601e-2,
    -5.689_068e-3,
    1.336_952_1e-3,
    3.229_357_8e-4,
    -1.525_924_6e-4,
    2.545_650_4e-5,
    -2.200_037_4e-6,
    9.727_257e-8,
    -1.731_116_7e-9,
];

/// The polynomial with these coefficients, lowest first, at `x`, squared `squarings` times.
#[inline(always)]
pub(super) fn polynomial_power<L: FloatLanes>(l: L, coefficients: &[f32], x: L::Reg, squarings: usize) -> L::Reg {
    let (&highest, lower) = coefficients.split_last().unwrap_or((&0.0, &[]));
    let mut value = l.splat(highest);
    for &coefficient in lower.iter().rev() {
        value = l.llr_add(l.mul(value, x), l.splat(coefficient));
    }
    for _ in 0..squarings {
        value = l.mul(value, value);
    }
    value
}

/// Sums can make a cost negative here, so it compares costs as signed values.
impl<L: FloatLanes> Algebra for LogSum<L> {
    type Lanes = L;
    const UNROLLS: u8 = Unrolls::None as u8;

    #[inline(always)]
    fn lanes(self) -> L {
        self.0
    }

    #[inline(always)]
    fn plus(self, a: L::Reg, b: L::Reg) -> L::Reg {
        let l = self.0;
        let least = l.llr_min(a, b);
        let gap = l.llr_min(l.sub(l.llr_max(a, b), least), l.splat(16.0));
        l.sub(least, polynomial_power(l, &SOFTPLUS_ROOT, gap, 3))
    }

    #[inline(always)]
    fn best(self, a: L::Reg, b: L::Reg) -> L::Reg {
        self.0.llr_min(a, b)
    }
}
