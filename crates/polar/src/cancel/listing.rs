//! The instructions of successive cancellation for one frozen set. They work on strips of 64 LLRs.
//!
//! A code of fewer than two strips is inflated to two. Each quarter of its channel is repeated to
//! fill half a strip, and the quarter's inputs are the last of that half.

use convpolar_schedule::{ParityMask, Plan, SUBTREE_LEVELS};

use super::tree::{Kind, Kinds};
use crate::packed::information_words;
use crate::pieces::{Start, pieces};

/// With more, a guess fails so often that it costs more than it saves.
const MOST_FROZEN_IN_A_GUESS: usize = 16;

/// What is done to the bough of `strips` strips whose inputs begin at strip `at`.
#[derive(Clone, Copy)]
pub(super) struct Instruction {
    pub action: Action,
    pub strips: u32,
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
    /// Makes the partial sums of a bough from those of its children.
    Combine,
    /// Clears the partial sums of a frozen bough.
    Clear,
    /// Takes the hard decisions.
    Hard,
    /// Takes them, and skips this many instructions, under the condition of [`Kind::Guess`].
    Guess(u32),
    /// Decodes a bough of one strip.
    Tree,
}

pub(super) struct Listing {
    pub instructions: Vec<Instruction>,
    /// For each strip, how its tree is decoded, and its information inputs.
    pub kinds: Vec<Kinds>,
    pub information: Vec<u64>,
    /// Those of the parity inputs, which are numbered as they are after inflating.
    pub masks: Vec<ParityMask>,
    /// The inputs in a quarter of the code, before inflating.
    pub quarter: usize,
}

impl Listing {
    /// There is none if the parity inputs have no masks.
    pub fn new(plan: &Plan, frozen: &[bool]) -> Option<Self> {
        let quarter = frozen.len() / 4;
        let is_in_code = inflate(&vec![true; frozen.len()], false);
        let places: Vec<usize> = (0..is_in_code.len()).filter(|&place| is_in_code[place]).collect();
        let mut masks = plan.parities.masks(frozen, &places)?;
        let mut parities = vec![false; is_in_code.len()];
        for mask in &mut masks {
            mask.input = places[mask.input];
            parities[mask.input] = true;
        }
        let pieces = inflate(&pieces(plan, frozen), Start::None);
        let frozen = inflate(frozen, true);
        let information = information_words(&frozen);
        let kinds = vec![[Kind::Frozen; 128]; information.len()];
        let result = Self { instructions: Vec::new(), kinds, information, masks, quarter };
        let mut lowering = Lowering { frozen, parities, pieces, result };
        lowering.bough(0, lowering.result.kinds.len());
        Some(lowering.result)
    }
}

fn inflate<T: Copy>(inputs: &[T], filler: T) -> Vec<T> {
    let gap = vec![filler; 32usize.saturating_sub(inputs.len() / 4)];
    inputs.chunks(inputs.len() / 4).flat_map(|quarter| [&gap, quarter]).collect::<Vec<_>>().concat()
}

struct Lowering {
    /// For each input, whether it is frozen, and whether it is a parity input.
    frozen: Vec<bool>,
    parities: Vec<bool>,
    pieces: Vec<Start>,
    result: Listing,
}

impl Lowering {
    fn push(&mut self, action: Action, at: usize, strips: usize) {
        self.result.instructions.push(Instruction { action, strips: strips as u32, at: at as u32 });
    }

    /// Whether all inputs of these strips are 0.
    fn is_zero(&self, at: usize, strips: usize) -> bool {
        self.result.information[at..at + strips].iter().all(|&word| word == 0) && !self.has_parity(64 * at, 64 * strips)
    }

    fn has_parity(&self, first: usize, size: usize) -> bool {
        self.parities[first..first + size].contains(&true)
    }

    fn is_hard(&self, first: usize, size: usize) -> bool {
        self.pieces[first] == Start::Hard(size.ilog2() as u8)
    }

