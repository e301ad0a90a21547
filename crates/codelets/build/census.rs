//! Finds the contractions that the twelve codes use, and those most worth unrolling, by planning
//! a sample of frozen sets.

use std::cell::RefCell;
use std::collections::BTreeMap;

use convpolar_schedule::{Action, Cone, Contraction, Form, Goal, Plan, Shape, Tier, Unrolling, compile};

pub struct Entry {
    pub contraction: Contraction,
    /// The uses to unroll: the form, and whether the result is a decision.
    pub unrolled: BTreeMap<(Form, bool), Tier>,
}

/// By the key of the cone.
pub type Census = BTreeMap<Vec<u64>, Entry>;

type Use = (Vec<u64>, Form, bool);

#[derive(Default)]
struct Demand {
    /// About how many nodes it runs on in the sample.
    runs: u64,
    /// Whether the exact metric needs it: under successive cancellation, and for a list.
    is_exact: bool,
    is_in_exact_list: bool,
}

/// Surveys the twelve codes, and unrolls as much of each as [`Unrolling`] allows.
pub fn take() -> Census {
    let census = RefCell::new(Census::new());
    for breadth in 2..=4 {
        for depth in 1..=4 {
            let mut uses: Vec<(Use, Demand)> = survey(breadth, depth, &census).into_iter().collect();
            let mut census = census.borrow_mut();
            // Unrolling saves a fixed cost for each stage, and a share of each operation.
            let size = |census: &Census, key: &Vec<u64>| census[key].contraction.operations() + 8;
            uses.sort_by_key(|((key, ..), Demand { runs, .. })| {
                let saved = 20 * census[key].contraction.stages.len() + size(&census, key) / 2;
                std::cmp::Reverse(runs * 1000 * saved as u64 / size(&census, key) as u64)
            });
            let Unrolling { operations: mut left, is_common, .. } = Unrolling::of(breadth, depth);
            for ((key, form, decides), demand) in uses {
                if let Some(rest) = left.checked_sub(size(&census, &key)) {
                    left = rest;
                    let unrolled = &mut census.get_mut(&key).expect("the survey compiled it").unrolled;
                    let tier = unrolled.entry((form, decides)).or_default();
                    tier.is_common |= is_common;
                    tier.has_likelihood |= demand.is_exact || demand.is_in_exact_list;
                    tier.has_log_sum |= demand.is_in_exact_list;
                }
            }
        }
    }
    census.into_inner()
}

/// Compiles what the sample plans of one code need, and counts the nodes that each use runs on.
fn survey(breadth: usize, depth: usize, census: &RefCell<Census>) -> BTreeMap<Use, Demand> {
    let remember = |cone: &Cone| {
        let mut census = census.borrow_mut();
        if let Some(entry) = census.get(&cone.key()) {
            return Ok(entry.contraction.clone());
        }
        let contraction = compile(cone)?;
        census.insert(cone.key(), Entry { contraction: contraction.clone(), unrolled: BTreeMap::new() });
        Ok(contraction)
    };
    let mut uses = BTreeMap::<Use, Demand>::new();
    for steps in 1..=1024usize.ilog(breadth) as usize {
        let shape = Shape::standard(breadth, depth, steps);
        for (eighths, is_shifted) in (1..=8).flat_map(|eighths| [(eighths, false), (eighths, true)]) {
            let frozen = typical_frozen_set(&shape, eighths, is_shifted);
            let exact = u64::from(Unrolling::of(breadth, depth).serves_exact);
            for (goal, weight) in [(Goal::Runs, 4), (Goal::Exact, exact), (Goal::List, 1), (Goal::Genie, 0)] {
                let plan =
                    Plan::new(&shape, &frozen, goal, &remember).expect("the paper's codes are within the limits");
                for op in plan.ops.iter().filter(|_| weight > 0) {
                    let (Action::Contract { cone, .. } | Action::Decide { cone }) = op.action else { continue };
                    let (cone, contraction) = &plan.cones[cone as usize];
                    let decides = matches!(op.action, Action::Decide { .. });
                    // Starting a loop of stages costs about as much as one more node.
                    let runs = weight * (shape.nodes(op.level()) as u64 + 1);
                    let form = if op.level() + 1 == plan.shape.levels() { Form::FromChannel } else { Form::Tables };
                    if depth == 1 && contraction.is_binary() {
                        uses.entry((cone.key(), Form::Llrs, decides)).or_default().runs += 8 * runs;
                    }
                    let is_in_exact_list = goal == Goal::List && exact > 0;
                    if depth > 1 || goal == Goal::Exact || is_in_exact_list {
                        let demand = uses.entry((cone.key(), form, decides)).or_default();
                        demand.runs += runs;
                        demand.is_exact |= goal == Goal::Exact;
                        demand.is_in_exact_list |= is_in_exact_list;
                    }
                }
            }
        }
    }
    uses
}

/// A frozen set that leaves a rate of `eighths / 8`, whose runs look like a designed code's:
/// polarization weights with a little jitter. Each layer beyond the first moves a designed code's
/// best inputs, for which `is_shifted` stands in.
fn typical_frozen_set(shape: &Shape, eighths: usize, is_shifted: bool) -> Vec<bool> {
    let breadth = shape.breadth();
    let shift = if is_shifted { shape.depth - 1 } else { 0 };
    let weight = |input: usize| {
        // The input that a node of each level has in its place.
        let children = std::iter::successors(Some(input), |input| Some((input + shift) / breadth));
        let digits = children.zip(0..shape.steps).map(|(input, step)| (input + shift) % breadth * (8 + step * breadth));
        digits.sum::<usize>() + ((input + 1000 * eighths).wrapping_mul(0x9E37_79B9) >> 16 & 7)
    };
    let mut order: Vec<usize> = (0..shape.inputs()).collect();
    order.sort_by_key(|&input| std::cmp::Reverse(weight(input)));
    let mut frozen = vec![true; order.len()];
    // At full rate a shift would change nothing, so that sample freezes a few inputs instead.
    let spared = if is_shifted && eighths == 8 { order.len() / 40 } else { 0 };
    order[..(order.len() * eighths).div_ceil(8) - spared].iter().for_each(|&input| frozen[input] = false);
    frozen
}
