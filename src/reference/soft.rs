//! The probabilities of a list's paths, straight from their definition.

use std::f64::consts::LN_2;

use convpolar_paths::Role;

use super::network::{self, Wire};
use super::{Reference, best, message, values};
use crate::{Metric, Result};

/// How a list ends. All probabilities are shares of their total.
pub(crate) struct Outcome {
    /// The message and CRC of each path that passes, and its probability.
    pub paths: Vec<(Vec<bool>, f64)>,
    pub unvisited: f64,
}

/// A path that may get the next input.
struct Candidate {
    inputs: Vec<Wire>,
    cost: f64,
    ln_probability: f64,
    /// What is left of its dropped copies, if all are near it.
    ln_near: f64,
}

/// ln(e^a + e^b), where either may be −∞.
fn ln_sum(a: f64, b: f64) -> f64 {
    let most = a.max(b);
    if most == f64::NEG_INFINITY { most } else { most + (a.min(b) - most).exp().ln_1p() }
}

impl Reference {
    /// The outcome of the `list` that [`decode_block`](Self::decode_block) runs. `unit` stands for the LLR 1.
    pub(crate) fn soft_list(&self, llrs: &[f64], unit: f64, list: usize, roles: &[Role]) -> Result<Outcome> {
        let only = if list == 1 { Some(self.cancel(llrs, best)?) } else { None };
        let llrs = self.channel(llrs)?;
        let mut paths = vec![Candidate {
            inputs: vec![Wire::Uniform; llrs.len()],
            cost: 0.0,
            ln_probability: 0.0,
            ln_near: f64::NEG_INFINITY,
        }];
        let mut ln_unvisited = f64::NEG_INFINITY;
        for (input, &role) in roles.iter().enumerate() {
            let mut longer = Vec::new();
            for path in paths {
                longer.extend(self.extend(path, input, role, &llrs, unit)?);
            }
            match &only {
                Some(only) => longer.sort_by_key(|path| path.inputs[input] != only[input]),
                None if self.code.is_frozen()[input] => {}
                None => longer.sort_by(|a, b| a.cost.total_cmp(&b.cost)),
            }
            let constraints = roles[input + 1..]
                .iter()
                .filter(|role| matches!(role, Role::Frozen | Role::Parity | Role::Crc))
                .count();
            let all_dropped = longer.split_off(list.min(longer.len()));
            for dropped in all_dropped {
                if let Some(path) = longer.iter_mut().find(|path| path.inputs[..input] == dropped.inputs[..input]) {
                    // An imposed path may be the worse of the two.
                    path.ln_near = ln_sum(ln_sum(path.ln_near, dropped.ln_near), dropped.ln_probability);
                }
                ln_unvisited = ln_sum(ln_unvisited, dropped.ln_probability - constraints as f64 * LN_2);
            }
            paths = longer;
        }
        let ln_near = paths.iter().fold(f64::NEG_INFINITY, |sum, path| ln_sum(sum, path.ln_near));
        if ln_near > ln_unvisited {
            let share = self.code.near_share(list);
            ln_unvisited = ln_sum(ln_unvisited + (1.0 - share).ln(), ln_near + share.ln());
        }
        let block = |path: &Candidate| message::read(&self.code, &values(&path.inputs));
        paths.retain(|path| self.code.crc().is_none_or(|crc| message::crc_holds(crc, &block(path))));
        let ln_listed = paths.iter().fold(f64::NEG_INFINITY, |sum, path| ln_sum(sum, path.ln_probability));
        let ln_total = ln_sum(ln_listed, ln_unvisited).max(f64::MIN);
        // They share that out by their costs.
        let ln_likelihoods = paths.iter().fold(f64::NEG_INFINITY, |sum, path| ln_sum(sum, -path.cost / unit));
        let share = |path: &Candidate| (ln_listed - ln_total - path.cost / unit - ln_likelihoods).exp();
        let paths = paths.iter().map(|path| (block(path), share(path))).collect();
        Ok(Outcome { paths, unvisited: (ln_unvisited - ln_total).exp() })
    }

    /// `path` with each value that `input` may have.
    fn extend(&self, mut path: Candidate, input: usize, role: Role, llrs: &[f64], unit: f64) -> Result<Vec<Candidate>> {
        path.inputs[input] = Wire::Dangling;
        let costs = network::contract(self.code.circuit(), self.metric, llrs, &path.inputs)?;
        let allowed = match role {
            Role::Message | Role::Crc => vec![false, true],
            Role::Frozen | Role::Parity | Role::Shortened => {
                vec![message::frozen_value(&self.code, &values(&path.inputs[..input]))]
            }
        };
        let with = |value: bool| {
            let cost = costs[usize::from(value)];
            let llr = (costs[usize::from(!value)] - cost) / unit;
            let ln_factor = match role {
                Role::Shortened => 0.0,
                Role::Frozen | Role::Parity if self.metric == Metric::MaxLog => {
                    -ln_sum(0.0, llr.clamp(-LN_2, LN_2) - llr)
                }
                _ => -ln_sum(0.0, -llr),
            };
            let ln_kept = match role {
                Role::Frozen | Role::Shortened => ln_factor,
                Role::Parity => ln_factor - LN_2,
                // The better bit continues the path, and the other is a copy.
                _ if value != (costs[1] < costs[0]) => f64::NEG_INFINITY,
                Role::Crc => -LN_2,
                Role::Message => 0.0,
            };
            let mut inputs = path.inputs.clone();
            inputs[input] = Wire::Basis(value);
            Candidate { inputs, cost, ln_probability: path.ln_probability + ln_factor, ln_near: path.ln_near + ln_kept }
        };
        Ok(allowed.into_iter().map(with).collect())
    }
}
