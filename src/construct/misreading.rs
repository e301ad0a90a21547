//! Notices a frozen set or an order that was written in another convention than ours.
//!
//! Each way to read the list gives a set of information inputs, and each set has a *misfit*: by
//! how many bits its inputs are less certain than the best set of that size. A reading whose
//! misfit is far smaller than that of ours is reported. So is a list that no reading makes good.

use super::judge::Judge;
use crate::code::{Circuit, Code};
use crate::{Result, Warning};

/// Another reading is far better if ours has this many times its misfit, and [`MARGIN`] more.
const FACTOR: f64 = 3.0;
/// In bits. It keeps the small differences between short codes from counting.
const MARGIN: f64 = 0.75;
/// The margin for bit reversal in a code with a convolution or parity inputs. Its set is chosen for a list,
/// which trades certain inputs for fewer light codewords: 64 paths make up for this many bits.
const LIST_MARGIN: f64 = 6.0;
/// The margin for ranks, which are compared with one other reading, and where they differ most.
const RANKS_MARGIN: f64 = 0.25;
/// The ranks of a long, poor order can be less poor by chance. So they count only with at most this share of the
/// misfit of a random set.
const RANKS_SHARE: f64 = 0.1;
/// A set is far from the best if it has this share of the misfit of a random one, and [`FAR_MARGIN`] more.
const FAR_SHARE: f64 = 0.4;
const FAR_MARGIN: f64 = 1.0;
/// With no more message bits or checks than this, a short list decodes a matrix in any order.
const FEW_BITS: usize = 6;

/// The ways in which a reading of a list differs from ours.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// An order runs the other way, or a set names the other inputs.
    is_flipped: bool,
    is_bit_reversed: bool,
    /// It is meant for depth 1.
    is_plain: bool,
    /// It has the rank of each input, not the input of each rank.
    is_ranks: bool,
}

impl Reading {
    /// All readings, those with fewer changes first.
    fn all() -> impl Iterator<Item = Self> {
        let mut changes: Vec<u8> = (0..16).collect();
        changes.sort_by_key(|changes| changes.count_ones());
        changes.into_iter().map(|changes| Self {
            is_flipped: changes & 1 != 0,
            is_bit_reversed: changes & 2 != 0,
            is_plain: changes & 4 != 0,
            is_ranks: changes & 8 != 0,
        })
    }

    /// The depth that the list is meant for.
    fn depth(self, circuit: &Circuit) -> usize {
        if self.is_plain { 1 } else { circuit.depth() }
    }

    /// A warning for each change. `flip` says what flipping this kind of list means.
    fn warnings(self, flip: Warning) -> Vec<Warning> {
        let changes = [
            (self.is_ranks, Warning::Ranks),
            (self.is_flipped, flip),
            (self.is_bit_reversed, Warning::BitReversed),
            (self.is_plain, Warning::DepthOne),
        ];
        changes.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
    }
}

impl Code {
    /// Doubts about a code whose frozen set or CRC came from elsewhere: whether the set fits far
    /// better if it is read in another way or is bad in every way, and whether the CRC lacks its
    /// leading term. Ask after adding any convolution or parity inputs, which call for other sets.
    ///
    /// The set of a code that was designed here is not examined, and that of a [matrix](Self::from_parity_check)
    /// only for how well it fits. For a code from an order,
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
        let mut warnings = if self.is_from_matrix() {
            of_matrix(self).unwrap_or_default()
        } else if self.is_designed() {
            Vec::new()
        } else {
            of_set(self).unwrap_or_default()
        };
        warnings.extend(self.crc().and_then(|crc| crc.warning()));
        warnings
    }
}

/// The sets of information inputs that a list may stand for in a reading.
type Read<'a> = dyn Fn(Reading) -> Vec<Vec<usize>> + 'a;

fn of_set(code: &Code) -> Result<Vec<Warning>> {
    let circuit = code.circuit();
    let live = circuit.live_wires();
    // In the paper's open circuits no input is worse than the first, so any set starts with it.
    let first_is_worst = circuit.kernel().is_standard() && circuit.require_triangular("").is_ok();
    let is_one_based = first_is_worst && code.information().len() > 1 && code.is_frozen()[..2] == [false, true];
    let is_frozen = |input: usize| code.is_frozen().get(input + usize::from(is_one_based)) == Some(&true);
    let read = |reading: Reading| {
        let inputs = (0..live).filter(|&input| is_frozen(input) == reading.is_flipped);
        if reading.is_ranks {
            Vec::new()
        } else if reading.is_bit_reversed {
            // Shortening has frozen inputs that the list may not have named.
            let Some(reversal) = reversal(circuit.breadth(), live) else { return Vec::new() };
            vec![inputs.map(|input| reversal[input]).collect()]
        } else {
            vec![inputs.collect()]
        }
    };
    let is_for_list = code.convolution().is_some() || code.parity_terms() > 0;
    let reversal_margin = if is_for_list { LIST_MARGIN } else { MARGIN };
    Ok(match best_reading(circuit, reversal_margin, &read)? {
        None => vec![Warning::FarFromBest],
        Some(_) if is_one_based => vec![Warning::OneBased],
        Some(reading) => reading.warnings(Warning::InformationSet),
    })
}

/// A matrix has no indices to misread, so any doubt about its set is one about its columns.
fn of_matrix(code: &Code) -> Result<Vec<Warning>> {
    let checks = code.length() - code.dimension();
    let fits = code.dimension().min(checks) <= FEW_BITS || of_set(code)?.is_empty();
    Ok(if fits { Vec::new() } else { vec![Warning::MatrixFitsPoorly] })
}

