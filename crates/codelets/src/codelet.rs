//! A *codelet* is one contraction as straight-line code, which the build script generates. This
//! module has the loops that run a codelet on each node of a level.

use std::cell::Cell;

use convpolar_lanes::{Across, Entry, Isa, Lanes, cells, here, run_on, unrolled};
use convpolar_schedule::Tier;

use crate::algebra::{Algebra, Mask, Reg};
use crate::site::{Call, Site, moves_children};

impl<'a, L: Lanes> Call<'a, L> {
    /// `COUNT` of the loop's rows, from number `first` on.
    #[inline(always)]
    fn rows<const COUNT: usize>(&self, first: usize) -> [&'a [Cell<L::Word>]; COUNT] {
        let starts = &self.rows[self.site.rows as usize + first..][..COUNT];
        let mut rows = [&self.words[..0]; COUNT];
        unrolled!(for row in 0..COUNT {
            let start = starts[row] as usize + self.site.first as usize;
            rows[row] = &self.words[start..][..self.site.count as usize];
        });
        rows
    }
}

pub(crate) type Codelet<A> = fn(A, &mut Call<'_, <A as Algebra>::Lanes>);

/// Whether the codelets of `tier` are compiled for `A`.
const fn has<A: Algebra>(tier: Tier) -> bool {
    tier.is_compiled_for(A::ARITHMETIC, A::Lanes::UNROLLS_ALL)
}

/// A parent's place may lie before or after its children's, so all are borrowed as cells.
type Table<R, const ENTRIES: usize> = [Cell<R>; ENTRIES];

/// The inputs of each node: `B` child tables of `C` entries, and `S` selectors. The slices are cut
/// to the number of nodes once, so that the loop checks no bounds.
struct Inputs<'a, L: Lanes, const B: usize, const C: usize, const S: usize> {
    children: [&'a [Table<L::Reg, C>]; B],
    selectors: [&'a [Cell<L::Word>]; S],
}

impl<'a, L: Lanes, const B: usize, const C: usize, const S: usize> Inputs<'a, L, B, C, S> {
    #[inline(always)]
    fn new(tables: &'a [Cell<L::Reg>], selectors: [&'a [Cell<L::Word>]; S], site: &Site) -> Self {
        let mut children = [&[][..]; B];
        unrolled!(for child in 0..B {
            children[child] = tables_at(tables, site.children[child] as usize, site);
        });
        Self { children, selectors }
    }

    #[inline(always)]
    fn of(&self, lanes: L, node: usize) -> ([&'a Table<L::Reg, C>; B], [L::Mask; S]) {
        let mut tables = [&self.children[0][node]; B];
        unrolled!(for child in 0..B {
            tables[child] = &self.children[child][node];
        });
        let mut masks = [lanes.mask(bytemuck::Zeroable::zeroed()); S];
        unrolled!(for selector in 0..S {
            masks[selector] = lanes.mask(self.selectors[selector][node].get());
        });
        (tables, masks)
    }
}

#[inline(always)]
fn tables_at<'a, R, const ENTRIES: usize>(tables: &'a [R], start: usize, site: &Site) -> &'a [[R; ENTRIES]] {
    let count = site.count as usize;
    &tables[start..start + count * ENTRIES].as_chunks().0[..count]
}

/// Stores the table of `E` entries that `each` makes for each node.
#[inline(always)]
fn contract<A: Algebra, const B: usize, const C: usize, const S: usize, const E: usize>(
    algebra: A,
    entry: impl Entry,
    call: &mut Call<'_, A::Lanes>,
    each: impl Fn([&Table<Reg<A>, C>; B], [Mask<A>; S]) -> [Reg<A>; E],
) {
    if const { moves_children(A::Lanes::COUNT, [E, C, S]) }
        && let Some(permutation) = call.permutation.take()
    {
        let lanes = algebra.lanes();
        let moving = inlined(
            #[inline(always)]
            |stale: [&Table<Reg<A>, C>; B], masks| {
                let mut moved = [[lanes.zero(); C]; B];
                let mut children = stale;
                let moved = cells(moved.as_flattened_mut()).as_chunks::<C>().0;
                unrolled!(for child in 0..B {
                    unrolled!(for entry in 0..C {
                        moved[child][entry].set(lanes.permute(
                            &[stale[child][entry].get()],
                            permutation,
                            A::Lanes::COUNT,
                        ));
                    });
                    children[child] = &moved[child];
                });
                each(children, masks)
            },
        );
        return contract_loop(algebra, entry, call, moving);
    }
    contract_loop(algebra, entry, call, each)
}

