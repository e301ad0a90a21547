//! The vector traits of the `convpolar` crate, and their back ends. This crate is internal: its
//! items are no stable API.
//!
//! A value of a back end's type proves that the CPU has its instructions, so every operation is
//! safe to call. It is fast only when inlined into [`Isa::run`], hence `#[inline(always)]` on all
//! that is generic over these traits.

mod across;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[cfg_attr(feature = "emulate-avx512", allow(dead_code))]
mod avx512;
pub mod bits;
mod convert;
mod dispatch;
mod element;
#[cfg(feature = "emulate-avx512")]
mod emulated;
mod entry;
mod instruction_set;
#[cfg(target_arch = "x86_64")]
mod intrinsics;
mod memory;
mod offsets;
pub mod packed;
mod portable;
pub mod ring;
pub mod shuffles;
mod sums;
pub mod transpose;
mod unaligned;
mod unrolled;
mod vector;
mod word;
#[cfg(target_arch = "x86_64")]
mod x86_shuffles;

pub use across::{Across, FloatLanes};
pub use convert::Fraction;
pub use dispatch::{WithLanes, WithShuffles};
pub use element::{Element, Llrs, LlrsMut, MAX_LLR};
pub use entry::Entry;
pub use instruction_set::InstructionSet;
pub use memory::{Aligned, Arena, OutOfMemory, cells, zeroed};
pub use offsets::{Offsets, Reader, Writer};
pub use sums::{SumPair, WordSums};
pub use unaligned::Unaligned;
pub use unrolled::repeat;
pub use vector::{Isa, Lanes, MOST_LANES, Sources};
pub use word::{GROUP, Word, low_bits, set_bits};

#[cfg(test)]
mod tests;
