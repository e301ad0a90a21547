//! What a child reads from the parts of its parent, and what it puts on them.

use convpolar_lanes::Across;
use convpolar_schedule::Plan;

use crate::llrs::formula::Formula;
use crate::llrs::row::unrolled;

/// One register of each part. Those beyond the breadth do not count.
pub(super) type Parts<L> = [<L as convpolar_lanes::Isa>::Reg; 4];

/// How a part's LLR is taken into the result so far.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Join {
    #[default]
    Skip,
    Start,
    Add,
    Check,
}

/// A formula that takes in the parts one by one from the last, each flipped by the earlier children.
#[derive(Clone, Copy, Default)]
pub(super) struct Rule {
    joins: [Join; 4],
    /// The child's row of the kernel, with a byte of flags for each part.
    row: [u8; 4],
}

impl Rule {
    /// The rule of each child, if `plan` decides input by input, in single steps whose formulas have
    /// that form. A child whose LLRs the plan never makes skips all parts.
    pub fn all(plan: &Plan) -> Option<Vec<Self>> {
        let kernel = &plan.shape.kernel;
        let flags = |row: u8| std::array::from_fn(|part| (row >> part & 1) * u8::MAX);
        let mut rules: Vec<Self> = kernel.iter().map(|&row| Self { row: flags(row), ..Self::default() }).collect();
        for (cone, contraction) in &plan.cones {
            let child = kernel.iter().position(|&row| cone.outputs == [u64::from(row)])?;
            if cone.free.len() != kernel.len() - 1 - child {
                return None;
            }
            let touched = kernel[..child].iter().fold(0, |all, row| all | row);
            rules[child].joins = joins(&Formula::of(contraction)?, touched)?;
        }
        (plan.shape.fused == 1).then_some(rules)
    }

    /// The child's LLRs, from those of the parts and the flags that are on them.
    #[inline(always)]
    pub fn llrs<L: Across>(&self, l: L, llrs: impl Fn(usize) -> L::Reg, flags: &Parts<L>) -> L::Reg {
        let mut result = L::CLEAR;
        unrolled!(part in [3, 2, 1, 0] => if self.joins[part] != Join::Skip {
            let own = l.negate(flags[part], llrs(part));
            result = match self.joins[part] {
                Join::Add => l.llr_add(own, result),
                Join::Check => l.llr_check(own, result),
                _ => own,
            };
        });
        result
    }

    /// Adds the child's flags to those on the parts.
    #[inline(always)]
    pub fn put<L: Across>(&self, l: L, own: L::Reg, flags: &mut Parts<L>) {
        unrolled!(part in [0, 1, 2, 3] => flags[part] = l.xor(flags[part], l.and(own, l.bytes(self.row[part]))));
    }
}

/// The joins of `formula`, if it has that form. Earlier children put flags on the `touched` parts.
fn joins(formula: &Formula, touched: u8) -> Option<[Join; 4]> {
    let (term, join, mut joins) = match formula {
        Formula::Add(both) => (&both[0], Join::Add, joins(&both[1], touched)?),
        Formula::Check(both) => (&both[0], Join::Check, joins(&both[1], touched)?),
        term => (term, Join::Start, [Join::Skip; 4]),
    };
    let part = match *term {
        Formula::Part(part) if touched >> part & 1 == 0 => part,
        Formula::Flipped(part) => part,
        _ => return None,
    };
    let is_in_order = joins[..=part].iter().all(|&join| join == Join::Skip);
    joins[part] = join;
    is_in_order.then_some(joins)
}
