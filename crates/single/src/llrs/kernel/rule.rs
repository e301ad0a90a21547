//! A formula as a list of terms, to be evaluated without recursion.

use convpolar_schedule::Plan;

use crate::llrs::formula::Formula;

/// How a value is taken into the result so far.
#[derive(Clone, Copy, Default)]
pub(super) enum Join {
    /// It replaces the result, which is put aside.
    #[default]
    Start,
    Add,
    Check,
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub part: usize,
    pub is_flipped: bool,
    pub join: Join,
}

#[derive(Clone, Default)]
pub(super) struct Rule {
    pub terms: Vec<Term>,
    /// How what was put aside is taken in at the end, if there are two starts. Four parts allow no more.
    pub last: Join,
}

impl Rule {
    /// The rule for each child, if `plan` decides input by input with single steps. That of a child
    /// whose LLRs the plan never makes is empty.
    pub fn all(plan: &Plan) -> Option<Vec<Self>> {
        let kernel = &plan.shape.kernel;
        let mut rules = vec![Self::default(); kernel.len()];
        for (cone, contraction) in &plan.cones {
            let child = kernel.iter().position(|&row| cone.outputs == [u64::from(row)])?;
            if cone.children != kernel.len() || cone.free.len() != kernel.len() - 1 - child {
                return None;
            }
            rules[child] = Self::default();
            rules[child].append(&Formula::of(contraction)?, Join::Start);
        }
        Some(rules)
    }

    /// Appends the terms of `formula`. `join` counts only if it is a single one.
    fn append(&mut self, formula: &Formula, join: Join) {
        let (join, [left, right]) = match formula {
            &Formula::Part(part) => return self.terms.push(Term { part, is_flipped: false, join }),
            &Formula::Flipped(part) => return self.terms.push(Term { part, is_flipped: true, join }),
            Formula::Add(both) => (Join::Add, &**both),
            Formula::Check(both) => (Join::Check, &**both),
        };
        let is_term = |formula: &Formula| matches!(formula, Formula::Part(_) | Formula::Flipped(_));
        // Both operations commute.
        let (first, second) = if is_term(left) { (right, left) } else { (left, right) };
        self.append(first, Join::Start);
        self.append(second, join);
        if !is_term(second) {
            self.last = join;
        }
    }
}
