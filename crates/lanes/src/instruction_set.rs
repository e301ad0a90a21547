//! The names of the back ends, and which of them this CPU has.

use std::sync::LazyLock;

/// The name of a back end. Unlike a value of an [`Isa`](crate::Isa), it does not prove that the CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// 64-byte registers, at the level of Ice Lake and Zen 4.
    Avx512,
    /// 32-byte registers.
    Avx2,
    /// 32 bytes of SSE2, NEON or wasm: whatever the target always has.
    Portable,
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

    /// Whether this CPU has it, or it is emulated.
    pub fn is_available(self) -> bool {
        self as u8 >= Self::widest() as u8 || (self == Self::Avx512 && cfg!(feature = "emulate-avx512"))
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
}
