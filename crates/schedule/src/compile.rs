//! The schedule compiler: from a cone to a cheap contraction.
//!
//! Summing a cone term by term would multiply entries of all children for each term. It is far
//! cheaper to merge two tables at a time, and to sum out each free vector as soon as all children
//! that it touches are merged. Of four children, say, 0 and 1 are merged, then 2 and 3, then the
//! two results. The compiler costs every such order and takes the cheapest.
//!
//! So each set of children has a table. Its index holds only what the rest still needs to know:
//! the part of the cone's vectors that lies in the set, modulo what is already summed out.

use crate::cone::Cone;
use crate::contraction::{Contraction, Operand, Stage, StageKind};
use crate::gf2::{Basis, null_space, ones};
use crate::limits::{MAX_TERM_BITS, TooLarge};

/// The cheapest contraction that computes the table of `cone`.
pub fn compile(cone: &Cone) -> Result<Contraction, TooLarge> {
    let mut compiler = Compiler::new(cone);
    let all = compiler.families.len() - 1;
    let table = compiler.build(all, Some(&cone.outputs));
    // A single child that matters may still be indexed in its own way.
    if table.number < cone.children || table.basis != cone.outputs {
        compiler.push(StageKind::Sum, &[&table], cone.outputs.clone(), &[], &cone.free);
    }
    let Compiler { stages, selectors, .. } = compiler;
    let bits = |stage: &Stage| stage.left.outputs.len() + stage.left.terms.len();
    if stages.iter().any(|stage| bits(stage) > MAX_TERM_BITS) {
        return Err(TooLarge::Terms);
    }
    Ok(Contraction { children: cone.children, child_entries: 1 << cone.width, selectors, stages })
}

/// A set of children. Family number `0b101` is that of children 0 and 2.
#[derive(Clone, Default)]
struct Family {
    /// The bits of a vector that belong to these children.
    mask: u64,
    /// The free vectors that touch no other child.
    inner: Vec<u64>,
    /// A basis of its table's index. If it is empty the table is a constant, and is left out.
    basis: Vec<u64>,
    /// The operations of the merges that make its table.
    cost: u64,
    /// One half of the cheapest split; 0 for a single child.
    half: usize,
}

/// A table that exists, and how to find a vector's entry in it.
struct Table {
    /// See [`Operand::table`].
    number: usize,
    mask: u64,
    basis: Vec<u64>,
    index: Basis,
}

impl Table {
    fn new(number: usize, mask: u64, basis: Vec<u64>, modulo: &[u64]) -> Self {
        let mut index = Basis::of(modulo.iter().map(|vector| vector & mask));
        for (bit, &vector) in basis.iter().enumerate() {
            index.insert(vector & mask, 1 << bit);
        }
        Self { number, mask, basis, index }
    }

    fn indices(&self, vectors: &[u64]) -> Vec<u32> {
        vectors.iter().map(|vector| self.index.reduce(vector & self.mask).1 as u32).collect()
    }
}

struct Compiler<'a> {
    cone: &'a Cone,
    families: Vec<Family>,
    stages: Vec<Stage>,
    selectors: Vec<usize>,
}

impl<'a> Compiler<'a> {
    fn new(cone: &'a Cone) -> Self {
        let mut families = vec![Family::default()];
        for set in 1..1usize << cone.children {
            let mask = ones(set as u64).map(|c| ((1 << cone.width) - 1) << (c * cone.width)).sum::<u64>();
            let inner = null_space(&cone.free, |vector| vector & !mask);
            let shown = cone.outputs.iter().chain(&cone.free).map(|vector| vector & mask);
            let basis = Basis::of(inner.iter().copied()).extend(shown);
            let splits = (1..set).filter(|half| half & set == *half && *half < set ^ half);
            let cost_of = |half: usize| {
                let one = &families[half];
                let other = &families[set ^ half];
                let terms = inner.len() - one.inner.len() - other.inner.len();
                let merge = if one.basis.is_empty() || other.basis.is_empty() { 0 } else { (2 << terms) - 1 };
                one.cost + other.cost + (merge << basis.len())
            };
            let (cost, half) = splits.map(|half| (cost_of(half), half)).min().unwrap_or_default();
            families.push(Family { mask, inner, basis, cost, half });
        }
        Self { cone, families, stages: Vec::new(), selectors: Vec::new() }
    }

