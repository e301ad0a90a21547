//! Cuts the inputs into *pieces*: consecutive inputs that are decided at one go.
//!
//! Under the max-log metric, every decision within a run of information inputs agrees with one best
//! path, and the tables that were made for the run's first input already hold it. Tracing back `j`
//! levels reads about `b^j` inputs from them.

use std::collections::HashMap;
use std::ops::Range;

use super::op::{Goal, SUBTREE_LEVELS};
use crate::limits::MAX_WINDOW;
use crate::parities::Parities;
use crate::step::{Shape, Step};

/// The cost of tracing back through one node, and of starting a loop, where a table costs 100.
const TABLE_COST: usize = 100;
const TRACE_COST: usize = 45;
const LOOP_COST: usize = 50;

/// How a piece is decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// The root decides the inputs together.
    Joint,
    /// The root's table of the one input goes to a list or the genie.
    Visit,
    /// By tracing back this many levels.
    Trace(usize),
    /// At depth 1, `b^j` information inputs that start at a multiple of `b^j` are just one input
    /// of each node of level `j`, and the nodes decide theirs independently.
    Aligned(usize),
    /// See [`Action::Subtree`](super::Action::Subtree).
    Subtree,
}

/// Inputs that are decided at one go. The inputs between pieces are frozen.
pub(super) struct Piece {
    pub inputs: Range<usize>,
    pub way: Way,
}

impl Piece {
    /// Where the root's window stops when the piece asks for tables.
    pub fn window_end(&self) -> usize {
        if self.way == Way::Joint { self.inputs.end } else { self.inputs.start + 1 }
    }
}

/// The pieces of `goal`, in decoding order.
pub(super) fn cut(shape: &Shape, steps: &[Step], frozen: &[bool], parities: &Parities, goal: Goal) -> Vec<Piece> {
    let visit = |input| Piece { inputs: input..input + 1, way: Way::Visit };
    match goal {
        // Under any metric, the likeliest value of an input agrees with the hard decisions where those are a path.
        Goal::Exact if shape.depth == 1 => {
            Runs { shape, steps, frozen, is_nearly_uncoded: false, has_subtrees: false }.cut()
        }
        Goal::Exact => cut(shape, steps, frozen, parities, Goal::Width(1)),
        Goal::Width(width) => {
            let all = (0..frozen.len()).step_by(width).map(|start| start..frozen.len().min(start + width));
            let information = all.filter(|inputs| frozen[inputs.clone()].contains(&false));
            information.map(|inputs| Piece { inputs, way: Way::Joint }).collect()
        }
        // Before the first fork there is one path, and nothing to compare it with.
        Goal::List => (0..frozen.len()).skip_while(|&input| frozen[input]).map(visit).collect(),
        Goal::Genie => (0..frozen.len()).map(visit).collect(),
        Goal::Runs => {
            let is_nearly_uncoded = 16 * frozen.iter().filter(|&&frozen| frozen).count() < frozen.len();
            // A subtree takes its frozen inputs to be 0, and gives its others no rows.
            let has_subtrees = shape.is_plain_polar() && steps.len() > SUBTREE_LEVELS && parities.accumulators() == 0;
            Runs { shape, steps, frozen, is_nearly_uncoded, has_subtrees }.cut()
        }
    }
}

/// Where the window of `level` must stop for the root's to stop at `end`.
pub(super) fn window_end(steps: &[Step], level: usize, end: usize) -> usize {
    steps[..level].iter().fold(end, |end, step| step.child_end(end))
}

/// Cuts each run of information inputs into the pieces that a cost model finds cheapest.
struct Runs<'a> {
    shape: &'a Shape,
    steps: &'a [Step],
    frozen: &'a [bool],
    /// Whether so few inputs are frozen that the last run gains from a trace that reaches the channel.
    is_nearly_uncoded: bool,
    has_subtrees: bool,
}

/// For a position in a run: the least cost of finishing, and the levels to trace next.
type Choices = HashMap<usize, (usize, usize)>;

