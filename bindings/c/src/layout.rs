//! The sizes of the public structs, which programs have built in, and how the structs grow.
//!
//! - No size, and no offset of a field, ever changes within `libconvpolar.so.0`.
//! - A new field takes one whole word from the front of `reserved`, so it is a `u64` or an `f64`; a
//!   pointer goes in a union with a `u64`, and two `u32` may share one. Padding is never used, as callers need not zero it.
//! - In options, 0 means what the library did before the field existed. In an info struct it means
//!   that the library does not know the field.
//! - The last word of a struct is kept for a pointer to a further struct that begins with its own size.

// The numbers are those of the release that brought each struct.
#[cfg(target_pointer_width = "64")]
const _: () = {
    use std::mem::offset_of;

    use crate::analysis::CodeInfo;
    use crate::code::{CodeOptions, DesignOptions};
    use crate::decoder::{DecoderInfo, DecoderOptions};
    use crate::outputs::{Outputs, SoftOutputs};

    assert!(size_of::<CodeOptions>() == 88 && offset_of!(CodeOptions, systematic) == 48);
    assert!(size_of::<DesignOptions>() == 80 && offset_of!(DesignOptions, frames) == 40);
    assert!(size_of::<DecoderOptions>() == 88 && offset_of!(DecoderOptions, threads) == 48);
    assert!(size_of::<CodeInfo>() == 128 && offset_of!(CodeInfo, complexity) == 88);
    assert!(size_of::<DecoderInfo>() == 64 && offset_of!(DecoderInfo, scale) == 24);
    assert!(size_of::<Outputs>() == 96 && offset_of!(Outputs, crc_ok_length) == 56);
    assert!(size_of::<SoftOutputs>() == 96 && offset_of!(SoftOutputs, soft_message_length) == 56);
};
