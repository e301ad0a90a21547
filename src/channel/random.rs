//! Random numbers for all lanes of a group at once.
//!
//! These are plain loops of exactly rounded operations, which the compiler vectorises. They give
//! the same bits on every back end.

use convpolar_lanes::GROUP;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// Lanes `f` and `f + HALF` of a group draw from the same stream, in turn.
pub(super) const HALF: usize = GROUP / 2;

/// The generator of one group of frames. It depends on nothing but `address`, so frames can be
/// made in any order, on any machine.
pub(crate) fn group_generator(address: [u64; 3]) -> Xoshiro256PlusPlus {
    let mixed = address.iter().fold(0, |hash, part| SplitMix64::seed_from_u64(hash ^ part).next_u64());
    Xoshiro256PlusPlus::seed_from_u64(mixed)
}

/// Independent xoshiro128++ generators, side by side.
pub(super) struct Streams([[u32; HALF]; 4]);

impl Streams {
    pub fn new(seeder: &mut impl Rng) -> Self {
        let mut state = [[0; HALF]; 4];
        for pair in state.as_flattened_mut().as_chunks_mut::<2>().0 {
            let word = seeder.next_u64();
            *pair = [word as u32, (word >> 32) as u32];
        }
        Self(state)
    }

    #[inline(always)]
    pub fn next(&mut self) -> [u32; HALF] {
        let [a, b, c, d] = &mut self.0;
        let mut out = [0; HALF];
        for i in 0..HALF {
            out[i] = a[i].wrapping_add(d[i]).rotate_left(7).wrapping_add(a[i]);
            let ac = a[i] ^ c[i];
            let bd = b[i] ^ d[i];
            a[i] ^= bd;
            c[i] = ac ^ b[i] << 9;
            b[i] ^= ac;
            d[i] = bd.rotate_left(11);
        }
        out
    }
}

#[inline(always)]
fn polynomial<const N: usize>(coefficients: [f32; N], x: f32) -> f32 {
    let mut value = coefficients[N - 1];
    for i in (0..N - 1).rev() {
        value = value * x + coefficients[i];
    }
    value
}

/// An exponential variable of mean 1, from the high 31 bits. It reaches 22.2.
#[inline(always)]
pub(super) fn exponential(bits: u32) -> f32 {
    // ln(1 + x) / x for 1 + x between √½ and √2, to within 1.2e-6.
    const LOG: [f32; 7] =
        [1.000_000_8, -0.500_014, 0.333_160_28, -0.248_967_75, 0.204_547_88, -0.187_829_09, 0.122_110_65];
    let uniform = ((bits >> 1) as i32 as f32 + 0.5).to_bits() as i32;
    let exponent = (uniform - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let x = f32::from_bits((uniform - (exponent << 23)) as u32) - 1.0;
    (31 - exponent) as f32 * std::f32::consts::LN_2 - x * polynomial(LOG, x)
}

/// Two independent normal variables of variance ½, by the Box–Muller transform. Their radius
/// reaches 6.66 standard deviations.
#[inline(always)]
pub(super) fn normal_pair(radius_bits: u32, angle_bits: u32) -> [f32; 2] {
    // sin(πx/2) / x and cos(πx/2) in x², for x between −1 and 1, to within 6e-7.
    const SINE: [f32; 4] = [1.570_791, -0.645_892_86, 0.079_434_33, -0.004_333_082];
    const COSINE: [f32; 5] = [0.999_999_94, -1.233_698_2, 0.253_650_75, -0.020_810_625, 0.000_858_188_8];
    // The angle covers half of the circle, and the spare bit of the radius picks the half.
    let radius = f32::from_bits(exponential(radius_bits).sqrt().to_bits() ^ radius_bits << 31);
    let x = angle_bits as i32 as f32 * (1.0 / 2_147_483_648.0);
    [radius * polynomial(COSINE, x * x), radius * x * polynomial(SINE, x * x)]
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro128PlusPlus;

    use super::*;

    #[test]
    fn each_stream_is_xoshiro128_plus_plus() {
        let mut streams = Streams::new(&mut group_generator([1, 2, 3]));
        let seed = |lane: usize| bytemuck::cast(streams.0.map(|words| words[lane].to_le_bytes()));
        let mut expected: [_; HALF] = std::array::from_fn(|lane| Xoshiro128PlusPlus::from_seed(seed(lane)));
        for _ in 0..100 {
            assert_eq!(streams.next(), expected.each_mut().map(Rng::next_u32));
        }
    }

    #[test]
    fn the_transform_is_accurate_from_the_centre_to_the_last_tail() {
        let edges = [0, 2, 4, 1000, u32::MAX - 1, u32::MAX - 600];
        for bits in (0..u32::MAX).step_by(999_982).chain(edges) {
            let radius =
                (-((f64::from(bits >> 1) + 0.5) / 2f64.powi(31)).ln()).sqrt() * if bits % 2 == 0 { 1.0 } else { -1.0 };
            let angle_bits = bits.wrapping_mul(0x9E37_79B9);
            let (sine, cosine) = (f64::from(angle_bits as i32) / 2f64.powi(32) * std::f64::consts::PI).sin_cos();
            let [a, b] = normal_pair(bits, angle_bits).map(f64::from);
            let tolerance = if radius.abs() < 0.05 { 4e-4 } else { 1e-5 };
            assert!((a - radius * cosine).abs() < tolerance && (b - radius * sine).abs() < tolerance, "{bits}");
        }
    }
}
