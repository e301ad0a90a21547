//! From bits to symbols, and from symbols to LLRs.

use std::ffi::c_char;

use convpolar::{Error, Metric, Modulation};

use crate::buffers::{Buffer, deliver, setting, text};
use crate::status::{Outcome, Status, guard};

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

/// The modulation with this many `bits` in a symbol, where 0 is the default.
pub fn with_bits(bits: u32) -> Outcome<Modulation> {
    let all = [Modulation::Bpsk, Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64, Modulation::Qam256];
    let found = all.into_iter().find(|modulation| modulation.bits() as u32 == bits.max(1));
    Ok(found.ok_or_else(|| Error::Parameter(format!("bits_per_symbol is {bits}, but must be 1, 2, 4, 6 or 8")))?)
}

fn check_pairs(symbols_length: usize) -> Outcome {
    if symbols_length.is_multiple_of(2) {
        return Ok(());
    }
    Err(Error::Length(format!("symbols: {symbols_length} floats are not whole symbols, which have two each")).into())
}

/// Gives the bits in a symbol of `modulation`, which is "bpsk", "qpsk", "16qam", "64qam" or "256qam".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_bits_per_symbol(modulation: *const c_char, bits: *mut u32) -> Status {
    guard(|| unsafe {
        deliver("bits", bits, 0, || Ok(text("modulation", modulation)?.parse::<Modulation>()?.bits() as u32))
    })
}

/// Maps bits to symbols of mean energy 1, as 3GPP TS 38.211 does. A symbol is two floats, its real and its
/// imaginary part, as in an array of float complex. `symbols_length` counts the floats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_modulate(
    modulation: *const c_char,
    bits: *const u8,
    bits_length: usize,
    symbols: *mut f32,
    symbols_length: usize,
) -> Status {
    guard(|| unsafe {
        let modulation: Modulation = text("modulation", modulation)?.parse()?;
        let bits = Buffer::new("bits", bits, bits_length)?;
        let symbols = Buffer::new("symbols", symbols, symbols_length)?;
        check_pairs(symbols_length)?;
        symbols.apart_from(&bits)?;
        symbols.write(|symbols| Ok(modulation.modulate(&bits.read()?, symbols.as_chunks_mut().0)?))
    })
}

/// Turns received symbols into the LLRs of their bits. `metric` is "exact", which NULL stands for, or "max-log".
///
/// `noise_variances` has N0, the variance of the complex noise: one for all symbols, or one for each. After a
/// gain h, pass the symbol over h, and N0 over |h|^2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_demodulate(
    modulation: *const c_char,
    metric: *const c_char,
    symbols: *const f32,
    symbols_length: usize,
    noise_variances: *const f32,
    noise_variances_length: usize,
    llrs: *mut f32,
    llrs_length: usize,
) -> Status {
    guard(|| unsafe {
        let modulation: Modulation = text("modulation", modulation)?.parse()?;
        let metric = setting(metric)?.unwrap_or(Metric::Exact);
        let symbols = Buffer::new("symbols", symbols, symbols_length)?;
        let variances = Buffer::new("noise_variances", noise_variances, noise_variances_length)?;
        let llrs = Buffer::new("llrs", llrs, llrs_length)?;
        check_pairs(symbols_length)?;
        llrs.apart_from(&symbols)?;
        llrs.apart_from(&variances)?;
        llrs.write(|llrs| Ok(modulation.demodulate(symbols.read()?.as_chunks().0, &variances.read()?, metric, llrs)?))
    })
}
