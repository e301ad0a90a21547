//! Building codes, and encoding.

use std::ffi::c_char;

use convpolar::{Circuit, Code, Design, Warning};

use crate::buffers::{Buffer, check_reserved, create, create_text, required, setting, text};
use crate::modulation;
use crate::status::{Outcome, Status, guard};

/// A code. Free it with convpolar_code_free.
pub struct CodeHandle(pub Code);

/// All of a code but its frozen set.
#[repr(C)]
pub struct CodeOptions {
    /// b, from 2 to 4. Required.
    pub breadth: usize,
    /// d, from 1 to 4. Required.
    pub depth: usize,
    /// N. Required. The code is shortened unless it is a power of b.
    pub length: usize,
    /// "open" (the default) or "periodic".
    pub boundary: *const c_char,
    /// Rows such as "111,101,011". The default is the paper's kernel.
    pub kernel: *const c_char,
    /// A name such as "crc24c", or a polynomial such as "0x11021". The default is no CRC.
    pub crc: *const c_char,
    pub systematic: bool,
    pub reserved: [u64; 4],
}

/// How to choose a frozen set.
#[repr(C)]
pub struct DesignOptions {
    /// "awgn" (the default), "bsc", "bec" or "rayleigh".
    pub channel: *const c_char,
    /// "monte-carlo" (the default), "reed-muller" or "undetected".
    pub method: *const c_char,
    /// Eb/N0 in dB, or a probability. If it is 0, a sensible point is picked unless use_point is set.
    /// The Eb/N0 is that of the modulation.
    pub point: f64,
    pub use_point: bool,
    pub seed: u64,
    /// The frames that the Monte Carlo method samples.
    pub frames: u64,
    /// The most threads that it uses. The default is all cores; with 1 none is ever started.
    pub threads: u64,
    /// Designs the frozen set and parity inputs for a list of this size. The default is 1.
    pub for_list: u64,
    /// The modulation to design for: 1 (the default) for BPSK, 2 for QPSK, and 4, 6 or 8 for QAM.
    pub bits_per_symbol: u32,
    /// 1 if the link shuffles the bits at random before they fill symbols.
    pub interleave: u32,
    pub reserved: [u64; 1],
}

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

impl CodeOptions {
    unsafe fn circuit(&self) -> Outcome<Circuit> {
        check_reserved(&self.reserved)?;
        let (boundary, kernel) = unsafe { (setting(self.boundary)?, setting(self.kernel)?) };
        let circuit =
            Circuit::new(self.breadth, self.depth, self.length)?.with_boundary(boundary.unwrap_or_default())?;
        Ok(if let Some(kernel) = kernel { circuit.with_kernel(kernel)? } else { circuit })
    }

    unsafe fn design(&self, dimension: usize, options: *const DesignOptions) -> Outcome<Design> {
        let (circuit, crc) = unsafe { (self.circuit()?, setting(self.crc)?) };
        let mut design = Design::new(circuit, dimension).systematic(self.systematic);
        if let Some(crc) = crc {
            design = design.crc(crc);
        }
        let Some(options) = (unsafe { options.as_ref() }) else { return Ok(design) };
        check_reserved(&options.reserved)?;
        let (channel, method) = unsafe { (setting(options.channel)?, setting(options.method)?) };
        let design = design.channel(channel.unwrap_or_default()).method(method.unwrap_or_default()).seed(options.seed);
        let design =
            design.modulation(modulation::with_bits(options.bits_per_symbol)?).interleave(options.interleave != 0);
        let design = design.threads(usize::try_from(options.threads).unwrap_or(usize::MAX));
        let design = design.for_list(usize::try_from(options.for_list.max(1)).unwrap_or(usize::MAX));
        let design = if options.frames > 0 { design.frames(options.frames) } else { design };
        Ok(if options.use_point || options.point != 0.0 { design.point(options.point) } else { design })
    }
}

/// Designs a code with `dimension` (K) message bits; a CRC comes on top. `design` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_design(
    options: *const CodeOptions,
    dimension: usize,
    design: *const DesignOptions,
    code: *mut *mut CodeHandle,
) -> Status {
    guard(|| unsafe {
        create("code", code, || Ok(CodeHandle(required("options", options)?.design(dimension, design)?.build()?)))
    })
}

/// Writes the order behind convpolar_code_design: all b^l inputs, most reliable first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_design_order(
    options: *const CodeOptions,
    dimension: usize,
    design: *const DesignOptions,
    order: *mut usize,
    order_length: usize,
) -> Status {
    guard(|| unsafe {
        let order = Buffer::new("order", order, order_length)?;
        order.assign(&required("options", options)?.design(dimension, design)?.build_with_order()?.1)
    })
}

/// Makes a code from an order of the inputs, most reliable first. A longer order serves a shorter code.
/// A table of each input's rank is the inverse of an order: set order[rank[i]] = i.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_from_order(
    options: *const CodeOptions,
    dimension: usize,
    order: *const usize,
    order_length: usize,
    code: *mut *mut CodeHandle,
) -> Status {
    guard(|| unsafe {
        create("code", code, || {
            let design = required("options", options)?.design(dimension, std::ptr::null())?;
            Ok(CodeHandle(design.build_from_order(&Buffer::new("order", order, order_length)?.read()?)?))
        })
    })
}

