//! The least entry of each table in a register, and its index. Both take one round for each bit of
//! the index, in which every lane meets the one that differs from it in that bit.

use convpolar_lanes::shuffles::{BANK, Line, Reg, Shuffles};
use convpolar_lanes::{Across, Lanes};

/// The index that swaps the lanes which are `DISTANCE` bytes apart.
const fn swap<S: Shuffles, const DISTANCE: usize>() -> Line {
    let mut index = [0; 64];
    let mut place = 0;
    while place < index.len() {
        index[place] =
            if DISTANCE < BANK { (place % BANK) ^ DISTANCE } else { ((place % S::SECTION) ^ DISTANCE) / S::UNIT } as u8;
        place += 1;
    }
    Line(index)
}

#[inline(always)]
fn partners<S: Shuffles, const DISTANCE: usize>(s: S, value: Reg<S>) -> Reg<S> {
    let index = bytemuck::cast_slice(&const { [swap::<S, DISTANCE>()] })[0];
    if const { DISTANCE < BANK } { s.shuffle_banks(value, index) } else { s.shuffle(value, index) }
}

/// Repeats `$round` for each `$distance` of partners in a table of `$bytes`, from the nearest on.
macro_rules! rounds {
    ($bytes:expr, |$distance:ident| $round:block) => {
        rounds!($bytes, $distance, $round, 1 2 4 8 16 32)
    };
    ($bytes:expr, $distance:ident, $round:block, $($each:literal)+) => {'rounds: {$(
        if const { $each >= size_of::<<S::Lanes as Lanes>::Llr>() && $each < S::SECTION } {
            const $distance: usize = $each;
            $round
            if 2 * $distance >= $bytes {
                break 'rounds;
            }
        }
    )+}};
}

/// Gives each lane the least entry of its table, which has `bytes` and at least two entries.
#[inline(always)]
pub(super) fn least<S: Shuffles>(s: S, tables: Reg<S>, bytes: usize) -> Reg<S> {
    // The usual size takes no branch between its rounds.
    if bytes == usual_bytes::<S>() { least_of(s, tables, usual_bytes::<S>()) } else { least_of(s, tables, bytes) }
}

/// The bytes of most tables of CP(2,2), or of a section if that has fewer.
pub(super) const fn usual_bytes<S: Shuffles>() -> usize {
    let bytes = 16 * size_of::<<S::Lanes as Lanes>::Llr>();
    if bytes < S::SECTION { bytes } else { S::SECTION }
}

#[inline(always)]
fn least_of<S: Shuffles>(s: S, mut tables: Reg<S>, bytes: usize) -> Reg<S> {
    rounds!(bytes, |DISTANCE| {
        tables = s.lanes().min(tables, partners::<S, DISTANCE>(s, tables));
    });
    tables
}

/// Gives the first byte of each table the index of its least entry, the lowest on a tie.
#[inline(always)]
#[allow(unused_assignments, reason = "the last round needs only the choices")]
pub(super) fn choose<S: Shuffles>(s: S, mut tables: Reg<S>, bytes: usize) -> Reg<S> {
    let l = s.lanes();
    let mut choices = l.zero();
    rounds!(bytes, |DISTANCE| {
        let bit = s.lanes().bytes((DISTANCE / size_of::<<S::Lanes as Lanes>::Llr>()) as u8);
        let other = partners::<S, DISTANCE>(s, tables);
        let other_choice = partners::<S, DISTANCE>(s, choices);
        choices = l.select(l.less(other, tables), choices, s.lanes().xor(other_choice, bit));
        tables = l.min(tables, other);
    });
    choices
}
