//! Decoders.

use std::ffi::{CString, c_char};

use convpolar::{Decoder, Llr};

use crate::buffers::{Buffer, check_reserved, create, create_text, deliver, required, setting};
use crate::code::{CodeHandle, lines};
use crate::status::{Outcome, Status, guard};

/// A decoder. Free it with convpolar_decoder_free.
pub struct DecoderHandle {
    pub decoder: Decoder,
    backend: CString,
}

/// How to decode.
#[repr(C)]
pub struct DecoderOptions {
    /// "f32" (the default), "i16" or "i8".
    pub precision: *const c_char,
    /// "max-log" (the default) or "exact".
    pub metric: *const c_char,
    /// "auto" (the default), "avx512", "avx2", "portable" or "reference".
    pub backend: *const c_char,
    /// The inputs that are decided together. The default is 1.
    pub width: usize,
    /// The paths that are kept, up to 4096. The default is 1.
    pub list: usize,
    /// Whether to use lists only on the frames that fail the CRC without them, or whose risk is too high.
    pub adaptive: bool,
    /// What float LLRs are multiplied by for "i16" and "i8". The defaults are 256 and 6, except that a
    /// frame of floats or integers that is far from the range of the precision is brought into it.
    pub scale: f32,
    /// The most threads that one call uses. The default is all cores; with 1 none is ever started.
    pub threads: usize,
    /// An adaptive list grows while the chance that it lacks the word that was sent is above this. The default is
    /// 0.01 for a code without a CRC, and no limit for one with a CRC. Setting it makes the list adaptive.
    pub risk: f64,
    pub reserved: [u64; 3],
}

/// What a decoder runs on, and what it costs.
#[repr(C)]
pub struct DecoderInfo {
    /// The back end that runs. It is valid as long as the decoder.
    pub backend: *const c_char,
    /// The vector operations for one frame or path.
    pub operations: u64,
    /// About the bytes of scratch memory of each decoding thread.
    pub memory: u64,
    /// What float LLRs are multiplied by; 1 for "f32".
    pub scale: f32,
    pub reserved: [u64; 4],
}

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

impl DecoderOptions {
    unsafe fn to_rust(&self) -> Outcome<convpolar::DecoderOptions> {
        check_reserved(&self.reserved)?;
        // To an older header that word is reserved, and a whole number in it reads as such a float.
        if self.risk.is_subnormal() {
            check_reserved(&[self.risk.to_bits()])?;
        }
        let mut options = convpolar::DecoderOptions::new().width(self.width.max(1)).list(self.list.max(1));
        options.precision = unsafe { setting(self.precision) }?.unwrap_or_default();
        options.metric = unsafe { setting(self.metric) }?.unwrap_or_default();
        options.backend = unsafe { setting(self.backend) }?.unwrap_or_default();
        options.scale = (self.scale != 0.0).then_some(self.scale);
        options.risk = (self.risk != 0.0).then_some(self.risk);
        Ok(options.adaptive(self.adaptive).threads(self.threads))
    }
}

/// Plans the decoding of a code. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decoder_new(
    code: *const CodeHandle,
    options: *const DecoderOptions,
    decoder: *mut *mut DecoderHandle,
) -> Status {
    guard(|| unsafe {
        create("decoder", decoder, || {
            let options = options.as_ref().map(|options| options.to_rust()).transpose()?;
            let decoder = Decoder::new(&required("code", code)?.0, options.unwrap_or_default())?;
            Ok(DecoderHandle {
                backend: CString::new(decoder.options().backend.to_string()).unwrap_or_default(),
                decoder,
            })
        })
    })
}

/// Frees a decoder. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decoder_free(decoder: *mut DecoderHandle) {
    if !decoder.is_null() {
        drop(unsafe { Box::from_raw(decoder) });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decoder_get_info(decoder: *const DecoderHandle, info: *mut DecoderInfo) -> Status {
    let nothing = || DecoderInfo { backend: c"".as_ptr(), operations: 0, memory: 0, scale: 0.0, reserved: [0; 4] };
    let describe = || {
        let DecoderHandle { decoder, backend } = unsafe { required("decoder", decoder) }?;
        let operations = decoder.operations();
        let memory = decoder.memory();
        let scale = decoder.options().scale.unwrap_or(1.0);
        Ok(DecoderInfo { backend: backend.as_ptr(), operations, memory, scale, ..nothing() })
    };
    guard(|| unsafe { deliver("info", info, nothing(), describe) })
}

type Parts<T> = (*const T, usize);

unsafe fn scale_warnings<T: Llr + Default>(
    decoder: *const DecoderHandle,
    llrs: Parts<T>,
    warnings: *mut *mut c_char,
) -> Status {
    guard(|| unsafe {
        create_text("warnings", warnings, || {
            let warning =
                required("decoder", decoder)?.decoder.scale_warning(&Buffer::new("llrs", llrs.0, llrs.1)?.read()?);
            Ok(lines(warning.as_slice()))
        })
    })
}

/// Makes a line of text if the scale that was set saturates most of these LLRs, or rounds them to 0.
/// Otherwise the text is empty. Free it with convpolar_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_scale_warnings_f32(
    decoder: *const DecoderHandle,
    llrs: *const f32,
    llrs_length: usize,
    warnings: *mut *mut c_char,
) -> Status {
    unsafe { scale_warnings(decoder, (llrs, llrs_length), warnings) }
}

