//! The walk of a list through the tree of the plain polar code.
//!
//! A bough is *small* if it has at most one strip. The walk keeps the LLRs and partial sums of its present
//! small bough in registers, repeated all over the strip if they do not fill it.

use convpolar_lanes::{Across, Element};
use convpolar_paths::{Paths, Strip, strip, strip_bits};

use super::accumulators::Accumulators;
use super::outline::{Kind, Outline, Run};
use crate::arithmetic::{add_flipped, both_sums, clear, last_quarter, with_parent};

/// More than the height of any root.
const HEIGHTS: usize = 32;

pub(super) struct Walk<'a, L: Across, const R: usize, const FRAMES: bool = false> {
    lanes: L,
    paths: Paths<L, R, FRAMES>,
    accumulators: &'a mut Accumulators<'a, L, R>,
    span: usize,
    /// The height of a bough of one strip.
    small: usize,
    /// The LLRs of the boughs that are not small, and the partial sums of the finished ones.
    tables: &'a mut [Strip<L, R>],
    all_partial_sums: &'a mut [Strip<L, R>],
    saved: &'a mut Saved<Strip<L, R>>,
    /// The present bough: its height, and its LLRs and partial sums if it is small.
    height: usize,
    llrs: Strip<L, R>,
    partial_sums: Strip<L, R>,
    /// Whether the paths have moved in the present bough, and if so by what permutation.
    has_moved: bool,
    permutation: Strip<L, R>,
}

/// What is kept of each height while the walk is below it.
struct Saved<T> {
    /// The LLRs of a small bough.
    llrs: [T; 8],
    /// The partial sums of a small first child.
    partial_sums: [T; 8],
    /// Whether the paths moved in a first child, and if so by what permutation.
    has_moved: [bool; HEIGHTS],
    permutations: [T; HEIGHTS],
}