    /// Makes the table of a set of children, indexed by `wanted` if that costs nothing.
    fn build(&mut self, set: usize, wanted: Option<&[u64]>) -> Table {
        let family = self.families[set].clone();
        if family.half == 0 {
            return self.build_child(set.trailing_zeros() as usize, &family);
        }
        let halves = [family.half, set ^ family.half];
        if let Some(constant) = halves.iter().find(|&&half| self.families[half].basis.is_empty()) {
            return self.build(set ^ constant, wanted);
        }
        let [left, right] = halves.map(|half| self.build(half, None));
        let spent = halves.iter().flat_map(|&half| self.families[half].inner.iter().copied());
        let terms = Basis::of(spent).extend(family.inner.iter().copied());
        let basis = wanted.map_or(family.basis, <[u64]>::to_vec);
        self.push(StageKind::Merge, &[&left, &right], basis, &terms, &family.inner)
    }

    /// Applies the known bits to one child's table and sums out what is free in it alone. Selects
    /// that halve the table go before the sum, and those that only permute it go after.
    fn build_child(&mut self, child: usize, family: &Family) -> Table {
        let inner = Basis::of(family.inner.iter().copied());
        let needed = [&family.basis[..], &family.inner].concat();
        let inside = Basis::of(needed.iter().copied());
        let moved = ones(self.cone.shifted & family.mask).map(|bit| 1 << bit).filter(|&v| !inner.contains(v));
        let (permuting, halving): (Vec<u64>, Vec<u64>) = moved.partition(|&v| inside.contains(v));

        let units = ones(family.mask).map(|bit| 1 << bit).collect();
        let mut table = Table::new(child, family.mask, units, &[]);
        for (done, &bit) in halving.iter().enumerate() {
            let basis = Basis::default().extend(needed.iter().chain(&halving[done + 1..]).copied());
            table = self.select(&table, basis, bit, &[]);
        }
        if !family.inner.is_empty() {
            table = self.push(StageKind::Sum, &[&table], family.basis.clone(), &family.inner, &family.inner);
        }
        for bit in permuting {
            table = self.select(&table, family.basis.clone(), bit, &family.inner);
        }
        table
    }

    fn select(&mut self, table: &Table, basis: Vec<u64>, bit: u64, modulo: &[u64]) -> Table {
        self.selectors.push(bit.trailing_zeros() as usize);
        self.push(StageKind::Select(self.selectors.len() - 1), &[table], basis, &[bit], modulo)
    }

    fn push(&mut self, kind: StageKind, from: &[&Table], basis: Vec<u64>, terms: &[u64], modulo: &[u64]) -> Table {
        let operand = |table: &&Table| Operand {
            table: table.number,
            outputs: table.indices(&basis),
            terms: table.indices(terms),
        };
        let left = operand(&from[0]);
        let right = from.get(1).map(operand).unwrap_or_default();
        self.stages.push(Stage { kind, left, right });
        let mask = from.iter().map(|table| table.mask).sum();
        Table::new(self.cone.children + self.stages.len() - 1, mask, basis, modulo)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;
    use crate::cone::Children;
    use crate::step::Step;

    fn contraction(shape: &Shape, window: std::ops::Range<usize>) -> Contraction {
        let step = Step::new(shape, 0).unwrap();
        let child = step.child_start(window.start)..step.child_end(window.end);
        compile(&Children { step: &step, window: child }.of_window(window.clone(), window)).unwrap()
    }

    #[test]
    fn the_two_windows_of_cp22_cost_104_operations() {
        let shape = Shape::standard(2, 2, 6);
        assert_eq!(contraction(&shape, 21..24).operations(), 64);
        assert_eq!(contraction(&shape, 22..25).operations(), 40);
    }

    #[test]
    fn four_children_are_merged_far_below_the_cost_of_all_at_once() {
        let merged = contraction(&Shape::standard(4, 4, 4), 101..106);
        assert!(merged.operations() < 4000, "{}", merged.operations());
        assert_eq!(Contraction::from_bytes(&merged.to_bytes()), merged);
    }
}
