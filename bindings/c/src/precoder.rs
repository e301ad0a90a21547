//! Codes with parity inputs or a convolution, and those of 5G NR.

use std::ffi::c_char;

use convpolar::{Code, Error};

use crate::buffers::{Buffer, create, create_text, deliver, required, text};
use crate::code::CodeHandle;
use crate::status::{Status, guard};

// SAFETY, for all blocks in this file: the pointers are the caller's, and valid or null.

/// Makes a code of 5G NR, from `dimension` (A) message bits to the `length` (E) bits that are sent.
/// `kind` is "uci", "dci" or "bch". Only "dci" has an `rnti` other than 0. A does not count the CRC.
/// With a list, a frame for an RNTI that differs in few bits may pass the CRC too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_nr(
    kind: *const c_char,
    dimension: usize,
    length: usize,
    rnti: u16,
    code: *mut *mut CodeHandle,
) -> Status {
    guard(|| unsafe {
        create("code", code, || {
            Ok(CodeHandle(Code::nr(text("kind", kind)?.parse()?, dimension, length)?.with_rnti(rnti)?))
        })
    })
}

/// Makes a text with the kind of a code of 5G NR: "uci", "dci" or "bch". For any other code it is
/// empty. Free it with convpolar_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_nr_kind(code: *const CodeHandle, kind: *mut *mut c_char) -> Status {
    guard(|| unsafe { create_text("kind", kind, || Ok(text_or_empty(required("code", code)?.0.nr_kind()))) })
}

/// Gives the RNTI of a "dci" code, and 0 for any other code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_rnti(code: *const CodeHandle, rnti: *mut u16) -> Status {
    guard(|| unsafe { deliver("rnti", rnti, 0, || Ok(required("code", code)?.0.rnti().unwrap_or(0))) })
}

/// Makes a copy of `base` with a convolution in octal, such as "133": a PAC code. The highest bit is
/// for the present input; tools that put it last write that one as 155.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_with_convolution(
    base: *const CodeHandle,
    convolution: *const c_char,
    code: *mut *mut CodeHandle,
) -> Status {
    guard(|| unsafe {
        create("code", code, || {
            let convolution = text("convolution", convolution)?.parse()?;
            Ok(CodeHandle(required("base", base)?.0.clone().with_convolution(convolution)?))
        })
    })
}

/// Makes a text with the convolution as convpolar_code_with_convolution takes it. It is empty if there
/// is none. Free it with convpolar_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_convolution(code: *const CodeHandle, convolution: *mut *mut c_char) -> Status {
    guard(|| unsafe {
        create_text("convolution", convolution, || Ok(text_or_empty(required("code", code)?.0.convolution())))
    })
}

fn text_or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Makes a copy of `base` in which some frozen inputs are sums of earlier inputs. For each, `parity` has
/// the input, the number of its terms, and the terms: {9, 2, 3, 5} makes input 9 the XOR of 3 and 5.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_with_parity(
    base: *const CodeHandle,
    parity: *const usize,
    parity_length: usize,
    code: *mut *mut CodeHandle,
) -> Status {
    guard(|| unsafe {
        create("code", code, || {
            let entries = entries(&Buffer::new("parity", parity, parity_length)?.read()?)?;
            Ok(CodeHandle(required("base", base)?.0.clone().with_parity(&entries)?))
        })
    })
}

fn entries(mut flat: &[usize]) -> convpolar::Result<Vec<Vec<usize>>> {
    let mut entries = Vec::new();
    while let [input, rest @ ..] = flat {
        let cut_short = || Error::Length(format!("parity: the entry of input {input} is cut short"));
        let (&count, rest) = rest.split_first().ok_or_else(cut_short)?;
        let (terms, later) = rest.split_at_checked(count).ok_or_else(cut_short)?;
        entries.push([&[*input], terms].concat());
        flat = later;
    }
    Ok(entries)
}

/// Writes the parity inputs as convpolar_code_with_parity takes them. That makes
/// convpolar_code_info.parity_length numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_code_parity(
    code: *const CodeHandle,
    parity: *mut usize,
    parity_length: usize,
) -> Status {
    guard(|| unsafe { Buffer::new("parity", parity, parity_length)?.assign(&flattened(&required("code", code)?.0)) })
}

pub fn flattened(code: &Code) -> Vec<usize> {
    code.parity().iter().flat_map(|entry| [&[entry[0], entry.len() - 1], &entry[1..]].concat()).collect()
}
