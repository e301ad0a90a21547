//! Rate matching: which wires of a block are sent, and in what order (TS 38.212, 5.4.1).

use super::Nr;
use super::sizes::{Selection, Sizes};
use super::tables::SUB_BLOCKS;

/// The wire at `place` after the sub-block interleaver, J in the standard.
fn wire_at(sizes: &Sizes, place: usize) -> usize {
    let size = sizes.wires / SUB_BLOCKS.len();
    usize::from(SUB_BLOCKS[place / size]) * size + place % size
}

/// The wires that are not sent.
pub(super) fn unsent(sizes: &Sizes) -> impl Iterator<Item = usize> {
    let places = match sizes.selection {
        Selection::Repetition => 0..0,
        Selection::Puncturing => 0..sizes.wires - sizes.sent,
        Selection::Shortening => sizes.sent..sizes.wires,
    };
    places.map(|place| wire_at(sizes, place))
}

/// For each wire, whether shortening makes it 0.
pub(super) fn shortened(sizes: &Sizes) -> Vec<bool> {
    let mut is_zero = vec![false; sizes.wires];
    if sizes.selection == Selection::Shortening {
        unsent(sizes).for_each(|wire| is_zero[wire] = true);
    }
    is_zero
}

/// The wire of each bit that is sent.
pub(super) fn carried(sizes: &Sizes) -> Vec<u32> {
    let first = if sizes.selection == Selection::Puncturing { sizes.wires - sizes.sent } else { 0 };
    let selected = |bit: usize| wire_at(sizes, (first + bit) % sizes.wires) as u32;
    if sizes.kind == Nr::Uci {
        by_columns(sizes.sent).map(selected).collect()
    } else {
        (0..sizes.sent).map(selected).collect()
    }
}

/// The channel interleaver: `count` bits fill the rows of a triangle, which is read column by column.
fn by_columns(count: usize) -> impl Iterator<Item = usize> {
    let side = (1..).find(|side| side * (side + 1) / 2 >= count).unwrap_or(0);
    let start_of = move |row: usize| row * side - row * row.saturating_sub(1) / 2;
    let places = (0..side).flat_map(move |column| (0..side - column).map(move |row| start_of(row) + column));
    places.filter(move |&place| place < count)
}
