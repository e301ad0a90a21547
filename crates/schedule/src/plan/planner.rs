//! Writes the loops of a plan, by going through the motions of decoding.
//!
//! The planner remembers which window the tables of each level have. For each piece in turn it
//! asks for the tables that the piece reads. A level whose window reaches far enough is left alone;
//! any other is made again, after it has asked the same of the level below.

use std::collections::HashMap;
use std::ops::Range;

use super::known::{Known, Tape, View, ZERO};
use super::loops::Plan;
use super::op::{Action, Gap, Goal, Trace};
use super::pieces::Way;
use super::{align, pieces, slots};
use crate::cone::{Children, Cone};
use crate::contraction::Contraction;
use crate::limits::{MAX_WINDOW, TooLarge};
use crate::parities::Parities;
use crate::step::{Shape, Step};

pub(super) struct Planner<'a> {
    pub shape: &'a Shape,
    pub frozen: &'a [bool],
    pub parities: &'a Parities,
    /// The rows of each accumulator, and how many of the root's inputs have fed them.
    pub accumulators: Vec<Vec<View>>,
    pub fed: usize,
    pub steps: Vec<Step>,
    pub tape: Tape,
    pub known: Known,
    /// How many information inputs are decided.
    pub decided: usize,
    pub traces: Vec<Trace>,
    goal: Goal,
    compile: &'a dyn Fn(&Cone) -> Result<Contraction, TooLarge>,
    numbers: HashMap<Cone, u32>,
    cones: Vec<(Cone, Contraction)>,
    /// Where the root's window stops for each piece still to come, the present one included.
    asks: std::collections::VecDeque<usize>,
    /// The window of the tables that each level holds, the channel included.
    pub windows: Vec<Range<usize>>,
    table_entries: Vec<usize>,
}

impl<'a> Planner<'a> {
    pub fn new(
        shape: &'a Shape,
        frozen: &'a [bool],
        parities: &'a Parities,
        goal: Goal,
        compile: &'a dyn Fn(&Cone) -> Result<Contraction, TooLarge>,
    ) -> Result<Self, TooLarge> {
        let levels = shape.levels();
        let mut windows = vec![0..0; levels];
        windows.push(0..1);
        Ok(Self {
            shape,
            frozen,
            parities,
            accumulators: vec![Vec::new(); parities.accumulators()],
            fed: 0,
            steps: (0..levels).map(|level| Step::new(shape, level)).collect::<Result<_, _>>()?,
            tape: Tape::new((0..=levels).map(|level| shape.nodes(level)).collect()),
            known: Known { values: vec![Vec::new(); levels + 1] },
            decided: 0,
            traces: Vec::new(),
            goal,
            compile,
            numbers: HashMap::new(),
            cones: Vec::new(),
            asks: Default::default(),
            windows,
            table_entries: vec![0; levels],
        })
    }

    pub fn plan(mut self) -> Result<Plan, TooLarge> {
        let pieces = pieces::cut(self.shape, &self.steps, self.frozen, self.parities, self.goal);
        self.asks = pieces.iter().map(pieces::Piece::window_end).collect();
        let mut gaps = Vec::new();
        for piece in pieces {
            let passed = self.known.values[0].len()..piece.inputs.start;
            if passed.clone().any(|input| self.parities.read_by(input).is_some()) {
                gaps.push(Gap { inputs: passed, ops: self.tape.ops.len(), windows: self.windows.clone() });
            }
            self.pass_frozen(piece.inputs.start);
            self.known.settle(&mut self.tape, &self.steps);
            match piece.way {
                Way::Joint => self.decide_jointly(piece.inputs)?,
                Way::Visit => self.visit(piece.inputs.start)?,
                Way::Trace(levels) => self.trace(piece.inputs, levels)?,
                Way::Aligned(level) => self.decide_aligned(piece.inputs, level)?,
                Way::Subtree => self.decide_subtree(piece.inputs)?,
            }
            self.asks.pop_front();
        }
        let trackers = if self.goal == Goal::List { align::insert(&mut self.tape, &self.cones) } else { 0 };
        let zero_row = if self.goal == Goal::List { 0 } else { self.decided };
        let slots::Placed { operands, words } = slots::place(&self.tape, zero_row);
        let Self { shape, parities, tape, traces, cones, table_entries, .. } = self;
        let shape = shape.clone();
        let parities = parities.clone();
        let ops = tape.ops;
        Ok(Plan { shape, parities, ops, traces, gaps, cones, table_entries, words, zero_row, trackers, operands })
    }

    /// The root decides the information inputs of `inputs` together.
    fn decide_jointly(&mut self, inputs: Range<usize>) -> Result<(), TooLarge> {
        let information: Vec<usize> = inputs.clone().filter(|&input| !self.frozen[input]).collect();
        self.demand(1, self.steps[0].child_end(inputs.end))?;
        let cone = self.children(0).of_window(inputs.clone(), information.iter().copied());
        self.known.values[0].resize(inputs.end, None);
        for (&input, row) in information.iter().zip(self.decide(0, cone, true)?) {
            self.known.values[0][input] = Some(row);
        }
        Ok(())
    }

