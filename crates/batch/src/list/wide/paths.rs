//! The paths of a batch: their costs, and how they fork and move between lanes.
//!
//! At a fork, each path stays in its lane with its better bit. Where its other bit costs less than
//! some path of the same frame, a copy with that bit takes the worse path's lane.

use std::cell::Cell;

use bytemuck::Zeroable;
use convpolar_lanes::bits::low_bits;
use convpolar_lanes::{Element, Isa, Lanes, OutOfMemory, Sources, zeroed};

use crate::algebra::{Algebra, Lane, Reg, Word};
use crate::list::shuffle::{MAX_PARTS, PerLane, Shuffle, UNMOVED, compose, less, mask_of, read_bits, write_bits};
use crate::list::threshold::{Networks, PathLanes};
use crate::program::Program;

pub(super) struct Paths<A: Algebra> {
    algebra: A,
    holds_llrs: bool,
    pub layout: PathLanes,
    networks: Networks<A::Lanes>,
    /// How many paths each frame has so far. They are in its first lanes.
    alive: usize,
    /// Each path's cost above the best of its frame; the highest cost in lanes without a path.
    costs: PerLane<A::Lanes>,
    /// For each tracker, how the paths have moved since it was started, if they have.
    trackers: Vec<Option<Sources>>,
    /// For each fork so far, the bit of each lane; and the forks where paths moved, with the moves.
    bits: Vec<u64>,
    moves: Vec<(usize, Sources)>,
}

impl<A: Algebra> Paths<A> {
    pub fn new(program: &Program<A>) -> Result<Self, OutOfMemory> {
        let (algebra, listing) = (program.algebra, &program.listing);
        let layout = PathLanes::new::<A::Lanes>(program.list);
        Ok(Self {
            algebra,
            holds_llrs: listing.holds_llrs,
            layout,
            networks: Networks::new(algebra.lanes(), layout),
            alive: 1,
            costs: [algebra.lanes().zero(); MAX_PARTS],
            trackers: vec![None; listing.trackers],
            bits: zeroed(listing.forks)?,
            moves: zeroed(listing.forks)?,
        })
    }

    pub fn restart(&mut self) {
        self.alive = 1;
        self.bits.clear();
        self.moves.clear();
        for (lane, cost) in bytemuck::cast_slice_mut(&mut self.costs).iter_mut().enumerate() {
            *cost = if lane % self.layout.span == 0 { Lane::<A>::zeroed() } else { Lane::<A>::HIGHEST_COST };
        }
    }

    /// Stores costs relative to the best path of each frame, so that integers do not run out.
    #[inline(always)]
    fn set_costs(&mut self, costs: PerLane<A::Lanes>, parts: usize) {
        let lanes = self.algebra.lanes();
        let least = self.networks.least(self.alive_only(costs, parts), parts);
        let (mut relative, highest) = (costs, lanes.splat(Lane::<A>::HIGHEST_COST));
        for part in 0..parts {
            // A cost that has saturated may be any amount higher, so it stays, unless all have.
            let if_saturated = lanes.select(lanes.less(least[part], highest), least[part], lanes.zero());
            relative[part] =
                lanes.sub(costs[part], lanes.select(lanes.less(costs[part], highest), if_saturated, least[part]));
        }
        let relative = self.alive_only(relative, parts);
        self.costs[..parts].copy_from_slice(&relative[..parts]);
    }

    #[inline(always)]
    fn alive_only(&self, mut costs: PerLane<A::Lanes>, parts: usize) -> PerLane<A::Lanes> {
        let (lanes, alive) = (self.algebra.lanes(), self.layout.first_lanes(self.alive));
        if self.alive < self.layout.span {
            for (part, cost) in costs[..parts].iter_mut().enumerate() {
                *cost = lanes.select(mask_of(lanes, alive, part), lanes.splat(Lane::<A>::HIGHEST_COST), *cost);
            }
        }
        costs
    }

