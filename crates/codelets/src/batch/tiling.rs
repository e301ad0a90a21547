//! Cuts long loops of contractions into *tiles*, so that a table is read while it is still in L1.
//!
//! A *chain* is a run of loops of which each reads the tables of the one before. Level by level,
//! each would fill the cache before the next could read anything. So the order is depth first: a
//! tile is made right after the tiles of its children. With 8 nodes above 16 and tiles of 4:
//!
//! ```text
//! children 0..4, children 8..12, parents 0..4, children 4..8, children 12..16, parents 4..8
//! ```

use convpolar_schedule::{Action, Shape};

use super::listing::{Instruction, Listing};
use super::placement::Placement;
use crate::algebra::doubt::Notebook;
use crate::runners::Runner;
use crate::site::Site;

/// A loop of contractions over a whole level.
pub(super) struct Loop {
    pub runner: Runner,
    pub level: usize,
    /// See [`Site::rows`].
    pub rows: u32,
    /// The registers of one table, and of one child's.
    pub sizes: [usize; 2],
    pub decides: bool,
    pub normalise: bool,
    /// Whether no later loop reads the children's tables.
    pub is_last_read: bool,
    /// What brings the children's tables into the present lanes of a list's paths, if anything must.
    pub align: Option<Action>,
    /// Whether its codelet does that while it reads them.
    pub aligns_itself: bool,
}

/// What writes loops of contractions into a listing.
pub(super) struct Tiler<'a> {
    pub shape: &'a Shape,
    pub listing: Listing,
    pub placement: Placement,
    pub notebook: Option<Notebook>,
}

impl Tiler<'_> {
    /// The nodes of `level`, each once for every part.
    pub fn nodes(&self, level: usize) -> usize {
        self.shape.nodes(level) * self.listing.parts
    }

    /// Appends a chain, whose first loop is the nearest to the channel.
    pub(super) fn push_chain(&mut self, loops: &[Loop]) {
        let tile = self.placement.tile;
        let (tiled, whole) = loops.split_at(loops.partition_point(|each| self.nodes(each.level) >= tile));
        for first in (0..tiled.last().map_or(0, |top| self.nodes(top.level))).step_by(tile) {
            self.push_tile(tiled, first, tile);
        }
        for each in whole {
            self.push_tile(std::slice::from_ref(each), 0, self.nodes(each.level));
        }
    }

    /// Appends the last of `loops` for `count` nodes from `first` on, after their descendants.
    fn push_tile(&mut self, loops: &[Loop], first: usize, count: usize) {
        let Some((own, below)) = loops.split_last() else { return };
        let Loop { runner, level, rows, sizes, decides, normalise, is_last_read, align, aligns_itself } = *own;
        let nodes = self.nodes(level);
        let first_children = (first..self.nodes(level + 1)).step_by(nodes);
        first_children.clone().for_each(|child| self.push_tile(below, child, count));

        let mut tables = 0;
        let mut children = [0; 4];
        if !decides {
            self.placement.claim(level, first);
            tables = self.placement.find(level, first, sizes[0]);
        }
        for (place, child) in children.iter_mut().zip(first_children.clone()) {
            *place = self.placement.find(level + 1, child, sizes[1]);
        }
        if let Some(action) = align.filter(|_| aligns_itself) {
            self.listing.instructions.push(Instruction::Hook { action, tables: 0, nodes: 0, row: 0 });
        } else if let Some(action) = align {
            let places = &children[..first_children.clone().count()];
            let is_joined = places.windows(2).all(|two| two[0] + (count * sizes[1]) as u32 == two[1]);
            let (places, nodes) = if is_joined { (&places[..1], count * places.len()) } else { (places, count) };
            let hooks = places.iter().map(|&tables| Instruction::Hook { action, tables, nodes: nodes as u32, row: 0 });
            self.listing.instructions.extend(hooks);
        }
        if is_last_read {
            first_children.for_each(|child| self.placement.release(level + 1, child));
        }

        let first = first as u32;
        let count = count as u32;
        let mut site = Site { tables, children, first, count, rows, decides, normalise, ..Site::default() };
        let [before, after] = self.notebook.as_mut().map_or([None; 2], |notebook| notebook.enter(level, &mut site));
        self.listing.instructions.extend(before.map(Instruction::Bookkeeping));
        self.listing.instructions.push(Instruction::Loop(runner, site));
        self.listing.instructions.extend(after.map(Instruction::Bookkeeping));
    }
}
