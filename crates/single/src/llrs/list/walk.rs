//! The walk of a list through the tree of the plain polar code.
//!
//! A node is *small* if it has at most one row. The walk keeps the LLRs and flags of its present
//! small node in registers, repeated all over the row if they do not fill it.

use convpolar_lanes::{Across, Element};

use super::accumulators::Accumulators;
use super::runs::{Kind, Run};
use crate::llrs::paths::Paths;
use crate::llrs::row::{Row, add_flipped, both_sums, clear, last_quarter, row, row_bits};

/// More than the height of any root.
const HEIGHTS: usize = 32;

pub(super) struct Walk<'a, L: Across, const R: usize, const FRAMES: bool = false> {
    lanes: L,
    paths: Paths<L, R, FRAMES>,
    accumulators: Accumulators<'a, L, R>,
    span: usize,
    /// The height of a node of one row.
    small: usize,
    /// The LLRs of the nodes that are not small, and the flags of the finished ones.
    tables: &'a mut [Row<L, R>],
    all_flags: &'a mut [Row<L, R>],
    saved: &'a mut Saved<Row<L, R>>,
    /// The present node: its height, and its LLRs and flags if it is small.
    height: usize,
    llrs: Row<L, R>,
    flags: Row<L, R>,
    /// Whether the paths have moved in the present node, and if so by what order.
    has_moved: bool,
    order: Row<L, R>,
}

/// What is kept of each height while the walk is below it.
struct Saved<T> {
    /// The LLRs of a small node.
    llrs: [T; 8],
    /// The flags of a small first child.
    flags: [T; 8],
    /// Whether the paths moved in a first child, and if so by what order.
    has_moved: [bool; HEIGHTS],
    orders: [T; HEIGHTS],
}

