//! Brings what was stored before some transfers into the paths' present lanes.

use std::cell::Cell;
use std::ops::Range;

use convpolar_lanes::{Across, OutOfMemory, Word, unrolled, zeroed};

use super::route::{Route, Surveyor};
use crate::history::Transfer;

/// The routes that are kept, as several loops in a row need the same few.
const ROUTES: usize = 8;
/// The registers of each part that go along a route together.
const AT_ONCE: usize = 16;

pub(super) struct Aligner<L: Across> {
    lanes: L,
    parts: usize,
    /// Each has the transfers of the history that it carries out.
    routes: Vec<(Range<usize>, Route<L>)>,
    oldest: usize,
    surveyor: Surveyor<L>,
    depot: Vec<L::Reg>,
    /// The words of eight nodes, as the bits of each lane's bytes.
    eight: Vec<L::Reg>,
}

impl<L: Across> Aligner<L> {
    /// For `list` paths, and tables of up to `entries`.
    pub fn new(lanes: L, list: usize, entries: usize) -> Result<Self, OutOfMemory> {
        let parts = list.div_ceil(L::COUNT);
        Ok(Self {
            lanes,
            parts,
            routes: (0..ROUTES).map(|_| Ok((0..0, Route::new(parts)?))).collect::<Result<_, _>>()?,
            oldest: 0,
            surveyor: Surveyor::new(lanes, parts)?,
            depot: zeroed(parts * entries.max(AT_ONCE))?,
            eight: zeroed(parts)?,
        })
    }

    /// Forgets the routes, for a new history.
    pub fn restart(&mut self) {
        self.routes.iter_mut().for_each(|(transfers, _)| *transfers = 0..0);
    }

    /// The number of a route for the `history` from `start` on.
    #[inline(always)]
    fn route(&mut self, history: &[Transfer], start: usize) -> usize {
        let transfers = start..history.len();
        if let Some(number) = self.routes.iter().position(|(known, _)| *known == transfers) {
            return number;
        }
        self.oldest = (self.oldest + 1) % ROUTES;
        let (known, route) = &mut self.routes[self.oldest];
        *known = transfers;
        self.surveyor.survey(self.lanes, &history[start..], route);
        self.oldest
    }

    /// Aligns the `tables` of some nodes, which have `entries` registers for each part.
    #[inline(always)]
    pub fn align_tables(&mut self, history: &[Transfer], start: usize, tables: &mut [L::Reg], entries: usize) {
        let number = self.route(history, start);
        let route = &self.routes[number].1;
        for tables in tables.chunks_mut(self.parts * entries.max(AT_ONCE)) {
            match entries {
                1 => route.send::<1>(self.lanes, tables, 1, &mut self.depot),
                2 => route.send::<2>(self.lanes, tables, 1, &mut self.depot),
                _ => route.send::<4>(self.lanes, tables, entries / 4, &mut self.depot),
            }
        }
    }

    /// Aligns the decided bits of `count` nodes. Each has a word for each part, from its `first` of the `words` on.
    #[inline(always)]
    pub fn align_bits(
        &mut self,
        history: &[Transfer],
        start: usize,
        words: &[Cell<L::Word>],
        count: usize,
        first: impl Fn(usize) -> usize,
    ) {
        let l = self.lanes;
        let number = self.route(history, start);
        let parts = self.parts;
        let eight = &mut self.eight[..parts];
        for earlier in (0..count).step_by(8) {
            // The last node makes up for any that are lacking.
            let mut nodes = [words; 8];
            unrolled!(node below 8 => nodes[node] = &words[first((earlier + node).min(count - 1))..][..parts]);
            for (part, bits) in eight.iter_mut().enumerate() {
                let mut sum = L::CLEAR;
                unrolled!(node below 8 => sum = l.select(l.mask(nodes[node][part].get()), sum, l.xor(sum, l.bytes(1 << node))));
                *bits = sum;
            }
            self.routes[number].1.send::<1>(l, eight, 1, &mut self.depot);
            for (part, &bits) in eight.iter().enumerate() {
                unrolled!(node below 8 => nodes[node][part].set(L::Word::low(!l.zero_bits(l.and(bits, l.bytes(1 << node))))));
            }
        }
    }
}