/// Makes a code from the indices of its frozen inputs, which count from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_from_frozen(
    options: *const CodeOptions,
    frozen: *const usize,
    frozen_length: usize,
    code: *mut *mut CodeHandle,
) -> Status {
    guard(|| unsafe {
        create("code", code, || {
            let options = required("options", options)?;
            let code = Code::new(options.circuit()?, &Buffer::new("frozen", frozen, frozen_length)?.read()?)?;
            let code = if let Some(crc) = setting(options.crc)? { code.with_crc(crc)? } else { code };
            Ok(CodeHandle(if options.systematic { code.with_systematic()? } else { code }))
        })
    })
}

/// Makes a code from the text of a code file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_from_json(json: *const c_char, code: *mut *mut CodeHandle) -> Status {
    guard(|| unsafe { create("code", code, || Ok(CodeHandle(Code::from_json(&text("json", json)?)?))) })
}

/// Makes the text of the code file. Free it with convpolar_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_to_json(code: *const CodeHandle, json: *mut *mut c_char) -> Status {
    guard(|| unsafe { create_text("json", json, || Ok(required("code", code)?.0.to_json())) })
}

/// A line for each warning.
pub fn lines(warnings: &[Warning]) -> String {
    warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

/// Makes a text with a line for each doubt about a code: its frozen set fits far better if it is read
/// in another way, or is far from the best in every reading, or its CRC lacks the leading term, or it is
/// from a matrix that fits the circuit poorly. The text is empty if there is none. Free it with
/// convpolar_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_warnings(code: *const CodeHandle, warnings: *mut *mut c_char) -> Status {
    guard(|| unsafe { create_text("warnings", warnings, || Ok(lines(&required("code", code)?.0.warnings()))) })
}

/// Like convpolar_code_warnings, for the arguments of convpolar_code_from_order. It also tells if the
/// order seems to run backwards, or to be each input's rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_order_warnings(
    options: *const CodeOptions,
    dimension: usize,
    order: *const usize,
    order_length: usize,
    warnings: *mut *mut c_char,
) -> Status {
    guard(|| unsafe {
        create_text("warnings", warnings, || {
            let design = required("options", options)?.design(dimension, std::ptr::null())?;
            Ok(lines(&design.order_warnings(&Buffer::new("order", order, order_length)?.read()?)?))
        })
    })
}

/// Frees a code. Its decoders stay valid. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_free(code: *mut CodeHandle) {
    if !code.is_null() {
        drop(unsafe { Box::from_raw(code) });
    }
}

/// Writes the frozen inputs, rising. Their number is convpolar_code_info.frozen_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_frozen(
    code: *const CodeHandle,
    frozen: *mut usize,
    frozen_length: usize,
) -> Status {
    guard(|| unsafe { Buffer::new("frozen", frozen, frozen_length)?.assign(&required("code", code)?.0.frozen()) })
}

unsafe fn encode<T: Copy + Default>(
    code: *const CodeHandle,
    (messages, messages_length): (*const T, usize),
    (codewords, codewords_length): (*mut T, usize),
    encode: impl FnOnce(&Code, &[T], &mut [T]) -> convpolar::Result<()>,
) -> Status {
    guard(|| unsafe {
        let code = &required("code", code)?.0;
        let messages = Buffer::new("messages", messages, messages_length)?;
        let codewords = Buffer::new("codewords", codewords, codewords_length)?;
        codewords.apart_from(&messages)?;
        codewords.write(|codewords| Ok(encode(code, &messages.read()?, codewords)?))
    })
}

/// Encodes any number of frames: K bits in and N bits out for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_encode(
    code: *const CodeHandle,
    messages: *const u8,
    messages_length: usize,
    codewords: *mut u8,
    codewords_length: usize,
) -> Status {
    unsafe { encode(code, (messages, messages_length), (codewords, codewords_length), Code::encode) }
}

/// Like convpolar_encode, for messages of (K + 7) / 8 bytes each. The first bit is the highest of the
/// first byte, and any bits beyond K must be 0. The codewords still have a byte for each bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_encode_packed(
    code: *const CodeHandle,
    messages: *const u8,
    messages_length: usize,
    codewords: *mut u8,
    codewords_length: usize,
) -> Status {
    unsafe { encode(code, (messages, messages_length), (codewords, codewords_length), Code::encode_packed) }
}

/// Encodes groups of 64 frames: K words in and N words out for each, with frame f in bit f.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_encode_lanes(
    code: *const CodeHandle,
    messages: *const u64,
    messages_length: usize,
    codewords: *mut u64,
    codewords_length: usize,
) -> Status {
    unsafe { encode(code, (messages, messages_length), (codewords, codewords_length), Code::encode_lanes) }
}
