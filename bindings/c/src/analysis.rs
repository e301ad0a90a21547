//! Facts about a code, the paper's measures, and the audit.

use std::ffi::c_char;

use convpolar::Reference;

use crate::buffers::{Buffer, create_text, deliver, required, setting};
use crate::code::CodeHandle;
use crate::status::{Status, guard};

/// The sizes of a code, and the paper's measures of its cost.
#[repr(C)]
#[derive(Default)]
pub struct CodeInfo {
    /// N, the transmitted bits.
    pub length: usize,
    /// K, the message bits, without the CRC.
    pub dimension: usize,
    pub breadth: usize,
    pub depth: usize,
    pub steps: usize,
    /// b^l. More than N if the code is shortened. For 5G, this and what follows are of each block.
    pub inputs: usize,
    pub frozen_count: usize,
    pub crc_bits: usize,
    pub systematic: bool,
    /// w*
    pub optimal_width: usize,
    /// m
    pub cone_gates: usize,
    /// C
    pub complexity: f64,
    /// The numbers that convpolar_code_parity writes.
    pub parity_length: u64,
    pub reserved: [u64; 3],
}

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_get_info(code: *const CodeHandle, info: *mut CodeInfo) -> Status {
    let describe = || {
        let code = &unsafe { required("code", code) }?.0;
        let circuit = code.circuit();
        Ok(CodeInfo {
            length: code.length(),
            dimension: code.dimension(),
            breadth: circuit.breadth(),
            depth: circuit.depth(),
            steps: circuit.steps(),
            inputs: circuit.inputs(),
            frozen_count: code.frozen().len(),
            crc_bits: code.crc().map_or(0, |crc| crc.bits()),
            systematic: code.is_systematic(),
            optimal_width: circuit.optimal_width(),
            cone_gates: circuit.cone_gates(),
            complexity: circuit.complexity(),
            parity_length: crate::precoder::flattened(code).len() as u64,
            reserved: [0; 3],
        })
    };
    guard(|| unsafe { deliver("info", info, CodeInfo::default(), describe) })
}

/// Writes the paper's ln P_U(i) on the BSC, for each of the first N inputs of the code's circuit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_ln_first_error(
    code: *const CodeHandle,
    probability: f64,
    logs: *mut f64,
    logs_length: usize,
) -> Status {
    guard(|| unsafe {
        Buffer::new("logs", logs, logs_length)?
            .assign(&required("code", code)?.0.circuit().ln_first_error(probability)?)
    })
}

/// Gives log10 of the sum of the `dimension` smallest P_U(i) of the code's circuit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_log10_undetected(
    code: *const CodeHandle,
    probability: f64,
    dimension: usize,
    result: *mut f64,
) -> Status {
    guard(|| unsafe {
        deliver("result", result, f64::NAN, || {
            Ok(required("code", code)?.0.circuit().log10_undetected(probability, dimension)?)
        })
    })
}

/// Draws the code's circuit, with its frozen inputs marked, and the cone of the inputs from
/// `cone_start` to before `cone_end` shaded. Free the text with convpolar_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_to_svg(
    code: *const CodeHandle,
    cone_start: usize,
    cone_end: usize,
    svg: *mut *mut c_char,
) -> Status {
    guard(|| unsafe { create_text("svg", svg, || Ok(required("code", code)?.0.to_svg(cone_start..cone_end)?)) })
}

/// Audits a successive-cancellation decoder's message for one frame with the tensor-network
/// reference. `shortfall` is the most by which a decision fell short of the best, in ln of
/// likelihood: 0 if all were right. `metric` and `width` are as in convpolar_decoder_options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_audit(
    code: *const CodeHandle,
    metric: *const c_char,
    width: usize,
    llrs: *const f64,
    llrs_length: usize,
    message: *const u8,
    message_length: usize,
    shortfall: *mut f64,
) -> Status {
    guard(|| unsafe {
        deliver("shortfall", shortfall, f64::NAN, || {
            let reference = Reference::new(&required("code", code)?.0, setting(metric)?.unwrap_or_default());
            let llrs = Buffer::new("llrs", llrs, llrs_length)?;
            let message = Buffer::new("message", message, message_length)?;
            Ok(reference.with_width(width.max(1))?.audit(&llrs.read()?, &message.read()?)?)
        })
    })
}