impl Runs<'_> {
    fn cut(&self) -> Vec<Piece> {
        let until = |from: usize, frozen| from + self.frozen[from..].iter().take_while(|&&f| f == frozen).count();
        let mut pieces = Vec::new();
        let mut input = until(0, true);
        while input < self.frozen.len() {
            let end = until(input, false);
            let next_run = until(end, true);
            let mut choices = Choices::new();
            while input < end {
                let piece = match self.shape.depth {
                    1 => self.aligned(input, end),
                    _ => {
                        let levels = self.choose(input, end, next_run, &mut choices).1;
                        // The root alone gets as far as one level of tracing.
                        let way = if levels == 1 { Way::Joint } else { Way::Trace(levels) };
                        Piece { inputs: input..self.covered(input, levels).min(end), way }
                    }
                };
                input = piece.inputs.end;
                pieces.push(piece);
            }
            input = until(input, true);
        }
        pieces
    }

    fn aligned(&self, input: usize, end: usize) -> Piece {
        let size = |level: usize| self.shape.nodes(level);
        let fits = |&level: &usize| input.is_multiple_of(size(level)) && input + size(level) <= end;
        let level = (0..self.steps.len()).take_while(fits).last().unwrap_or(0);
        // Subtrees deliver their inputs so much faster that they are worth three more levels.
        if self.has_subtrees && level <= SUBTREE_LEVELS + 3 {
            let start = input - input % size(SUBTREE_LEVELS);
            return Piece { inputs: start..start + size(SUBTREE_LEVELS), way: Way::Subtree };
        }
        Piece { inputs: input..input + size(level), way: if level == 0 { Way::Joint } else { Way::Aligned(level) } }
    }

    /// How far the root's inputs are known after tracing `levels` levels from `input`.
    fn covered(&self, input: usize, levels: usize) -> usize {
        let deepest = window_end(self.steps, levels, input + 1);
        let reach =
            |child_end: usize, step: &Step| step.reach(step.breadth * child_end.saturating_sub(MAX_WINDOW), child_end);
        if self.steps.len() == 1 { input + 1 } else { self.steps[..levels].iter().rev().fold(deepest, reach) }
    }

    /// The cost of the tables that `to` needs when those of `from` exist.
    fn refresh_cost(&self, from: usize, to: usize) -> usize {
        let mut old = from + 1;
        let mut new = self.frozen.len().min(to + 1);
        let mut cost = 0;
        for (level, step) in self.steps[..self.steps.len() - 1].iter().enumerate() {
            old = step.child_end(old);
            new = step.child_end(new);
            if old != new && to < self.frozen.len() {
                cost += TABLE_COST * self.shape.nodes(level + 1) + LOOP_COST;
            }
        }
        cost
    }

    /// Weighs one trace that covers the rest of the run against the next shallower ones.
    fn choose(&self, input: usize, end: usize, next_run: usize, choices: &mut Choices) -> (usize, usize) {
        if let Some(&choice) = choices.get(&input) {
            return choice;
        }
        // What a trace fixes at the channel is never forgotten again, so only the last can go there.
        let may_reach_channel = self.is_nearly_uncoded && end == self.frozen.len();
        let most = (self.steps.len() - usize::from(!may_reach_channel)).max(1);
        let deepest = (1..most).find(|&levels| self.covered(input, levels) >= end).unwrap_or(most);
        let mut best = (usize::MAX, 0);
        for levels in deepest.saturating_sub(2).max(1)..=deepest {
            let reached = self.covered(input, levels);
            let rest = if reached >= end {
                self.refresh_cost(input, next_run)
            } else {
                self.refresh_cost(input, reached) + self.choose(reached, end, next_run, choices).0
            };
            let own: usize = (0..levels).map(|level| TRACE_COST * self.shape.nodes(level) + LOOP_COST).sum();
            best = best.min((own + rest, levels));
        }
        choices.insert(input, best);
        best
    }
}
