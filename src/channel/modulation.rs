//! The modulations of 3GPP TS 38.211, 5.1, for callers who have their own channel.
//!
//! A symbol of QAM is two independent [axes](super::axis). Its even bits go on the real one, and its odd bits on the other.

use std::f32::consts::FRAC_1_SQRT_2;

use convpolar_lanes::{GROUP, InstructionSet, here};

use super::axis::{self, Lanes};
use crate::error::ensure;
use crate::names::named_enum;
use crate::{Error, Metric, Result};

named_enum! {
    /// How bits become complex symbols, as in 3GPP TS 38.211. The mean energy of a symbol is 1.
    ///
    /// ```
    /// use convpolar::{Metric, Modulation};
    ///
    /// let mut symbols = [[0.0; 2]; 1];
    /// Modulation::Qam16.modulate(&[0, 1, 1, 0], &mut symbols)?;
    /// let mut llrs = [0.0; 4];
    /// Modulation::Qam16.demodulate(&symbols, &[0.1], Metric::Exact, &mut llrs)?;
    /// assert_eq!(llrs.map(|llr| u8::from(llr < 0.0)), [0, 1, 1, 0]);
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    Modulation, "modulation" {
        /// One bit in a symbol. The standard sends it on the diagonal, as ±(1 + j)/√2.
        #[default]
        Bpsk = "bpsk",
        /// Two bits.
        Qpsk = "qpsk" | "4qam" | "4-qam" | "qam4",
        /// Four bits.
        Qam16 = "16qam" | "16-qam" | "qam16",
        /// Six bits.
        Qam64 = "64qam" | "64-qam" | "qam64",
        /// Eight bits.
        Qam256 = "256qam" | "256-qam" | "qam256",
    }
}

/// The parts of a received symbol count as this large at most, which keeps every cost finite.
const LARGEST_PART: f32 = 1e9;
/// Likewise, a variance counts as this at least.
const LEAST_VARIANCE: f32 = 1e-24;

impl Modulation {
    /// The bits in a symbol.
    pub fn bits(self) -> usize {
        match self {
            Self::Bpsk => 1,
            Self::Qpsk => 2,
            Self::Qam16 => 4,
            Self::Qam64 => 6,
            Self::Qam256 => 8,
        }
    }

    /// The size of the innermost level of an axis, in a symbol of energy 1.
    pub(super) fn unit(self) -> f64 {
        let levels = f64::from(1 << self.bits().div_ceil(2));
        (1.5 / (levels * levels - 1.0)).sqrt()
    }

    /// Turns `bits`, a byte (0 or 1) for each, into `symbols`, each of which is its real and its imaginary part.
    pub fn modulate(self, bits: &[u8], symbols: &mut [[f32; 2]]) -> Result<()> {
        self.check_sizes("bits", bits.len(), symbols.len())?;
        if bits.iter().fold(0, |any, bit| any | bit) > 1 {
            let position = bits.iter().position(|&bit| bit > 1).unwrap_or(0);
            return Err(Error::NotABit { frame: 0, position, value: bits[position] });
        }
        let unit = self.unit() as f32;
        InstructionSet::widest().vectorised(
            here!(),
            #[inline(always)]
            || match self {
                Self::Bpsk => {
                    for (symbol, &bit) in symbols.iter_mut().zip(bits) {
                        *symbol = [unit * axis::level([bit.into()]); 2];
                    }
                }
                Self::Qpsk => modulate::<1>(bits, unit, symbols),
                Self::Qam16 => modulate::<2>(bits, unit, symbols),
                Self::Qam64 => modulate::<3>(bits, unit, symbols),
                Self::Qam256 => modulate::<4>(bits, unit, symbols),
            },
        );
        Ok(())
    }

    /// Turns `received` symbols into the LLRs of their bits.
    ///
    /// `noise_variances` has N0, the variance of the complex noise: one for all symbols, or one for each. After a
    /// gain h, pass the symbol over h, and N0 over |h|². An infinite variance gives LLRs of 0.
    pub fn demodulate(
        self,
        received: &[[f32; 2]],
        noise_variances: &[f32],
        metric: Metric,
        llrs: &mut [f32],
    ) -> Result<()> {
        self.check_sizes("llrs", llrs.len(), received.len())?;
        let variances = noise_variances.len();
        let symbols = received.len();
        ensure!(
            variances == 1 || variances == symbols,
            Length,
            "noise variances: {variances} values for {symbols} symbol(s); give one for all, or one for each"
        );
        if let Some(symbol) = first(noise_variances, |variance| variance.is_nan() || variance <= 0.0) {
            let variance = noise_variances[symbol];
            return Err(Error::Parameter(format!("a noise variance must be above 0, not {variance}")));
        }
        if let Some(part) = first(received.as_flattened(), f32::is_nan) {
            return Err(Error::Parameter(format!("symbol {} is NaN (symbols count from 0)", part / 2)));
        }
        let call = Demodulation { received, noise_variances, unit: self.unit() as f32, metric };
        InstructionSet::widest().vectorised(
            here!(),
            #[inline(always)]
            || match self {
                Self::Bpsk => call.on_diagonal(llrs),
                Self::Qpsk => call.on_axes::<1, 2>(llrs),
                Self::Qam16 => call.on_axes::<2, 4>(llrs),
                Self::Qam64 => call.on_axes::<3, 8>(llrs),
                Self::Qam256 => call.on_axes::<4, 16>(llrs),
            },
        );
        Ok(())
    }

