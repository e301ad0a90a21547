//! A *precoder* is what a code does to its message and CRC, the *block*, before they enter the circuit.
//!
//! Without one, the block fills the information inputs in order, and all other inputs are 0. This
//! module has the settings, and the precoders of 64 frames at once. `packed` has those of one.

use std::sync::Arc;

use convpolar_schedule::Parities;

use super::{Code, Convolution};
use crate::Result;
use crate::error::ensure;
use crate::limits::{MAX_PARITY_INPUTS, MAX_PARITY_TERMS};

/// An input, and the earlier ones that it is the sum of. Both are rising.
pub(crate) type Sums = [(u32, Vec<u32>)];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Precoder {
    #[default]
    None,
    Parity(Arc<Sums>),
    Convolution(Convolution),
    Interleaver(Arc<Interleaver>),
}

/// Adds a constant to the CRC, and then changes the order of the block.
#[derive(Debug, PartialEq)]
pub(crate) struct Interleaver {
    /// Bit `j` is added to bit `j` of the CRC.
    pub crc_mask: u64,
    /// For each information input, its place in the block.
    pub places: Vec<u32>,
    /// The reverse: for each place, which of the information inputs has it.
    pub inputs: Vec<u32>,
}

impl Code {
    /// Makes some frozen inputs *parity inputs*, also known as dynamic frozen bits. Each entry is an
    /// input and then the earlier ones that it is the sum of, as in a code file.
    ///
    /// ```
    /// use convpolar::{Circuit, Code};
    ///
    /// let code = Code::new(Circuit::new(2, 1, 4)?, &[0, 3])?.with_parity(&[[3, 1, 2]])?;
    /// let mut codeword = [0; 4];
    /// code.encode(&[0, 1], &mut codeword)?;
    /// assert_eq!(codeword, [0, 1, 0, 1]);
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    pub fn with_parity(self, parity: &[impl AsRef<[usize]>]) -> Result<Self> {
        if parity.is_empty() {
            return Ok(self);
        }
        self.require_no_precoder("parity inputs")?;
        let count = parity.len();
        let terms = parity.iter().map(|sum| sum.as_ref().len().max(1) - 1).sum::<usize>();
        ensure!(count <= MAX_PARITY_INPUTS, Limit, "{count} parity inputs are above the limit of {MAX_PARITY_INPUTS}");
        ensure!(terms <= MAX_PARITY_TERMS, Limit, "{terms} parity terms are above the limit of {MAX_PARITY_TERMS}");
        let mut sums = parity.iter().map(|sum| self.checked_sum(sum.as_ref())).collect::<Result<Vec<_>>>()?;
        sums.sort_unstable();
        for two in sums.windows(2) {
            ensure!(two[0].0 != two[1].0, Parameter, "parity input {} appears twice", two[0].0);
        }
        Ok(Self { precoder: Precoder::Parity(sums.into()), ..self })
    }

    /// Whether the message of zeros has the codeword of zeros.
    pub(crate) fn is_linear(&self) -> bool {
        !matches!(&self.precoder, Precoder::Interleaver(interleaver) if interleaver.crc_mask != 0)
    }

    fn checked_sum(&self, sum: &[usize]) -> Result<(u32, Vec<u32>)> {
        ensure!(!sum.is_empty(), Parameter, "an entry of the parity inputs is empty: it must start with the input");
        let input = sum[0];
        let mut terms = sum[1..].to_vec();
        let live = self.circuit.live_wires();
        ensure!(input < live, Parameter, "parity input {input} is out of range for N = {live} (inputs count from 0)");
        ensure!(self.is_frozen[input], Parameter, "parity input {input} must also be listed as frozen");
        terms.sort_unstable();
        if let Some(&last) = terms.last() {
            ensure!(last < input, Parameter, "parity input {input} can only be a sum of earlier inputs, not of {last}");
        }
        for two in terms.windows(2) {
            ensure!(two[0] != two[1], Parameter, "parity input {input} has the term {} twice", two[0]);
        }
        Ok((input as u32, terms.into_iter().map(|term| term as u32).collect()))
    }

    /// Makes it a PAC code. Its frozen inputs then carry what the [`Convolution`] leaves on them,
    /// except for those that shortening removes.
    pub fn with_convolution(self, convolution: Convolution) -> Result<Self> {
        self.require_no_precoder("a convolution")?;
        let terms = convolution.delays().count() * self.information.len();
        ensure!(
            terms <= MAX_PARITY_TERMS,
            Limit,
            "convolution {convolution} makes {terms} parity terms, above the limit of {MAX_PARITY_TERMS}"
        );
        Ok(Self { precoder: Precoder::Convolution(convolution), ..self })
    }

    pub(crate) fn with_interleaver(self, interleaver: Interleaver) -> Self {
        Self { precoder: Precoder::Interleaver(Arc::new(interleaver)), ..self }
    }

    fn require_no_precoder(&self, feature: &str) -> Result<()> {
        self.require_no_framing(feature)?;
        ensure!(!self.systematic, Unsupported, "a systematic code cannot have {feature}");
        ensure!(
            self.precoder == Precoder::None,
            Unsupported,
            "a code cannot have {feature} on top of its parity inputs or convolution"
        );
        Ok(())
    }

