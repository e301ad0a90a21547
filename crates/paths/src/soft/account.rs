//! The *account* of a lane: the probability of its path, and all that was dropped there.
//!
//! These soon leave the range of a float. So each lane has a power of two of its own, its *scale*, and keeps the
//! largest of them near 2^[`TOP`]. No lane depends on another, and the loops are left to the compiler to vectorise.

use super::decay::{decay, exponent, two_to};

/// The lanes that are worked on at once.
pub(super) const LANES: usize = 16;

const TOP: i32 = 100;
/// A path is raised to this, and less that is unvisited is forgotten. Either is too little to matter beside the
/// other, and products with it are not subnormal, which some CPUs take hundreds of cycles over.
const FLOOR: f32 = two_to(-10);
/// The scale of a lane without a path.
const EMPTY: i32 = -(1 << 29);

/// The accounts of some lanes.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Accounts {
    paths: [f32; LANES],
    /// The copies of the last fork, which count as dropped unless they are moved before the next input.
    copies: [f32; LANES],
    unvisited: [f32; LANES],
    /// What would be left of the dropped copies of the lane's path, if all were near it.
    near: [f32; LANES],
    scales: [i32; LANES],
    /// The bits that one unit of a cost stands for.
    slopes: [f32; LANES],
}

/// A probability that is on its way to another lane: a value, and its scale.
pub(super) type Scaled = (f32, i32);

/// The probability of `value` at a scale that is higher than its own by `shift`.
#[inline(always)]
fn shifted(value: f32, shift: i32) -> f64 {
    if shift > 900 { 0.0 } else { f64::from(value) * f64::from_bits(((1023 - shift) as u64) << 52) }
}

impl Accounts {
    /// Starts a frame in `lane`, where the LLR 1 is a cost of `unit`.
    #[inline(always)]
    pub fn open(&mut self, lane: usize, has_path: bool, unit: f32) {
        self.paths[lane] = two_to(TOP);
        self.copies[lane] = 0.0;
        self.unvisited[lane] = 0.0;
        self.near[lane] = 0.0;
        self.scales[lane] = if has_path { 0 } else { EMPTY };
        self.slopes[lane] = (std::f32::consts::LOG2_E / unit).min(f32::MAX);
    }

    /// Takes each path past an input. `llrs` are costs, and positive where they favour the path's own bit.
    /// `kept` is the share of what was dropped earlier that the input does not rule out, and `kept_near` that of
    /// what is near, if it `HAS_NEAR`. Unless it `FORKS`, each LLR counts as `discount` bits less.
    #[inline(always)]
    pub fn step<const FORKS: bool, const HAS_NEAR: bool>(
        &mut self,
        llrs: &[f32; LANES],
        [kept, kept_near]: [f32; 2],
        discount: f32,
    ) {
        for (lane, &llr) in llrs.iter().enumerate() {
            let bits = llr.abs() * self.slopes[lane];
            let odds = decay(if FORKS {
                bits
            } else if bits > discount {
                bits - discount
            } else {
                0.0
            });
            let better = self.paths[lane] / (1.0 + odds);
            let worse = better * odds;
            let path = if llr < 0.0 { worse } else { better };
            let copy = if llr < 0.0 { better } else { worse };
            let unvisited = (self.unvisited[lane] + self.copies[lane]) * kept;
            let near = if HAS_NEAR { (self.near[lane] + self.copies[lane]) * kept_near } else { 0.0 };
            if FORKS {
                self.paths[lane] = if path > FLOOR { path } else { FLOOR };
                self.copies[lane] = copy;
                self.unvisited[lane] = unvisited;
                self.near[lane] = near;
            } else {
                let own_chance = if llr < 0.0 { odds } else { 1.0 } / (1.0 + odds);
                self.rescale::<HAS_NEAR>(lane, [path, unvisited, near * own_chance]);
            }
        }
    }

    /// Drops the copies, and brings all lanes back into range. A fork halves the largest part at most, so a few dozen
    /// can go without.
    #[inline(always)]
    pub fn balance<const HAS_NEAR: bool>(&mut self) {
        for lane in 0..LANES {
            let copy = self.copies[lane];
            self.rescale::<HAS_NEAR>(lane, [self.paths[lane], self.unvisited[lane] + copy, self.near[lane] + copy]);
        }
    }

    #[inline(always)]
    fn rescale<const HAS_NEAR: bool>(&mut self, lane: usize, [path, unvisited, near]: [f32; 3]) {
        let larger = if path > unvisited { path } else { unvisited };
        let largest = if HAS_NEAR && near > larger { near } else { larger };
        let gain = (TOP - exponent(largest)).min(127);
        let or_else = |value: f32, least: f32| if value * two_to(gain) > FLOOR { value * two_to(gain) } else { least };
        self.paths[lane] = or_else(path, FLOOR);
        self.copies[lane] = 0.0;
        self.unvisited[lane] = or_else(unvisited, 0.0);
        if HAS_NEAR {
            self.near[lane] = or_else(near, 0.0);
        }
        self.scales[lane] = self.scales[lane].wrapping_sub(gain);
    }

    /// Saves the copy of `lane` from being dropped.
    #[inline(always)]
    pub fn take_copy(&mut self, lane: usize) -> Scaled {
        (std::mem::take(&mut self.copies[lane]), self.scales[lane])
    }

    /// Drops the path of `lane`, and gives its place to a copy.
    #[inline(always)]
    pub fn admit(&mut self, lane: usize, (copy, copy_scale): Scaled) {
        let dropped = self.paths[lane] + self.unvisited[lane] + std::mem::take(&mut self.copies[lane]);
        let old_scale = self.scales[lane];
        let scale = (copy_scale + exponent(copy)).max(old_scale + exponent(dropped)) - TOP;
        self.paths[lane] = shifted(copy, scale - copy_scale).max(FLOOR.into()) as f32;
        self.unvisited[lane] = shifted(dropped, scale - old_scale) as f32;
        self.near[lane] = 0.0;
        self.scales[lane] = scale;
    }

    #[inline(always)]
    pub fn scale(&self, lane: usize) -> i32 {
        self.scales[lane]
    }

    /// The probability of the path of `lane`, what is unvisited there, and what is near, at a `scale` that is not
    /// below its own.
    #[inline(always)]
    pub fn at_scale(&self, lane: usize, scale: i32) -> [f64; 3] {
        let shift = scale - self.scales[lane];
        [self.paths[lane], self.unvisited[lane], self.near[lane]].map(|value| shifted(value, shift))
    }
}
