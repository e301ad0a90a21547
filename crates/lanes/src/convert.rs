//! From the caller's LLRs to the type of the lanes, in one pass that also looks for NaN.

use bytemuck::cast_slice;

use crate::across::FloatLanes;
use crate::dispatch::WithLanes;
use crate::element::{Element, Llrs, LlrsMut, quantise_each, scaled};
use crate::entry::run_on;
use crate::instruction_set::InstructionSet;
use crate::vector::{Isa, Lanes};

impl InstructionSet {
    /// Fills the start of `out` with `llrs`, times `scale`. Integers are rounded, and all are
    /// clipped, unless they can be copied as they are. Returns false if one is NaN.
    #[must_use]
    pub fn convert(self, llrs: Llrs<'_>, scale: f32, out: LlrsMut<'_>) -> bool {
        self.with_lanes(Conversion { llrs, scale, out })
    }
}

struct Conversion<'a> {
    llrs: Llrs<'a>,
    scale: f32,
    out: LlrsMut<'a>,
}

impl WithLanes for Conversion<'_> {
    type Output = bool;

    #[inline(always)]
    fn call(self, l: impl FloatLanes, _: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> bool {
        let Self { llrs, scale, out } = self;
        match (llrs, out) {
            (Llrs::I8(llrs), LlrsMut::I8(out)) if scale == 1.0 => copy(llrs, out),
            (Llrs::I8(llrs), LlrsMut::I8(out)) if scale < 1.0 => shrink(l, llrs, Fraction::new(scale), out),
            (Llrs::I16(llrs), LlrsMut::I16(out)) if scale == 1.0 => copy(llrs, out),
            (_, LlrsMut::F32(out)) => convert(l, llrs, scale, out),
            (_, LlrsMut::I16(out)) => convert(l, llrs, scale, out),
            (_, LlrsMut::I8(out)) => convert(l, llrs, scale, out),
        }
    }
}

/// A scale of at most 1 for 8-bit LLRs, in 256ths, which is several times as quick as a float.
#[derive(Clone, Copy)]
pub struct Fraction(i16);

impl Fraction {
    /// The nearest to `scale`. Below 1 it is odd, so that both signs are rounded alike.
    #[inline(always)]
    pub fn new(scale: f32) -> Self {
        Self(((scale * 256.0) as i16 | 1).min(256))
    }

    /// That part of `llr`, rounded.
    #[inline(always)]
    pub fn of(self, llr: i8) -> i8 {
        (self.of_wide(llr.into()) >> 8) as i8
    }

    /// The same in the high byte.
    #[inline(always)]
    fn of_wide(self, llr: i16) -> i16 {
        llr.wrapping_mul(self.0).wrapping_add(128)
    }
}

#[allow(unsafe_code, reason = "`run_on!`")]
#[inline(always)]
fn shrink(l: impl Isa, llrs: &[i8], fraction: Fraction, out: &mut [i8]) -> bool {
    run_on!(l, move || {
        let (whole, rest) = llrs.as_chunks::<64>();
        for (out, llrs) in out.as_chunks_mut::<64>().0.iter_mut().zip(whole) {
            // Two LLRs stay in each 16-bit lane, so that none has to be moved.
            let mut pairs: [i16; 32] = bytemuck::cast(*llrs);
            for pair in &mut pairs {
                let low = fraction.of_wide(*pair << 8 >> 8).cast_unsigned() >> 8;
                *pair = fraction.of_wide(*pair >> 8) & !0xFF | low.cast_signed();
            }
            *out = bytemuck::cast(pairs);
        }
        for (out, &llr) in out[llrs.len() - rest.len()..].iter_mut().zip(rest) {
            *out = fraction.of(llr);
        }
    });
    true
}

fn copy<T: Copy>(llrs: &[T], out: &mut [T]) -> bool {
    out[..llrs.len()].copy_from_slice(llrs);
    true
}

#[inline(always)]
fn convert<L: FloatLanes, T: Element>(l: L, llrs: Llrs<'_>, scale: f32, out: &mut [T]) -> bool {
    match llrs {
        Llrs::F32(llrs) => convert_from(l, llrs, scale, out, |llr| llr),
        Llrs::F64(llrs) => convert_from(l, llrs, scale, out, |llr| llr as f32),
        Llrs::I16(llrs) => convert_from(l, llrs, scale, out, f32::from),
        Llrs::I8(llrs) => convert_from(l, llrs, scale, out, f32::from),
    }
}

#[allow(unsafe_code, reason = "`run_on!`")]
#[inline(always)]
fn convert_from<L: FloatLanes, F: Copy, T: Element>(
    l: L,
    llrs: &[F],
    scale: f32,
    out: &mut [T],
    float: impl Fn(F) -> f32,
) -> bool {
    run_on!(l, move || {
        // This many fill one register of the result.
        let count = size_of::<L::Reg>() / size_of::<T>();
        let out = &mut out[..llrs.len()];
        let Some(last) = llrs.len().checked_sub(count) else {
            for (out, &llr) in out.iter_mut().zip(llrs) {
                *out = scaled(float(llr), scale);
            }
            return !llrs.iter().any(|&llr| float(llr).is_nan());
        };
        let mut first = 0;
        let mut nan = 0;
        loop {
            let mut floats = [l.zero(); 4];
            let from = &llrs[first..first + count];
            let lanes: &mut [f32] = bytemuck::cast_slice_mut(&mut floats);
            for lane in 0..count {
                lanes[lane] = float(from[lane]);
            }
            nan |= l.word(l.either_is_nan(floats[0], floats[1])).into();
            if size_of::<T>() == 1 {
                nan |= l.word(l.either_is_nan(floats[2], floats[3])).into();
            }
            let result = [quantise::<L, T>(l, floats, scale)];
            let to = &mut out[first..first + count];
            for (lane, &value) in cast_slice::<_, T>(&result).iter().enumerate() {
                to[lane] = value;
            }
            if first == last {
                return nan == 0;
            }
            // The last register overlaps the one before.
            first = last.min(first + count);
        }
    })
}

/// As [`quantise_each`], with the back end's own rounding.
#[inline(always)]
fn quantise<L: FloatLanes, T: Element>(l: L, mut floats: [L::Reg; 4], scale: f32) -> L::Reg {
    if T::IS_FLOAT {
        return quantise_each::<_, T>(floats, scale);
    }
    for register in &mut floats {
        *register = l.llr_min(l.mul(*register, l.splat(scale)), l.splat(T::SURE.into() as f32));
    }
    l.round::<T>(floats)
}