    /// What 0 and 1 add to the cost of each path of register `part`, from the root's tables.
    #[inline(always)]
    fn penalties(&self, root: &[Reg<A>], part: usize) -> [Reg<A>; 2] {
        let lanes = self.algebra.lanes();
        if self.holds_llrs {
            return lanes.costs(root[part]);
        }
        let (zero, one) = (root[2 * part], root[2 * part + 1]);
        let either = self.algebra.plus(zero, one);
        [lanes.sub(zero, either), lanes.sub(one, either)]
    }

    /// The highest cost for going against a saturated LLR. Otherwise that path's LLRs would later
    /// cancel to 0, so that it paid nothing for frozen inputs and crowded out better paths.
    #[inline(always)]
    fn unless_sure(&self, penalty: Reg<A>) -> Reg<A> {
        let lanes = self.algebra.lanes();
        let is_unsure = lanes.less(penalty, lanes.splat(Lane::<A>::SURE));
        if Lane::<A>::IS_FLOAT {
            penalty
        } else {
            lanes.select(is_unsure, lanes.splat(Lane::<A>::HIGHEST_COST), penalty)
        }
    }

    #[inline(always)]
    pub fn penalise(&mut self, root: &[Reg<A>], parity: Option<&[Cell<Word<A>>]>, parts: usize) {
        let lanes = self.algebra.lanes();
        let mut costs = [lanes.zero(); MAX_PARTS];
        for (part, cost) in costs[..parts].iter_mut().enumerate() {
            let [zero, one] = self.penalties(root, part);
            let penalty = match parity {
                Some(row) => lanes.select(lanes.mask(row[part].get()), zero, one),
                None => zero,
            };
            *cost = lanes.add(self.costs[part], penalty);
        }
        self.set_costs(costs, parts);
    }

    #[inline(always)]
    pub fn fork(&mut self, root: &[Reg<A>], row: &[Cell<Word<A>>], tracker: Option<u16>) {
        let (lanes, parts) = (self.algebra.lanes(), row.len());
        let [mut better, mut worse] = [[lanes.zero(); MAX_PARTS]; 2];
        let mut bits = 0;
        for part in 0..parts {
            let [zero, one] = self.penalties(root, part);
            bits |= lanes.word(lanes.less(one, zero)).into() << (part * A::Lanes::COUNT);
            better[part] = lanes.add(self.costs[part], lanes.min(zero, one));
            worse[part] = lanes.add(self.costs[part], self.unless_sure(lanes.max(zero, one)));
        }
        if let Some(tracker) = tracker {
            self.trackers[usize::from(tracker)] = None;
        }
        let alive = self.layout.first_lanes(self.alive);
        let is_full = self.alive == self.layout.list;
        if !is_full || less(lanes, &worse, &self.networks.most(better, alive, parts), parts) & alive != 0 {
            let (sources, taken) = self.contest(&better, &worse, parts);
            let shuffle = Shuffle::new(lanes, &sources, parts);
            for (part, cost) in better[..parts].iter_mut().enumerate() {
                *cost = lanes.select(mask_of(lanes, taken, part), *cost, shuffle.part(lanes, &worse[..parts], part));
            }
            bits = lanes.gather_bits(bits, &sources) ^ taken;
            for tracker in &mut self.trackers {
                *tracker = Some(match tracker {
                    Some(earlier) => compose(lanes, earlier, &sources),
                    None => sources,
                });
            }
            self.moves.push((self.bits.len(), sources));
            self.alive = self.layout.list.min(2 * self.alive);
        }
        // Under max-log the better bit is free, so the best path of a full list still costs 0.
        if A::IS_MAX_LOG && is_full {
            self.costs[..parts].copy_from_slice(&better[..parts]);
        } else {
            self.set_costs(better, parts);
        }
        write_bits::<A::Lanes>(row, bits);
        self.bits.push(bits);
    }

