//! Pruning in registers: the cut-off by a sorting network, and the [survivors](crate::survivors) as one
//! permutation.

use convpolar_lanes::{Across, low_bits, set_bits};

use crate::strip::{Strip, every, select_in_part};
use crate::survivors::{Fields, Sides};

/// How paths move when a list is pruned.
pub(super) struct Move<L: Across, const R: usize> {
    pub permutation: Strip<L, R>,
    /// The lanes that copies take.
    pub taken: u64,
}

pub(super) struct Pruning<L, const R: usize, const FRAMES: bool> {
    pub lanes: L,
    pub fields: Fields<FRAMES>,
}

impl<L: Across, const R: usize, const FRAMES: bool> Pruning<L, R, FRAMES> {
    /// `lanes`, and the same of every repetition.
    #[inline(always)]
    fn repeated(&self, lanes: u64) -> u64 {
        if FRAMES { lanes } else { lanes * every(self.fields.span) }
    }

    /// Whether no frame has two `candidates`.
    #[inline(always)]
    pub fn has_one_at_most(&self, candidates: u64) -> bool {
        self.fields.first(candidates) == candidates
    }

    /// Lets each frame's one candidate, if it has one, take the first lane of its `worst` paths.
    #[inline(always)]
    pub fn replace_worst(&self, worst: u64, candidates: u64) -> Move<L, R> {
        let active = if FRAMES { self.fields.any(candidates) } else { !0 };
        let to = self.fields.first(worst) & active;
        Move { permutation: self.with_turn(strip!(|part| L::UNMOVED[part]), candidates, to), taken: self.repeated(to) }
    }

    /// Gives each copy that enters the lane of a path of its frame that leaves.
    #[inline(always)]
    pub fn pair(&self, Sides { mut leaving, mut entering }: Sides) -> Move<L, R> {
        let l = self.lanes;
        let mut permutation = strip!(|part| L::UNMOVED[part]);
        let span = self.fields.span;
        // With few frames, their turns are counted out. With many, there are few turns.
        if const { R == 1 && L::PAIRS_LANES } && (!FRAMES || 4 * span >= L::COUNT) {
            let mut to = [0; 2];
            let mut from = [0; 2];
            for frame in 0..if FRAMES { L::COUNT >> span.trailing_zeros() } else { 1 } {
                let lanes = if FRAMES { low_bits(span) << (frame * span) } else { !0 };
                leaving.within(lanes).add_rounds(l, entering.within(lanes), &mut to);
                entering.within(lanes).add_rounds(l, leaving.within(lanes), &mut from);
            }
            for round in 0..2 {
                permutation[0] = l.pair_lanes(permutation[0], self.repeated(from[round]), self.repeated(to[round]));
            }
            return Move { permutation, taken: self.repeated(to[0] | to[1]) };
        }
        let mut taken = 0;
        while leaving.must | entering.must != 0 {
            let active = if FRAMES { self.fields.any(leaving.must | entering.must) } else { !0 };
            let to = leaving.take(self.fields, active);
            permutation = self.with_turn(permutation, entering.take(self.fields, active), to);
            taken |= to;
        }
        Move { permutation, taken: self.repeated(taken) }
    }

    /// Changes `permutation` so that the lane of each frame in `to` is copied from its lane in `from`.
    #[inline(always)]
    fn with_turn(&self, mut permutation: Strip<L, R>, from: u64, to: u64) -> Strip<L, R> {
        if const { !FRAMES } {
            return self.with_copies(
                permutation,
                self.repeated(to),
                (from.trailing_zeros() ^ to.trailing_zeros()) as usize,
            );
        } else if const { L::PAIRS_LANES } {
            return [self.lanes.pair_lanes(permutation[0], from, to); R];
        }
        for (lane, source) in set_bits(to).zip(set_bits(from)) {
            permutation = self.with_copies(permutation, 1 << lane, lane ^ source);
        }
        permutation
    }

    /// Changes `permutation` so that each lane `i` of `lanes` is copied from `i ^ distance`.
    #[inline(always)]
    fn with_copies(&self, permutation: Strip<L, R>, lanes: u64, distance: usize) -> Strip<L, R> {
        let l = self.lanes;
        let bytes = l.bytes((distance * size_of::<L::Llr>()) as u8);
        strip!(|part| select_in_part(l, lanes, part, permutation[part], l.xor(L::UNMOVED[part], bytes)))
    }

    /// The `span` least costs of each frame among both strips. With one sorted up and the other down, those
    /// are the minima of the two.
    #[inline(always)]
    pub fn least_of_both(&self, mut paths: Strip<L, R>, mut copies: Strip<L, R>) -> Strip<L, R> {
        let l = self.lanes;
        // A bitonic sort. Each exchange waits for the one before, so counting them costs no time.
        let mut run = 2;
        while run <= self.fields.span {
            let rising = strip!(|part| first_of_pairs(l, part, run));
            let mut distance = run / 2;
            while distance > 0 {
                let upper = strip!(|part| l.xor(first_of_pairs(l, part, distance), rising[part]));
                let [lesser, greater] = exchange(l, paths, distance);
                paths = strip!(|part| l.select_by_flags(upper[part], lesser[part], greater[part]));
                let [lesser, greater] = exchange(l, copies, distance);
                copies = strip!(|part| l.select_by_flags(upper[part], greater[part], lesser[part]));
                distance /= 2;
            }
            run *= 2;
        }
        strip!(|part| l.min(paths[part], copies[part]))
    }
}

/// For each lane, the lower and the higher of its cost and that of the lane at `distance`.
#[inline(always)]
fn exchange<L: Across, const R: usize>(l: L, strip: Strip<L, R>, distance: usize) -> [Strip<L, R>; 2] {
    let other = if const { R == 1 } || distance < L::COUNT {
        strip!(|part| l.swap(strip[part], distance))
    } else if const { R == 2 } || distance == L::COUNT {
        strip!(|part| strip[part ^ 1])
    } else {
        strip!(|part| strip[part ^ 2])
    };
    [strip!(|part| l.min(strip[part], other[part])), strip!(|part| l.max(strip[part], other[part]))]
}

/// Register `part` of the flags for the lanes `i` of a strip that are below `i ^ distance`.
#[inline(always)]
fn first_of_pairs<L: Across>(l: L, part: usize, distance: usize) -> L::Reg {
    if (part * L::COUNT) & distance == 0 { l.first_of_pairs(distance) } else { L::CLEAR }
}
