//! The arithmetic of a binary contraction. Sums saturate or round, so their order is part of it.

use convpolar_schedule::{Contraction, Plan, StageKind};

/// How a child's LLR follows from one LLR of each *part* of its parent. Part `j` of a node is the
/// `j`-th of `b` equal runs of its LLRs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Formula {
    /// The LLR of a part.
    Part(usize),
    /// The same, negated where the earlier children put a 1 on that part.
    Flipped(usize),
    /// The sum of two LLRs.
    Add(Box<[Formula; 2]>),
    /// The LLR of the sum of two bits.
    Check(Box<[Formula; 2]>),
}

impl Formula {
    /// That of a binary contraction, unless it flips anything but a part, by that part's own bit.
    pub fn of(contraction: &Contraction) -> Option<Self> {
        Self::of_table(contraction, contraction.children + contraction.stages.len() - 1)
    }

    fn of_table(contraction: &Contraction, table: usize) -> Option<Self> {
        let Some(stage) = table.checked_sub(contraction.children) else { return Some(Self::Part(table)) };
        let stage = &contraction.stages[stage];
        let left = Self::of_table(contraction, stage.left.table)?;
        match stage.kind {
            StageKind::Sum => Some(left),
            StageKind::Blend(selector) => {
                let part = contraction.selectors[selector];
                (left == Self::Part(part)).then_some(Self::Flipped(part))
            }
            StageKind::Merge => {
                let both = Box::new([left, Self::of_table(contraction, stage.right.table)?]);
                Some(if stage.left.terms.is_empty() { Self::Add(both) } else { Self::Check(both) })
            }
        }
    }
}

/// Whether `plan` is for the plain polar code with its last two steps fused, and has only the
/// formulas that the decoders of that code have built in.
///
/// Of the four fused ones, the first three give the same LLRs as two single steps. The fourth adds
/// in another order, so the last quarter of the inputs gets its LLRs straight from the channel.
pub(super) fn is_fused_polar(plan: &Plan) -> bool {
    use Formula::{Flipped, Part};
    let add = |left, right| Formula::Add(Box::new([left, right]));
    let check = |left, right| Formula::Check(Box::new([left, right]));
    let built_in = [
        check(Part(0), Part(1)),
        add(Flipped(0), Part(1)),
        check(Part(0), check(Part(1), check(Part(2), Part(3)))),
        add(check(Flipped(0), Part(2)), check(Part(1), Part(3))),
        check(add(Flipped(0), Part(2)), add(Flipped(1), Part(3))),
        add(Flipped(0), add(Flipped(1), add(Flipped(2), Part(3)))),
    ];
    let is_built_in = |contraction| Formula::of(contraction).is_some_and(|formula| built_in.contains(&formula));
    plan.shape.kernel == [0b01, 0b11]
        && plan.shape.fused == 2
        && plan.cones.iter().all(|(_, contraction)| is_built_in(contraction))
}
