//! The types that a caller's LLRs may have.

use convpolar_lanes::Llrs;

/// A type that LLRs can be passed in: `f32`, `f64`, `i16` or `i8`.
pub trait Llr: Copy + Sealed {}

/// No other crate can name this, and so none can add a type.
pub trait Sealed: Sized {
    fn erase(llrs: &[Self]) -> Llrs<'_>;
}

macro_rules! llr_types {
    ($($type:ty => $variant:ident),+) => {$(
        impl Llr for $type {}

        impl Sealed for $type {
            #[inline]
            fn erase(llrs: &[Self]) -> Llrs<'_> {
                Llrs::$variant(llrs)
            }
        }
    )+};
}
llr_types!(f32 => F32, f64 => F64, i16 => I16, i8 => I8);
