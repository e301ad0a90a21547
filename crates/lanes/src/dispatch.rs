//! Chooses the instruction set at run time.

use crate::across::{Across, FloatLanes};
#[cfg(target_arch = "x86_64")]
use crate::avx2::Avx2;
#[cfg(all(target_arch = "x86_64", not(feature = "emulate-avx512")))]
use crate::avx512::Avx512;
#[cfg(feature = "emulate-avx512")]
use crate::emulated::Avx512;
use crate::entry::Entry;
use crate::instruction_set::InstructionSet;
use crate::portable::Portable;
use crate::portable::shuffles::portable_shuffles;
use crate::shuffles::Shuffles;
use crate::vector::{Isa, Lanes};

/// Something to do once the back end is known, with its lanes of each type at hand.
pub trait WithLanes {
    /// What the work gives.
    type Output;

    /// Does the work.
    fn call(self, f32: impl FloatLanes, i16: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) -> Self::Output;
}

/// Something to do once the back end is known, with its shuffles of each type at hand.
pub trait WithShuffles {
    /// What the work gives.
    type Output;

    /// Does the work.
    fn call(
        self,
        f32: impl Shuffles<Lanes: Lanes<Llr = f32>>,
        i16: impl Shuffles<Lanes: Lanes<Llr = i16>>,
        i8: impl Shuffles<Lanes: Lanes<Llr = i8>>,
    ) -> Self::Output;
}

impl InstructionSet {
    /// Does `work` on this back end, or on the next narrower one that the CPU has.
    #[inline(always)]
    pub fn with_lanes<W: WithLanes>(self, work: W) -> W::Output {
        #[cfg(any(target_arch = "x86_64", feature = "emulate-avx512"))]
        if self == Self::Avx512
            && let (Some(f32), Some(i16), Some(i8)) =
                (Avx512::<f32>::detect(), Avx512::<i16>::detect(), Avx512::<i8>::detect())
        {
            return work.call(f32, i16, i8);
        }
        #[cfg(target_arch = "x86_64")]
        if self != Self::Portable
            && let (Some(f32), Some(i16), Some(i8)) =
                (Avx2::<f32>::detect(), Avx2::<i16>::detect(), Avx2::<i8>::detect())
        {
            return work.call(f32, i16, i8);
        }
        work.call(Portable::<f32>::new(), Portable::<i16>::new(), Portable::<i8>::new())
    }

    /// Runs plain loops compiled for this back end, for the compiler to vectorise. `work` and all
    /// that it calls must be `#[inline(always)]`.
    #[inline(always)]
    pub fn vectorised<R>(self, entry: impl Entry, work: impl FnOnce() -> R) -> R {
        struct Run<E, F>(E, F);
        impl<R, E: Entry, F: FnOnce() -> R> WithLanes for Run<E, F> {
            type Output = R;

            #[inline(always)]
            fn call(self, lanes: impl FloatLanes, _: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> R {
                Isa::run(lanes, self.0, self.1)
            }
        }
        self.with_lanes(Run(entry, work))
    }

    /// Does `work` on this back end, if the CPU has it and has a byte shuffle.
    pub fn with_shuffles<W: WithShuffles>(self, work: W) -> Option<W::Output> {
        #[cfg(any(target_arch = "x86_64", feature = "emulate-avx512"))]
        macro_rules! call {
            ($isa:ident) => {
                work.call(
                    crate::shuffles::Shuffler($isa::<f32>::detect()?),
                    crate::shuffles::Shuffler($isa::<i16>::detect()?),
                    crate::shuffles::Shuffler($isa::<i8>::detect()?),
                )
            };
        }
        Some(match self {
            #[cfg(any(target_arch = "x86_64", feature = "emulate-avx512"))]
            Self::Avx512 => call!(Avx512),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => call!(Avx2),
            _ => work.call(portable_shuffles::<f32>()?, portable_shuffles::<i16>()?, portable_shuffles::<i8>()?),
        })
    }
}
