//! A *search* counts the codewords of one block up to some weight, depth first.
//!
//! It has the code as a basis of words on the circuit's inputs, in echelon form. At the pivot of a row the tree branches:
//! the row is added to the word, or not. Any other input has the value that the word has there. So a CRC, parity inputs
//! and a convolution are all alike to it.

use super::walk::{Cost, Mark, Walk};
use crate::Result;
use crate::code::{BitMatrix, Code};

/// The inputs that are visited between two returns to the caller.
const VISITS: usize = 64;

/// An input that is not 0 in every codeword.
#[derive(Clone, Copy)]
struct Input {
    place: usize,
    /// The row whose pivot it is, if any.
    row: Option<usize>,
}

/// A pivot whose row is still to be tried.
struct Branch {
    mark: Mark,
    /// Its number among the inputs that are not always 0.
    number: usize,
    row: usize,
    /// The least weight with the row, and how many rows came before it.
    weight: usize,
    added: usize,
}

pub(super) struct Search {
    basis: BitMatrix,
    inputs: Vec<Input>,
    walk: Walk,
    start: Mark,
    limit: usize,
    /// The rows that were added, and their sum.
    added: Vec<usize>,
    word: Vec<u64>,
    /// How many of `inputs` are decided, and the least weight that any later inputs can give.
    decided: usize,
    weight: usize,
    branches: Vec<Branch>,
    /// The branches that leave the word of zeros.
    trunks: usize,
    least_dropped: usize,
}

impl Search {
    /// For the block with this `number`.
    pub fn new(code: &Code, number: usize) -> Result<Self> {
        let block = code.block();
        let circuit = block.circuit();
        let bits = code.framing().map_or(0..code.dimension(), |framing| framing.share(number)[1].clone());
        let mut basis = circuit.inputs_of(&block.differences(bits)?)?;
        let pivots = basis.echelon();
        let mut used = vec![0; basis.width()];
        for row in 0..basis.rows() {
            used.iter_mut().zip(basis.row(row)).for_each(|(used, word)| *used |= word);
        }
        let (places, zeros): (Vec<usize>, Vec<usize>) = (0..circuit.live_wires()).partition(|&input| bit(&used, input));
        let walk = Walk::new(&Code::new(circuit.clone(), &zeros)?, &costs_of_ones(code, number))?;
        Ok(Self {
            inputs: places.into_iter().map(|place| Input { place, row: pivots.binary_search(&place).ok() }).collect(),
            word: vec![0; basis.width()],
            basis,
            start: walk.mark(),
            walk,
            limit: 0,
            added: Vec::new(),
            decided: 0,
            weight: 0,
            branches: Vec::new(),
            trunks: 0,
            least_dropped: usize::MAX,
        })
    }

    /// Starts again, for the codewords of a weight up to `limit`.
    pub fn begin(&mut self, limit: usize) {
        self.walk.rewind(self.start);
        self.keep_rows(0);
        self.limit = limit;
        self.decided = 0;
        self.weight = 0;
        self.trunks = 0;
        self.least_dropped = usize::MAX;
    }

    /// Does a little work, and adds the codewords that it finds to `count`. Returns false once all are found.
    pub fn go_on(&mut self, count: &mut u64) -> bool {
        for _ in 0..VISITS {
            let is_alive = match self.walk.advance() {
                Some(visit) => self.visit(visit.penalties, visit.is_frozen),
                None => {
                    *count += u64::from(!self.added.is_empty());
                    false
                }
            };
            if !is_alive {
                let Some(branch) = self.branches.pop() else { return false };
                self.take(branch);
            }
        }
        true
    }

    /// The share of the trunks that are done.
    pub fn share(&self) -> f64 {
        let left = self.branches.partition_point(|branch| branch.added == 0) + 1;
        self.trunks.saturating_sub(left) as f64 / self.trunks.max(1) as f64
    }

    /// No codeword beyond the limit is lighter than this.
    pub fn least_dropped(&self) -> usize {
        self.least_dropped
    }

    /// Gives the next input the value that the word has. Returns whether the weight is still within the limit.
    fn visit(&mut self, penalties: [Cost; 2], is_frozen: bool) -> bool {
        let mut value = false;
        if !is_frozen {
            let Input { place, row } = self.inputs[self.decided];
            value = bit(&self.word, place);
            let weight = self.weight + usize::from(penalties[usize::from(!value)]);
            if let Some(row) = row
                && self.admits(weight)
            {
                let added = self.added.len();
                self.trunks += usize::from(added == 0);
                self.branches.push(Branch { mark: self.walk.mark(), number: self.decided, row, weight, added });
            }
            self.decided += 1;
        }
        self.weight += usize::from(penalties[usize::from(value)]);
        self.walk.decide(value);
        self.admits(self.weight)
    }

    /// Whether `weight` is within the limit. If not, it is noted.
    fn admits(&mut self, weight: usize) -> bool {
        if weight > self.limit {
            self.least_dropped = self.least_dropped.min(weight);
        }
        weight <= self.limit
    }

    fn take(&mut self, branch: Branch) {
        self.keep_rows(branch.added);
        self.added.push(branch.row);
        self.flip(branch.row);
        self.walk.rewind(branch.mark);
        self.walk.decide(bit(&self.word, self.inputs[branch.number].place));
        self.decided = branch.number + 1;
        self.weight = branch.weight;
    }

    /// Takes all but the first `count` rows out of the word again.
    fn keep_rows(&mut self, count: usize) {
        for number in count..self.added.len() {
            self.flip(self.added[number]);
        }
        self.added.truncate(count);
    }

    fn flip(&mut self, row: usize) {
        self.word.iter_mut().zip(self.basis.row(row)).for_each(|(word, change)| *word ^= change);
    }
}

fn bit(words: &[u64], place: usize) -> bool {
    words[place / 64] >> (place % 64) & 1 == 1
}

/// What a 1 on each output of the block with this `number` adds to the weight. Where shortening rules it out, that
/// is the most that a cost can be.
fn costs_of_ones(code: &Code, number: usize) -> Vec<Cost> {
    let circuit = code.circuit();
    let wires = circuit.inputs();
    let Some(framing) = code.framing() else {
        return (0..wires).map(|wire| if wire < circuit.live_wires() { 1 } else { Cost::MAX }).collect();
    };
    let mut costs: Vec<Cost> = framing.is_known.iter().map(|&is_known| if is_known { Cost::MAX } else { 0 }).collect();
    for &wire in &framing.carried {
        if let Some(cost) = costs.get_mut(wire as usize) {
            *cost = cost.saturating_add(1);
        }
    }
    costs[number * wires..][..wires].to_vec()
}