impl<L: Across, const R: usize, const FRAMES: bool> Walk<'_, L, R, FRAMES> {
    /// Decodes the channel in the second half of `tables`, and leaves the codewords in `all_partial_sums`.
    #[inline(always)]
    pub fn decode(
        l: L,
        outline: &Outline,
        span: usize,
        accumulators: &mut [Strip<L, R>],
        tables: &mut [Strip<L, R>],
        all_partial_sums: &mut [Strip<L, R>],
    ) -> Paths<L, R, FRAMES> {
        let Outline { runs, octets, list, .. } = outline;
        let zeros = [L::CLEAR; R];
        let root = runs.len().ilog2() as usize;
        let small = if FRAMES { 0 } else { (R * L::COUNT / span).ilog2() as usize };
        let mut walk = Walk {
            lanes: l,
            paths: Paths::new(l, *list, span),
            accumulators: &mut Accumulators::new(l, span, octets, accumulators),
            span,
            small,
            tables,
            all_partial_sums,
            saved: &mut Saved {
                llrs: [zeros; 8],
                partial_sums: [zeros; 8],
                has_moved: [false; HEIGHTS],
                permutations: [zeros; HEIGHTS],
            },
            height: root,
            llrs: zeros,
            partial_sums: zeros,
            has_moved: false,
            permutation: zeros,
        };
        let mut input = 0;
        loop {
            walk.decide(input, runs[input]);
            input += 1 << walk.height;
            while input >> walk.height & 1 == 0 {
                walk.finish_parent(input);
            }
            if input == runs.len() {
                return walk.paths;
            }
            walk.begin_second_child(input, root);
        }
    }

    /// The strips of a bough of the present height, which is not below that of one strip.
    #[inline(always)]
    fn strips(&self) -> usize {
        1 << (self.height - self.small)
    }

    /// Goes down from the present bough, which begins at `input`, until a bough can be decided.
    #[inline(always)]
    fn decide(&mut self, input: usize, run: Run) {
        let reach = usize::from(run.height);
        let is_charged = matches!(run.kind, Kind::Frozen | Kind::Parity);
        let at_once = if run.kind == Kind::Leading || (is_charged && !L::Llr::IS_FLOAT) { reach } else { 0 };
        self.has_moved = false;
        while self.height > at_once || (is_charged && !self.charge(input, run)) {
            self.begin_first_child();
        }
        if matches!(run.kind, Kind::Information | Kind::Feeding) {
            self.fork(input, reach);
        } else if run.kind != Kind::Parity {
            self.partial_sums = [L::CLEAR; R];
            if self.height > self.small {
                let strips = self.strips();
                clear(&mut self.all_partial_sums[input >> self.small..][..strips], self.partial_sums);
            }
        }
        if self.height == self.small {
            self.all_partial_sums[input >> self.small] = self.partial_sums;
        }
        if run.kind == Kind::Feeding {
            rare();
            if self.height < self.small {
                self.all_partial_sums[input >> self.small] = self.partial_sums;
            }
            if self.has_moved {
                self.accumulators.follow(&self.permutation);
            }
            self.accumulators.feed(input, self.height, self.small, &self.all_partial_sums[input >> self.small..]);
        }
    }

    /// Forks on `input`, which begins a bough of information inputs whose height is `reach`.
    #[inline(always)]
    fn fork(&mut self, input: usize, reach: usize) {
        let l = self.lanes;
        let permutation;
        (self.partial_sums, permutation) = self.paths.fork(&self.llrs);
        if let Some(permutation) = permutation {
            self.has_moved = true;
            self.permutation = permutation;
        } else if reach > 0 && strip_bits!(R, |part| l.zero_bits(self.llrs[part])) == 0 {
            // The first input of a bough has the least of its magnitudes, and no later one has
            // less. So the list is not pruned in the whole bough, and it takes its hard decisions.
            self.height = reach;
            if reach <= self.small {
                self.partial_sums = strip!(|part| l.hard(self.saved.llrs[reach % 8][part]));
            } else {
                let strips = self.strips();
                let partial_sums = &mut self.all_partial_sums[input >> self.small..][..strips];
                let llrs = &self.tables[strips..][..strips];
                for i in 0..strips {
                    partial_sums[i] = strip!(|part| l.hard(llrs[i][part]));
                }
            }
        }
    }

    /// What the bits 0 add to the costs in the present bough, summed over its strips.
    #[inline(always)]
    fn penalties(&self) -> Strip<L, R> {
        let mut sum = strip!(|part| self.paths.penalty(self.llrs[part]));
        if !L::Llr::IS_FLOAT && self.height > self.small {
            // The last strip is the one in registers.
            for llrs in &self.tables[self.strips()..2 * self.strips() - 1] {
                sum = strip!(|part| self.lanes.add(sum[part], self.paths.penalty(llrs[part])));
            }
        }
        sum
    }

    /// Makes the partial sums of the present bough, which is frozen and begins at `input`. Returns what they add
    /// to the costs, summed over its strips.
    #[inline(always)]
    fn encode_parities(&mut self, input: usize) -> Strip<L, R> {
        rare();
        let l = self.lanes;
        let strips = 1 << self.height.saturating_sub(self.small);
        let partial_sums = &mut self.all_partial_sums[input >> self.small..][..strips];
        clear(partial_sums, [L::CLEAR; R]);
        self.accumulators.encode(input, self.height, self.small, partial_sums);
        // The last strip is the one in registers.
        self.partial_sums = partial_sums[strips - 1];
        let mut sum = strip!(|part| self.paths.penalty(l.negate(self.partial_sums[part], self.llrs[part])));
        for (number, flags) in partial_sums[..strips - 1].iter().enumerate() {
            let llrs = self.tables[strips + number];
            sum = strip!(|part| l.add(sum[part], self.paths.penalty(l.negate(flags[part], llrs[part]))));
        }
        sum
    }

    /// Charges the paths for the present bough, which is frozen, unless it must go child by child.
    #[inline(always)]
    fn charge(&mut self, input: usize, run: Run) -> bool {
        let l = self.lanes;
        let mut penalties = if run.kind == Kind::Parity { self.encode_parities(input) } else { self.penalties() };
        if !L::Llr::IS_FLOAT && self.height > 0 {
            for height in 0..self.height.min(self.small) {
                penalties[0] = l.add(penalties[0], l.swap(penalties[0], self.span << height));
            }
            if !self.paths.can_charge_at_once(&penalties) {
                return false;
            }
        }
        self.paths.charge(&penalties, run.precedes_fork && self.height == usize::from(run.height));
        true
    }

    #[inline(always)]
    fn begin_first_child(&mut self) {
        let l = self.lanes;
        self.height -= 1;
        if self.height < self.small {
            self.saved.llrs[(self.height + 1) % 8] = self.llrs;
            self.llrs[0] = l.llr_check(self.llrs[0], l.swap(self.llrs[0], self.span << self.height));
            return;
        }
        let strips = self.strips();
        let (own, [first, second]) = with_parent(self.tables, &[], strips);
        for i in 0..strips {
            self.llrs = strip!(|part| l.llr_check(first[i][part], second[i][part]));
            own[i] = self.llrs;
        }
    }

    /// Goes from a finished first child to the second, which begins at `input`.
    #[inline(always)]
    fn begin_second_child(&mut self, input: usize, root: usize) {
        let l = self.lanes;
        let paths = &self.paths;
        let permutation = &self.permutation;
        let has_moved = self.has_moved;
        self.saved.has_moved[self.height % HEIGHTS] = has_moved;
        self.saved.permutations[self.height % HEIGHTS] = *permutation;
        if self.height < self.small {
            self.saved.partial_sums[self.height % 8] = self.partial_sums;
            let [mut if_clear, mut if_set] =
                both_sums(l, self.saved.llrs[(self.height + 1) % 8][0], self.span << self.height);
            if has_moved {
                if_clear = paths.permute(&[if_clear; R], permutation)[0];
                if_set = paths.permute(&[if_set; R], permutation)[0];
            }
            self.llrs[0] = l.select_by_flags(self.partial_sums[0], if_clear, if_set);
            return;
        }
        let strips = self.strips();
        if input == 3 << (root - 2) {
            for i in 0..strips {
                let mut half = [self.all_partial_sums[i], self.all_partial_sums[i + strips]];
                let third = self.all_partial_sums[i + 2 * strips];
                if has_moved {
                    half = [paths.permute(&half[0], permutation), paths.permute(&half[1], permutation)];
                }
                // All paths have the same channel, so any register of a strip will do.
                let channel = &self.tables[4 * strips + i..];
                let channel = [channel[0][0], channel[strips][0], channel[2 * strips][0], channel[3 * strips][0]];
                self.llrs = strip!(|part| last_quarter(l, channel, [half[0][part], half[1][part]], third[part]));
                self.tables[strips + i] = self.llrs;
            }
            return;
        }
        let partial_sums = &self.all_partial_sums[(input >> self.small) - strips..][..strips];
        let (own, [first, second]) = with_parent(self.tables, &[], strips);
        // Moving the paths does not change the channel.
        let has_moved = has_moved && self.height + 1 < root;
        for i in 0..strips {
            let [first, second] = match has_moved {
                true => [paths.permute(&first[i], permutation), paths.permute(&second[i], permutation)],
                false => [first[i], second[i]],
            };
            self.llrs = strip!(|part| add_flipped(l, partial_sums[i][part], first[part], second[part]));
            own[i] = self.llrs;
        }
    }

    /// Goes from a finished second child, which stops at `end`, to its parent.
    #[inline(always)]
    fn finish_parent(&mut self, end: usize) {
        let l = self.lanes;
        let paths = &self.paths;
        let permutation = &self.permutation;
        if self.height < self.small {
            let mut first = self.saved.partial_sums[self.height % 8];
            if self.has_moved {
                first = paths.permute(&first, permutation);
            }
            self.partial_sums[0] =
                l.xor(self.partial_sums[0], l.and(first[0], l.first_of_pairs(self.span << self.height)));
            if self.height + 1 == self.small {
                self.all_partial_sums[(end >> self.small) - 1] = self.partial_sums;
            }
        } else {
            let strips = self.strips();
            let (first, second) =
                self.all_partial_sums[(end >> self.small) - 2 * strips..][..2 * strips].split_at_mut(strips);
            for i in 0..strips {
                let moved = if self.has_moved { paths.permute(&first[i], permutation) } else { first[i] };
                first[i] = strip!(|part| l.xor(moved[part], second[i][part]));
            }
        }
        if self.saved.has_moved[self.height % HEIGHTS] {
            let earlier = &self.saved.permutations[self.height % HEIGHTS];
            self.permutation = if self.has_moved { paths.permute(earlier, permutation) } else { *earlier };
            self.has_moved = true;
        }
        self.height += 1;
    }
}

/// Tells the compiler to give its registers to the other branches, which codes without parity inputs take.
#[cold]
#[inline(always)]
fn rare() {}