    /// The entries of [`with_parity`](Self::with_parity), rising. A convolution has none.
    pub fn parity(&self) -> Vec<Vec<usize>> {
        let Precoder::Parity(sums) = &self.precoder else { return Vec::new() };
        sums.iter()
            .map(|(input, terms)| [input].into_iter().chain(terms).map(|&input| input as usize).collect())
            .collect()
    }

    /// The convolution, if it is a PAC code.
    pub fn convolution(&self) -> Option<Convolution> {
        if let Precoder::Convolution(convolution) = self.precoder { Some(convolution) } else { None }
    }

    pub(crate) fn precoder(&self) -> &Precoder {
        &self.precoder
    }

    /// A bound on the terms of its [`parities`](Self::parities).
    pub(crate) fn parity_terms(&self) -> usize {
        match &self.precoder {
            Precoder::Parity(sums) => sums.iter().map(|(_, terms)| terms.len()).sum(),
            Precoder::Convolution(convolution) => convolution.delays().count() * self.information.len(),
            Precoder::None | Precoder::Interleaver(_) => 0,
        }
    }

    /// Fails unless a decoder can decide `width` inputs together.
    pub(crate) fn check_width(&self, width: usize) -> Result<()> {
        let has_none = self.parity_terms() == 0;
        ensure!(
            width == 1 || has_none,
            Unsupported,
            "a code with parity inputs or a convolution has width 1, not {width}"
        );
        Ok(())
    }

    /// What a decoder has to add up. Terms that are always 0 are left out.
    pub(crate) fn parities(&self) -> Parities {
        let mut sums: Vec<(u32, Vec<u32>)> = Vec::new();
        match &self.precoder {
            Precoder::Parity(given) => {
                let mut is_zero = self.is_frozen.clone();
                for (input, terms) in given.iter() {
                    let terms: Vec<u32> = terms.iter().copied().filter(|&term| !is_zero[term as usize]).collect();
                    is_zero[*input as usize] = terms.is_empty();
                    sums.push((*input, terms));
                }
            }
            Precoder::Convolution(convolution) => {
                for input in 0..self.circuit.live_wires() {
                    let terms = convolution.delays().filter_map(|delay| input.checked_sub(delay));
                    sums.push((
                        input as u32,
                        terms.filter(|&term| !self.is_frozen[term]).map(|term| term as u32).collect(),
                    ));
                }
            }
            Precoder::None | Precoder::Interleaver(_) => {}
        }
        sums.retain(|(_, terms)| !terms.is_empty());
        Parities::new(&sums)
    }

    /// Fills `wires` with the circuit's inputs for `block`, which it may change.
    pub(super) fn precode(&self, block: &mut [u64], wires: &mut [u64]) {
        self.spread(block, wires);
        match &self.precoder {
            Precoder::None => {}
            Precoder::Parity(sums) => {
                for (input, terms) in sums.iter() {
                    wires[*input as usize] = terms.iter().fold(0, |sum, &term| sum ^ wires[term as usize]);
                }
            }
            Precoder::Convolution(convolution) => {
                for input in (0..self.circuit.live_wires()).rev() {
                    wires[input] ^= earlier_sum(*convolution, &wires[..input]);
                }
            }
            Precoder::Interleaver(interleaver) => {
                interleaver.mask(&mut block[self.dimension()..]);
                for (&input, &place) in self.information.iter().zip(&interleaver.places) {
                    wires[input as usize] = block[place as usize];
                }
            }
        }
    }

    /// Turns the information inputs in `block` back into the block. `room` has a word for each wire.
    pub(super) fn undo_precoder(&self, block: &mut [u64], room: &mut [u64]) {
        match &self.precoder {
            Precoder::None | Precoder::Parity(_) => {}
            Precoder::Convolution(convolution) => {
                room.fill(0);
                for (word, &input) in block.iter_mut().zip(&self.information) {
                    *word ^= earlier_sum(*convolution, &room[..input as usize]);
                    room[input as usize] = *word;
                }
            }
            Precoder::Interleaver(interleaver) => {
                room[..block.len()].copy_from_slice(block);
                for (&word, &place) in room.iter().zip(&interleaver.places) {
                    block[place as usize] = word;
                }
                interleaver.mask(&mut block[self.dimension()..]);
            }
        }
    }

    /// Puts `block` on the information inputs, and 0 on the others.
    pub(super) fn spread(&self, block: &[u64], wires: &mut [u64]) {
        wires.fill(0);
        for (&word, &input) in block.iter().zip(&self.information) {
            wires[input as usize] = word;
        }
    }
}

/// What the `earlier` inputs add to the next.
fn earlier_sum(convolution: Convolution, earlier: &[u64]) -> u64 {
    let terms = convolution.delays().filter_map(|delay| earlier.len().checked_sub(delay));
    terms.fold(0, |sum, term| sum ^ earlier[term])
}

impl Interleaver {
    pub fn new(places: Vec<u32>, crc_mask: u64) -> Self {
        let mut inputs = vec![0; places.len()];
        (0..).zip(&places).for_each(|(input, &place)| inputs[place as usize] = input);
        Self { crc_mask, places, inputs }
    }

    fn mask(&self, crc: &mut [u64]) {
        for (bit, word) in crc.iter_mut().enumerate() {
            *word ^= 0u64.wrapping_sub(self.crc_mask >> bit & 1);
        }
    }
}
