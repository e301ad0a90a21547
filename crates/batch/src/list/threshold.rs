//! Minima, maxima and the cut-off of a list, over the lanes of each frame at once.

use convpolar_lanes::{GROUP, Lanes, Sources, bits::low_bits};

use super::shuffle::{PerLane, Shuffle, mask_of};

/// How the paths of a batch lie in its lanes.
#[derive(Clone, Copy)]
pub(super) struct PathLanes {
    /// The most paths of a frame.
    pub list: usize,
    /// The lanes of a frame: the next power of two.
    pub span: usize,
    /// The registers of the batch.
    pub parts: usize,
    pub lanes: usize,
    /// The first lane of each frame.
    firsts: u64,
}

impl PathLanes {
    pub fn new<L: Lanes>(list: usize) -> Self {
        let parts = list.next_power_of_two().div_ceil(L::COUNT);
        let (span, lanes) = (list.next_power_of_two(), parts * L::COUNT);
        Self { list, span, parts, lanes, firsts: (0..lanes).step_by(span).map(|lane| 1 << lane).sum() }
    }

    pub fn frames(&self) -> usize {
        self.lanes / self.span
    }

    /// The first `count` lanes of each frame.
    #[inline(always)]
    pub fn first_lanes(&self, count: usize) -> u64 {
        self.firsts * low_bits(count)
    }
}

/// A round of a sorting network: each lane meets a partner, and those of `upper` keep the maximum.
struct Exchange<L: Lanes> {
    partners: Shuffle<L>,
    upper: u64,
}

pub(super) struct Networks<L: Lanes> {
    lanes: L,
    /// Partners at distance 1, 2, 4, … within a frame.
    butterfly: Vec<Shuffle<L>>,
    /// A bitonic sort of each frame.
    sort: Vec<Exchange<L>>,
    /// Reverses the first `list` lanes of each frame, which are those of `listed`.
    reverse: Shuffle<L>,
    listed: u64,
}

/// The moves of [`Networks`] as lane numbers, which are the same on all back ends.
struct Partners {
    butterfly: Vec<Sources>,
    sort: Vec<(Sources, u64)>,
    reverse: Sources,
}

impl Partners {
    fn new(PathLanes { list, span, lanes, .. }: PathLanes) -> Self {
        let sources = |source: &dyn Fn(usize) -> usize| {
            let mut sources = [0; GROUP];
            (0..GROUP).for_each(|lane| sources[lane] = source(lane % lanes) as u8);
            sources
        };
        let distances = |below: usize| (0..below.ilog2()).map(|power| 1usize << power);
        let mut sort = Vec::new();
        for half in distances(span) {
            for flip in [2 * half - 1].into_iter().chain(distances(half).rev()) {
                let upper = (0..GROUP).filter(|lane| lane ^ flip < *lane).map(|lane| 1 << lane).sum();
                sort.push((sources(&|lane| lane ^ flip), upper));
            }
        }
        Self {
            butterfly: distances(span).map(|distance| sources(&|lane| lane ^ distance)).collect(),
            sort,
            reverse: sources(&|lane| lane / span * span + (list - 1).saturating_sub(lane % span)),
        }
    }
}

/// [`Shuffle::new`] where time does not matter.
#[inline(never)]
fn shuffle<L: Lanes>(lanes: L, sources: &Sources, parts: usize) -> Shuffle<L> {
    Shuffle::new(lanes, sources, parts)
}

impl<L: Lanes> Networks<L> {
    pub fn new(lanes: L, layout: PathLanes) -> Self {
        let Partners { butterfly, sort, reverse } = Partners::new(layout);
        let shuffle = |sources: &Sources| shuffle(lanes, sources, layout.parts);
        Self {
            lanes,
            butterfly: butterfly.iter().map(shuffle).collect(),
            sort: sort
                .iter()
                .map(|(partners, upper)| Exchange { partners: shuffle(partners), upper: *upper })
                .collect(),
            reverse: shuffle(&reverse),
            listed: layout.first_lanes(layout.list),
        }
    }

    /// Gives each lane the `combine` of all lanes of its frame.
    #[inline(always)]
    fn across(&self, values: &mut PerLane<L>, parts: usize, combine: impl Fn(L::Reg, L::Reg) -> L::Reg) {
        for partners in &self.butterfly {
            let before = *values;
            for part in 0..parts {
                values[part] = combine(before[part], partners.part(self.lanes, &before[..parts], part));
            }
        }
    }

    #[inline(always)]
    pub fn least(&self, mut values: PerLane<L>, parts: usize) -> PerLane<L> {
        self.across(
            &mut values,
            parts,
            #[inline(always)]
            |a, b| self.lanes.min(a, b),
        );
        values
    }

    /// The maximum over the lanes of `counted`.
    #[inline(always)]
    pub fn most(&self, mut values: PerLane<L>, counted: u64, parts: usize) -> PerLane<L> {
        let lanes = self.lanes;
        for (part, value) in values[..parts].iter_mut().enumerate() {
            *value = lanes.select(mask_of(lanes, counted, part), lanes.zero(), *value);
        }
        self.across(
            &mut values,
            parts,
            #[inline(always)]
            |a, b| lanes.max(a, b),
        );
        values
    }

    /// The highest of the `list` least values among both batches' lanes of each frame. With both
    /// sorted, those least values are the minima of one and the other reversed.
    #[inline(always)]
    pub fn cut_off(&self, mut both: [PerLane<L>; 2], parts: usize) -> PerLane<L> {
        let lanes = self.lanes;
        for Exchange { partners, upper } in &self.sort {
            for values in &mut both {
                let before = *values;
                for part in 0..parts {
                    let (own, other) = (before[part], partners.part(lanes, &before[..parts], part));
                    values[part] =
                        lanes.select(mask_of(lanes, *upper, part), lanes.min(own, other), lanes.max(own, other));
                }
            }
        }
        let [mut kept, other] = both;
        for (part, kept) in kept[..parts].iter_mut().enumerate() {
            *kept = lanes.min(*kept, self.reverse.part(lanes, &other[..parts], part));
        }
        self.most(kept, self.listed, parts)
    }
}
