//! List decoding of a group, batch by batch.
//!
//! In 64 lanes, a batch with a list of 8 is 8 frames. A list that is longer than a register takes several
//! side by side, the batch's *parts*, and its batch is one frame.

use std::ops::Range;

use convpolar_frames::{BatchMachine, Group, ReadMessage, Target, Verdict};
use convpolar_lanes::{Across, Element, Lanes, OutOfMemory, Sources, run_on, zeroed};

use crate::best::Standing;
use crate::soft::Ledger;
use crate::strip::permutation;

/// What finds the paths of the frames of a batch.
pub trait Search<L: Lanes>: Send {
    /// For each output of the circuit, a register for each part.
    fn channel(&mut self) -> &mut [L::Reg];
    /// Makes a list of 1 take the `inputs` of a group, if there are any, from frame number `first` on.
    fn impose(&mut self, _inputs: Option<&[u64]>, _first: usize) {}
    /// Decodes the channel. A search that visits every input tells a `ledger` of each.
    fn run(&mut self, ledger: Option<&mut Ledger>);
    /// The cost in each lane, and how many lanes of each frame have a path.
    fn costs(&self) -> (&[L::Llr], usize);
    /// If its arithmetic has a limited range, two floats for each lane: the cost from which on a result cannot be
    /// trusted, and what [`costs`](Self::costs) are relative to.
    fn horizons(&self) -> Option<[&[f32]; 2]> {
        None
    }
    /// Writes a word for each information input, with a bit for each of the 64 lanes from `first` on.
    fn read_back(&mut self, first: usize, block: &mut [u64]);
}

/// A machine that gives each batch to a search.
pub struct ListMachine<L: Lanes> {
    lanes: L,
    list: usize,
    /// The frames of a batch.
    capacity: usize,
    pub(crate) search: Box<dyn Search<L>>,
    /// The LLRs of the next few batches, with a frame in each lane.
    columns: Vec<L::Reg>,
    /// The information inputs of up to 64 paths, and then their messages and CRCs.
    pub(crate) paths: Vec<u64>,
    /// A bit for each lane whose path fails the CRC, as far as they were read; and the best path of each frame.
    pub(crate) failed: Vec<u64>,
    pub(crate) best: [Standing; 64],
}

impl<L: Across> ListMachine<L> {
    /// For a code with this many `information` inputs, and a search that takes `capacity` frames at a time.
    pub fn new(
        lanes: L,
        search: Box<dyn Search<L>>,
        target: Target,
        information: usize,
        capacity: usize,
    ) -> Result<Self, OutOfMemory> {
        Ok(Self {
            lanes,
            list: target.list,
            capacity,
            search,
            columns: zeroed(target.sent)?,
            paths: zeroed(information)?,
            failed: zeroed(target.list.div_ceil(64))?,
            best: [Standing::LAST; 64],
        })
    }

    /// The lanes that a frame has in each register.
    fn span(&self) -> usize {
        self.list.next_power_of_two().min(L::COUNT)
    }

    /// The frames of each batch of `group`.
    pub(crate) fn batches(&self, group: Group<'_>) -> impl Iterator<Item = Range<usize>> + use<L> {
        let capacity = self.capacity;
        let count = group.frames;
        (0..count).step_by(capacity).map(move |first| first..count.min(first + capacity))
    }

    /// Gives all paths of each of `frames` its LLRs.
    pub(crate) fn load(&mut self, group: Group<'_>, frames: Range<usize>) {
        let first = frames.start;
        let frames = frames.len();
        let l = self.lanes;
        if first.is_multiple_of(L::COUNT) {
            group.load(l, first, &mut self.columns);
        }
        let shift = self.span().ilog2();
        let parts = self.list.div_ceil(L::COUNT);
        let channel = self.search.channel();
        let columns = &self.columns[..];
        run_on!(l, move || {
            // Spare lanes repeat the last frame.
            let spread = permutation::<L>(|lane| first % L::COUNT + (lane >> shift).min(frames - 1));
            for (position, &column) in columns.iter().enumerate() {
                let llrs = l.permute(&[column], spread, L::COUNT);
                match parts {
                    1 => channel[position] = llrs,
                    _ => channel[position * parts..][..parts].fill(llrs),
                }
            }
        });
    }

