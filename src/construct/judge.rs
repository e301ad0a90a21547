//! How well a set of information inputs fits a circuit.

use std::collections::btree_map::{BTreeMap, Entry};

use crate::Result;
use crate::code::Circuit;

/// By how many bits the inputs of a set are less certain than those of the best set of that size.
#[derive(Default)]
pub(super) struct Misfit {
    pub own: f64,
    /// The mean for a set that is picked at random.
    pub of_random: f64,
}

/// Scores sets against a circuit.
///
/// A long circuit is judged by its steps nearest the channel. They are a short circuit, each of
/// whose inputs stands for a block of consecutive inputs. That keeps the check quick at any N.
pub(super) struct Judge<'a> {
    circuit: &'a Circuit,
    block: usize,
    /// The uncertainties that were worked out, by depth and number of information inputs.
    known: BTreeMap<(usize, usize), Vec<f64>>,
}

impl<'a> Judge<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        // The work for each input grows exponentially with the width of the circuit's tables.
        let most_inputs = if circuit.breadth() * circuit.optimal_width() <= 16 { 1024 } else { 256 };
        let mut block = 1;
        while circuit.inputs() / block > most_inputs {
            block *= circuit.breadth();
        }
        Self { circuit, block, known: Default::default() }
    }

    /// Whether the circuit is so long that only blocks of its inputs are told apart.
    pub fn sees_blocks(&self) -> bool {
        self.block > 1
    }

    /// The misfit of `information` in the circuit with this `depth`.
    pub fn misfit(&mut self, information: &[usize], depth: usize) -> Result<Misfit> {
        let circuit = self.circuit;
        let key = (depth, information.len());
        if information.is_empty() || information.len() == circuit.live_wires() {
            return Ok(Misfit::default());
        }
        let mut shares = vec![0.0; circuit.live_wires().div_ceil(self.block)];
        information.iter().for_each(|input| shares[input / self.block] += 1.0 / self.block as f64);
        if let Entry::Vacant(entry) = self.known.entry(key) {
            let short = Circuit::new(circuit.breadth(), depth, shares.len())?;
            let short = short.with_kernel(circuit.kernel().clone())?.with_boundary(circuit.boundary())?;
            let rate = information.len() as f64 / circuit.live_wires() as f64;
            entry.insert(short.uncertainties(1.0 - rate)?);
        }
        let mut uncertainties = self.known[&key].clone();
        let total = |shares: &[f64], bits: &[f64]| shares.iter().zip(bits).map(|(a, b)| a * b).sum::<f64>();
        let found = total(&shares, &uncertainties);
        // At best, the fullest blocks are the most certain. That alone would pass a set that fills all
        // blocks alike, so it must also do as well as one that fills each up to its certainty.
        let filled: f64 = uncertainties.iter().map(|bits| (1.0 - bits) * bits).sum();
        shares.sort_by(|a, b| b.total_cmp(a));
        uncertainties.sort_by(f64::total_cmp);
        let best = total(&shares, &uncertainties).min(filled);
        let random = uncertainties.iter().sum::<f64>() * information.len() as f64 / circuit.live_wires() as f64;
        Ok(Misfit { own: found - best, of_random: random - best })
    }
}