    /// Makes the root's table of `input`, for a list or the genie.
    fn visit(&mut self, input: usize) -> Result<(), TooLarge> {
        let parity = if self.frozen[input] { self.parity_value(input) } else { None };
        self.demand(0, input + 1)?;
        if let Some(row) = parity {
            self.tape.push(Action::ChargeParity, 0, &[row], &[]);
            self.known.values[0].push(parity);
            return Ok(());
        }
        let (action, row) = match self.goal {
            Goal::List if self.frozen[input] => (Action::Charge, None),
            Goal::List => (Action::Fork { tracker: None }, Some(self.tape.row(0, None))),
            _ => (Action::Observe, None),
        };
        self.tape.push(action, 0, &[], row.as_slice());
        self.known.values[0].push(row);
        Ok(())
    }

    /// Makes sure that the tables of `top` reach to `end`. A table that does is kept, however
    /// many of its inputs have become known: its reader picks out the part that applies.
    ///
    /// The contractions come out as an unbroken chain, so that they can be run tile by tile.
    pub fn demand(&mut self, top: usize, mut end: usize) -> Result<(), TooLarge> {
        let mut level = top;
        while self.windows[level].end < end {
            self.windows[level] = self.known.values[level].len()..self.widen(level, end);
            if self.windows[level].len() > MAX_WINDOW {
                return Err(TooLarge::Window);
            }
            end = self.steps[level].child_end(end);
            level += 1;
        }
        let mut chain = Vec::new();
        for level in (top..level).rev() {
            let window = self.windows[level].clone();
            self.table_entries[level] = self.table_entries[level].max(1 << window.len());
            let cone = self.children(level).of_window(window.clone(), window);
            let (cone, selectors) = self.bind(level, cone)?;
            selectors.iter().for_each(|selector| self.tape.compute(selector.row));
            chain.push((Action::Contract { cone, normalise: self.normalises(level) }, level, selectors));
        }
        for (action, level, selectors) in chain {
            self.tape.push(action, level, &selectors, &[]);
        }
        Ok(())
    }

    /// Where the window of `level` should stop, if it must reach to `end`.
    fn widen(&self, level: usize, end: usize) -> usize {
        let step = &self.steps[level];
        let spare = if level == 0 { 0 } else { self.shape.spare_inputs() };
        let start = self.known.values[level].len();
        let most = step.reach(end, step.child_end(end)).min(end + spare).min(start + MAX_WINDOW);
        if most <= end {
            return end;
        }
        let end_for = |ask: usize| pieces::window_end(&self.steps, level, ask);
        let served = self.asks.partition_point(|&ask| end_for(ask) <= most);
        end_for(self.asks[served - 1])
    }

    /// Whether the tables of `level` get their least cost subtracted. That cost only counts the
    /// disagreements of a few nodes, so it takes some levels to become large.
    fn normalises(&self, level: usize) -> bool {
        let height = self.shape.steps - level;
        let (first, period) = if self.shape.breadth() == 2 { (4, 2) } else { (2, 1) };
        level > 0 && height >= first && (height - first).is_multiple_of(period)
    }

    pub fn children(&self, level: usize) -> Children<'_> {
        Children { step: &self.steps[level], window: self.windows[level + 1].clone() }
    }

    /// Finds the best entry of `cone`'s table, and returns the rows of its index's bits. If they
    /// are the root's next information inputs, they go straight to their place in the result.
    pub fn decide(&mut self, level: usize, cone: Cone, is_result: bool) -> Result<Vec<View>, TooLarge> {
        let bits = cone.outputs.len();
        let (cone, selectors) = self.bind(level, cone)?;
        let rows: Vec<View> =
            (0..bits).map(|bit| self.tape.row(level, is_result.then_some(self.decided + bit))).collect();
        self.decided += if is_result { bits } else { 0 };
        self.tape.push(Action::Decide { cone }, level, &selectors, &rows);
        Ok(rows)
    }

    /// The number of `cone`'s contraction, and the rows of its selectors at this position.
    fn bind(&mut self, level: usize, mut cone: Cone) -> Result<(u32, Vec<View>), TooLarge> {
        if self.goal == Goal::Genie {
            cone.shifted = 0;
        }
        let number = match self.numbers.get(&cone) {
            Some(&number) => number,
            None => {
                self.cones.push((cone.clone(), (self.compile)(&cone)?));
                *self.numbers.entry(cone).or_insert(self.cones.len() as u32 - 1)
            }
        };
        let step = &self.steps[level];
        let children = Children { step, window: self.windows[level + 1].clone() };
        let selectors = self.cones[number as usize].1.selectors.iter().map(|&bit| {
            let wire = children.wire(bit);
            if wire / step.breadth < self.known.values[level + 1].len() {
                self.known.wire(&self.tape, level, step, wire)
            } else {
                self.tape.sum(level, self.known.share_of(level, step, wire))
            }
        });
        Ok((number, selectors.map(|value| value.unwrap_or(ZERO)).collect()))
    }
}
