//! The DCI codes of all RNTIs as one code.
//!
//! The RNTI is added to the last 16 bits of the CRC, so to a receiver that does not know it they are 16 more bits of message.
//! The first 8 bits are sums of message bits that the interleaver has put before them, so they become parity inputs.
//! What is left is a constant: the codeword of a message of zeros for RNTI 0.

use super::{Nr, Settings};
use crate::code::{Code, Framing, Precoder};
use crate::{Error, Result};

const RNTI_BITS: usize = 16;

pub(crate) struct AnyRnti {
    /// The linear code. Its message is the bits of the DCI and of the masked CRC, in the order of their inputs.
    pub code: Code,
    /// What is added to each of its codewords.
    pub constant: Vec<u8>,
    /// For each bit of the DCI, its place in that message.
    pub places: Vec<usize>,
    /// For each bit of that message, what a 1 there adds to the RNTI.
    shares: Vec<u16>,
}

impl AnyRnti {
    pub fn new(dci: &Code) -> Result<Self> {
        let refusal = || Error::Unsupported(format!("only a dci code of 5G NR has an RNTI to find, not {dci}"));
        let framing = dci.framing().filter(|framing| framing.settings.kind == Nr::Dci).ok_or_else(refusal)?;
        let block = &framing.block;
        let (Precoder::Interleaver(interleaver), Some(crc)) = (block.precoder(), block.crc()) else {
            return Err(refusal());
        };
        let input_of = |place: usize| block.information()[interleaver.inputs[place] as usize] as usize;
        let bits = block.information().len();
        // What each bit of the block leaves when it is divided by the polynomial. Over a codeword these add up to the RNTI.
        let times_x = |&remainder: &u64| Some(crc.times_x(remainder));
        let mut remainders: Vec<u64> = std::iter::successors(Some(1), times_x).take(bits).collect();
        remainders.reverse();

        let message = 0..dci.dimension();
        let checks = block.dimension()..bits - RNTI_BITS;
        let mut free: Vec<usize> = message.clone().chain(checks.end..bits).collect();
        free.sort_by_key(|&place| input_of(place));
        let sum_of = |check: usize| {
            let terms = message.clone().filter(|&place| remainders[place] & remainders[check] != 0);
            [check].into_iter().chain(terms).map(input_of).collect::<Vec<_>>()
        };
        let parity: Vec<_> = checks.map(sum_of).filter(|sum| sum.len() > 1).collect();
        let is_frozen = |&input: &usize| free.iter().all(|&place| input_of(place) != input);
        let frozen: Vec<usize> = (0..block.length()).filter(is_frozen).collect();
        let open = Framing {
            settings: framing.settings,
            block: Code::new(block.circuit().clone(), &frozen)?.with_parity(&parity)?,
            blocks: 1,
            dimension: free.len(),
            leading_zeros: 0,
            carried: framing.carried.clone(),
            is_known: framing.is_known.clone(),
        };

        let mut constant = vec![0; dci.length()];
        Settings { rnti: 0, ..framing.settings }.code()?.encode(&vec![0; dci.dimension()], &mut constant)?;
        Ok(Self {
            code: open.into_code(),
            constant,
            places: message.filter_map(|place| free.iter().position(|&other| other == place)).collect(),
            shares: free.iter().map(|&place| remainders[place] as u16).collect(),
        })
    }

    /// The RNTI of a `message` of the linear code.
    pub fn rnti(&self, message: &[u8]) -> u16 {
        message.iter().zip(&self.shares).fold(0, |rnti, (&bit, share)| rnti ^ (u16::from(bit) * share))
    }
}
