//! The types that LLRs come in, and conversion between them.

use bytemuck::{Pod, cast_slice, pod_read_unaligned};

/// Float LLRs are clipped to ± this, so that sums of them stay finite.
pub const MAX_LLR: f32 = 65536.0;

/// LLRs of any type, so that the engine is compiled once and not in each caller's crate.
#[derive(Clone, Copy)]
pub enum Llrs<'a> {
    /// 32-bit floats.
    F32(&'a [f32]),
    /// 64-bit floats.
    F64(&'a [f64]),
    /// 16-bit integers.
    I16(&'a [i16]),
    /// 8-bit integers.
    I8(&'a [i8]),
}

/// Room for LLRs of a type that lanes hold.
#[allow(missing_docs)]
pub enum LlrsMut<'a> {
    F32(&'a mut [f32]),
    I16(&'a mut [i16]),
    I8(&'a mut [i8]),
}

macro_rules! llr_types {
    ($($variant:ident),+) => {
        #[allow(clippy::len_without_is_empty)]
        impl Llrs<'_> {
            /// How many there are.
            #[inline]
            pub fn len(self) -> usize {
                match self { $(Self::$variant(llrs) => llrs.len(),)+ }
            }

            /// Those in `range`.
            #[inline]
            pub fn slice(self, range: std::ops::Range<usize>) -> Self {
                match self { $(Self::$variant(llrs) => Self::$variant(&llrs[range]),)+ }
            }
        }
    };
}
llr_types!(F32, F64, I16, I8);

impl<'a> Llrs<'a> {
    /// Themselves, which must be of type `T`.
    #[inline(always)]
    pub fn typed<T: Element>(self) -> &'a [T] {
        T::view(self).expect("LLRs are converted to the type of the lanes before they are decoded")
    }

    /// Whether their type is `f32` or `f64`.
    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32(_) | Self::F64(_))
    }

    /// Whether an LLR is NaN. It does not stop early, so that it vectorises.
    #[inline(always)]
    pub fn has_nan(self) -> bool {
        match self {
            Self::F32(llrs) => llrs.iter().fold(0, |most, llr| most.max(llr.abs().to_bits())) > f32::INFINITY.to_bits(),
            Self::F64(llrs) => llrs.iter().fold(0, |most, llr| most.max(llr.abs().to_bits())) > f64::INFINITY.to_bits(),
            Self::I16(_) | Self::I8(_) => false,
        }
    }
}

/// What a lane holds.
pub trait Element: Pod + Send + Sync + Into<f64> {
    /// The LLR of a bit that is certainly 0.
    const SURE: Self;
    /// The bits of the highest cost.
    const HIGHEST_COST: Self;
    /// Whether an LLR can be beyond [`SURE`](Self::SURE).
    const IS_FLOAT: bool = false;

    /// `llr * scale`, rounded to the nearest value and clipped to ±`SURE`. Floats are not scaled.
    fn quantise(llr: f32, scale: f32) -> Self;
    /// Within ±[`MAX_LLR`], as the engine needs it.
    #[inline(always)]
    fn clipped(self) -> Self {
        self
    }

    /// The sum of two LLRs.
    fn saturating_add(self, other: Self) -> Self;

    /// `llrs`, without their type.
    fn erase(llrs: &[Self]) -> Llrs<'_>;
    /// The same, for writing.
    fn erase_mut(llrs: &mut [Self]) -> LlrsMut<'_>;
    /// `llrs`, if they have this type already.
    fn view(llrs: Llrs<'_>) -> Option<&[Self]>;
    /// A number that orders lanes that hold costs.
    fn cost_rank(self) -> u32;
    /// The cost with that rank.
    fn from_cost_rank(rank: u32) -> Self;
}

macro_rules! erased_as {
    ($variant:ident) => {
        #[inline(always)]
        fn erase(llrs: &[Self]) -> Llrs<'_> {
            Llrs::$variant(llrs)
        }

        #[inline(always)]
        fn erase_mut(llrs: &mut [Self]) -> LlrsMut<'_> {
            LlrsMut::$variant(llrs)
        }

        #[inline]
        fn view(llrs: Llrs<'_>) -> Option<&[Self]> {
            if let Llrs::$variant(llrs) = llrs { Some(llrs) } else { None }
        }
    };
}

impl Element for f32 {
    const SURE: Self = MAX_LLR;
    const HIGHEST_COST: Self = f32::MAX;
    const IS_FLOAT: bool = true;

    #[inline(always)]
    fn quantise(llr: f32, _: f32) -> Self {
        llr
    }

    #[inline(always)]
    fn clipped(self) -> Self {
        self.clamp(-MAX_LLR, MAX_LLR)
    }

    #[inline(always)]
    fn saturating_add(self, other: Self) -> Self {
        self + other
    }

    erased_as!(F32);

    #[inline]
    fn cost_rank(self) -> u32 {
        self.abs().to_bits()
    }

    #[inline]
    fn from_cost_rank(rank: u32) -> Self {
        Self::from_bits(rank)
    }
}

macro_rules! integer_elements {
    ($($type:ty => $variant:ident),+) => {$(
        impl Element for $type {
            const SURE: Self = Self::MAX;
            const HIGHEST_COST: Self = -1;

            #[inline(always)]
            fn quantise(llr: f32, scale: f32) -> Self {
                // Adding 1.5 * 2^23 leaves the rounded value in the low bits. Unlike a cast, this
                // vectorises on every back end.
                let most = f32::from(Self::MAX);
                ((llr * scale).clamp(-most, most) + 12_582_912.0).to_bits() as Self
            }

            #[inline(always)]
            fn saturating_add(self, other: Self) -> Self {
                <$type>::saturating_add(self, other)
            }

            erased_as!($variant);

            #[inline]
            fn cost_rank(self) -> u32 {
                self.cast_unsigned().into()
            }

            #[inline]
            fn from_cost_rank(rank: u32) -> Self {
                rank as Self
            }
        }
    )+};
}
integer_elements!(i16 => I16, i8 => I8);

/// `llr * scale` as a `T`.
#[inline(always)]
pub(crate) fn scaled<T: Element>(llr: f32, scale: f32) -> T {
    T::quantise(llr * scale, 1.0).clipped()
}

/// A register of `T`, from as many of `floats` as fill it: times `scale`, rounded and clipped.
#[inline(always)]
pub(crate) fn quantise_each<R: Pod, T: Element>(floats: [R; 4], scale: f32) -> R {
    let floats: &[f32] = cast_slice(&floats);
    let mut result = [T::zeroed(); 64];
    for lane in 0..size_of::<R>() / size_of::<T>() {
        result[lane] = scaled(floats[lane], scale);
    }
    pod_read_unaligned(&cast_slice(&result)[..size_of::<R>()])
}
