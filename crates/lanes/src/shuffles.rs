//! Shuffles by an index that is only known at run time, for tables whose entries lie side by side
//! in a register.
//!
//! A *bank* is 16 bytes. A *section* is the part of a register within which a shuffle can move
//! lanes: all of it, or one bank. In an index, a byte whose top bit is set picks nothing.

pub use wide::u8x16 as Bank;

use crate::across::Across;
use crate::entry::Entry;
use crate::vector::Isa;

/// The bytes of a [`Bank`].
pub const BANK: usize = 16;
/// The index byte that picks nothing. Its low six bits point beyond a bank, too.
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
    /// The bytes of a section. A register has one or two.
    const SECTION: usize;
    /// The bytes that [`shuffle`](Self::shuffle) moves as one. All their index bytes are equal.
    const UNIT: usize = 1;

    /// Whether loops that are compiled for special cases are worth their build time here.
    const IS_TUNED: bool = false;

    /// The arithmetic.
    fn lanes(self) -> Self::Lanes;
    /// Calls `work` with the instructions enabled.
    fn run<E: Entry, R>(self, entry: E, work: impl FnOnce() -> R) -> R;

    /// Unit `i` of each section is unit `index[i]` of that section of `table`.
    fn shuffle(self, table: Reg<Self>, index: Reg<Self>) -> Reg<Self>;
    /// Byte `i` of each bank is byte `index[i]` of that bank of `table`. This is the quickest.
    fn shuffle_banks(self, table: Reg<Self>, index: Reg<Self>) -> Reg<Self>;
    /// Byte `i` is byte `index[i]` of `bank`, or 0 for [`NOTHING`].
    fn spread(self, bank: Bank, index: Reg<Self>) -> Reg<Self>;
    /// Likewise, for one bank.
    fn look_up(self, bank: Bank, index: Bank) -> Bank;
    /// Of the eight 16-bit numbers of `bank`: the least as the first, and the number of its first place as
    /// the second.
    #[inline(always)]
    fn least_u16(self, bank: Bank) -> Bank {
        let words: [u16; 8] = bytemuck::cast(bank);
        let mut least = u32::MAX;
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
pub(crate) struct Shuffler<L>(pub L);

/// Bit `i` of the result is the highest bit of byte `i`.
#[inline(always)]
pub fn highest_bits(bank: Bank) -> u64 {
    bytemuck::cast::<_, wide::i8x16>(bank).is_negative().to_bitmask().into()
}

/// Byte `i` of the result has all bits set if bit `i` of `bits` is, and otherwise none.
#[inline(always)]
pub fn bits_to_masks<S: Shuffles>(shuffles: S, bits: u64) -> Bank {
    const EACH_BIT: Bank = Bank::from_array([1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    const HALVES: Bank = Bank::from_array([0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1]);
    (shuffles.look_up(bytemuck::cast([bits.to_le(), 0]), HALVES) & EACH_BIT).simd_eq(EACH_BIT)
}

/// Each byte times two to the `power`. None may overflow.
#[inline(always)]
pub fn shifted_up(bank: Bank, power: u32) -> Bank {
    let [low, high]: [u64; 2] = bytemuck::cast(bank);
    bytemuck::cast([low.wrapping_shl(power), high.wrapping_shl(power)])
}

/// The low and the high four bits of each byte.
#[inline(always)]
pub fn nibbles(bank: Bank) -> [Bank; 2] {
    let high: Bank = bytemuck::cast(bytemuck::cast::<_, wide::u16x8>(bank) >> 4);
    [bank & Bank::splat(15), high & Bank::splat(15)]
}