    fn check_sizes(self, name: &str, values: usize, symbols: usize) -> Result<()> {
        let each = self.bits();
        ensure!(
            values.is_multiple_of(each),
            Length,
            "{name}: {values} values are not a whole number of symbols, as {self} has {each} bits in each"
        );
        ensure!(
            values / each == symbols,
            Length,
            "{name}: {values} values make {} symbol(s) of {self}, but the buffer of symbols has {symbols}",
            values / each
        );
        Ok(())
    }
}

/// The place of the first value that `is_bad`. The usual case, that none is, takes a loop without branches.
fn first(values: &[f32], is_bad: impl Fn(f32) -> bool) -> Option<usize> {
    let has_bad = values.iter().fold(false, |any, &value| any | is_bad(value));
    if has_bad { values.iter().position(|&value| is_bad(value)) } else { None }
}

/// For axes of `BITS` bits.
#[inline(always)]
fn modulate<const BITS: usize>(bits: &[u8], unit: f32, symbols: &mut [[f32; 2]]) {
    let labels = bits.as_chunks::<2>().0.as_chunks::<BITS>().0;
    for (symbol, label) in symbols.iter_mut().zip(labels) {
        for part in 0..2 {
            let mut own = [0; BITS];
            for bit in 0..BITS {
                own[bit] = label[bit][part].into();
            }
            symbol[part] = unit * axis::level(own);
        }
    }
}

/// One call of [`Modulation::demodulate`], whose arguments are checked.
struct Demodulation<'a> {
    received: &'a [[f32; 2]],
    noise_variances: &'a [f32],
    unit: f32,
    metric: Metric,
}

impl Demodulation<'_> {
    /// 1 / N0 of the symbol with this `number`.
    #[inline(always)]
    fn inverse_variance(&self, number: usize) -> f32 {
        1.0 / self.noise_variances[number.min(self.noise_variances.len() - 1)].max(LEAST_VARIANCE)
    }

    #[inline(always)]
    fn on_diagonal(&self, llrs: &mut [f32]) {
        for (number, (llr, symbol)) in llrs.iter_mut().zip(self.received).enumerate() {
            let sum = symbol[0].clamp(-LARGEST_PART, LARGEST_PART) + symbol[1].clamp(-LARGEST_PART, LARGEST_PART);
            *llr = axis::clipped(4.0 * FRAC_1_SQRT_2 * sum * self.inverse_variance(number));
        }
    }

    /// Each lane takes one axis of a symbol.
    #[inline(always)]
    fn on_axes<const BITS: usize, const LEVELS: usize>(&self, llrs: &mut [f32]) {
        const SYMBOLS: usize = GROUP / 2;
        let mut weights: Lanes = [0.0; GROUP];
        let mut found = [[0.0; GROUP]; BITS];
        for (number, (symbols, llrs)) in self.received.chunks(SYMBOLS).zip(llrs.chunks_mut(GROUP * BITS)).enumerate() {
            let mut parts: Lanes = [0.0; GROUP];
            for (part, received) in parts.iter_mut().zip(symbols.as_flattened()) {
                *part = received.clamp(-LARGEST_PART, LARGEST_PART) / self.unit;
            }
            if number == 0 || self.noise_variances.len() > 1 {
                for (symbol, pair) in weights.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                    *pair = [self.unit * self.unit * self.inverse_variance(number * SYMBOLS + symbol); 2];
                }
            }
            match self.metric {
                Metric::Exact => axis::llrs::<BITS, LEVELS, true>(&parts, &weights, &mut found),
                Metric::MaxLog => axis::llrs::<BITS, LEVELS, false>(&parts, &weights, &mut found),
            }
            for (symbol, llrs) in llrs.as_chunks_mut::<2>().0.as_chunks_mut::<BITS>().0.iter_mut().enumerate() {
                for bit in 0..BITS {
                    llrs[bit] = found[bit].as_chunks::<2>().0[symbol];
                }
            }
        }
    }
}
