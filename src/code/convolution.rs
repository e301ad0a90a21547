//! The convolution of a PAC code.

use convpolar_lanes::set_bits;

use crate::error::ensure;
use crate::{Error, Result};

/// A rate-1 convolution, which turns any code into a polarization-adjusted convolutional (PAC) one.
///
/// It parses from a polynomial in octal, whose highest bit is for the present input. So `133`, which
/// is 1011011, gives `u[i] = v[i] + v[i-2] + v[i-3] + v[i-5] + v[i-6]`. Here `v` has the message and
/// CRC on the information inputs and 0 elsewhere, and `u` goes into the circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Convolution {
    polynomial: u64,
}

impl Convolution {
    /// The convolution with this polynomial, such as `0o133`.
    pub fn new(polynomial: u64) -> Result<Self> {
        ensure!(polynomial != 0, Parameter, "convolution 0 is impossible: the usual one is 133, in octal");
        Ok(Self { polynomial })
    }

    /// The polynomial.
    pub fn polynomial(&self) -> u64 {
        self.polynomial
    }

    /// Bit `j - 1` tells whether an input depends on the one `j` before it.
    pub(crate) fn taps(self) -> u64 {
        self.polynomial.reverse_bits() >> self.polynomial.leading_zeros() >> 1
    }

    /// Those distances, rising.
    pub(crate) fn delays(self) -> impl Iterator<Item = usize> {
        set_bits(self.taps()).map(|tap| tap + 1)
    }
}

fn looks_binary(digits: &str) -> bool {
    digits.len() > 3 && digits.bytes().all(|digit| matches!(digit, b'0' | b'1'))
}

impl std::str::FromStr for Convolution {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        ensure!(
            !looks_binary(text.trim()),
            Parameter,
            "convolution {text:?} looks binary, but must be in octal, such as 133 for 1011011; if it is octal, put 0o in front"
        );
        let digits = text.trim().trim_start_matches("0o");
        let refusal = format!("convolution {text:?} is not a polynomial in octal of up to 64 bits, such as 133");
        Self::new(u64::from_str_radix(digits, 8).map_err(|_| Error::Parameter(refusal))?)
    }
}

impl std::fmt::Display for Convolution {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let digits = format!("{:o}", self.polynomial);
        formatter.pad(&if looks_binary(&digits) { format!("0o{digits}") } else { digits })
    }
}
