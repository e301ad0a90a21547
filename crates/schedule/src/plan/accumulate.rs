//! The values of [parity inputs](crate::Parities), as sums of the root's rows.
//!
//! An accumulator is a few rows whose sum it stands for. They are added up as soon as there are
//! three, so that a list has few rows to move.

use super::known::{Value, View};
use super::planner::Planner;

impl Planner<'_> {
    /// Makes the root know all inputs before `end`. Those that it lacks are frozen.
    pub fn pass_frozen(&mut self, end: usize) {
        if self.parities.accumulators() == 0 {
            return self.known.values[0].resize(end, None);
        }
        while self.fed < end {
            let input = self.fed;
            if input == self.known.values[0].len() {
                let value = self.parity_value(input);
                self.known.values[0].push(value);
            }
            self.feed(input);
            self.fed += 1;
        }
    }

    /// The value of the frozen `input`, which is the next. It empties its accumulator.
    pub fn parity_value(&mut self, input: usize) -> Value {
        let terms = std::mem::take(&mut self.accumulators[self.parities.read_by(input)?]);
        self.sum_now(terms)
    }

    fn feed(&mut self, input: usize) {
        let parities = self.parities;
        let mut terms = Vec::from_iter(self.known.values[0][input]);
        if let Some(own) = parities.read_by(input) {
            terms.append(&mut self.accumulators[own]);
        }
        if parities.fed_by(input).is_empty() {
            return;
        }
        let Some(row) = self.sum_now(terms) else { return };
        for &number in parities.fed_by(input) {
            let mut rows = std::mem::take(&mut self.accumulators[number as usize]);
            rows.push(row);
            self.accumulators[number as usize] = if rows.len() < 3 { rows } else { Vec::from_iter(self.sum_now(rows)) };
        }
    }

    fn sum_now(&mut self, terms: Vec<View>) -> Value {
        self.tape.sum(0, terms).inspect(|sum| self.tape.compute(sum.row))
    }
}