    /// Reads the messages of the paths in one `word` of lanes.
    pub(crate) fn read_word(&mut self, word: usize, read: &mut ReadMessage<'_>) {
        self.search.read_back(64 * word, &mut self.paths);
        self.failed[word] = read(&mut self.paths);
    }

    /// Writes the best path of each of `frames` to its bit of the words of `block`, and returns those that fail the
    /// CRC. Unless it `reads_all` paths, it stops when the rest cannot be better.
    pub(crate) fn take_best(
        &mut self,
        frames: Range<usize>,
        block: &mut [u64],
        read: &mut ReadMessage<'_>,
        reads_all: bool,
    ) -> u64 {
        let first = frames.start;
        let span = self.span();
        self.best[..frames.len()].fill(Standing::LAST);
        let mut best_failed = 0;
        // The cheapest path mostly passes. If its word of lanes comes first, the others need not be read.
        let words = self.list.div_ceil(64);
        let cheapest = (0..words).min_by_key(|&word| self.standing(64 * word, 0)).unwrap_or(0);
        for word in (cheapest..words).chain(0..cheapest) {
            if word != cheapest && !reads_all && self.best[0] <= self.standing(64 * word, 0) {
                continue;
            }
            self.read_word(word, read);
            let failed = self.failed[word];
            let mut winners: Sources = [0; 64];
            let mut improved = 0;
            for (frame, winner) in winners[..frames.len()].iter_mut().enumerate() {
                let standing = self.standing(64 * word + frame * span, failed >> (frame * span));
                if standing < self.best[frame] {
                    self.best[frame] = standing;
                    *winner = (standing.lane() % 64) as u8;
                    improved |= 1 << frame;
                }
            }
            let l = self.lanes;
            run_on!(l, || {
                let copy = |to: u64, paths: u64| {
                    to & !(improved << first) | (l.gather_bits(paths, &winners) & improved) << first
                };
                for (word, &paths) in block.iter_mut().zip(&self.paths) {
                    *word = copy(*word, paths);
                }
                best_failed = copy(best_failed, failed);
            });
        }
        best_failed
    }

    /// Those of `frames` whose best path, which was just taken, cannot be trusted.
    fn unsure(&self, frames: Range<usize>) -> u64 {
        let Some([horizons, bases]) = self.search.horizons() else { return 0 };
        let (costs, _) = self.search.costs();
        let mut unsure = 0;
        for ((frame, best), horizons) in frames.zip(&self.best).zip(horizons.chunks(self.span())) {
            let cost = f32::from_cost_rank(costs[best.lane()].cost_rank()) + bases[best.lane()];
            // The margin is for the rounding of long sums.
            unsure |= u64::from(horizons.iter().any(|&horizon| horizon <= 1.01 * cost + 1.0)) << frame;
        }
        unsure
    }

    /// That of the best of a frame's paths in the 64 lanes from `first` on, of which some have `failed`.
    fn standing(&self, first: usize, failed: u64) -> Standing {
        let (costs, alive) = self.search.costs();
        let earlier = if self.list > 64 { first } else { 0 };
        Standing::best(&costs[first..][..alive.saturating_sub(earlier).min(64)], first, failed)
    }
}

impl<L: Across> BatchMachine for ListMachine<L> {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict {
        let mut verdict = Verdict::default();
        block.fill(0);
        for frames in self.batches(group) {
            self.load(group, frames.clone());
            self.search.run(None);
            verdict.failed |= self.take_best(frames.clone(), block, read, false);
            verdict.unsure |= self.unsure(frames);
        }
        verdict
    }
}
