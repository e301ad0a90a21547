//! A list in registers, for a decoder that runs a plan.
//!
//! Most of what is stored is not moved at a fork. A *tracker* gathers the moves since some fork, and gives the
//! permutation that *aligns* what was stored then: it brings that into the paths' present lanes.

use bytemuck::cast_slice;
use convpolar_lanes::{Across, Element, OutOfMemory, Word, run_on, unrolled, zeroed};

use super::paths::Paths;
use super::prune::Move;
use crate::history::{Ancestors, History};
use crate::strip::{Strip, below, select_in_part};

/// The paths in a strip of `R` registers, with their trackers and their history.
pub struct ShortList<L: Across, const R: usize, const FRAMES: bool> {
    lanes: L,
    list: usize,
    span: usize,
    /// Their costs.
    pub paths: Paths<L, R, FRAMES>,
    /// For each tracker, the permutation since its start, and how many moves came before that.
    permutations: Vec<Strip<L, R>>,
    starts: Vec<usize>,
    history: History<Strip<L, R>>,
}

impl<L: Across, const R: usize, const FRAMES: bool> ShortList<L, R, FRAMES> {
    /// Room for `list` paths in `span` lanes, and a plan with this many `trackers` and `forks`.
    pub fn new(lanes: L, list: usize, span: usize, trackers: usize, forks: usize) -> Result<Self, OutOfMemory> {
        Ok(Self {
            lanes,
            list,
            span,
            paths: Paths::new(lanes, list, span),
            permutations: zeroed(trackers)?,
            starts: zeroed(trackers)?,
            history: History::new(forks, R * L::COUNT, 1)?,
        })
    }

    /// Forgets the last frames, and starts with one path.
    #[inline(always)]
    pub fn restart(&mut self) {
        self.paths = Paths::new(self.lanes, self.list, self.span);
        self.history.clear();
    }

    /// Charges the paths for a frozen input. Inlined, its constants would be saved around every codelet.
    #[inline(never)]
    pub fn charge(&mut self, penalties: Strip<L, R>, precedes_fork: bool) {
        run_on!(self.lanes, move || {
            self.paths.charge(&penalties, precedes_fork);
            self.paths.reset_if_saturated();
        });
    }

    /// Forks on an input whose values have these penalties, and returns the paths' bits. Unless `is_exact`,
    /// the lesser penalty is 0. It starts `tracker`, and gives `follow` any move with the lanes that copies take.
    #[inline(always)]
    pub fn fork(
        &mut self,
        is_exact: bool,
        [zero, one]: [Strip<L, R>; 2],
        tracker: Option<u16>,
        follow: impl FnOnce(Strip<L, R>, u64),
    ) -> u64 {
        let l = self.lanes;
        if let Some(tracker) = tracker {
            self.permutations[usize::from(tracker)] = strip!(|part| L::UNMOVED[part]);
            self.starts[usize::from(tracker)] = self.history.moves.len();
        }
        let mut bits = strip_bits!(R, |part| below(l, one[part], zero[part]));
        let worse = strip!(|part| l.max(zero[part], one[part]));
        if is_exact || !self.paths.is_settled(&worse) {
            bits = self.prune(is_exact, bits, [strip!(|part| l.min(zero[part], one[part])), worse], follow);
        }
        if is_exact {
            self.charge([L::CLEAR; R], false);
        }
        self.history.push_fork(&[bits]);
        bits
    }

    /// The rarer part of a fork. Returns the `bits` after it.
    #[inline(never)]
    fn prune(
        &mut self,
        is_exact: bool,
        bits: u64,
        [better, worse]: [Strip<L, R>; 2],
        follow: impl FnOnce(Strip<L, R>, u64),
    ) -> u64 {
        let l = self.lanes;
        run_on!(l, move || {
            let is_exact = L::Llr::IS_FLOAT && is_exact;
            let by = if is_exact { self.paths.fork_by_both(&better, &worse) } else { self.paths.fork_by(&worse) };
            let Some(Move { permutation, taken }) = by else { return bits };
            follow(permutation, taken);
            align_tables(l, self.permutations.as_flattened_mut(), 1, permutation, self.span);
            self.history.push_moves(std::iter::once(permutation));
            align_bits(l, bits, permutation, self.span) ^ taken
        })
    }

    /// The permutation that `tracker` has gathered, if any path has moved since its start.
    #[inline(always)]
    pub fn moved_since(&self, tracker: u16) -> Option<Strip<L, R>> {
        let tracker = usize::from(tracker);
        if self.starts[tracker] < self.history.moves.len() { Some(self.permutations[tracker]) } else { None }
    }

    /// Writes a word for each information input, with the bit of the path in each lane.
    pub fn read_back(&self, block: &mut [u64]) {
        let permutation: Strip<L, R> = strip!(|part| L::UNMOVED[part]);
        let ancestors = Permuted { lanes: self.lanes, span: self.span, permutation };
        run_on!(self.lanes, move || self.history.read_back(ancestors, block));
    }
}

/// Moves the `tables` of some nodes, which have `entries` registers for each part.
#[inline(always)]
pub fn align_tables<L: Across, const R: usize>(
    l: L,
    tables: &mut [L::Reg],
    entries: usize,
    permutation: Strip<L, R>,
    span: usize,
) {
    if const { R == 1 } {
        return l.permute_all(tables, permutation[0], span);
    }
    let mut rest = tables;
    while let Some(table) = rest.split_off_mut(..R * entries) {
        for entry in 0..entries {
            let mut stored = [&table[entry]; R];
            unrolled!(part below R => stored[part] = &table[part * entries + entry]);
            let moved = strip!(|part| l.permute_stored(stored, permutation[part]));
            unrolled!(part below R => table[part * entries + entry] = moved[part]);
        }
    }
}

/// Moves a bit for each lane.
#[inline(always)]
pub fn align_bits<L: Across, const R: usize>(l: L, bits: u64, permutation: Strip<L, R>, span: usize) -> u64 {
    if const { R == 1 } {
        return l.permute_bits(L::Word::low(bits), permutation[0], span).into();
    } else if const { R * L::COUNT == 64 && size_of::<L::Llr>() == 1 } {
        return l.gather_bits(bits, &cast_slice(&permutation)[0]);
    }
    let flags = strip!(|part| select_in_part(l, bits, part, L::CLEAR, l.bytes(!0)));
    strip_bits!(R, |part| l.top_bits(l.permute(&flags, permutation[part], span)))
}

/// The ancestors of all lanes of a strip.
struct Permuted<L: Across, const R: usize> {
    lanes: L,
    span: usize,
    permutation: Strip<L, R>,
}

impl<L: Across, const R: usize> Ancestors<Strip<L, R>> for Permuted<L, R> {
    #[inline(always)]
    fn bits(&self, all: &[u64]) -> u64 {
        align_bits(self.lanes, all[0], self.permutation, self.span)
    }

    #[inline(always)]
    fn undo(&mut self, by: Strip<L, R>) {
        self.permutation = strip!(|part| self.lanes.permute(&by, self.permutation[part], self.span));
    }
}
