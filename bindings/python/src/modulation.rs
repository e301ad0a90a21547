//! From bits to symbols, and from symbols to LLRs. A symbol is two floats here.

use convpolar::Modulation;
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::Outcome;

#[pyfunction]
pub fn bits_per_symbol(modulation: &str) -> Outcome<usize> {
    Ok(modulation.parse::<Modulation>()?.bits())
}

#[pyfunction]
pub fn modulate(
    py: Python<'_>,
    modulation: &str,
    bits: PyReadonlyArray1<u8>,
    mut symbols: PyReadwriteArray1<f32>,
) -> Outcome<()> {
    let modulation: Modulation = modulation.parse()?;
    let bits = bits.as_slice()?;
    let symbols = symbols.as_slice_mut()?.as_chunks_mut().0;
    Ok(py.detach(|| modulation.modulate(bits, symbols))?)
}

#[pyfunction]
pub fn demodulate(
    py: Python<'_>,
    modulation: &str,
    metric: &str,
    symbols: PyReadonlyArray1<f32>,
    variances: PyReadonlyArray1<f32>,
    mut llrs: PyReadwriteArray1<f32>,
) -> Outcome<()> {
    let modulation: Modulation = modulation.parse()?;
    let metric = metric.parse()?;
    let symbols = symbols.as_slice()?.as_chunks().0;
    let variances = variances.as_slice()?;
    let llrs = llrs.as_slice_mut()?;
    Ok(py.detach(|| modulation.demodulate(symbols, variances, metric, llrs))?)
}
