//! Chooses the instruction set at run time.

use std::sync::LazyLock;

use super::portable::Portable;
use super::{Across, Entry, FloatLanes, Isa, Lanes};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// The name of a back end. Unlike a value of an [`Isa`], it does not prove that the CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// 64-byte registers, at the level of Ice Lake and Zen 4.
    Avx512,
    /// 32-byte registers.
    Avx2,
    /// 32 bytes of SSE2, NEON or wasm: whatever the target always has.
    Portable,
}

/// Something to do once the back end is known, with its lanes of each type at hand.
pub trait WithLanes {
    /// What the work gives.
    type Output;

    /// Does the work.
    fn call(self, f32: impl FloatLanes, i16: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) -> Self::Output;
}

/// Looks for every feature that a back end's `run` enables.
fn detect() -> InstructionSet {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! has {
            ($($feature:tt)+) => { $(is_x86_feature_detected!($feature))&&+ };
        }
        if has!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt") {
            let has_avx512 = has!("avx512f" "avx512bw" "avx512dq" "avx512vl" "avx512vbmi" "avx512vbmi2" "avx512bitalg");
            return if has_avx512 { InstructionSet::Avx512 } else { InstructionSet::Avx2 };
        }
    }
    InstructionSet::Portable
}

impl InstructionSet {
    /// All of them, widest first.
    pub const ALL: [Self; 3] = [Self::Avx512, Self::Avx2, Self::Portable];

    /// Whether this CPU has it.
    pub fn is_available(self) -> bool {
        self as u8 >= Self::widest() as u8
    }

    /// The widest that this CPU has. It has all narrower ones too.
    #[inline(always)]
    pub fn widest() -> Self {
        static WIDEST: LazyLock<InstructionSet> = LazyLock::new(detect);
        *WIDEST
    }

    /// The bytes of a register.
    pub fn register_size(self) -> usize {
        if self == Self::Avx512 { 64 } else { 32 }
    }

    /// Does `work` on this back end, or on the next narrower one that the CPU has.
    #[inline(always)]
    pub fn with_lanes<W: WithLanes>(self, work: W) -> W::Output {
        #[cfg(target_arch = "x86_64")]
        if self != Self::Portable {
            if self != Self::Avx2
                && let (Some(f32), Some(i16), Some(i8)) =
                    (Avx512::<f32>::detect(), Avx512::<i16>::detect(), Avx512::<i8>::detect())
            {
                return work.call(f32, i16, i8);
            }
            if let (Some(f32), Some(i16), Some(i8)) =
                (Avx2::<f32>::detect(), Avx2::<i16>::detect(), Avx2::<i8>::detect())
            {
                return work.call(f32, i16, i8);
            }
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
}
