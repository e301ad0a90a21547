//! The result of a list is its best path: the one of least cost that passes the CRC, or else the one of
//! least cost. Of equal costs, the first lane is the better.

use convpolar_frames::Check;
use convpolar_lanes::Element;

/// A path's place among the others: the lower, the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Standing(u64);

impl Standing {
    pub const LAST: Self = Self(u64::MAX);

    /// That of the best of up to 64 paths, which have the lanes from `first` on. `failed` has a bit for each.
    #[inline(always)]
    pub fn best<T: Element>(costs: &[T], first: usize, failed: u64) -> Self {
        let mut best = u64::MAX;
        for (path, cost) in costs.iter().enumerate() {
            best = best.min((failed >> path & 1) << 48 | u64::from(cost.cost_rank()) << 16 | (first + path) as u64);
        }
        Self(best)
    }

    #[inline(always)]
    pub fn lane(self) -> usize {
        usize::from(self.0 as u16)
    }
}

/// Offers `check` the first `alive` of up to 64 paths with these `costs`, as
/// [`FrameMachine::decode`](convpolar_frames::FrameMachine::decode) says. `read` writes the information
/// inputs of the path in a lane, and `spare` is as long as `block`.
pub fn offer<T: Element>(
    (costs, alive): (&[T], usize),
    read: &mut dyn FnMut(usize, &mut [u64]),
    check: &mut Check<'_>,
    block: &mut [u64],
    spare: &mut [u64],
) -> bool {
    let costs = &costs[..alive];
    // Mostly one of the first few is accepted, so sorting them all would not pay.
    let mut lane = Standing::best(costs, 0, 0).lane();
    read(lane, block);
    if check(block) {
        return true;
    }
    let mut failed = 0;
    for _ in 1..costs.len() {
        failed |= 1 << lane;
        lane = Standing::best(costs, 0, failed).lane();
        read(lane, spare);
        if check(spare) {
            block[..spare.len()].copy_from_slice(spare);
            return true;
        }
    }
    false
}