impl<L: Across, const R: usize, const FRAMES: bool> Walk<'_, L, R, FRAMES> {
    /// Decodes the channel in the second half of `tables`, and leaves the codewords in `all_flags`.
    #[inline(always)]
    pub fn decode(
        l: L,
        runs: &[Run],
        accumulators: Accumulators<'_, L, R>,
        list: usize,
        span: usize,
        tables: &mut [Row<L, R>],
        all_flags: &mut [Row<L, R>],
    ) -> Paths<L, R, FRAMES> {
        let (zeros, root) = ([L::CLEAR; R], runs.len().ilog2() as usize);
        let small = if FRAMES { 0 } else { (R * L::COUNT / span).ilog2() as usize };
        let mut walk = Walk {
            lanes: l,
            paths: Paths::new(l, list, span),
            accumulators,
            span,
            small,
            tables,
            all_flags,
            saved: &mut Saved {
                llrs: [zeros; 8],
                flags: [zeros; 8],
                has_moved: [false; HEIGHTS],
                orders: [zeros; HEIGHTS],
            },
            height: root,
            llrs: zeros,
            flags: zeros,
            has_moved: false,
            order: zeros,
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

    /// The rows of a node of the present height, which is not below that of one row.
    #[inline(always)]
    fn rows(&self) -> usize {
        1 << (self.height - self.small)
    }

    /// Goes down from the present node, which begins at `input`, until a node can be decided.
    #[inline(always)]
    fn decide(&mut self, input: usize, run: Run) {
        let (l, reach) = (self.lanes, usize::from(run.height));
        let at_once = match run.kind {
            Kind::Leading => reach,
            Kind::Frozen if !L::Llr::IS_FLOAT => reach,
            _ => 0,
        };
        self.has_moved = false;
        loop {
            if self.height <= at_once
                && (run.kind != Kind::Frozen || self.charge(run.precedes_fork && self.height == reach))
            {
                break;
            }
            self.begin_first_child();
        }
        self.flags = [L::CLEAR; R];
        if matches!(run.kind, Kind::Information | Kind::Feeding) {
            let order;
            (self.flags, order) = self.paths.fork(&self.llrs);
            if let Some(order) = order {
                (self.has_moved, self.order) = (true, order);
            } else if reach > 0 && row_bits!(R, |part| l.zero_bits(self.llrs[part])) == 0 {
                // The first input of a node has the least of its magnitudes, and no later one has
                // less. So there is no contest in the whole node, and it takes its hard decisions.
                self.height = reach;
                if reach <= self.small {
                    self.flags = row!(|part| l.hard(self.saved.llrs[reach % 8][part]));
                } else {
                    let rows = self.rows();
                    let (flags, llrs) =
                        (&mut self.all_flags[input >> self.small..][..rows], &self.tables[rows..][..rows]);
                    for i in 0..rows {
                        flags[i] = row!(|part| l.hard(llrs[i][part]));
                    }
                }
            }
            if run.kind == Kind::Feeding {
                if self.has_moved {
                    self.accumulators.follow(&self.paths, &self.order);
                }
                let sum = self.accumulators.take(input);
                self.accumulators.feed(l, input, row!(|part| l.xor(self.flags[part], sum[part])));
            }
        } else if run.kind == Kind::Parity {
            self.flags = self.accumulators.take(input);
            let penalties = row!(|part| {
                let llrs = self.llrs[part];
                l.choose(self.flags[part], self.paths.penalty(llrs), l.llr_max(llrs, L::CLEAR))
            });
            self.paths.charge(&penalties, run.precedes_fork);
            self.accumulators.feed(l, input, self.flags);
        } else if self.height > self.small {
            let rows = self.rows();
            clear(&mut self.all_flags[input >> self.small..][..rows], self.flags);
        }
        if self.height == self.small {
            self.all_flags[input >> self.small] = self.flags;
        }
    }

    /// Charges the paths for the present node, which is frozen, unless it must go child by child.
    #[inline(always)]
    fn charge(&mut self, precedes_fork: bool) -> bool {
        let l = self.lanes;
        let mut sum = row!(|part| self.paths.penalty(self.llrs[part]));
        if !L::Llr::IS_FLOAT && self.height > 0 {
            if self.height > self.small {
                // The last row is the one in registers.
                for llrs in &self.tables[self.rows()..2 * self.rows() - 1] {
                    sum = row!(|part| l.add(sum[part], self.paths.penalty(llrs[part])));
                }
            }
            for height in 0..self.height.min(self.small) {
                sum[0] = l.add(sum[0], l.swap(sum[0], self.span << height));
            }
            if !self.paths.can_charge_at_once(&sum) {
                return false;
            }
        }
        self.paths.charge(&sum, precedes_fork);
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
        let rows = self.rows();
        let (own, first, second) = with_parent(self.tables, rows);
        for i in 0..rows {
            self.llrs = row!(|part| l.llr_check(first[i][part], second[i][part]));
            own[i] = self.llrs;
        }
    }

    /// Goes from a finished first child to the second, which begins at `input`.
    #[inline(always)]
    fn begin_second_child(&mut self, input: usize, root: usize) {
        let (l, paths, order, has_moved) = (self.lanes, &self.paths, &self.order, self.has_moved);
        self.saved.has_moved[self.height % HEIGHTS] = has_moved;
        self.saved.orders[self.height % HEIGHTS] = *order;
        if self.height < self.small {
            self.saved.flags[self.height % 8] = self.flags;
            let [mut if_clear, mut if_set] =
                both_sums(l, self.saved.llrs[(self.height + 1) % 8][0], self.span << self.height);
            if has_moved {
                (if_clear, if_set) = (paths.permute(&[if_clear; R], order)[0], paths.permute(&[if_set; R], order)[0]);
            }
            self.llrs[0] = l.choose(self.flags[0], if_clear, if_set);
            return;
        }
        let rows = self.rows();
        if input == 3 << (root - 2) {
            for i in 0..rows {
                let (mut half, third) = ([self.all_flags[i], self.all_flags[i + rows]], self.all_flags[i + 2 * rows]);
                if has_moved {
                    half = [paths.permute(&half[0], order), paths.permute(&half[1], order)];
                }
                // All paths have the same channel, so any register of a row will do.
                let channel = &self.tables[4 * rows + i..];
                let channel = [channel[0][0], channel[rows][0], channel[2 * rows][0], channel[3 * rows][0]];
                self.llrs = row!(|part| last_quarter(l, channel, [half[0][part], half[1][part]], third[part]));
                self.tables[rows + i] = self.llrs;
            }
            return;
        }
        let flags = &self.all_flags[(input >> self.small) - rows..][..rows];
        let (own, first, second) = with_parent(self.tables, rows);
        // Moving the paths does not change the channel.
        let has_moved = has_moved && self.height + 1 < root;
        for i in 0..rows {
            let (mut first, mut second) = (first[i], second[i]);
            if has_moved {
                (first, second) = (paths.permute(&first, order), paths.permute(&second, order));
            }
            self.llrs = row!(|part| add_flipped(l, flags[i][part], first[part], second[part]));
            own[i] = self.llrs;
        }
    }

    /// Goes from a finished second child, which stops at `end`, to its parent.
    #[inline(always)]
    fn finish_parent(&mut self, end: usize) {
        let (l, paths, order) = (self.lanes, &self.paths, &self.order);
        if self.height < self.small {
            let mut first = self.saved.flags[self.height % 8];
            if self.has_moved {
                first = paths.permute(&first, order);
            }
            self.flags[0] = l.xor(self.flags[0], l.and(first[0], l.lower(self.span << self.height)));
            if self.height + 1 == self.small {
                self.all_flags[(end >> self.small) - 1] = self.flags;
            }
        } else {
            let rows = self.rows();
            let (first, second) = self.all_flags[(end >> self.small) - 2 * rows..][..2 * rows].split_at_mut(rows);
            for i in 0..rows {
                let moved = if self.has_moved { paths.permute(&first[i], order) } else { first[i] };
                first[i] = row!(|part| l.xor(moved[part], second[i][part]));
            }
        }
        if self.saved.has_moved[self.height % HEIGHTS] {
            let earlier = &self.saved.orders[self.height % HEIGHTS];
            self.order = if self.has_moved { paths.permute(earlier, order) } else { *earlier };
            self.has_moved = true;
        }
        self.height += 1;
    }
}

/// The LLRs of a node of `rows` rows, and the halves of its parent's.
#[inline(always)]
fn with_parent<T>(tables: &mut [T], rows: usize) -> (&mut [T], &[T], &[T]) {
    let (own, parent) = tables[rows..4 * rows].split_at_mut(rows);
    (own, &parent[..rows], &parent[rows..][..rows])
}
