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

use bytemuck::cast_slice;
use convpolar_lanes::{FloatLanes, Unaligned, low_bits};
use convpolar_schedule::Shape;

use crate::site::Site;

pub(super) const fn two_to(power: i32) -> f32 {
    f32::from_bits(((127 + power) as u32) << 23)
}

/// The entry for probability 1. Entries lie between this and its inverse, so products neither
/// overflow nor become subnormal, which some CPUs take hundreds of cycles over.
pub(super) const UNIT: f32 = two_to(62);

/// More than all floors add between two rescalings: fewer than 2^22 of under 2^−122 each.
const FLOORS: f32 = two_to(-100);
/// The share of the best entry that the doubt may reach.
const TOLERANCE: f32 = two_to(-16);

/// Gives the notes of a program their places, and writes its bookkeeping.
pub(crate) struct Notebook {
    /// The lanes of a register, and those of a node; and the nodes in a register.
    lanes: usize,
    span: usize,
    capacity: usize,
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
    is_normalised: bool,
}

/// What a machine does about doubt after a loop of contractions. It works out the doubt of tables that were just
/// normalised, or weighs decisions against it.
#[derive(Clone, Copy)]
pub(crate) struct Bookkeeping {
    /// The registers of the loop's notes.
    first: u32,
    count: u32,
    /// The lane where the notes of each descendant begin, in the nearest normalised level below.
    descendants: [u32; 4],
    descendant_count: u8,
    /// A bit for each lane that has a decision. There are none after normalising.
    decided: u16,
}

impl Notebook {
    /// The notes begin at register `first`. A register of this many `lanes` has `capacity` nodes of `span` lanes each.
    pub fn new(shape: &Shape, first: usize, [lanes, span, capacity]: [usize; 3]) -> Self {
        let mut levels = Vec::new();
        let mut end = first;
        for level in 0..shape.levels() {
            let nodes = shape.nodes(level);
            levels.push(Level { nodes, notes: end, is_normalised: false });
            end += nodes.div_ceil(capacity);
        }
        // A load may reach beyond the last note.
        Self { lanes, span, capacity, levels, pending: None, end: end + 1 }
    }

    /// Tells the next loop, which is at `level`, where its notes are. Returns what has to come before that loop, and after it.
    pub fn enter(&mut self, level: usize, site: &mut Site) -> [Option<Bookkeeping>; 2] {
        if !site.decides && !site.normalise {
            return [None; 2];
        }
        let bookkeeping = self.bookkeeping(level, site);
        if level == 0 {
            site.keeps_least_note = self.pending.replace(bookkeeping).is_some();
            return [None; 2];
        }
        [self.finish(), Some(bookkeeping)]
    }

    /// What has to come after the loops so far.
    pub fn finish(&mut self) -> Option<Bookkeeping> {
        self.pending.take()
    }

    fn bookkeeping(&mut self, level: usize, site: &mut Site) -> Bookkeeping {
        self.levels[level].is_normalised |= site.normalise;
        let own = &self.levels[level];
        site.notes = own.notes as u32 + site.first;
        let mut descendants = [0; 4];
        let mut descendant_count = 0;
        if let Some(below) = self.levels[level + 1..].iter().find(|below| below.is_normalised) {
            for node in (0..below.nodes).step_by(own.nodes) {
                let register = below.notes + site.first as usize + node / self.capacity;
                descendants[descendant_count] = (register * self.lanes + node % self.capacity * self.span) as u32;
                descendant_count += 1;
            }
        }
        let decided = if site.decides { low_bits(own.nodes.min(self.capacity) * self.span) as u16 } else { 0 };
        let descendant_count = descendant_count as u8;
        Bookkeeping { first: site.notes, count: site.count, descendants, descendant_count, decided }
    }
}

impl Bookkeeping {
    /// Carries it out. Returns the lanes whose decision does not stand.
    #[inline(always)]
    pub(super) fn run<L: FloatLanes>(&self, l: L, tables: &mut [L::Reg]) -> u64 {
        let mut unsure = 0;
        for number in 0..self.count as usize {
            let mut inherited = l.splat(FLOORS);
            for &lane in self.descendants.iter().take(self.descendant_count.into()) {
                let doubt = Unaligned::load(cast_slice::<_, f32>(tables), lane as usize + number * L::COUNT);
                inherited = l.add(inherited, doubt);
            }
            let note = &mut tables[self.first as usize + number];
            if self.decided == 0 {
                *note = l.mul(inherited, *note);
            } else {
                unsure |= l.word(l.less(*note, l.mul(inherited, l.splat(UNIT / TOLERANCE)))).into();
            }
        }
        unsure & u64::from(self.decided)
    }
}