    /// Picks the paths that survive. Returns each lane's source, and the lanes that copies take.
    #[inline(always)]
    fn contest(&self, better: &PerLane<A::Lanes>, worse: &PerLane<A::Lanes>, parts: usize) -> (Sources, u64) {
        let (lanes, layout) = (self.algebra.lanes(), &self.layout);
        let alive = layout.first_lanes(self.alive);
        let cut_off = self.networks.cut_off([*better, *worse], parts);
        let empty = layout.first_lanes(layout.list.min(2 * self.alive)) & !alive;
        // Those strictly on the wrong side of the cut-off must change; those at it fill the count.
        let mut leaving = less(lanes, &cut_off, better, parts) & alive | empty;
        let mut entering = less(lanes, worse, &cut_off, parts) & alive;
        let mut may_leave = !less(lanes, better, &cut_off, parts) & alive & !leaving;
        let mut may_enter = !less(lanes, &cut_off, worse, parts) & alive & !entering;
        let (mut sources, mut taken) = (UNMOVED, 0);
        while leaving | entering != 0 {
            let frame = low_bits(layout.span) << ((leaving | entering).trailing_zeros() as usize & !(layout.span - 1));
            let first =
                |must: u64, may: u64| (if must & frame != 0 { must } else { may } & frame).trailing_zeros() % 64;
            let (lane, source) = (first(leaving, may_leave), first(entering, may_enter));
            (leaving, may_leave) = (leaving & !(1 << lane), may_leave & !(1 << lane));
            (entering, may_enter) = (entering & !(1 << source), may_enter & !(1 << source));
            sources[lane as usize] = source as u8;
            taken |= 1 << lane;
        }
        (sources, taken)
    }

    #[inline(always)]
    pub fn align_tables(&self, tracker: u16, tables: &mut [Reg<A>], nodes: usize, entries: usize, parts: usize) {
        let Some(sources) = &self.trackers[usize::from(tracker)] else { return };
        let (lanes, entries) = (self.algebra.lanes(), if self.holds_llrs { 1 } else { entries });
        let (shuffle, tables) = (Shuffle::new(lanes, sources, parts), &mut tables[..nodes * entries]);
        if parts == 1 {
            for reg in tables {
                *reg = shuffle.part(lanes, &[*reg], 0);
            }
            return;
        }
        let mut before = [lanes.zero(); MAX_PARTS];
        for node in tables.chunks_exact_mut(parts * entries) {
            for entry in 0..entries {
                for part in 0..parts {
                    before[part] = node[part * entries + entry];
                }
                for part in 0..parts {
                    node[part * entries + entry] = shuffle.part(lanes, &before[..parts], part);
                }
            }
        }
    }

    #[inline(always)]
    pub fn align_row(&self, tracker: u16, row: &[Cell<Word<A>>], parts: usize) {
        let Some(sources) = &self.trackers[usize::from(tracker)] else { return };
        for node in row.chunks_exact(parts) {
            write_bits::<A::Lanes>(node, self.algebra.lanes().gather_bits(read_bits::<A::Lanes>(node), sources));
        }
    }

    /// Follows the surviving paths back through the forks, and writes their information inputs.
    #[inline(always)]
    pub fn read_back(&self, block: &mut [u64]) {
        let lanes = self.algebra.lanes();
        let (mut ancestors, mut moves) = (UNMOVED, self.moves.iter().rev().peekable());
        for (fork, (word, &bits)) in block.iter_mut().zip(&self.bits).enumerate().rev() {
            *word = lanes.gather_bits(bits, &ancestors);
            if let Some((_, sources)) = moves.next_if(|(moved_at, _)| *moved_at == fork) {
                ancestors = compose(lanes, sources, &ancestors);
            }
        }
    }

    /// The cost in each lane, and how many lanes of each frame have a path.
    pub fn costs(&self) -> (&[Lane<A>], usize) {
        (bytemuck::cast_slice(&self.costs), self.alive)
    }
}
