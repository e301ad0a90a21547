//! Runs any contraction from its index arrays. The large ones, and those of other kernels and
//! boundaries, have no codelet and run here, on the same lanes.
//!
//! The loops of the stages are `#[inline]` functions that enable the instruction set themselves.
//! So each is optimised alone before it is inlined, which builds far faster than all in one.

mod merge;
mod unary;

use std::ops::Range;

use convpolar_lanes::{Isa, Lanes, cells, run_on};
use convpolar_schedule::{Contraction, StageKind};

use self::merge::Merge;
use self::unary::Unary;
use crate::algebra::{Algebra, Reg};
use crate::site::Call;

/// A contraction with its index arrays written out.
pub(crate) struct Routine<R> {
    children: usize,
    child_entries: usize,
    selectors: usize,
    from_channel: bool,
    decides: bool,
    stages: Vec<IndexedStage<R>>,
    /// Registers of working space.
    pub space: usize,
}

/// One stage of the contraction, or several that read a single table.
struct IndexedStage<R> {
    /// Where its table goes in the working space.
    place: Range<usize>,
    left: Origin,
    work: Work<R>,
}

/// Where a stage finds an operand.
#[derive(Clone)]
enum Origin {
    Child(usize),
    Space(Range<usize>),
}

enum Work<R> {
    Unary(Unary<R>),
    Merge(Origin, Merge<R>),
}

impl<R: Copy> Routine<R> {
    pub fn new(contraction: &Contraction, from_channel: bool, decides: bool) -> Self {
        let children = contraction.children;
        let child = |child| if from_channel { Origin::Space(2 * child..2 * child + 2) } else { Origin::Child(child) };
        let mut origins: Vec<Origin> = (0..children).map(child).collect();
        // Each table is read once, so its place can serve again, which keeps the space in L1.
        let mut taken: Vec<Range<usize>> = std::iter::once(0..2 * children).collect();
        let mut stages: Vec<IndexedStage<R>> = Vec::new();
        for stage in &contraction.stages {
            if let Some(IndexedStage { work: Work::Unary(unary), place, .. }) = stages.last_mut()
                && stage.left.table + 1 == origins.len()
                && unary.absorb(stage)
            {
                origins.push(Origin::Space(place.clone()));
                continue;
            }
            let left = origins[stage.left.table].clone();
            let right = origins[stage.right.table].clone();
            let places = taken.iter().map(|before| before.end..before.end + stage.entries());
            let free =
                places.filter(|place| taken.iter().all(|other| other.end <= place.start || place.end <= other.start));
            let place = free.min_by_key(|place| place.start).expect("there is room after the last table");
            let is_merge = stage.kind == StageKind::Merge;
            for origin in [&left, &right].into_iter().take(1 + usize::from(is_merge)) {
                taken.retain(|other| other.start == 0 || !matches!(origin, Origin::Space(read) if read == other));
            }
            taken.push(place.clone());
            origins.push(Origin::Space(place.clone()));
            let work = if is_merge { Work::Merge(right, Merge::new(stage)) } else { Work::Unary(Unary::new(stage)) };
            stages.push(IndexedStage { place, left, work });
        }
        let space = stages.iter().map(|stage| stage.place.end).max().unwrap_or(0);
        let child_entries = contraction.child_entries;
        let selectors = contraction.selectors.len();
        Self { children, child_entries, selectors, from_channel, decides, stages, space }
    }

    /// Contracts all nodes of `call`.
    #[inline(never)]
    pub fn run<A: Algebra<Lanes: Lanes<Reg = R>>>(&self, algebra: A, call: &mut Call<'_, A::Lanes>, space: &mut [R]) {
        let lanes = algebra.lanes();
        run_on!(lanes, move || {
            let site = *call.site;
            let words = call.words;
            let rows = &call.rows[site.rows as usize..];
            let entries = self.stages.last().filter(|_| !self.decides).map_or(0, |last| last.place.len());

            for node in 0..site.count as usize {
                let start = site.tables as usize + node * entries;
                let (table, children) = carve(call.tables, start..start + entries);
                let mut reported = None;
                let word = |row: usize| &words[(rows[row] + site.first) as usize + node];
                for child in 0..if self.from_channel { self.children } else { 0 } {
                    space[2 * child..][..2]
                        .copy_from_slice(&algebra.channel(children.get(site.children[child] as usize + node, 1)[0]));
                }
                for (number, stage) in self.stages.iter().enumerate() {
                    let is_last = number + 1 == self.stages.len();
                    let (place, others) = carve(space, stage.place.clone());
                    let out = if is_last && !self.decides { &mut *table } else { place };
                    let table = |origin: &Origin| match origin {
                        Origin::Child(child) => {
                            children.get(site.children[*child] as usize + node * self.child_entries, self.child_entries)
                        }
                        Origin::Space(range) => others.get(range.start, range.len()),
                    };
                    match &stage.work {
                        Work::Unary(unary) => {
                            unary.run(algebra, table(&stage.left), |selector| word(selector).get(), out)
                        }
                        Work::Merge(right, merge) => merge.run(algebra, table(&stage.left), table(right), out),
                    }
                    if is_last && self.decides {
                        reported = Some(choose(algebra, out, |bit, decided| word(self.selectors + bit).set(decided)));
                    } else if is_last && site.normalise {
                        reported = Some(algebra.normalise(out));
                    }
                }
                if let Some(value) = reported {
                    algebra.note(cells(&mut *call.tables), &site, node, value);
                }
            }
        })
    }
}

/// What is left of a buffer while a part of it is written.
struct Around<'a, R> {
    before: &'a [R],
    after: &'a [R],
    after_start: usize,
}

#[inline(always)]
fn carve<R>(buffer: &mut [R], part: Range<usize>) -> (&mut [R], Around<'_, R>) {
    let (front, after) = buffer.split_at_mut(part.end);
    let (before, carved) = front.split_at_mut(part.start);
    (carved, Around { before, after, after_start: part.end })
}

impl<'a, R> Around<'a, R> {
    #[inline(always)]
    fn get(&self, start: usize, length: usize) -> &'a [R] {
        let (side, start) =
            start.checked_sub(self.after_start).map_or((self.before, start), |start| (self.after, start));
        &side[start..start + length]
    }
}

/// Finds the best entry's index from its highest bit down, with 0 on a tie, and returns the entry.
#[inline(always)]
fn choose<A: Algebra>(
    algebra: A,
    mut table: &mut [Reg<A>],
    store: impl Fn(usize, <A::Lanes as Lanes>::Word),
) -> Reg<A> {
    let lanes = algebra.lanes();
    while table.len() > 1 {
        let (low, high) = table.split_at_mut(table.len() / 2);
        let bit = algebra.beats(algebra.best_of(high), algebra.best_of(low));
        store(low.len().ilog2() as usize, lanes.word(bit));
        for (low, &high) in low.iter_mut().zip(&*high) {
            *low = lanes.select(bit, *low, high);
        }
        table = low;
    }
    table[0]
}
