//! The wiring of one frame of bytes as shuffles, which move a whole register of scattered LLRs at once.

use bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};
use convpolar_lanes::{Across, run_on};

/// The wires in a register of AVX-512, and the LLRs that one shuffle picks from, a *page*.
const LANES: usize = 64;
const PAGE: usize = 4 * LANES;

pub(super) struct Shuffles {
    terms: usize,
    pages: usize,
    /// For each register of wires and each term, where in its page each lane's LLR is.
    permutations: Vec<[u8; LANES]>,
    /// For each of those and each page, the lanes that take from it.
    masks: Vec<u64>,
}

impl Shuffles {
    /// For `terms` places of each wire, all below `room`. A saturating sum of more than two terms would
    /// depend on their order, so there are no shuffles for that.
    pub fn new(places: &[u32], terms: usize, room: usize) -> Option<Self> {
        if terms > 2 || !places.len().is_multiple_of(terms * LANES) {
            return None;
        }
        let pages = room.div_ceil(PAGE);
        let count = places.len() / LANES;
        let mut permutations = vec![[0; LANES]; count];
        let mut masks = vec![0; count * pages];
        for (wire, places) in places.chunks_exact(terms).enumerate() {
            for (term, &place) in places.iter().enumerate() {
                let number = wire / LANES * terms + term;
                let lane = wire % LANES;
                permutations[number][lane] = (place as usize % PAGE) as u8;
                masks[number * pages + place as usize / PAGE] |= 1 << lane;
            }
        }
        Some(Self { terms, pages, permutations, masks })
    }

    /// `llrs` must reach to the end of a page, and `l` have [`LANES`] lanes.
    pub fn gather<L: Across<Llr = i8>>(&self, l: L, llrs: &[i8], out: &mut [i8]) {
        let pages = cast_slice::<i8, u8>(&llrs[..self.pages * PAGE]).as_chunks::<PAGE>().0;
        let out = cast_slice_mut::<i8, u8>(out).as_chunks_mut::<LANES>().0;
        run_on!(l, move || {
            let mut masks = self.masks.chunks_exact(self.pages);
            for (permutations, out) in self.permutations.chunks_exact(self.terms).zip(out) {
                let mut sum = l.zero();
                for (permutation, masks) in permutations.iter().zip(&mut masks) {
                    let permutation = pod_read_unaligned(permutation);
                    let mut term = l.zero();
                    for (page, &mask) in pages.iter().zip(masks) {
                        let page: [L::Reg; 4] = pod_read_unaligned(page);
                        term = l.select_by_bits(mask, term, l.permute(&page, permutation, PAGE));
                    }
                    sum = l.llr_add(sum, term);
                }
                out.copy_from_slice(bytemuck::bytes_of(&sum));
            }
        });
    }
}
