//! The steps of successive cancellation for one frozen set. They work on rows of 64 LLRs.
//!
//! A code of fewer than two rows is stretched to two. Each quarter of its channel is repeated to
//! fill half a row, and the quarter's inputs are the last of that half.

use convpolar_schedule::{Plan, SUBTREE_LEVELS};

use super::tree::{Kind, Kinds};
use crate::llrs::packed::information_words;
use crate::llrs::pieces::{Piece, pieces};

/// With more, a guess fails so often that it costs more than it saves.
const MOST_FROZEN_IN_A_GUESS: usize = 16;

/// What is done to the node of `rows` rows whose inputs begin at row `at`.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub action: Action,
    pub rows: u32,
    pub at: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Makes the LLRs of a first child.
    Check,
    /// Makes the LLRs of a second child.
    Add,
    /// Makes the LLRs of the last quarter.
    LastQuarter,
    /// Makes the flags of a node from those of its children.
    Combine,
    /// Clears the flags of a frozen node.
    Clear,
    /// Takes the hard decisions.
    Hard,
    /// Takes them, and skips this many steps, under the condition of [`Kind::Guess`].
    Guess(u32),
    /// Decodes a node of one row.
    Tree,
}

pub(super) struct Steps {
    pub steps: Vec<Step>,
    /// For each row, how its tree is decoded, and its information inputs.
    pub kinds: Vec<Kinds>,
    pub information: Vec<u64>,
    /// The inputs in a quarter of the code, before stretching.
    pub quarter: usize,
}

impl Steps {
    pub fn new(plan: &Plan, frozen: &[bool]) -> Self {
        let (quarter, pieces) = (frozen.len() / 4, pieces(plan, frozen));
        let (frozen, pieces) = (stretch(frozen, true), stretch(&pieces, Piece::None));
        let information = information_words(&frozen);
        let kinds = vec![[Kind::Frozen; 128]; information.len()];
        let mut lowering = Lowering { frozen, pieces, result: Self { steps: Vec::new(), kinds, information, quarter } };
        lowering.node(0, lowering.result.kinds.len());
        lowering.result
    }
}

fn stretch<T: Copy>(inputs: &[T], filler: T) -> Vec<T> {
    let gap = vec![filler; 32usize.saturating_sub(inputs.len() / 4)];
    inputs.chunks(inputs.len() / 4).flat_map(|quarter| [&gap, quarter]).collect::<Vec<_>>().concat()
}

struct Lowering {
    frozen: Vec<bool>,
    pieces: Vec<Piece>,
    result: Steps,
}

impl Lowering {
    fn push(&mut self, action: Action, at: usize, rows: usize) {
        self.result.steps.push(Step { action, rows: rows as u32, at: at as u32 });
    }

    fn is_frozen(&self, at: usize, rows: usize) -> bool {
        self.result.information[at..at + rows].iter().all(|&word| word == 0)
    }

    fn is_hard(&self, first: usize, size: usize) -> bool {
        self.pieces[first] == Piece::Hard(size.ilog2() as u8)
    }

    /// Appends the steps of a node whose LLRs are there.
    fn node(&mut self, at: usize, rows: usize) {
        if rows == 1 {
            self.tree(1, 64 * at, 64);
            return self.push(Action::Tree, at, rows);
        } else if self.is_hard(64 * at, 64 * rows) {
            return self.push(Action::Hard, at, rows);
        }
        let (all, half, start) = (self.result.kinds.len(), rows / 2, self.result.steps.len());
        // The last quarter does not follow from the LLRs of the second half.
        let is_second_half = (at, rows) == (all / 2, all / 2);
        let guesses = !is_second_half && self.is_worth_a_guess(64 * at, 64 * rows);
        if guesses {
            self.push(Action::Guess(0), at, rows);
        }
        let second = if is_second_half { Action::LastQuarter } else { Action::Add };
        for (action, child) in [(Action::Check, at), (second, at + half)] {
            if self.is_frozen(child, half) {
                self.push(Action::Clear, child, half);
            } else {
                self.push(action, child, half);
                self.node(child, half);
            }
        }
        // Only later inputs need flags.
        if !self.is_frozen(at + half, half) && !self.is_frozen(at + rows, all - at - rows) {
            self.push(Action::Combine, at, rows);
        }
        if guesses {
            self.result.steps[start].action = Action::Guess((self.result.steps.len() - start - 1) as u32);
        }
    }

    /// Sets the kinds of node `number` of a row's tree, and of its descendants.
    fn tree(&mut self, number: usize, first: usize, size: usize) {
        let frozen = &self.frozen[first..first + size];
        let Some(leading) = frozen.iter().position(|&is_frozen| !is_frozen) else { return };
        let has_shortcuts = size <= 1 << SUBTREE_LEVELS
            && self.pieces[first >> SUBTREE_LEVELS << SUBTREE_LEVELS] == Piece::Subtree
            && !frozen[leading..].contains(&true);
        let kind = if size == 64 && (first, self.frozen.len()) == (64, 128) {
            Kind::SecondHalf
        } else if size <= 32 && size > self.result.quarter {
            Kind::Stretched
        } else if self.is_hard(first, size) || has_shortcuts && leading == 0 {
            Kind::Hard
        } else if leading == size - 1 && size <= self.result.quarter {
            Kind::Repetition
        } else if has_shortcuts && leading == 1 {
            Kind::Parity
        } else if leading >= size / 2 {
            Kind::SecondOnly
        } else if self.is_worth_a_guess(first, size) {
            Kind::Guess
        } else {
            Kind::Both
        };
        self.result.kinds[first / 64][number] = kind;
        if size > 2 && !matches!(kind, Kind::Hard | Kind::Repetition | Kind::Parity) {
            self.tree(2 * number, first, size / 2);
            self.tree(2 * number + 1, first + size / 2, size / 2);
        }
    }

    /// Whether a node's hard decisions are likely enough to be a codeword. A good code has about as
    /// many frozen inputs in a node as it takes to correct the errors that are expected there. Those
    /// at the end are from shortening, and say nothing about errors.
    fn is_worth_a_guess(&self, first: usize, size: usize) -> bool {
        let frozen = &self.frozen[first..first + size];
        let end = frozen.iter().rposition(|&is_frozen| !is_frozen).map_or(0, |last| last + 1);
        let count = frozen[..end].iter().filter(|&&is_frozen| is_frozen).take(MOST_FROZEN_IN_A_GUESS + 1).count();
        count <= MOST_FROZEN_IN_A_GUESS.min(end / 2)
    }
}
