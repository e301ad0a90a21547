//! The settings that choose the registers and what their lanes hold.

use convpolar_lanes::InstructionSet;

use crate::names::named_enum;
use crate::{Error, Result};

named_enum! {
    /// What runs a decoder. The SIMD back ends give the same decisions, bit for bit.
    Backend, "back end" {
        /// The widest SIMD back end that the CPU has.
        #[default]
        Auto = "auto",
        /// 64-byte registers. Needs Ice Lake, Zen 4 or later.
        Avx512 = "avx512",
        /// 32-byte registers.
        Avx2 = "avx2",
        /// SSE2, NEON or wasm: whatever the target always has.
        Portable = "portable",
        /// The tensor-network [`Reference`](crate::Reference), which is very slow.
        Reference = "reference",
    }
}

named_enum! {
    /// What a lane holds. The narrower it is, the more frames are decoded at once.
    Precision, "precision" {
        /// 32-bit floats.
        #[default]
        F32 = "f32" | "float32" | "single",
        /// Saturating 16-bit integers.
        I16 = "i16" | "int16",
        /// Saturating 8-bit integers.
        I8 = "i8" | "int8",
    }
}

impl Precision {
    /// The bytes of one LLR.
    pub const fn bytes(self) -> usize {
        match self {
            Self::F32 => 4,
            Self::I16 => 2,
            Self::I8 => 1,
        }
    }
}

impl Backend {
    /// The SIMD back ends that this CPU has, widest first.
    pub fn available() -> Vec<Self> {
        [Self::Avx512, Self::Avx2, Self::Portable].into_iter().filter(|backend| backend.is_available()).collect()
    }

    fn is_available(self) -> bool {
        self.instruction_set().is_available()
    }

    /// The back end that `self` stands for on this CPU.
    pub(crate) fn resolve(self) -> Result<Self> {
        match self {
            Self::Auto => Ok(Self::available()[0]),
            _ if self.is_available() => Ok(self),
            _ => Err(Error::Unsupported(format!(
                "this CPU cannot run the {self} back end; the widest that it has is {}",
                Self::available()[0]
            ))),
        }
    }

    /// The instructions that it uses. Around the reference, plain loops use the widest.
    pub(crate) fn instruction_set(self) -> InstructionSet {
        match self {
            Self::Avx512 => InstructionSet::Avx512,
            Self::Avx2 => InstructionSet::Avx2,
            Self::Portable => InstructionSet::Portable,
            Self::Auto | Self::Reference => InstructionSet::widest(),
        }
    }
}
