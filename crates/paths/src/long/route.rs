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
use convpolar_lanes::{Across, OutOfMemory, set_bits, zeroed};

/// The move of one path: the lane that it is copied from, and the lane that it takes.
pub(super) type Transfer = [u16; 2];

/// The registers that a hop reads and writes, the lanes that it writes, and its permutation.
type Hop<R> = (u32, u32, u64, R);

pub(super) struct Route<L: Across> {
    parts: usize,
    to_depot: Vec<Hop<L::Reg>>,
    from_depot: Vec<Hop<L::Reg>>,
}

/// Room for working out routes.
pub(super) struct Surveyor {
    /// For each lane, where its path was before the moves. Between routes, it is that lane itself.
    sources: Vec<u16>,
    /// A bit for each lane that has moved, and for each that is a source. Between routes, there are none.
    moved: Vec<u64>,
    copied: Vec<u64>,
    /// For each source, its lane in the depot.
    in_depot: Vec<u16>,
    /// For each register of the depot, the latest hop from it.
    latest: Vec<u32>,
}

impl Surveyor {
    pub fn new(lanes: usize, parts: usize) -> Result<Self, OutOfMemory> {
        Ok(Self {
            sources: (0..lanes as u16).collect(),
            moved: zeroed(lanes.div_ceil(64))?,
            copied: zeroed(lanes.div_ceil(64))?,
            in_depot: zeroed(lanes)?,
            latest: zeroed(parts)?,
        })
    }

    /// Makes `route` carry out `transfers`, one after another.
    #[inline(always)]
    pub fn survey<L: Across>(&mut self, transfers: &[Transfer], route: &mut Route<L>) {
        let Self { sources, moved, copied, in_depot, latest } = self;
        for &[from, to] in transfers {
            sources[usize::from(to)] = sources[usize::from(from)];
            moved[usize::from(to) / 64] |= 1 << (to % 64);
        }
        for (word, &lanes) in moved.iter().enumerate() {
            for bit in set_bits(lanes) {
                let source = sources[64 * word + bit];
                copied[usize::from(source) / 64] |= 1 << (source % 64);
            }
        }

        route.to_depot.clear();
        let mut count = 0;
        for (word, lanes) in copied.iter_mut().enumerate() {
            for bit in set_bits(std::mem::take(lanes)) {
                let last = route.to_depot.len().wrapping_sub(1);
                add_lane::<L>(&mut route.to_depot, last, 64 * word + bit, count);
                in_depot[64 * word + bit] = count as u16;
                count += 1;
            }
        }

        route.from_depot.clear();
        for (word, lanes) in moved.iter_mut().enumerate() {
            for bit in set_bits(std::mem::take(lanes)) {
                let lane = 64 * word + bit;
                let source = std::mem::replace(&mut sources[lane], lane as u16);
                let from = usize::from(in_depot[usize::from(source)]);
                let hop = &mut latest[from / L::COUNT];
                *hop = add_lane::<L>(&mut route.from_depot, *hop as usize, from, lane) as u32;
            }
        }
    }
}

/// Has one of `hops` copy lane `from` to lane `to`: number `likely` if that joins their registers, or
/// else a new one. Returns its number.
#[inline(always)]
fn add_lane<L: Across>(hops: &mut Vec<Hop<L::Reg>>, likely: usize, from: usize, to: usize) -> usize {
    let registers = ((from / L::COUNT) as u32, (to / L::COUNT) as u32);
    let mut number = likely;
    if hops.get(likely).is_none_or(|hop| (hop.0, hop.1) != registers) {
        number = hops.len();
        hops.push((registers.0, registers.1, 0, L::CLEAR));
    }
    let (_, _, lanes, permutation) = &mut hops[number];
    *lanes |= 1 << (to % L::COUNT);
    let unmoved: &[L::Reg] = &L::UNMOVED;
    cast_slice_mut::<_, L::Llr>(std::slice::from_mut(permutation))[to % L::COUNT] =
        cast_slice(unmoved)[from % L::COUNT];
    number
}

impl<L: Across> Route<L> {
    pub fn new(parts: usize) -> Result<Self, OutOfMemory> {
        // A part's sources are consecutive in the depot, and a lane has only one source.
        Ok(Self { parts, to_depot: zeroed(2 * parts)?, from_depot: zeroed(parts * parts.min(L::COUNT))? })
    }

    /// Moves the `tables` of some nodes, which have `runs` runs of `N` registers for each part. `depot` has room for as many.
    #[inline(always)]
    pub fn send<const N: usize>(&self, l: L, tables: &mut [L::Reg], runs: usize, depot: &mut [L::Reg]) {
        let depot = depot[..tables.len()].as_chunks_mut::<N>().0;
        let tables = tables.as_chunks_mut::<N>().0;
        self.leg(l, &self.to_depot, tables, depot, runs);
        self.leg(l, &self.from_depot, depot, tables, runs);
    }

    #[inline(always)]
    fn leg<const N: usize>(
        &self,
        l: L,
        hops: &[Hop<L::Reg>],
        source: &[[L::Reg; N]],
        target: &mut [[L::Reg; N]],
        runs: usize,
    ) {
        for &(from, to, lanes, permutation) in hops {
            let mut first = 0;
            while first < source.len() {
                for run in first..first + runs {
                    let from = &source[run + from as usize * runs];
                    let to = &mut target[run + to as usize * runs];
                    for entry in 0..N {
                        to[entry] = l.select_by_bits(lanes, to[entry], l.permute_stored([&from[entry]], permutation));
                    }
                }
                first += self.parts * runs;
            }
        }
    }
}
