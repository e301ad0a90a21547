//! A *contraction* is the recipe for one table: a few *stages*, each of which makes a table from
//! one or two others.
//!
//! The decided bits that it depends on are its *selectors*. For the second input of a polar pair,
//! the first stage swaps the two entries of child 0 where the selector, the first input, is 1. The
//! second stage multiplies that table by the one of child 1, entry by entry.

use crate::cone::Cone;

/// What a stage does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageKind {
    /// Sums `left` over its terms. With no terms, a copy.
    Sum,
    /// In the lanes where this selector is set, moves the index of `left` by its one term.
    Select(usize),
    /// Sums the products of `left` and `right` over their terms.
    Merge,
}

/// A table that a stage reads, at an index that is linear in the output's index and the term's.
///
/// With `outputs = [1]` and `terms = [1]`, term `t` of output `v` reads entry `v ^ t`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operand {
    /// A child's number, or the number of children plus that of an earlier stage.
    pub table: usize,
    /// What each bit of the output's index adds to the index.
    pub outputs: Vec<u32>,
    /// What each bit of the term's number adds to the index.
    pub terms: Vec<u32>,
}

/// Makes a table from one or two others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stage {
    /// What it does.
    pub kind: StageKind,
    /// The first operand.
    pub left: Operand,
    /// The second operand of a merge.
    pub right: Operand,
}

impl Stage {
    /// Entries of the table that it makes.
    pub fn entries(&self) -> usize {
        1 << self.left.outputs.len()
    }

    /// Vector operations for one node: additions, minima and selects.
    pub fn operations(&self) -> usize {
        let terms = 1 << self.left.terms.len();
        self.entries()
            * match self.kind {
                StageKind::Select(_) => 1,
                StageKind::Sum => terms - 1,
                StageKind::Merge => 2 * terms - 1,
            }
    }
}

/// The stages that compute a [`Cone`]'s table, up to a constant. The last stage makes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contraction {
    /// How many children there are.
    pub children: usize,
    /// Entries in each child's table.
    pub child_entries: usize,
    /// For each selector, the bit of the cone's vectors whose known part it holds.
    pub selectors: Vec<usize>,
    /// The stages, in order.
    pub stages: Vec<Stage>,
}

impl Contraction {
    /// Entries of the result.
    pub fn entries(&self) -> usize {
        self.stages.last().map_or(0, Stage::entries)
    }

    /// Vector operations for one node.
    pub fn operations(&self) -> usize {
        self.stages.iter().map(Stage::operations).sum()
    }

    /// Whether every table in it has two entries, so that one LLR can stand for each.
    pub fn is_binary(&self) -> bool {
        self.child_entries == 2 && self.stages.iter().all(|stage| stage.entries() == 2)
    }

    /// Vector operations for one node if it [is binary](Self::is_binary) and runs on LLRs.
    pub fn llr_operations(&self) -> usize {
        let cost = |stage: &Stage| match stage.kind {
            StageKind::Sum => 0,
            StageKind::Merge if !stage.left.terms.is_empty() => 4,
            _ => 1,
        };
        self.stages.iter().map(cost).sum()
    }

    /// The contraction as bytes, for a build script to store.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut words = vec![self.children as u32, self.child_entries as u32];
        let list = |words: &mut Vec<u32>, items: &[u32]| {
            words.push(items.len() as u32);
            words.extend(items);
        };
        list(&mut words, &self.selectors.iter().map(|&bit| bit as u32).collect::<Vec<_>>());
        for stage in &self.stages {
            words.push(match stage.kind {
                StageKind::Sum => 0,
                StageKind::Merge => 1,
                StageKind::Select(selector) => 2 + selector as u32,
            });
            for operand in [&stage.left, &stage.right] {
                words.push(operand.table as u32);
                list(&mut words, &operand.outputs);
                list(&mut words, &operand.terms);
            }
        }
        words.into_iter().flat_map(u32::to_le_bytes).collect()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let words: Vec<u32> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        let mut words = Words(&words);
        let children = words.number();
        let child_entries = words.number();
        let selectors = words.list().iter().map(|&bit| bit as usize).collect();
        let mut stages = Vec::new();
        while !words.0.is_empty() {
            let kind = match words.number() {
                0 => StageKind::Sum,
                1 => StageKind::Merge,
                select => StageKind::Select(select - 2),
            };
            stages.push(Stage { kind, left: words.operand(), right: words.operand() });
        }
        Self { children, child_entries, selectors, stages }
    }
}

impl Cone {
    /// The key under which the static arrays hold its contraction.
    pub fn key(&self) -> Vec<u64> {
        let sizes = self.children | self.width << 8 | self.outputs.len() << 16;
        [&[sizes as u64, self.shifted], &self.outputs[..], &self.free[..]].concat()
    }
}

struct Words<'a>(&'a [u32]);

impl<'a> Words<'a> {
    fn take(&mut self, count: usize) -> &'a [u32] {
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    fn number(&mut self) -> usize {
        self.take(1)[0] as usize
    }

    fn list(&mut self) -> Vec<u32> {
        let count = self.number();
        self.take(count).to_vec()
    }

    fn operand(&mut self) -> Operand {
        Operand { table: self.number(), outputs: self.list(), terms: self.list() }
    }
}
