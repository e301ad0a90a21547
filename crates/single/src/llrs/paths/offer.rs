//! The end of list decoding: the paths are offered to the caller's check, from the best one on.

use convpolar_lanes::Element;

/// Offers `check` the paths with these `costs`, as [`Machine::decode`](crate::Machine::decode) says.
/// Of equal costs, the first lane is the better. `read` writes the information inputs of the path
/// in a lane, and `spare` is as long as `block`.
pub fn offer<T: Element>(
    costs: &[T],
    read: &mut dyn FnMut(usize, &mut [u64]),
    check: &mut dyn FnMut(&mut [u64]) -> bool,
    block: &mut [u64],
    spare: &mut [u64],
) -> bool {
    let key = |lane: usize| u64::from(costs[lane].cost_rank()) << 8 | lane as u64;
    // Mostly one of the first few is accepted, so sorting them all would not pay.
    let best_from = |least: u64| {
        let mut best = u64::MAX;
        for lane in 0..costs.len() {
            best = best.min(if key(lane) >= least { key(lane) } else { u64::MAX });
        }
        best
    };
    let mut best = best_from(0);
    read((best & 0xFF) as usize, block);
    if check(block) {
        return true;
    }
    for _ in 1..costs.len() {
        best = best_from(best + 1);
        read((best & 0xFF) as usize, spare);
        if check(spare) {
            block[..spare.len()].copy_from_slice(spare);
            return true;
        }
    }
    false
}
