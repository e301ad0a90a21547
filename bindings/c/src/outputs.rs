//! Decoding into a choice of buffers.

use convpolar::Llr;

use crate::buffers::{Buffer, check_reserved, required};
use crate::decoder::{DecoderHandle, as_flags};
use crate::status::{Status, guard};

/// The buffers that convpolar_decode_into_f32 fills, frame after frame. Leave out those that you do
/// not need.
#[repr(C)]
pub struct Outputs {
    /// K bits for each frame.
    pub messages: *mut u8,
    pub messages_length: usize,
    /// The same in (K + 7) / 8 bytes, as convpolar_encode_packed takes them.
    pub packed: *mut u8,
    pub packed_length: usize,
    /// The N bits that convpolar_encode makes of each message, whether or not its CRC holds.
    pub codewords: *mut u8,
    pub codewords_length: usize,
    /// A byte for each frame, 1 if its CRC holds.
    pub crc_ok: *mut u8,
    pub crc_ok_length: usize,
    pub reserved: [u64; 4],
}

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

unsafe fn decode_into<T: Llr + Default>(
    decoder: *const DecoderHandle,
    (llrs, llrs_length): (*const T, usize),
    outputs: *const Outputs,
) -> Status {
    guard(|| unsafe {
        let decoder = &required("decoder", decoder)?.decoder;
        let to = required("outputs", outputs)?;
        check_reserved(&to.reserved)?;
        let llrs = Buffer::new("llrs", llrs, llrs_length)?;
        let buffers = [
            Buffer::new("messages", to.messages, to.messages_length)?,
            Buffer::new("packed", to.packed, to.packed_length)?,
            Buffer::new("codewords", to.codewords, to.codewords_length)?,
            Buffer::new("crc_ok", to.crc_ok, to.crc_ok_length)?,
        ];
        for (number, buffer) in buffers.iter().enumerate() {
            buffer.apart_from(&llrs)?;
            buffers[..number].iter().try_for_each(|earlier| buffer.apart_from(earlier))?;
        }
        let mut given = convpolar::Outputs::new();
        let [messages, packed, codewords, crc_ok] = buffers.map(|buffer| buffer.zeroed_unless_null());
        given.messages = messages;
        given.packed = packed;
        given.codewords = codewords;
        given.crc_ok = crc_ok.map(as_flags);
        Ok(decoder.decode_into(&llrs.read()?, given)?)
    })
}

/// Like convpolar_decode_f32, for any choice of outputs: also messages as packed bytes, and the
/// decoded codewords.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_into_f32(
    decoder: *const DecoderHandle,
    llrs: *const f32,
    llrs_length: usize,
    outputs: *const Outputs,
) -> Status {
    unsafe { decode_into(decoder, (llrs, llrs_length), outputs) }
}

/// See convpolar_decode_into_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_into_f64(
    decoder: *const DecoderHandle,
    llrs: *const f64,
    llrs_length: usize,
    outputs: *const Outputs,
) -> Status {
    unsafe { decode_into(decoder, (llrs, llrs_length), outputs) }
}

/// See convpolar_decode_into_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_into_i16(
    decoder: *const DecoderHandle,
    llrs: *const i16,
    llrs_length: usize,
    outputs: *const Outputs,
) -> Status {
    unsafe { decode_into(decoder, (llrs, llrs_length), outputs) }
}

/// See convpolar_decode_into_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_into_i8(
    decoder: *const DecoderHandle,
    llrs: *const i8,
    llrs_length: usize,
    outputs: *const Outputs,
) -> Status {
    unsafe { decode_into(decoder, (llrs, llrs_length), outputs) }
}