/// See convpolar_scale_warnings_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_scale_warnings_f64(
    decoder: *const DecoderHandle,
    llrs: *const f64,
    llrs_length: usize,
    warnings: *mut *mut c_char,
) -> Status {
    unsafe { scale_warnings(decoder, (llrs, llrs_length), warnings) }
}

/// Checks the three buffers of a call, and gives them to `decode`; no flags if `crc_ok` is absent.
unsafe fn with_buffers<T: Copy + Default, B: Copy + Default>(
    decoder: *const DecoderHandle,
    llrs: Parts<T>,
    messages: Parts<B>,
    crc_ok: Parts<B>,
    decode: impl FnOnce(&Decoder, &[T], &mut [B], Option<&mut [B]>) -> convpolar::Result<()>,
) -> Status {
    guard(|| unsafe {
        let decoder = &required("decoder", decoder)?.decoder;
        let llrs = Buffer::new("llrs", llrs.0, llrs.1)?;
        let messages = Buffer::new("messages", messages.0, messages.1)?;
        let flags = Buffer::new("crc_ok", crc_ok.0, crc_ok.1)?;
        messages.apart_from(&llrs).and(flags.apart_from(&llrs)).and(flags.apart_from(&messages))?;
        messages.write(|messages| {
            flags.write(|flags| Ok(decode(decoder, &llrs.read()?, messages, (!crc_ok.0.is_null()).then_some(flags))?))
        })
    })
}

fn frames<T: Llr>(
    decoder: &Decoder,
    llrs: &[T],
    messages: &mut [u8],
    crc_ok: Option<&mut [u8]>,
) -> convpolar::Result<()> {
    let Some(crc_ok) = crc_ok else { return decoder.decode(llrs, messages) };
    decoder.decode_with_status(llrs, messages, as_flags(crc_ok))
}

/// `bytes` as flags that are all false.
pub fn as_flags(bytes: &mut [u8]) -> &mut [bool] {
    bytes.fill(0);
    // SAFETY: a byte that is 0 is a `bool`.
    unsafe { std::slice::from_raw_parts_mut(bytes.as_mut_ptr().cast(), bytes.len()) }
}

fn lanes<T: Llr>(
    decoder: &Decoder,
    llrs: &[T],
    messages: &mut [u64],
    crc_ok: Option<&mut [u64]>,
) -> convpolar::Result<()> {
    decoder.decode_lanes(llrs, messages, crc_ok.unwrap_or_default())
}

// cbindgen does not expand macros, so each entry point is written out.

/// Decodes any number of frames: N LLRs in and K bits out for each. `crc_ok` gets a byte for each
/// frame, 1 if its CRC holds; pass NULL and 0 to do without. A frame fails the CRC if fewer of its LLRs
/// are other than 0 than it has message and CRC bits.
///
/// Any decoder takes LLRs of any type, but those of its own precision are the fastest. Bits are no
/// LLRs: for hard decisions, pass 1 - 2 * bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_f32(
    decoder: *const DecoderHandle,
    llrs: *const f32,
    llrs_length: usize,
    messages: *mut u8,
    messages_length: usize,
    crc_ok: *mut u8,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), frames) }
}

/// See convpolar_decode_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_f64(
    decoder: *const DecoderHandle,
    llrs: *const f64,
    llrs_length: usize,
    messages: *mut u8,
    messages_length: usize,
    crc_ok: *mut u8,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), frames) }
}

/// See convpolar_decode_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_i16(
    decoder: *const DecoderHandle,
    llrs: *const i16,
    llrs_length: usize,
    messages: *mut u8,
    messages_length: usize,
    crc_ok: *mut u8,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), frames) }
}

/// See convpolar_decode_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_i8(
    decoder: *const DecoderHandle,
    llrs: *const i8,
    llrs_length: usize,
    messages: *mut u8,
    messages_length: usize,
    crc_ok: *mut u8,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), frames) }
}

/// Decodes groups of 64 frames without transposing. A group is N * 64 LLRs, with LLR i of frame f at
/// i * 64 + f. It gives K words of `messages` and one of `crc_ok`, with frame f in bit f.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_lanes_f32(
    decoder: *const DecoderHandle,
    llrs: *const f32,
    llrs_length: usize,
    messages: *mut u64,
    messages_length: usize,
    crc_ok: *mut u64,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), lanes) }
}

/// See convpolar_decode_lanes_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_lanes_f64(
    decoder: *const DecoderHandle,
    llrs: *const f64,
    llrs_length: usize,
    messages: *mut u64,
    messages_length: usize,
    crc_ok: *mut u64,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), lanes) }
}

/// See convpolar_decode_lanes_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_lanes_i16(
    decoder: *const DecoderHandle,
    llrs: *const i16,
    llrs_length: usize,
    messages: *mut u64,
    messages_length: usize,
    crc_ok: *mut u64,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), lanes) }
}

/// See convpolar_decode_lanes_f32.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_decode_lanes_i8(
    decoder: *const DecoderHandle,
    llrs: *const i8,
    llrs_length: usize,
    messages: *mut u64,
    messages_length: usize,
    crc_ok: *mut u64,
    crc_ok_length: usize,
) -> Status {
    unsafe { with_buffers(decoder, (llrs, llrs_length), (messages, messages_length), (crc_ok, crc_ok_length), lanes) }
}
