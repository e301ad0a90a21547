//! What a search does at an input for the sake of a ledger, in either engine.

use std::cell::Cell;

use convpolar_lanes::{Element, Lanes, MOST_LANES, OutOfMemory, Word, zeroed};
use convpolar_paths::Ledger;
use convpolar_schedule::Action;

/// Tells `ledger` the penalties of 0 and 1 in register `part`, for a charge or a fork. `row` has a parity input's value.
#[inline(always)]
pub(crate) fn note<L: Lanes>(
    l: L,
    ledger: &mut Ledger,
    action: Action,
    part: usize,
    [zero, one]: [L::Reg; 2],
    row: &[Cell<L::Word>],
) {
    let is_one = match action {
        Action::Charge => return ledger.note(part, zero, one),
        Action::ChargeParity => l.mask(row[part].get()),
        _ => l.less(one, zero),
    };
    ledger.note(part, l.select(is_one, zero, one), l.select(is_one, one, zero));
}

/// A list of 1, with a frame in each lane. Unlike plain successive cancellation it sees the LLR of every input, as a
/// ledger must.
pub(crate) struct LonePath<L: Lanes> {
    /// The bits of each fork, whether they were imposed, and the forks so far.
    bits: Vec<u64>,
    is_imposed: bool,
    forks: usize,
    /// They are all 0.
    costs: [L::Llr; MOST_LANES],
}

impl<L: Lanes> LonePath<L> {
    pub fn new(forks: usize) -> Result<Self, OutOfMemory> {
        let costs = [L::Llr::from_cost_rank(0); MOST_LANES];
        Ok(Self { bits: zeroed(forks)?, is_imposed: false, forks: 0, costs })
    }

    /// Starts again, as [`Search::impose`](convpolar_paths::Search::impose) says.
    pub fn restart(&mut self, inputs: Option<&[u64]>, first: usize) {
        self.forks = 0;
        self.is_imposed = inputs.is_some();
        for (bits, &word) in self.bits.iter_mut().zip(inputs.unwrap_or_default()) {
            *bits = word >> first;
        }
    }

    /// Goes past an input whose values have these penalties. `word` is the one that `action` reads or writes.
    #[inline(always)]
    pub fn visit(&mut self, l: L, ledger: &mut Ledger, action: Action, [zero, one]: [L::Reg; 2], word: &Cell<L::Word>) {
        let bits = match action {
            Action::Fork { .. } => {
                let bits = if self.is_imposed { Word::low(self.bits[self.forks]) } else { l.word(l.less(one, zero)) };
                word.set(bits);
                self.bits[self.forks] = bits.into();
                self.forks += 1;
                bits
            }
            Action::ChargeParity => word.get(),
            _ => Word::low(0),
        };
        ledger.note(0, l.select(l.mask(bits), zero, one), l.select(l.mask(bits), one, zero));
        ledger.advance();
    }

    /// As [`Search::costs`](convpolar_paths::Search::costs).
    pub fn costs(&self) -> (&[L::Llr], usize) {
        (&self.costs, 1)
    }

    /// A word for each information input.
    pub fn bits(&self) -> &[u64] {
        &self.bits
    }
}
