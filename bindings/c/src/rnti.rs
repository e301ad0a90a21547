//! Decoding DCI whose RNTI is not known.

use convpolar::Llr;

use crate::buffers::{Buffer, required};
use crate::decoder::DecoderHandle;
use crate::outputs::{Buffers, Outputs, SoftOutputs};
use crate::status::{Status, guard};

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

unsafe fn find_rnti<T: Llr + Default>(
    decoder: *const DecoderHandle,
    (llrs, llrs_length): (*const T, usize),
    outputs: *const Outputs,
    soft: *const SoftOutputs,
    (rntis, rntis_length): (*mut u16, usize),
) -> Status {
    guard(|| unsafe {
        let decoder = &required("decoder", decoder)?.decoder;
        let buffers = Buffers::new(outputs.as_ref(), soft.as_ref())?;
        let llrs = Buffer::new("llrs", llrs, llrs_length)?;
        let rntis = Buffer::new("rntis", rntis, rntis_length)?;
        buffers.apart_from(&llrs)?;
        buffers.apart_from(&rntis)?;
        rntis.apart_from(&llrs)?;
        rntis.write(|rntis| buffers.lend(|given| Ok(decoder.find_rnti(&llrs.read()?, given, rntis)?)))
    })
}

/// Like convpolar_decode_soft_f32, for "dci" to any user. It writes each frame's RNTI, and ignores that of the
/// code. `outputs` and `soft` may be NULL.
///
/// Only 8 bits of the CRC are left to check. So crc_ok here says that the error probability, which allows
/// for them, is at most 0.001, and that the frame is 1000 times as likely to be this DCI as random bits.
/// That needs true LLRs. The first call plans, and every call allocates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_find_rnti_f32(
    decoder: *const DecoderHandle,
    llrs: *const f32,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
    rntis: *mut u16,
    rntis_length: usize,
) -> Status {
    unsafe { find_rnti(decoder, (llrs, llrs_length), outputs, soft, (rntis, rntis_length)) }
}

/// See convpolar_find_rnti_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_find_rnti_f64(
    decoder: *const DecoderHandle,
    llrs: *const f64,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
    rntis: *mut u16,
    rntis_length: usize,
) -> Status {
    unsafe { find_rnti(decoder, (llrs, llrs_length), outputs, soft, (rntis, rntis_length)) }
}

/// See convpolar_find_rnti_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_find_rnti_i16(
    decoder: *const DecoderHandle,
    llrs: *const i16,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
    rntis: *mut u16,
    rntis_length: usize,
) -> Status {
    unsafe { find_rnti(decoder, (llrs, llrs_length), outputs, soft, (rntis, rntis_length)) }
}

/// See convpolar_find_rnti_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_find_rnti_i8(
    decoder: *const DecoderHandle,
    llrs: *const i8,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
    rntis: *mut u16,
    rntis_length: usize,
) -> Status {
    unsafe { find_rnti(decoder, (llrs, llrs_length), outputs, soft, (rntis, rntis_length)) }
}
