//! Shuffles by an index that is only known at run time, for tables whose entries lie side by side
//! in a register.
//!
//! A *block* is 16 bytes. A *piece* is the part of a register within which a shuffle can move
//! lanes: all of it, or one block. In an index, a byte whose top bit is set picks nothing.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use wide::u8x16 as Block;

use crate::{Across, InstructionSet, Isa, Lanes};

/// The bytes of a [`Block`].
pub const BLOCK: usize = 16;
/// The index byte that picks nothing. Its low six bits point beyond a block, too.
pub const NOTHING: u8 = 0x90;

/// A cache line, which is aligned for the registers of any back end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, align(64))]
pub struct Line(pub [u8; 64]);

// SAFETY: any 64 bytes are a line.
#[allow(unsafe_code)]
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: any 64 bytes are a line, and it has no padding.
#[allow(unsafe_code)]
unsafe impl bytemuck::Pod for Line {}

/// A register of `S`.
pub type Reg<S> = <<S as Shuffles>::Lanes as Isa>::Reg;

/// The shuffles of a back end, for one type of lane. A value proves that the CPU has them.
pub trait Shuffles: Copy + Send + Sync + 'static {
    /// The arithmetic that goes with them.
    type Lanes: Across;
    /// The bytes of a piece. A register has one or two.
    const PIECE: usize;
    /// The bytes that [`shuffle`](Self::shuffle) moves as one. All their index bytes are equal.
    const UNIT: usize = 1;

    /// Whether loops that are compiled for special cases are worth their build time here.
    const IS_TUNED: bool = false;

    /// The arithmetic.
    fn lanes(self) -> Self::Lanes;
    /// Calls `work` with the instructions enabled.
    fn run<E: crate::Entry, R>(self, entry: E, work: impl FnOnce() -> R) -> R;

    /// Unit `i` of each piece is unit `index[i]` of that piece of `table`.
    fn shuffle(self, table: Reg<Self>, index: Reg<Self>) -> Reg<Self>;
    /// Byte `i` of each block is byte `index[i]` of that block of `table`. This is the quickest.
    fn shuffle_blocks(self, table: Reg<Self>, index: Reg<Self>) -> Reg<Self>;
    /// Byte `i` is byte `index[i]` of `block`, or 0 for [`NOTHING`].
    fn spread(self, block: Block, index: Reg<Self>) -> Reg<Self>;
    /// Likewise, for one block.
    fn look_up(self, block: Block, index: Block) -> Block;
    /// Of the eight 16-bit words of `block`: the least as word 0, and the number of its first place as
    /// word 1.
    #[inline(always)]
    fn least_word(self, block: Block) -> Block {
        let (words, mut least): ([u16; 8], _) = (bytemuck::cast(block), u32::MAX);
        for (place, &word) in words.iter().enumerate() {
            least = least.min(u32::from(word) << 16 | place as u32);
        }
        bytemuck::cast([(least >> 16) as u16, least as u16, 0, 0, 0, 0, 0, 0])
    }

    /// The sum of each pair of bytes. None may overflow.
    fn add_bytes(self, a: Reg<Self>, b: Reg<Self>) -> Reg<Self>;
    /// Turns bytes that count lanes into bytes that count units. None may overflow.
    fn lanes_to_units(self, index: Reg<Self>) -> Reg<Self>;
}

/// The shuffles of the back end `L`.
#[derive(Clone, Copy)]
struct Shuffler<L>(L);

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
    /// Does `work` on this back end, if the CPU has it and has a byte shuffle.
    pub fn with_shuffles<W: WithShuffles>(self, work: W) -> Option<W::Output> {
        #[cfg(target_arch = "x86_64")]
        use crate::{avx2::Avx2, avx512::Avx512};
        #[cfg(target_arch = "x86_64")]
        macro_rules! call {
            ($isa:ident) => {
                work.call(
                    Shuffler($isa::<f32>::detect()?),
                    Shuffler($isa::<i16>::detect()?),
                    Shuffler($isa::<i8>::detect()?),
                )
            };
        }
        Some(match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => call!(Avx512),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => call!(Avx2),
            _ => work.call(portable::detect::<f32>()?, portable::detect::<i16>()?, portable::detect::<i8>()?),
        })
    }
}

/// Bit `i` of the result is the highest bit of byte `i`.
#[inline(always)]
pub fn highest_bits(block: Block) -> u64 {
    bytemuck::cast::<_, wide::i8x16>(block).is_negative().to_bitmask().into()
}

/// Byte `i` of the result has all bits set if bit `i` of `bits` is, and otherwise none.
#[inline(always)]
pub fn bits_to_masks<S: Shuffles>(shuffles: S, bits: u64) -> Block {
    const EACH_BIT: Block = Block::from_array([1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    const HALVES: Block = Block::from_array([0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1]);
    (shuffles.look_up(bytemuck::cast([bits.to_le(), 0]), HALVES) & EACH_BIT).simd_eq(EACH_BIT)
}

/// Each byte times two to the `power`. None may overflow.
#[inline(always)]
pub fn shifted_up(block: Block, power: u32) -> Block {
    let [low, high]: [u64; 2] = bytemuck::cast(block);
    bytemuck::cast([low.wrapping_shl(power), high.wrapping_shl(power)])
}

/// The low and the high four bits of each byte.
#[inline(always)]
pub fn nibbles(block: Block) -> [Block; 2] {
    let high: Block = bytemuck::cast(bytemuck::cast::<_, wide::u16x8>(block) >> 4);
    [block & Block::splat(15), high & Block::splat(15)]
}