#[inline(always)]
fn contract_loop<A: Algebra, const B: usize, const C: usize, const S: usize, const E: usize>(
    algebra: A,
    entry: impl Entry,
    call: &mut Call<'_, A::Lanes>,
    each: impl Fn([&Table<Reg<A>, C>; B], [Mask<A>; S]) -> [Reg<A>; E],
) {
    let lanes = algebra.lanes();
    run_on!(lanes, entry, move || {
        let site = call.site;
        let selectors = call.rows(0);
        let tables = cells(call.tables);
        let inputs = Inputs::<_, B, C, S>::new(tables, selectors, site);
        let stored = tables_at::<_, E>(tables, site.tables as usize, site);
        let count = stored.len();
        let make = inlined(
            #[inline(always)]
            |node: usize| {
                let (children, masks) = inputs.of(lanes, node);
                let mut table = each(children, masks);
                if E > 1 && site.normalise {
                    algebra.note(tables, site, node, algebra.normalise(&mut table));
                }
                unrolled!(for entry in 0..E {
                    stored[node][entry].set(table[entry]);
                });
            },
        );
        // A node of LLRs is so little work that counting the nodes would double it.
        let mut done = 0;
        while const { E == 1 } && done + 4 <= count {
            make(done);
            make(done + 1);
            make(done + 2);
            make(done + 3);
            done += 4;
        }
        for node in done..count {
            make(node);
        }
    });
}

/// Lets a closure in a `let` carry `#[inline(always)]`, which only arguments may.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}

/// Like [`contract`], for a table that `each` stores itself.
#[inline(always)]
fn contract_large<A: Algebra, const B: usize, const C: usize, const S: usize, const E: usize>(
    algebra: A,
    entry: impl Entry,
    call: &mut Call<'_, A::Lanes>,
    each: impl Fn([&Table<Reg<A>, C>; B], [Mask<A>; S], &Table<Reg<A>, E>),
) {
    let lanes = algebra.lanes();
    run_on!(lanes, entry, move || {
        let site = call.site;
        let selectors = call.rows(0);
        for node in 0..site.count as usize {
            let tables = cells(&mut *call.tables);
            let (children, masks) = Inputs::<_, B, C, S>::new(tables, selectors, site).of(lanes, node);
            each(children, masks, &tables_at(tables, site.tables as usize, site)[node]);
            if site.normalise {
                let shared = algebra.normalise(&mut call.tables[site.tables as usize + node * E..][..E]);
                algebra.note(cells(&mut *call.tables), site, node, shared);
            }
        }
    });
}

/// Stores the `W` bits that `each` decides for each node. It also gives the best entry.
#[inline(always)]
fn decide<A: Algebra, const B: usize, const C: usize, const S: usize, const W: usize>(
    algebra: A,
    entry: impl Entry,
    call: &mut Call<'_, A::Lanes>,
    each: impl Fn([&Table<Reg<A>, C>; B], [Mask<A>; S]) -> ([Mask<A>; W], Reg<A>),
) {
    let lanes = algebra.lanes();
    run_on!(lanes, entry, move || {
        let site = call.site;
        let selectors = call.rows(0);
        let rows = call.rows::<W>(S);
        let tables = cells(call.tables);
        let inputs = Inputs::<_, B, C, S>::new(tables, selectors, site);
        for node in 0..site.count as usize {
            let (children, masks) = inputs.of(lanes, node);
            let (bits, best) = each(children, masks);
            algebra.note(tables, site, node, best);
            for (row, bit) in rows.into_iter().zip(bits) {
                row[node].set(lanes.word(bit));
            }
        }
    });
}

pub(crate) use generated::numbered;

#[allow(unused_variables, clippy::all)]
mod generated {
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/codelets.rs"));
}
