//! The arithmetic of a binary contraction. Sums saturate or round, so their order is part of it.

use convpolar_schedule::{Contraction, Plan, StageKind};

/// How a child's LLR follows from one LLR of each *segment* of its parent. Segment `j` of a bough is the
/// `j`-th of `b` equal runs of its LLRs.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Formula {
    /// The LLR of a segment.
    Segment(usize),
    /// The same, negated where the earlier children put a 1 on that segment.
    Flipped(usize),
    /// The sum of two LLRs.
    Add(Box<[Formula; 2]>),
    /// The LLR of the sum of two bits.
    Check(Box<[Formula; 2]>),
}

impl Formula {
    /// That of a binary contraction, unless it flips anything but a segment, by that segment's own bit.
    pub fn of(contraction: &Contraction) -> Option<Self> {
        Self::of_table(contraction, contraction.children + contraction.stages.len() - 1)
    }

    fn of_table(contraction: &Contraction, table: usize) -> Option<Self> {
        let Some(stage) = table.checked_sub(contraction.children) else { return Some(Self::Segment(table)) };
        let stage = &contraction.stages[stage];
        let left = Self::of_table(contraction, stage.left.table)?;
        match stage.kind {
            StageKind::Sum => Some(left),
            StageKind::Select(selector) => {
                let segment = contraction.selectors[selector];
                (left == Self::Segment(segment)).then_some(Self::Flipped(segment))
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
    use Formula::{Flipped, Segment};
    let add = |left, right| Formula::Add(Box::new([left, right]));
    let check = |left, right| Formula::Check(Box::new([left, right]));
    let built_in = [
        check(Segment(0), Segment(1)),
        add(Flipped(0), Segment(1)),
        check(Segment(0), check(Segment(1), check(Segment(2), Segment(3)))),
        add(check(Flipped(0), Segment(2)), check(Segment(1), Segment(3))),
        check(add(Flipped(0), Segment(2)), add(Flipped(1), Segment(3))),
        add(Flipped(0), add(Flipped(1), add(Flipped(2), Segment(3)))),
    ];
    let is_built_in = |contraction: &Contraction| {
        contraction.is_binary() && Formula::of(contraction).is_some_and(|formula| built_in.contains(&formula))
    };
    plan.shape.kernel == [0b01, 0b11]
        && plan.shape.depth == 1
        && plan.shape.fused == 2
        && plan.cones.iter().all(|(_, contraction)| is_built_in(contraction))
}
