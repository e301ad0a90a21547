//! What a loop of contractions is told, whichever code runs it.

use std::cell::Cell;

use convpolar_lanes::Lanes;

/// Where one loop of contractions works: on `count` of a level's nodes, from `first` on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Site {
    /// The first register of the first node's table.
    pub tables: u32,
    /// The same for each of its children.
    pub children: [u32; 4],
    /// The register of the first node's [note](crate::algebra::doubt), if the algebra keeps any.
    pub notes: u32,
    pub first: u32,
    pub count: u32,
    /// Where the program lists the rows of the selectors, then those of the decided bits.
    pub rows: u32,
    /// Whether the results are decided bits, rather than tables.
    pub decides: bool,
    pub normalise: bool,
    /// Whether a note that is there stays, if it is less than the new one.
    pub keeps_least_note: bool,
}

/// The arguments of one loop of contractions.
pub(crate) struct Call<'a, L: Lanes> {
    pub site: &'a Site,
    pub tables: &'a mut [L::Reg],
    pub words: &'a [Cell<L::Word>],
    pub rows: &'a [u32],
    /// A move of a list's paths that the loop is to apply to the children's tables as it reads them,
    /// and then to take away. See [`moves_children`].
    pub permutation: Option<L::Reg>,
}

/// Whether a codelet can apply a [permutation](Call::permutation), which saves storing the moved tables.
/// `sizes` are the entries that it makes, those of a child, and its selectors.
///
/// That takes a second copy of the codelet, so only those have it that read tables which have
/// waited. With fewer than 64 lanes there are too few registers, and it is slower.
pub(crate) const fn moves_children(lanes: usize, sizes: [usize; 3]) -> bool {
    lanes == 64 && matches!(sizes, [16, 16, 3] | [8, 16, 4] | [8, 8, 3])
}