/// The doubts about `code`, which was built from `order`.
pub(super) fn of_order(code: &Code, order: &[usize]) -> Vec<Warning> {
    let mut warnings = judge_order(code, order).unwrap_or_default();
    warnings.extend(code.crc().and_then(|crc| crc.warning()));
    warnings
}

fn judge_order(code: &Code, order: &[usize]) -> Result<Vec<Warning>> {
    let circuit = code.circuit();
    let best_inputs = |reading: Reading, count: usize| -> Vec<Vec<usize>> {
        let live = |order: Vec<usize>| order.into_iter().filter(|&input| input < circuit.live_wires());
        orders(order, reading, circuit.breadth()).into_iter().map(|order| live(order).take(count).collect()).collect()
    };
    let read = |reading| best_inputs(reading, code.information().len());
    let Some(mut best) = best_reading(circuit, MARGIN, &read)? else { return Ok(vec![Warning::FarFromBest]) };

    // An order and its ranks nearly agree at both ends, so they are compared again in the middle. That takes
    // a judge who sees each input.
    let mut judge = Judge::new(circuit);
    if judge.sees_blocks() {
        return Ok(best.warnings(Warning::LeastReliableFirst));
    }
    let mut misfit_of_half = |reading: Reading| -> Result<f64> {
        let mut least = f64::INFINITY;
        for information in best_inputs(reading, circuit.live_wires() / 2) {
            least = least.min(judge.misfit(&information, reading.depth(circuit))?.own);
        }
        Ok(least)
    };
    let misfit = misfit_of_half(best)?;
    if misfit > RANKS_MARGIN {
        best.is_ranks |= FACTOR * misfit_of_half(Reading { is_ranks: true, ..best })? + RANKS_MARGIN < misfit;
    }
    Ok(best.warnings(Warning::LeastReliableFirst))
}

/// What `order` may stand for in a `reading`.
fn orders(order: &[usize], reading: Reading, base: usize) -> Vec<Vec<usize>> {
    let backwards = |order: &[usize]| order.iter().rev().copied().collect::<Vec<_>>();
    // The caller may have turned the list round already, to read it from the least reliable input.
    let mut orders = match reading.is_ranks {
        true => vec![inverse(order), backwards(&inverse(&backwards(order)))],
        false => vec![order.to_vec()],
    };
    if reading.is_flipped {
        orders.iter_mut().for_each(|order| order.reverse());
    }
    if reading.is_bit_reversed {
        let Some(reversal) = reversal(base, order.len()) else { return Vec::new() };
        orders.iter_mut().flatten().for_each(|input| *input = reversal[*input]);
    }
    orders
}

/// The place of each index in `permutation`.
fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut places = vec![0; permutation.len()];
    permutation.iter().enumerate().for_each(|(place, &index)| places[index] = place);
    places
}

/// Each index below `count` with its digits reversed, if `count` is a power of `base`.
fn reversal(base: usize, count: usize) -> Option<Vec<usize>> {
    let mut reversed = vec![0];
    while reversed.len() < count {
        reversed = (0..base).flat_map(|digit| reversed.iter().map(move |rest| rest * base + digit)).collect();
    }
    (reversed.len() == count).then_some(reversed)
}

/// The best reading of a list, unless even that gives a set that is far from the best.
fn best_reading(circuit: &Circuit, reversal_margin: f64, read: &Read<'_>) -> Result<Option<Reading>> {
    let mut judge = Judge::new(circuit);
    let mut best = Reading::default();
    let mut least = f64::INFINITY;
    let mut is_far = false;
    // A reading gives way to one with more changes only if that is far better still.
    for reading in Reading::all() {
        let margin = if reading.is_bit_reversed { reversal_margin } else { MARGIN };
        if least <= margin || (reading.is_plain && circuit.depth() == 1) {
            continue;
        }
        for information in read(reading) {
            let misfit = judge.misfit(&information, reading.depth(circuit))?;
            let is_chance = reading.is_ranks && judge.sees_blocks() && misfit.own > RANKS_SHARE * misfit.of_random;
            if FACTOR * misfit.own + margin < least && !is_chance {
                best = reading;
                least = misfit.own;
                is_far = misfit.own > FAR_SHARE * misfit.of_random + FAR_MARGIN;
            }
        }
    }
    // The judge sees only whole blocks of a long circuit. Depths differ little in those, and a Reed-Muller
    // set looks nearly random.
    let may_be_plain = judge.sees_blocks() && circuit.breadth() == 2 && circuit.kernel().is_standard();
    if may_be_plain && read(best).iter().any(|information| has_plain_pattern(information, circuit.inputs())) {
        return Ok(Some(Reading { is_plain: circuit.depth() > 1, ..best }));
    }
    Ok((!is_far).then_some(best))
}

/// Whether a set has the mark of the plain polar code, where setting a bit of an input's index never
/// makes it worse. At other depths, setting one of the lowest bits often does.
fn has_plain_pattern(information: &[usize], inputs: usize) -> bool {
    let mut is_information = vec![false; inputs];
    information.iter().for_each(|&input| is_information[input] = true);
    let mut better = 0;
    let mut worse = 0;
    for bit in [1, 2, 4] {
        for &input in information.iter().filter(|&&input| !is_information[input ^ bit]) {
            *(if input & bit == 0 { &mut worse } else { &mut better }) += 1;
        }
    }
    better >= 32 * (worse + 1)
}
