//! Cyclic redundancy checks, on 64 frames at once.

use convpolar_lanes::set_bits;

use crate::error::ensure;
use crate::{Error, Result, Warning};

/// A CRC as 3GPP TS 38.212 computes it: the first message bit is the highest coefficient, and the
/// remainder is appended highest coefficient first, with no initial value, reflection or final XOR.
///
/// It parses from a name (`crc6`, `crc11`, `crc16`, `crc24a`, `crc24b`, `crc24c`, `crc32`) or from a
/// polynomial in hexadecimal that includes its leading term (`0x11021` is `crc16`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crc {
    polynomial: u64,
}

const NAMED: [(&str, u64); 7] = [
    ("crc6", 0x61),
    ("crc11", 0xE21),
    ("crc16", 0x1_1021),
    ("crc24a", 0x186_4CFB),
    ("crc24b", 0x180_0063),
    ("crc24c", 0x1B2_B117),
    ("crc32", 0x1_04C1_1DB7),
];

/// Other generators that catalogues of CRCs list, there without the leading term.
const WELL_KNOWN: [u64; 15] = [
    0x107,
    0x11D,
    0x12F,
    0x131,
    0x19B,
    0x1D5,
    0x633,
    0x180F,
    0xC599,
    0x1_3D65,
    0x1_8005,
    0x1_8BB7,
    0x15D_6DCB,
    0x1_1EDC_6F41,
    0x1_8141_41AB,
];

impl Crc {
    /// The CRC whose generator has bit `i` of `polynomial` as its coefficient of `x^i`.
    pub fn new(polynomial: u64) -> Result<Self> {
        let valid = polynomial > 1 && polynomial & 1 == 1;
        ensure!(valid, Parameter, "CRC polynomial {polynomial:#x} must include its leading term and end in + 1");
        Ok(Self { polynomial })
    }

    /// The generator, leading term included.
    pub fn polynomial(&self) -> u64 {
        self.polynomial
    }

    /// The bits that it adds.
    pub fn bits(&self) -> usize {
        self.polynomial.ilog2() as usize
    }

    /// `remainder` times x, modulo the generator.
    pub(crate) fn times_x(self, remainder: u64) -> u64 {
        (remainder << 1).min(remainder << 1 ^ self.polynomial)
    }

    /// A warning if this is a well-known generator less its leading term.
    pub(crate) fn warning(self) -> Option<Warning> {
        let known = NAMED.map(|(_, polynomial)| polynomial).into_iter().chain(WELL_KNOWN);
        let usual = known
            .map(|polynomial| Self { polynomial })
            .find(|crc| crc.polynomial ^ (1 << crc.bits()) == self.polynomial)?;
        Some(Warning::CrcWithoutLeadingTerm { given: self, usual })
    }

    /// The CRC for a summary, which always shows its length. A name has the length in it.
    pub(crate) fn summary(self) -> String {
        let is_named = NAMED.iter().any(|&(_, polynomial)| polynomial == self.polynomial);
        if is_named { self.to_string() } else { format!("{}-bit CRC {self}", self.bits()) }
    }

    /// A divider for blocks of `length` bits, the CRC included.
    pub(crate) fn checker(&self, length: usize) -> Checker {
        let bits = self.bits();
        let taps = set_bits(self.polynomial).filter(|&power| power < bits).map(|power| bits - power).collect();
        Checker { bits, taps, work: vec![0; length] }
    }
}

/// Divides bit-sliced blocks, message and CRC, by one polynomial.
pub(crate) struct Checker {
    bits: usize,
    /// How far below the leading term each other term of the polynomial is.
    taps: Vec<usize>,
    /// Room for a block.
    work: Vec<u64>,
}

impl Checker {
    /// The CRC of `message`.
    fn remainder(&mut self, message: &[u64]) -> &[u64] {
        let (front, zeros) = self.work.split_at_mut(message.len());
        front.copy_from_slice(message);
        zeros.fill(0);
        // Over GF(2), g(x^4) is a multiple of g(x), and dividing by it takes four words at a time.
        let shorter = divide::<4>(&mut self.work, self.bits, &self.taps);
        divide::<1>(shorter, self.bits, &self.taps)
    }

    /// Overwrites the end of `block` with the CRC of the rest.
    pub fn append(&mut self, block: &mut [u64]) {
        let (message, crc) = block.split_at_mut(block.len() - self.bits);
        crc.copy_from_slice(self.remainder(message));
    }

    /// The frames of `block` that do not end in the CRC of the rest.
    pub fn failures(&mut self, block: &[u64]) -> u64 {
        let (message, crc) = block.split_at(block.len() - self.bits);
        self.remainder(message).iter().zip(crc).fold(0, |failed, (made, given)| failed | (made ^ given))
    }
}

/// Subtracts multiples of g(x^`STRIDE`) from the front of `words`, and returns the rest. g has the
/// degree `bits`, and these `taps`.
fn divide<'a, const STRIDE: usize>(words: &'a mut [u64], bits: usize, taps: &[usize]) -> &'a mut [u64] {
    let chunks = words.as_chunks_mut::<STRIDE>().0;
    let steps = chunks.len().saturating_sub(bits);
    for step in 0..steps {
        let leading = chunks[step];
        for tap in taps {
            let chunk = &mut chunks[step + tap];
            *chunk = std::array::from_fn(|word| chunk[word] ^ leading[word]);
        }
    }
    &mut words[steps * STRIDE..]
}

impl std::str::FromStr for Crc {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_ascii_lowercase().replace(['-', '_'], "");
        let named = NAMED.iter().find(|(known, _)| *known == name || known[3..] == name).map(|&(_, value)| value);
        ensure!(
            !matches!(&*name, "24" | "crc24"),
            Parameter,
            "CRC {text:?} is ambiguous: choose one of crc24a, crc24b, crc24c"
        );
        let written = name.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok());
        Self::new(named.or(written).ok_or_else(|| {
            Error::Parameter(format!(
                "unknown CRC {text:?}: use one of {}, or a polynomial of degree up to 63 with its leading term, \
                 such as 0x11021",
                NAMED.map(|(name, _)| name).join(", ")
            ))
        })?)
    }
}

impl std::fmt::Display for Crc {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match NAMED.iter().find(|&&(_, polynomial)| polynomial == self.polynomial) {
            Some((name, _)) => formatter.pad(name),
            None => write!(formatter, "{:#x}", self.polynomial),
        }
    }
}
