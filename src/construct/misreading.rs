//! Notices a frozen set or an order that was written in another convention than ours.
//!
//! Each way to read the list gives a set of information inputs, and each set has a *misfit*: by
//! how many bits its inputs are less certain than the best set of that size. A reading whose
//! misfit is far smaller than that of ours is reported.

use std::collections::btree_map::{BTreeMap, Entry};

use crate::code::{Circuit, Code};
use crate::{Result, Warning};

/// Another reading is far better if ours has this many times its misfit, and [`MARGIN`] more.
const FACTOR: f64 = 3.0;
/// In bits. It keeps the small differences between short codes from counting.
const MARGIN: f64 = 0.75;

impl Code {
    /// Doubts about a code whose frozen set or CRC came from elsewhere: whether the set fits far
    /// better if it is read in another way, and whether the CRC lacks its leading term.
    ///
    /// The set of a code that was designed here is not examined. For a code from an order,
    /// [`Design::order_warnings`](crate::Design::order_warnings) is more precise.
    ///
    /// ```
    /// use convpolar::{Circuit, Code, Warning};
    ///
    /// let circuit = Circuit::new(2, 1, 8)?;
    /// assert_eq!(Code::new(circuit.clone(), &[0, 1, 2, 4])?.warnings(), []);
    /// assert_eq!(Code::new(circuit, &[1, 2, 3, 5])?.warnings(), [Warning::OneBased]);
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<Warning> {
        // A circuit that is beyond the limits of the planner cannot be judged.
        let mut warnings = if self.is_designed() { Vec::new() } else { of_set(self).unwrap_or_default() };
        warnings.extend(self.crc().and_then(|crc| crc.warning()));
        warnings
    }
}

fn of_set(code: &Code) -> Result<Vec<Warning>> {
    let (circuit, is_frozen) = (code.circuit(), code.is_frozen());
    // In the paper's open circuits no input is worse than the first, so any set starts with it.
    let first_is_worst = circuit.kernel().is_standard() && circuit.require_triangular("").is_ok();
    if first_is_worst && code.information().len() > 1 && !is_frozen[0] && is_frozen[1] {
        return Ok(vec![Warning::OneBased]);
    }
    best_reading(circuit, Warning::InformationSet, |is_flipped, is_bit_reversed| {
        let inputs = (0..circuit.live_wires()).filter(|&input| is_frozen[input] == is_flipped).collect();
        if !is_bit_reversed {
            return Some(inputs);
        }
        // Shortening has frozen inputs that the list may not have named.
        let reversal = reversal(circuit.breadth(), circuit.live_wires())?;
        Some(inputs.into_iter().map(|input| reversal[input]).collect())
    })
}

/// The doubts about `code`, which was built from `order`.
pub(super) fn of_order(code: &Code, order: &[usize]) -> Vec<Warning> {
    let circuit = code.circuit();
    let read = |is_flipped, is_bit_reversed| {
        let mut order = order.to_vec();
        if is_flipped {
            order.reverse();
        }
        if is_bit_reversed {
            let reversal = reversal(circuit.breadth(), order.len())?;
            order.iter_mut().for_each(|input| *input = reversal[*input]);
        }
        order.retain(|&input| input < circuit.live_wires());
        order.truncate(code.information().len());
        Some(order)
    };
    let mut warnings = best_reading(circuit, Warning::LeastReliableFirst, read).unwrap_or_default();
    warnings.extend(code.crc().and_then(|crc| crc.warning()));
    warnings
}

/// Each index below `count` with its digits reversed, if `count` is a power of `base`.
fn reversal(base: usize, count: usize) -> Option<Vec<usize>> {
    let mut reversed = vec![0];
    while reversed.len() < count {
        reversed = (0..base).flat_map(|digit| reversed.iter().map(move |rest| rest * base + digit)).collect();
    }
    (reversed.len() == count).then_some(reversed)
}

/// How the best reading differs from ours. `read` gives the information inputs of a list that is
/// flipped or not, and bit-reversed or not. `flip` says what flipping this kind of list means.
fn best_reading(
    circuit: &Circuit,
    flip: Warning,
    read: impl Fn(bool, bool) -> Option<Vec<usize>>,
) -> Result<Vec<Warning>> {
    // Those with fewer changes come first, and give way only to one that is far better still.
    const READINGS: [[bool; 3]; 8] = [
        [false, false, false],
        [true, false, false],
        [false, true, false],
        [false, false, true],
        [true, true, false],
        [true, false, true],
        [false, true, true],
        [true, true, true],
    ];
    let mut judge = Judge::new(circuit);
    let (mut best, mut least) = (READINGS[0], f64::INFINITY);
    for reading @ [is_flipped, is_bit_reversed, is_plain] in READINGS {
        if least <= MARGIN || (is_plain && circuit.depth() == 1) {
            continue;
        }
        let Some(information) = read(is_flipped, is_bit_reversed) else { continue };
        let misfit = judge.misfit(&information, if is_plain { 1 } else { circuit.depth() })?;
        if FACTOR * misfit + MARGIN < least {
            (best, least) = (reading, misfit);
        }
    }
    // Depths differ little in whole blocks, which is all that the judge sees of a long circuit.
    if judge.block > 1 && circuit.depth() > 1 && circuit.breadth() == 2 && circuit.kernel().is_standard() {
        best[2] |= read(best[0], best[1]).is_some_and(|information| has_plain_pattern(&information, circuit.inputs()));
    }
    let changes = [flip, Warning::BitReversed, Warning::DepthOne].into_iter().zip(best);
    Ok(changes.filter_map(|(warning, applies)| applies.then_some(warning)).collect())
}

/// Whether a set has the mark of the plain polar code, where setting a bit of an input's index never
/// makes it worse. At other depths, setting one of the lowest bits often does.
fn has_plain_pattern(information: &[usize], inputs: usize) -> bool {
    let mut is_information = vec![false; inputs];
    information.iter().for_each(|&input| is_information[input] = true);
    let (mut better, mut worse) = (0, 0);
    for bit in [1, 2, 4] {
        for &input in information.iter().filter(|&&input| !is_information[input ^ bit]) {
            *(if input & bit == 0 { &mut worse } else { &mut better }) += 1;
        }
    }
    better >= 32 * (worse + 1)
}

/// Scores sets against a circuit.
///
/// A long circuit is judged by its steps nearest the channel. They are a short circuit, each of
/// whose inputs stands for a block of consecutive inputs. That keeps the check quick at any N.
struct Judge<'a> {
    circuit: &'a Circuit,
    block: usize,
    /// The uncertainties that were worked out, by depth and number of information inputs.
    known: BTreeMap<(usize, usize), Vec<f64>>,
}

impl<'a> Judge<'a> {
    fn new(circuit: &'a Circuit) -> Self {
        // The work for each input grows exponentially with the width of the circuit's tables.
        let most_inputs = if circuit.breadth() * circuit.optimal_width() <= 16 { 1024 } else { 256 };
        let mut block = 1;
        while circuit.inputs() / block > most_inputs {
            block *= circuit.breadth();
        }
        Self { circuit, block, known: Default::default() }
    }

    fn misfit(&mut self, information: &[usize], depth: usize) -> Result<f64> {
        let (circuit, key) = (self.circuit, (depth, information.len()));
        if information.is_empty() || information.len() == circuit.live_wires() {
            return Ok(0.0);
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
        Ok(found - total(&shares, &uncertainties).min(filled))
    }
}
