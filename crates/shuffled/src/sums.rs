//! A contraction without its selects, as a list of sums over pairs of stored tables.
//!
//! Tables are stored relative to the present path, so every selector is 0. A select then only
//! renumbers the entries that later stages read, and takes no work of its own.

use convpolar_schedule::{Cone, Contraction, Operand, StageKind, combine};

/// The index of a stored table has the bits of the window in reverse: the first input is the
/// highest. What is left of a table once its first inputs are known then lies in one stretch.
fn stored_index(index: u32, width: usize) -> u32 {
    index.reverse_bits().checked_shr(32 - width as u32).unwrap_or(0)
}

/// For each child, what each bit of an index of the table of `cone` flips in the child's stored
/// index. The index is a choice, or that of a stored table.
pub(super) fn flips(cone: &Cone, is_choice: bool) -> Vec<Vec<u32>> {
    let of_child = |child: usize| {
        let within = |output: &u64| (output >> (child * cone.width)) as u32 % (1 << cone.width);
        let mut flips: Vec<u32> = cone.outputs.iter().map(|output| stored_index(within(output), cone.width)).collect();
        if !is_choice {
            flips.reverse();
        }
        flips
    };
    (0..cone.children).map(of_child).collect()
}

/// One operand of a [`Sum`]. Its indices are those of the stored table.
#[derive(Clone, Default)]
pub(super) struct Read {
    /// A child's number, or the number of children plus that of an earlier sum.
    pub table: usize,
    /// Before it is read, each entry becomes the least of itself and the entry at this distance.
    pub halving: u32,
    /// What each bit of the result's index adds to the index.
    pub outputs: Vec<u32>,
    /// What each bit of the term's number adds to the index.
    pub terms: Vec<u32>,
}

/// Each entry of its result is the least, over the terms, of the sum of the operands.
pub(super) struct Sum {
    pub left: Read,
    pub right: Option<Read>,
}

impl Sum {
    pub fn entries(&self) -> usize {
        1 << self.left.outputs.len()
    }

    pub fn terms(&self) -> usize {
        1 << self.left.terms.len()
    }

    pub fn reads(&self) -> impl Iterator<Item = &Read> {
        std::iter::once(&self.left).chain(&self.right)
    }
}

/// The sums of `contraction`. The last makes its table: with the index of a stored table, or if it
/// `decides`, with that of the cone. A halving may span distances below `halving_limit`.
pub(super) fn of(contraction: &Contraction, decides: bool, halving_limit: u32) -> Vec<Sum> {
    let children = contraction.children;
    let width = contraction.child_entries.ilog2() as usize;
    let whole = |table, outputs: Vec<u32>| Read { table, outputs, ..Read::default() };
    // How to read the table of each child, and of each stage so far.
    let mut tables: Vec<Read> = (0..children)
        .map(|child| whole(child, (0..width).map(|bit| stored_index(1 << bit, width)).collect()))
        .collect();
    let mut sums: Vec<Sum> = Vec::new();
    for (number, stage) in contraction.stages.iter().enumerate() {
        let read = |operand: &Operand| {
            let from: &Read = &tables[operand.table];
            let stored =
                |indices: &[u32]| indices.iter().map(|&index| combine(&from.outputs, index as usize)).collect();
            Read { outputs: stored(&operand.outputs), terms: stored(&operand.terms), ..*from }
        };
        let mut left = read(&stage.left);
        let is_last = number + 1 == contraction.stages.len();
        match (stage.kind, &left.terms[..]) {
            (StageKind::Select(_), _) => left.terms.clear(),
            (StageKind::Sum, &[distance]) if left.halving == 0 && distance < halving_limit && !is_last => {
                left.halving = distance;
                left.terms = Vec::new();
            }
            _ => {}
        }
        let right = (stage.kind == StageKind::Merge).then(|| read(&stage.right));
        if right.is_none() && left.terms.is_empty() && !is_last {
            tables.push(left);
            continue;
        }
        tables.push(whole(children + sums.len(), (0..left.outputs.len()).map(|bit| 1 << bit).collect()));
        sums.push(Sum { left, right });
    }
    if let Some(Sum { left, right }) = sums.last_mut().filter(|_| !decides) {
        std::iter::once(left).chain(right).for_each(|read| read.outputs.reverse());
    }
    sums
}
