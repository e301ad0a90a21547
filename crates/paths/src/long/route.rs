//! A *route* carries out a run of transfers on values that are stored in several parts.
//!
//! It has two legs. The first gathers every lane that is copied from into a *depot*, with no gaps. The second
//! takes them from there to the lanes that have moved. Each leg is a list of *hops*: one shuffle of one
//! register, into some lanes of another. With parts of 4 lanes, where 9 and 10 come from 1, and 3 from 6:
//!
//! ```text
//! parts   [. a . .] [. . b .] [. . . .]
//! depot   [a b . .]                         a hop from each of the first two parts
//! parts   [. a . b] [. . b .] [. a a .]     a hop to the first part, and one to the last
//! ```

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{Across, Element, OutOfMemory, low_bits, set_bits, zeroed};

use crate::history::Transfer;
use crate::strip::below;

/// Marks the source of a lane that has moved.
const MOVED: u16 = 1 << 15;

/// The registers that a hop reads and writes, and the lanes that it writes.
type Hop = (u32, u32, u64);

struct Leg<L: Across> {
    hops: Vec<Hop>,
    /// For each register that is written, the permutation of all hops to it.
    permutations: Vec<L::Reg>,
}

pub(super) struct Route<L: Across> {
    to_depot: Leg<L>,
    from_depot: Leg<L>,
}

/// Room for working out routes. Its loops have no branches, and no step waits for the one before.
pub(super) struct Surveyor<L: Across> {
    /// For each lane, where its path was before the moves. Between routes, it is that lane itself.
    sources: Vec<u16>,
    /// The lanes that have moved.
    moved: Vec<u16>,
    /// For each source, its lane in the depot.
    in_depot: Vec<u16>,
    /// A [`label`] for some lanes. Between uses, all have the highest cost.
    labels: Vec<L::Reg>,
}

/// A cost that stands for the `number` of a register. As a float it is not subnormal.
#[inline(always)]
fn label<T: Element>(number: usize) -> T {
    T::from_cost_rank(1 << 30 | number as u32)
}

impl<L: Across> Surveyor<L> {
    pub fn new(l: L, parts: usize) -> Result<Self, OutOfMemory> {
        let lanes = parts * L::COUNT;
        Ok(Self {
            sources: (0..lanes as u16).collect(),
            moved: zeroed(lanes + 1)?,
            in_depot: zeroed(lanes)?,
            labels: vec![l.splat(L::Llr::HIGHEST_COST); parts],
        })
    }

    /// Makes `route` carry out `transfers`, one after another.
    #[inline(always)]
    pub fn survey(&mut self, l: L, transfers: &[Transfer], route: &mut Route<L>) {
        let sources = &mut self.sources[..];
        let moved = &mut self.moved[..];
        let mut count = 0;
        for &[from, to] in transfers {
            moved[count] = to;
            count += usize::from(sources[usize::from(to)] < MOVED);
            sources[usize::from(to)] = sources[usize::from(from)] | MOVED;
        }
        let labels = cast_slice_mut(&mut self.labels);
        for &lane in &moved[..count] {
            labels[usize::from(sources[usize::from(lane)] ^ MOVED)] = label::<L::Llr>(0);
        }
        let depot = self.gather(l, &mut route.to_depot);
        self.scatter(l, count, depot, &mut route.from_depot);
    }

    /// Makes `leg` take the lanes that have a label to the depot. Returns the registers that they fill.
    #[inline(always)]
    fn gather(&mut self, l: L, leg: &mut Leg<L>) -> usize {
        let none = l.splat(L::Llr::HIGHEST_COST);
        let permutations = cast_slice_mut(&mut leg.permutations);
        let in_depot = &mut self.in_depot[..];
        leg.hops.clear();
        let mut end = 0;
        for (part, labels) in self.labels.iter_mut().enumerate() {
            let mut start = end;
            for lane in set_bits(below(l, std::mem::replace(labels, none), none)) {
                permutations[end] = cast_slice::<_, L::Llr>(&L::UNMOVED)[lane];
                in_depot[part * L::COUNT + lane] = end as u16;
                end += 1;
            }
            while start < end {
                let count = (end - start).min(L::COUNT - start % L::COUNT);
                leg.hops.push((part as u32, (start / L::COUNT) as u32, low_bits(count) << (start % L::COUNT)));
                start += count;
            }
        }
        end.div_ceil(L::COUNT)
    }

    /// Makes `leg` fill the `count` lanes that have moved, from a `depot` of this many registers.
    #[inline(always)]
    fn scatter(&mut self, l: L, count: usize, depot: usize, leg: &mut Leg<L>) {
        let permutations = cast_slice_mut(&mut leg.permutations);
        let labels = cast_slice_mut(&mut self.labels);
        let sources = &mut self.sources[..];
        let in_depot = &self.in_depot[..];
        for &lane in &self.moved[..count] {
            let source = std::mem::replace(&mut sources[usize::from(lane)], lane) ^ MOVED;
            let from = usize::from(in_depot[usize::from(source)]);
            permutations[usize::from(lane)] = cast_slice::<_, L::Llr>(&L::UNMOVED)[from % L::COUNT];
            labels[usize::from(lane)] = label::<L::Llr>(from / L::COUNT);
        }
        leg.hops.clear();
        for (part, labels) in self.labels.iter_mut().enumerate() {
            let labels = std::mem::replace(labels, l.splat(L::Llr::HIGHEST_COST));
            let mut served = 0;
            for from in 0..depot {
                let lanes = below(l, labels, l.splat(label(from + 1))) ^ served;
                served |= lanes;
                if lanes != 0 {
                    leg.hops.push((from as u32, part as u32, lanes));
                }
            }
        }
    }
}

impl<L: Across> Route<L> {
    pub fn new(parts: usize) -> Result<Self, OutOfMemory> {
        let leg = |hops| Ok(Leg { hops: zeroed(hops)?, permutations: zeroed(parts)? });
        // A part's sources are consecutive in the depot, and a lane has only one source.
        Ok(Self { to_depot: leg(2 * parts)?, from_depot: leg(parts * parts.min(L::COUNT))? })
    }

    /// Moves the `tables` of some nodes, which have `runs` runs of `N` registers for each part. `depot` has room for as many.
    #[inline(always)]
    pub fn send<const N: usize>(&self, l: L, tables: &mut [L::Reg], runs: usize, depot: &mut [L::Reg]) {
        let depot = depot[..tables.len()].as_chunks_mut::<N>().0;
        let tables = tables.as_chunks_mut::<N>().0;
        self.to_depot.run(l, tables, depot, runs);
        self.from_depot.run(l, depot, tables, runs);
    }
}

impl<L: Across> Leg<L> {
    #[inline(always)]
    fn run<const N: usize>(&self, l: L, source: &[[L::Reg; N]], target: &mut [[L::Reg; N]], runs: usize) {
        for &(from, to, lanes) in &self.hops {
            let permutation = self.permutations[to as usize];
            let mut first = 0;
            while first < source.len() {
                for run in first..first + runs {
                    let from = &source[run + from as usize * runs];
                    let to = &mut target[run + to as usize * runs];
                    for entry in 0..N {
                        to[entry] = l.select_by_bits(lanes, to[entry], l.permute_stored([&from[entry]], permutation));
                    }
                }
                first += self.permutations.len() * runs;
            }
        }
    }
}
