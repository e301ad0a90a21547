//! The stages that read a single table, several at a time: one that shrinks it, then up to two
//! that permute it. Stores are what limits them, and this way each entry is stored once.

use convpolar_lanes::{Isa, Lanes, Offsets, run_on};
use convpolar_schedule::{Stage, StageKind, span};

use super::merge::next;
use crate::algebra::{Algebra, Word};

pub(super) struct Unary<R> {
    head: Head,
    /// For each output, the entry that the head starts from; and the offsets of its terms.
    indices: Vec<u32>,
    terms: Vec<u32>,
    /// A selector, and how it moves the output's index.
    swaps: Vec<(usize, u32)>,
    /// For each set of outputs that the swaps permute: each term of all of them, and their places.
    reads: Offsets<R>,
    writes: Offsets<R>,
}

#[derive(Clone, Copy)]
enum Head {
    Sum,
    /// Takes the second term where this selector is set.
    Select(usize),
}

impl<R: Copy> Unary<R> {
    pub fn new(stage: &Stage) -> Self {
        let indices = span(&stage.left.outputs);
        let terms = span(&stage.left.terms);
        match stage.kind {
            StageKind::Select(selector) => match indices.iter().position(|&index| index == terms[1]) {
                Some(output) if output > 0 => Self::of(Head::Sum, indices, vec![0], vec![(selector, output as u32)]),
                _ => Self::of(Head::Select(selector), indices, terms, Vec::new()),
            },
            _ => Self::of(Head::Sum, indices, terms, Vec::new()),
        }
    }

    fn of(head: Head, indices: Vec<u32>, terms: Vec<u32>, swaps: Vec<(usize, u32)>) -> Self {
        let moves = &Self::moves(&swaps);
        let corners = (0..indices.len() as u32).filter(|output| moves.iter().all(|flip| output ^ flip >= *output));
        let mut reads = Vec::new();
        let mut writes = Vec::new();
        for corner in corners {
            writes.extend(moves.iter().map(|flip| corner ^ flip));
            for term in &terms {
                reads.extend(moves.iter().map(|flip| indices[(corner ^ flip) as usize] ^ term));
            }
        }
        Self { head, reads: Offsets::new(reads), writes: Offsets::new(writes), indices, terms, swaps }
    }

    fn moves(swaps: &[(usize, u32)]) -> Vec<u32> {
        span(&swaps.iter().map(|&(_, flip)| flip).collect::<Vec<_>>())
    }

    /// Takes in `next`, which reads this one's result, if it only permutes it and there is room.
    pub fn absorb(&mut self, next: &Stage) -> bool {
        let StageKind::Select(selector) = next.kind else { return false };
        let keeps_order = span(&next.left.outputs).into_iter().eq(0..self.indices.len() as u32);
        let fits = keeps_order && self.swaps.len() < 2 && !Self::moves(&self.swaps).contains(&next.left.terms[0]);
        if fits {
            let swaps = [&self.swaps[..], &[(selector, next.left.terms[0])]].concat();
            *self = Self::of(self.head, self.indices.clone(), self.terms.clone(), swaps);
        }
        fits
    }

    #[inline(always)]
    pub fn run<A: Algebra<Lanes: Lanes<Reg = R>>>(
        &self,
        algebra: A,
        table: &[R],
        word: impl Fn(usize) -> Word<A>,
        out: &mut [R],
    ) {
        match self.swaps.len() {
            0 => self.run_sets::<A, 1>(algebra, table, word, out),
            1 => self.run_sets::<A, 2>(algebra, table, word, out),
            _ => self.run_sets::<A, 4>(algebra, table, word, out),
        }
    }

    #[inline]
    fn run_sets<A: Algebra<Lanes: Lanes<Reg = R>>, const SET: usize>(
        &self,
        algebra: A,
        table: &[R],
        word: impl Fn(usize) -> Word<A>,
        out: &mut [R],
    ) {
        let lanes = algebra.lanes();
        run_on!(lanes, move || {
            let mut masks = [lanes.mask(bytemuck::Zeroable::zeroed()); 2];
            for (mask, swap) in masks.iter_mut().zip(&self.swaps[..SET.ilog2() as usize]) {
                *mask = lanes.mask(word(swap.0));
            }
            let mut reads = self.reads.read::<SET>(table);
            let mut writes = self.writes.write::<SET>(out);
            if let Head::Select(selector) = self.head {
                let mask = lanes.mask(word(selector));
                while let (Some(mut set), Some(other)) = (next(&mut reads), next(&mut reads)) {
                    for i in 0..SET {
                        set[i] = lanes.select(mask, set[i], other[i]);
                    }
                    writes.put(permute(lanes, masks, set));
                }
                return;
            }
            while let Some(mut set) = next(&mut reads) {
                for _ in 1..self.terms.len() {
                    let Some(other) = next(&mut reads) else { return };
                    for i in 0..SET {
                        set[i] = algebra.plus(set[i], other[i]);
                    }
                }
                writes.put(permute(lanes, masks, set));
            }
        });
    }
}

#[inline(always)]
fn permute<L: Lanes, const SET: usize>(lanes: L, masks: [L::Mask; 2], mut set: [L::Reg; SET]) -> [L::Reg; SET] {
    for (bit, &mask) in masks[..SET.ilog2() as usize].iter().enumerate() {
        let before = set;
        for i in 0..SET {
            set[i] = lanes.select(mask, before[i], before[i ^ 1 << bit]);
        }
    }
    set
}