    /// Appends the instructions of a bough whose LLRs are there.
    fn bough(&mut self, at: usize, strips: usize) {
        if strips == 1 {
            self.tree(1, 64 * at, 64);
            return self.push(Action::Tree, at, strips);
        } else if self.is_hard(64 * at, 64 * strips) {
            return self.push(Action::Hard, at, strips);
        }
        let all = self.result.kinds.len();
        let half = strips / 2;
        let start = self.result.instructions.len();
        // The last quarter does not follow from the LLRs of the second half.
        let is_second_half = (at, strips) == (all / 2, all / 2);
        let guesses = !is_second_half && self.is_worth_a_guess(64 * at, 64 * strips);
        if guesses {
            self.push(Action::Guess(0), at, strips);
        }
        let second = if is_second_half { Action::LastQuarter } else { Action::Add };
        for (action, child) in [(Action::Check, at), (second, at + half)] {
            if self.is_zero(child, half) {
                self.push(Action::Clear, child, half);
            } else {
                self.push(action, child, half);
                self.bough(child, half);
            }
        }
        // Only later inputs need partial sums.
        if !self.is_zero(at + half, half) && !self.is_zero(at + strips, all - at - strips) {
            self.push(Action::Combine, at, strips);
        }
        if guesses {
            self.result.instructions[start].action = Action::Guess((self.result.instructions.len() - start - 1) as u32);
        }
    }

    /// Sets the kinds of bough `number` of a strip's tree, and of its descendants.
    fn tree(&mut self, number: usize, first: usize, size: usize) {
        let frozen = &self.frozen[first..first + size];
        if !frozen.contains(&false) {
            self.result.kinds[first / 64][number] =
                if self.has_parity(first, size) { Kind::Parity } else { Kind::Frozen };
            return;
        }
        let leading = (first..).take_while(|&input| self.frozen[input] && !self.parities[input]).count();
        let has_shortcuts = size <= 1 << SUBTREE_LEVELS
            && self.pieces[first >> SUBTREE_LEVELS << SUBTREE_LEVELS] == Start::Subtree
            && !frozen[leading..].contains(&true);
        let kind = if size == 64 && (first, self.frozen.len()) == (64, 128) {
            Kind::SecondHalf
        } else if size <= 32 && size > self.result.quarter {
            Kind::Inflated
        } else if self.is_hard(first, size) || has_shortcuts && leading == 0 {
            Kind::Hard
        } else if leading == size - 1 && size <= self.result.quarter {
            Kind::Repetition
        } else if has_shortcuts && leading == 1 {
            Kind::SingleCheck
        } else if leading >= size / 2 {
            Kind::SecondOnly
        } else if self.has_parity(first + size / 2, size / 2) {
            Kind::Feeding
        } else if self.is_worth_a_guess(first, size) {
            Kind::Guess
        } else {
            Kind::Both
        };
        self.result.kinds[first / 64][number] = kind;
        if size > 2 && !matches!(kind, Kind::Hard | Kind::Repetition | Kind::SingleCheck) {
            self.tree(2 * number, first, size / 2);
            self.tree(2 * number + 1, first + size / 2, size / 2);
        }
    }

    /// Whether a bough's hard decisions are likely enough to be a codeword. A good code has about as
    /// many frozen inputs in a bough as it takes to correct the errors that are expected there. Those
    /// at the end are from shortening, and say nothing about errors. A guess takes frozen inputs to be 0.
    fn is_worth_a_guess(&self, first: usize, size: usize) -> bool {
        let frozen = &self.frozen[first..first + size];
        let end = frozen.iter().rposition(|&is_frozen| !is_frozen).map_or(0, |last| last + 1);
        let count = frozen[..end].iter().filter(|&&is_frozen| is_frozen).take(MOST_FROZEN_IN_A_GUESS + 1).count();
        count <= MOST_FROZEN_IN_A_GUESS.min(end / 2) && !self.has_parity(first, size)
    }
}
