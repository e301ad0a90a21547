//! The paper's error-detection measure P_U, exactly, from the decoder's own schedules.

use convpolar_schedule::{Action, Contraction, Operand, StageKind, combine};

use crate::code::{Circuit, Code};
use crate::decode::plans;
use crate::error::ensure;
use crate::{Channel, Design, Method, Metric, Result};

/// The cost of an error on an output that is not transmitted.
const NEVER: f64 = 1e12;

/// The paper's analysis of a circuit at one flip probability and dimension; see [`Circuit::undetected`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Undetected {
    /// [ln P_U(i)](Circuit::ln_first_error) for each of the first N inputs.
    pub ln_first_error: Vec<f64>,
    /// [log10 P_U](Circuit::log10_undetected).
    pub log10: f64,
    /// The code that [`Method::Undetected`] designs.
    pub code: Code,
}

impl Circuit {
    /// ln P_U(i) for each of the first N inputs: the chance that the errors of a BSC that flips
    /// with `probability`, seen at the inputs, are 0 before input `i` and 1 at it.
    pub fn ln_first_error(&self, probability: f64) -> Result<Vec<f64>> {
        let valid = probability > 0.0 && probability <= 0.5;
        ensure!(valid, Parameter, "flip probability {probability} must be above 0 and at most 0.5");
        let mut clean_so_far = 0.0;
        let mut logs = Vec::with_capacity(self.length());
        for [clean, wrong] in self.error_costs(probability)? {
            let total = Metric::Exact.sum(clean, wrong);
            logs.push(clean_so_far + total - wrong);
            clean_so_far += total - clean;
        }
        Ok(logs)
    }

    /// For each of the first N inputs, −log2 of the chance that a BSC's errors are 0 at it if they
    /// are 0 before it. Like entropies, these polarize to 0 or 1 and keep their mean, which is `mean`.
    pub(super) fn uncertainties(&self, mean: f64) -> Result<Vec<f64>> {
        let bits = |[clean, wrong]: [f64; 2]| (clean - Metric::Exact.sum(clean, wrong)) / std::f64::consts::LN_2;
        Ok(self.error_costs(1.0 - (-mean).exp2())?.into_iter().map(bits).collect())
    }

    /// For each of the first N inputs, the costs of no error and of an error at it, given none
    /// before it. A contraction drops constant factors, so only their difference has a meaning.
    fn error_costs(&self, probability: f64) -> Result<Vec<[f64; 2]>> {
        let plan = plans::genie(self)?;
        // All nodes of a level see the same channel, so one stands for all. After shortening there
        // are two kinds: the nodes below `live_wires % nodes` have one more transmitted output.
        let kinds = if self.live_wires() < self.inputs() { 2 } else { 1 };
        let mut tables = vec![[Vec::new(), Vec::new()]; self.steps()];
        let noisy = vec![-(-probability).ln_1p(), -probability.ln()];
        tables.push(if kinds == 2 { [vec![0.0, NEVER], noisy] } else { [noisy, Vec::new()] });
        let mut costs = Vec::with_capacity(self.inputs());
        for op in &plan.ops {
            let level = op.level();
            let nodes = plan.shape.nodes(op.level());
            if let Action::Contract { cone, .. } = op.action {
                for (kind, node) in [nodes - 1, 0].into_iter().enumerate().take(kinds) {
                    let is_longer = |child| node + child * nodes < self.live_wires() % (nodes * self.breadth());
                    let children =
                        (0..self.breadth()).map(|child| tables[level + 1][usize::from(is_longer(child))].clone());
                    tables[level][kind] = contract(&plan.cones[cone as usize].1, children.collect());
                }
            } else {
                costs.push([tables[0][0][0], tables[0][0][1]]);
            }
        }
        costs.truncate(self.live_wires());
        Ok(costs)
    }

    /// log10 of the paper's P_U: the sum of the `dimension` smallest [P_U(i)](Self::ln_first_error).
    pub fn log10_undetected(&self, probability: f64, dimension: usize) -> Result<f64> {
        self.check_dimension(dimension)?;
        Ok(log10_of_smallest(self.ln_first_error(probability)?, dimension))
    }

    /// Each P_U(i), their sum P_U and the code that has it, in the time that one of them takes.
    pub fn undetected(&self, probability: f64, dimension: usize) -> Result<Undetected> {
        self.check_dimension(dimension)?;
        let logs = self.ln_first_error(probability)?;
        let design = Design::new(self.clone(), dimension).method(Method::Undetected).channel(Channel::Bsc);
        let design = design.point(probability);
        let (code, _) = design.build_from_risks(&logs, design.record())?;
        Ok(Undetected { log10: log10_of_smallest(logs.clone(), dimension), ln_first_error: logs, code })
    }

    fn check_dimension(&self, dimension: usize) -> Result<()> {
        let length = self.length();
        ensure!((1..=length).contains(&dimension), Parameter, "K = {dimension} must be from 1 to N = {length}");
        Ok(())
    }
}

/// log10 of the sum of the `count` smallest of the numbers whose natural logarithms are `logs`.
fn log10_of_smallest(mut logs: Vec<f64>, count: usize) -> f64 {
    logs.sort_by(f64::total_cmp);
    let cost = logs[..count].iter().fold(f64::INFINITY, |total, log| Metric::Exact.sum(total, -log));
    -cost / std::f64::consts::LN_10
}

/// Runs a contraction without selectors on one node's costs.
fn contract(contraction: &Contraction, mut tables: Vec<Vec<f64>>) -> Vec<f64> {
    for stage in &contraction.stages {
        let entry = |index: usize| {
            let read = |operand: &Operand, term| {
                tables[operand.table][(combine(&operand.outputs, index) ^ combine(&operand.terms, term)) as usize]
            };
            let product = |term| {
                read(&stage.left, term) + if stage.kind == StageKind::Merge { read(&stage.right, term) } else { 0.0 }
            };
            (1..1 << stage.left.terms.len()).fold(product(0), |sum, term| Metric::Exact.sum(sum, product(term)))
        };
        let table = (0..stage.entries()).map(entry).collect();
        tables.push(table);
    }
    let mut table = tables.pop().unwrap_or_default();
    let least = table.iter().copied().fold(f64::INFINITY, f64::min);
    table.iter_mut().for_each(|cost| *cost -= least);
    table
}
