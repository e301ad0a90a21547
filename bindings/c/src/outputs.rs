//! Decoding into a choice of buffers.

use convpolar::Llr;

use crate::buffers::{Buffer, check_reserved, required};
use crate::decoder::{DecoderHandle, as_flags};
use crate::status::{Outcome, Status, guard};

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

/// The buffers that convpolar_decode_soft_f32 fills, frame after frame. Leave out those that you do not need.
///
/// They are right only for true LLRs. Integers count as true LLRs times the decoder's scale, and the LLRs that
/// come out have the unit and sign of those that went in.
#[repr(C)]
pub struct SoftOutputs {
    /// For each frame, the chance that its message is wrong. It is 1 if the CRC fails.
    pub error_probabilities: *mut f32,
    pub error_probabilities_length: usize,
    /// The LLRs of the N bits that were sent, given the code.
    pub soft_output: *mut f32,
    pub soft_output_length: usize,
    /// The same, each less the LLR that came in.
    pub extrinsic: *mut f32,
    pub extrinsic_length: usize,
    /// The LLRs of the K message bits.
    pub soft_message: *mut f32,
    pub soft_message_length: usize,
    pub reserved: [u64; 4],
}

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

impl Outputs {
    fn buffers(&self) -> Outcome<[Buffer<u8>; 4]> {
        check_reserved(&self.reserved)?;
        Ok([
            Buffer::new("messages", self.messages, self.messages_length)?,
            Buffer::new("packed", self.packed, self.packed_length)?,
            Buffer::new("codewords", self.codewords, self.codewords_length)?,
            Buffer::new("crc_ok", self.crc_ok, self.crc_ok_length)?,
        ])
    }
}

impl SoftOutputs {
    fn buffers(&self) -> Outcome<[Buffer<f32>; 4]> {
        check_reserved(&self.reserved)?;
        Ok([
            Buffer::new("error_probabilities", self.error_probabilities, self.error_probabilities_length)?,
            Buffer::new("soft_output", self.soft_output, self.soft_output_length)?,
            Buffer::new("extrinsic", self.extrinsic, self.extrinsic_length)?,
            Buffer::new("soft_message", self.soft_message, self.soft_message_length)?,
        ])
    }
}

/// Fails if any of `buffers` shares a byte with another, or with `llrs`.
fn check_apart<B: Copy + Default, T>(buffers: &[Buffer<B>], llrs: &Buffer<T>) -> Outcome {
    for (number, buffer) in buffers.iter().enumerate() {
        buffer.apart_from(llrs)?;
        buffers[..number].iter().try_for_each(|earlier| buffer.apart_from(earlier))?;
    }
    Ok(())
}

/// The `buffers` of [`Outputs`], which must lie apart.
unsafe fn lend<'a>(buffers: [Buffer<u8>; 4]) -> convpolar::Outputs<'a> {
    let mut given = convpolar::Outputs::new();
    let [messages, packed, codewords, crc_ok] = buffers.map(|buffer| unsafe { buffer.zeroed_unless_null() });
    given.messages = messages;
    given.packed = packed;
    given.codewords = codewords;
    given.crc_ok = crc_ok.map(as_flags);
    given
}

/// The buffers of both structs, either of which may be missing.
pub struct Buffers {
    hard: Option<[Buffer<u8>; 4]>,
    soft: Option<[Buffer<f32>; 4]>,
}

impl Buffers {
    pub fn new(outputs: Option<&Outputs>, soft: Option<&SoftOutputs>) -> Outcome<Self> {
        Ok(Self { hard: outputs.map(Outputs::buffers).transpose()?, soft: soft.map(SoftOutputs::buffers).transpose()? })
    }

    /// Fails if any shares a byte with another, or with `other`.
    pub fn apart_from<T>(&self, other: &Buffer<T>) -> Outcome {
        let hard = self.hard.as_slice().as_flattened();
        let soft = self.soft.as_slice().as_flattened();
        check_apart(soft, other)?;
        check_apart(hard, other)?;
        hard.iter().try_for_each(|buffer| check_apart(soft, buffer))
    }

    /// Lets `fill` write them. They must lie apart.
    pub unsafe fn lend(self, fill: impl FnOnce(convpolar::Outputs<'_>) -> Outcome) -> Outcome {
        unsafe {
            let hard = || self.hard.map_or_else(convpolar::Outputs::new, |buffers| lend(buffers));
            let Some([errors, sent, extrinsic, message]) = self.soft else { return fill(hard()) };
            errors.write_unless_null(|errors| {
                sent.write_unless_null(|sent| {
                    extrinsic.write_unless_null(|extrinsic| {
                        message.write_unless_null(|message| {
                            let mut given = hard();
                            given.error_probabilities = errors;
                            given.soft_output = sent;
                            given.extrinsic = extrinsic;
                            given.soft_message = message;
                            fill(given)
                        })
                    })
                })
            })
        }
    }
}

unsafe fn decode_into<T: Llr + Default>(
    decoder: *const DecoderHandle,
    (llrs, llrs_length): (*const T, usize),
    outputs: *const Outputs,
) -> Status {
    guard(|| unsafe {
        let decoder = &required("decoder", decoder)?.decoder;
        let buffers = required("outputs", outputs)?.buffers()?;
        let llrs = Buffer::new("llrs", llrs, llrs_length)?;
        check_apart(&buffers, &llrs)?;
        Ok(decoder.decode_into(&llrs.read()?, lend(buffers))?)
    })
}

unsafe fn decode_soft<T: Llr + Default>(
    decoder: *const DecoderHandle,
    (llrs, llrs_length): (*const T, usize),
    outputs: *const Outputs,
    soft: *const SoftOutputs,
) -> Status {
    guard(|| unsafe {
        let decoder = &required("decoder", decoder)?.decoder;
        let buffers = Buffers::new(outputs.as_ref(), Some(required("soft", soft)?))?;
        let llrs = Buffer::new("llrs", llrs, llrs_length)?;
        buffers.apart_from(&llrs)?;
        buffers.lend(|given| Ok(decoder.decode_into(&llrs.read()?, given)?))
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

/// Like convpolar_decode_into_f32, and also tells how sure the decoder is. `outputs` may be NULL. A decoder's
/// first such call may plan, and allocate memory that it then keeps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_soft_f32(
    decoder: *const DecoderHandle,
    llrs: *const f32,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
) -> Status {
    unsafe { decode_soft(decoder, (llrs, llrs_length), outputs, soft) }
}

/// See convpolar_decode_soft_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_soft_f64(
    decoder: *const DecoderHandle,
    llrs: *const f64,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
) -> Status {
    unsafe { decode_soft(decoder, (llrs, llrs_length), outputs, soft) }
}

/// See convpolar_decode_soft_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_soft_i16(
    decoder: *const DecoderHandle,
    llrs: *const i16,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
) -> Status {
    unsafe { decode_soft(decoder, (llrs, llrs_length), outputs, soft) }
}

/// See convpolar_decode_soft_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_soft_i8(
    decoder: *const DecoderHandle,
    llrs: *const i8,
    llrs_length: usize,
    outputs: *const Outputs,
    soft: *const SoftOutputs,
) -> Status {
    unsafe { decode_soft(decoder, (llrs, llrs_length), outputs, soft) }
}
