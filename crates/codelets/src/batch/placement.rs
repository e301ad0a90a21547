//! Where tables lie in memory.
//!
//! The large levels do not fit in L1, and storing to a line that is not there fetches it first.
//! So they are cut into *tiles* without a fixed place: a new tile goes where the last one that is
//! no longer needed was, which has just been read.

use std::collections::BTreeMap;

use convpolar_schedule::Plan;

/// The size of a tile. The few that are in use at once should fit in L1.
const TILE_BYTES: usize = 8192;
/// Every tile takes an instruction, so long codes get larger ones.
const MOST_TILES: usize = 1 << 11;

pub(super) struct Placement {
    /// The nodes in a tile.
    pub tile: usize,
    /// For each level, the channel included.
    levels: Vec<Level>,
    /// By size, the places of dead tiles, the latest last.
    unused: BTreeMap<usize, Vec<usize>>,
    /// The registers taken so far.
    pub size: usize,
}

enum Level {
    Fixed(usize),
    Tiled { size: usize, places: Vec<usize> },
}

impl Placement {
    /// `entries` has the most registers in a table of each level. The channel comes first in memory, and
    /// the tables from register `first` on.
    pub fn new(plan: &Plan, entries: &[usize], register_bytes: usize, parts: usize, first: usize) -> Self {
        let shape = &plan.shape;
        let largest = entries.iter().copied().max().unwrap_or(1).max(1);
        let wanted = (TILE_BYTES / (largest * register_bytes * parts)).max(shape.inputs() / largest / MOST_TILES);
        let tile = shape.breadth().pow(wanted.max(1).ilog(shape.breadth())) * parts;
        let mut size = first;
        let mut levels = Vec::new();
        for (level, &entries) in entries.iter().enumerate() {
            let nodes = shape.nodes(level) * parts;
            if nodes > tile {
                levels.push(Level::Tiled { size: tile * entries, places: vec![0; nodes / tile] });
            } else {
                levels.push(Level::Fixed(size));
                size += nodes * entries;
            }
        }
        levels.push(Level::Fixed(0));
        Self { tile, levels, unused: BTreeMap::new(), size }
    }

    /// The first register of the table of `node`, if the level's tables now have `entries`.
    pub fn find(&self, level: usize, node: usize, entries: usize) -> u32 {
        match &self.levels[level] {
            Level::Fixed(start) => (start + node * entries) as u32,
            Level::Tiled { places, .. } => (places[node / self.tile] + node % self.tile * entries) as u32,
        }
    }

    /// Finds room for the new tables of the tile that starts at `node`.
    pub fn claim(&mut self, level: usize, node: usize) {
        if let Level::Tiled { size, places } = &mut self.levels[level] {
            places[node / self.tile] = self.unused.entry(*size).or_default().pop().unwrap_or_else(|| {
                self.size += *size;
                self.size - *size
            });
        }
    }

    /// Gives up the tile that starts at `node`.
    pub fn release(&mut self, level: usize, node: usize) {
        if let Level::Tiled { size, places } = &self.levels[level] {
            self.unused.entry(*size).or_default().push(places[node / self.tile]);
        }
    }
}
