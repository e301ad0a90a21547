//! The *doubt* of a table of probabilities: a bound on the error that underflow has put into it.
//!
//! An entry too small for an `f32` is raised to a floor, which adds a little probability. That is
//! harmless until a table is normalised, when the error grows by the same factor as the entries.
//! So a normalised table's doubt is that of its descendants, plus the floors, times the factor. A
//! decision stands if its best entry is far above the doubt. For example, a best entry of 2^−40
//! stands beside a doubt of 2^−90, but not beside one of 2^−50.
//!
//! These numbers are kept in *notes*: registers beside the tables, in which each node has the same lanes as in
//! its table. A note holds first the factor that the node's table was scaled by, and then its doubt; or else the
//! best entry of the node's decision. The root's doubt seldom changes, so its note has the least of the best entries of
//! all decisions between two changes, and they are weighed at once.
//!
//! In a list, the notes of a level move with its tables. So there each level above a normalised one has its doubt
//! noted too. The root's note is then the least entry that is sure, by which the list keeps its horizon.

use std::ops::Range;

use bytemuck::cast_slice;
use convpolar_lanes::{FloatLanes, Unaligned, low_bits};
use convpolar_schedule::{Contraction, Plan, Stage};

use crate::site::Site;

pub(super) const fn two_to(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

/// The entry for probability 1. Entries lie between this and its inverse, so products neither
/// overflow nor become subnormal, which some CPUs take hundreds of cycles over.
pub(super) const UNIT: f32 = two_to(62);

/// More than a floor adds to an entry, and more than the nodes between two rescalings, the channel included.
const FLOOR: f32 = two_to(-122);
const MOST_NODES: f32 = 32.0;
/// The share of the best entry that the doubt may reach.
const TOLERANCE: f32 = two_to(-16);

/// Gives the notes of a program their places, and writes its bookkeeping.
pub(crate) struct Notebook {
    /// The lanes of a register, and those of a node; and the nodes in a register.
    lanes: usize,
    span: usize,
    capacity: usize,
    floors: f32,
    /// Whether there is a list, and whether its root's note is up to date.
    has_list: bool,
    has_root_note: bool,
    levels: Vec<Level>,
    /// The weighing of the root's latest decisions, which is put off.
    pending: Option<Bookkeeping>,
    /// The register after the notes.
    pub end: usize,
}

struct Level {
    nodes: usize,
    /// The first register of its notes.
    notes: usize,
    /// Whether they have its doubt.
    has_doubt: bool,
}

/// What a machine does about doubt beside a loop of contractions.
#[derive(Clone, Copy)]
pub(crate) struct Bookkeeping {
    /// The registers of the loop's notes.
    first: u32,
    count: u32,
    /// The lane where the notes of each descendant begin, in the nearest level below that has its doubt noted.
    descendants: [u32; 4],
    descendant_count: u8,
    /// More than all floors add on the way from there.
    floors: f32,
    task: Task,
}

#[derive(Clone, Copy)]
enum Task {
    /// Works out the doubt of tables that were just normalised.
    Rescale,
    /// The same for other tables.
    Inherit,
    /// Weighs the decisions in the lanes of these bits.
    Weigh(u16),
    /// Writes the least entry that is sure.
    Tell,
}

impl Notebook {
    /// The notes begin at register `first`, with the root's. A register of this many `lanes` has `capacity` nodes of `span` lanes each.
    pub fn new(plan: &Plan, first: usize, [lanes, span, capacity]: [usize; 3], list: usize) -> Self {
        let shape = &plan.shape;
        let mut levels = Vec::new();
        let mut end = first;
        for level in 0..shape.levels() {
            let nodes = shape.nodes(level);
            levels.push(Level { nodes, notes: end, has_doubt: false });
            end += nodes.div_ceil(capacity);
        }
        let entries = |contraction: &Contraction| contraction.stages.iter().map(Stage::entries).sum::<usize>();
        let most_entries = plan.cones.iter().map(|(_, contraction)| entries(contraction)).max().unwrap_or(0);
        let floors = FLOOR * MOST_NODES * most_entries as f32;
        // A load may reach beyond the last note.
        Self {
            lanes,
            span,
            capacity,
            floors,
            has_list: list > 1,
            has_root_note: false,
            levels,
            pending: None,
            end: end + 1,
        }
    }

    /// Tells the next loop, which is at `level`, where its notes are. Returns what has to come before that loop, and after it.
    pub fn enter(&mut self, level: usize, site: &mut Site) -> [Option<Bookkeeping>; 2] {
        if site.decides {
            let lanes = self.levels[level].nodes.min(self.capacity) * self.span;
            let weighing = self.bookkeeping(level, site, Task::Weigh(low_bits(lanes) as u16));
            if level > 0 {
                return [self.finish(), Some(weighing)];
            }
            site.keeps_least_note = self.pending.replace(weighing).is_some();
        } else if site.normalise || (self.has_list && level > 0 && self.below(level).is_some()) {
            let task = if site.normalise { Task::Rescale } else { Task::Inherit };
            self.levels[level].has_doubt = true;
            self.has_root_note = false;
            return [self.finish(), Some(self.bookkeeping(level, site, task))];
        } else if level == 0 && !self.has_root_note {
            self.has_root_note = true;
            return [Some(self.bookkeeping(level, site, Task::Tell)), None];
        }
        [None; 2]
    }

    /// What has to come after the loops so far.
    pub fn finish(&mut self) -> Option<Bookkeeping> {
        self.pending.take()
    }

    /// The registers of the notes of `level`, if they have its doubt.
    pub fn doubts(&self, level: usize) -> Option<Range<usize>> {
        let Level { nodes, notes, has_doubt } = *self.levels.get(level)?;
        has_doubt.then(|| notes..notes + nodes.div_ceil(self.capacity))
    }

    /// The nearest level below `level` that has its doubt noted.
    fn below(&self, level: usize) -> Option<&Level> {
        self.levels[level + 1..].iter().find(|below| below.has_doubt)
    }

    fn bookkeeping(&self, level: usize, site: &mut Site, task: Task) -> Bookkeeping {
        let own = &self.levels[level];
        site.notes = own.notes as u32 + site.first;
        let mut descendants = [0; 4];
        let mut descendant_count = 0;
        if let Some(below) = self.below(level) {
            for node in (0..below.nodes).step_by(own.nodes) {
                let register = below.notes + site.first as usize + node / self.capacity;
                descendants[descendant_count] = (register * self.lanes + node % self.capacity * self.span) as u32;
                descendant_count += 1;
            }
        }
        let descendant_count = descendant_count as u8;
        Bookkeeping { first: site.notes, count: site.count, descendants, descendant_count, floors: self.floors, task }
    }
}

impl Bookkeeping {
    /// Carries it out. Returns the lanes whose decision does not stand.
    #[inline(always)]
    pub(super) fn run<L: FloatLanes>(&self, l: L, tables: &mut [L::Reg]) -> u64 {
        let mut unsure = 0;
        for number in 0..self.count as usize {
            let mut inherited = l.splat(self.floors);
            for &lane in self.descendants.iter().take(self.descendant_count.into()) {
                let doubt = Unaligned::load(cast_slice::<_, f32>(tables), lane as usize + number * L::COUNT);
                inherited = l.add(inherited, doubt);
            }
            let note = &mut tables[self.first as usize + number];
            let least_sure = l.mul(inherited, l.splat(UNIT / TOLERANCE));
            match self.task {
                Task::Rescale => *note = l.mul(inherited, *note),
                Task::Inherit => *note = inherited,
                Task::Weigh(lanes) => unsure |= l.word(l.less(*note, least_sure)).into() & u64::from(lanes),
                Task::Tell => *note = least_sure,
            }
        }
        unsure
    }
}
