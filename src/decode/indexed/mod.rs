//! Runs any contraction from its index arrays. The large ones, and those of other kernels and
//! boundaries, have no codelet and run here, on the same lanes.

mod merge;
mod pick;

use std::ops::Range;

use convpolar_lanes::{Isa, Lanes};
use convpolar_schedule::{Contraction, StageKind};
use merge::Merge;
use pick::Pick;

use super::algebra::{Algebra, Reg};
use super::codelets::{Call, note};

/// A contraction with its index arrays written out.
pub(super) struct Routine<R> {
    children: usize,
    child_entries: usize,
    selectors: usize,
    from_channel: bool,
    decides: bool,
    passes: Vec<Pass<R>>,
    /// Registers of working space.
    pub space: usize,
}

struct Pass<R> {
    /// Where its table goes in the working space.
    place: Range<usize>,
    left: Source,
    work: Work<R>,
}

#[derive(Clone)]
enum Source {
    Child(usize),
    Space(Range<usize>),
}

enum Work<R> {
    Pick(Pick<R>),
    Merge(Source, Merge<R>),
}

impl<R: Copy> Routine<R> {
    pub fn new(contraction: &Contraction, from_channel: bool, decides: bool) -> Self {
        let children = contraction.children;
        let child = |child| if from_channel { Source::Space(2 * child..2 * child + 2) } else { Source::Child(child) };
        let mut sources: Vec<Source> = (0..children).map(child).collect();
        // Each table is read once, so its place can serve again, which keeps the space in L1.
        let mut taken: Vec<Range<usize>> = std::iter::once(0..2 * children).collect();
        let mut passes: Vec<Pass<R>> = Vec::new();
        for stage in &contraction.stages {
            if let Some(Pass { work: Work::Pick(pick), place, .. }) = passes.last_mut()
                && stage.left.table + 1 == sources.len()
                && pick.absorb(stage)
            {
                sources.push(Source::Space(place.clone()));
                continue;
            }
            let (left, right) = (sources[stage.left.table].clone(), sources[stage.right.table].clone());
            let places = taken.iter().map(|before| before.end..before.end + stage.entries());
            let free =
                places.filter(|place| taken.iter().all(|other| other.end <= place.start || place.end <= other.start));
            let place = free.min_by_key(|place| place.start).expect("there is room after the last table");
            let is_merge = stage.kind == StageKind::Merge;
            for source in [&left, &right].into_iter().take(1 + usize::from(is_merge)) {
                taken.retain(|other| other.start == 0 || !matches!(source, Source::Space(read) if read == other));
            }
            taken.push(place.clone());
            sources.push(Source::Space(place.clone()));
            let work = if is_merge { Work::Merge(right, Merge::new(stage)) } else { Work::Pick(Pick::new(stage)) };
            passes.push(Pass { place, left, work });
        }
        let space = passes.iter().map(|pass| pass.place.end).max().unwrap_or(0);
        let (child_entries, selectors) = (contraction.child_entries, contraction.selectors.len());
        Self { children, child_entries, selectors, from_channel, decides, passes, space }
    }

    /// Contracts all nodes of `call`.
    #[inline(never)]
    pub fn run<A: Algebra<Lanes: Lanes<Reg = R>>>(&self, algebra: A, call: &mut Call<'_, A::Lanes>, space: &mut [R]) {
        let lanes = algebra.lanes();
        lanes.run(
            #[inline(always)]
            move || {
                let (site, words) = (*call.site, call.words);
                let rows = &call.rows[site.rows as usize..];
                let entries = self.passes.last().filter(|_| !self.decides).map_or(0, |last| last.place.len());

                for node in 0..site.count as usize {
                    let start = site.tables as usize + node * entries;
                    let (table, children) = carve(call.tables, start..start + entries);
                    let mut noted = None;
                    let word = |row: usize| &words[(rows[row] + site.first) as usize + node];
                    for child in 0..if self.from_channel { self.children } else { 0 } {
                        space[2 * child..][..2]
                            .copy_from_slice(&algebra.channel(children.get(site.child(child) + node, 1)[0]));
                    }
                    for (number, pass) in self.passes.iter().enumerate() {
                        let is_last = number + 1 == self.passes.len();
                        let (place, others) = carve(space, pass.place.clone());
                        let out = if is_last && !self.decides { &mut *table } else { place };
                        let table = |source: &Source| match source {
                            Source::Child(child) => {
                                children.get(site.child(*child) + node * self.child_entries, self.child_entries)
                            }
                            Source::Space(range) => others.get(range.start, range.len()),
                        };
                        match &pass.work {
                            Work::Pick(pick) => {
                                pick.run(algebra, table(&pass.left), |selector| word(selector).get(), out)
                            }
                            Work::Merge(right, merge) => merge.run(algebra, table(&pass.left), table(right), out),
                        }
                        if is_last && self.decides {
                            noted =
                                Some((0, choose(algebra, out, |bit, decided| word(self.selectors + bit).set(decided))));
                        } else if is_last && site.normalise {
                            noted = Some((site.note(node), algebra.normalise(out)));
                        }
                    }
                    if let Some((number, value)) = noted.filter(|_| A::HAS_DOUBT) {
                        call.tables[note(call.tables, number)] = value;
                    }
                }
            },
        )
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
