//! The fit behind the exact metric's sums of costs, against the function itself.

#[allow(dead_code, reason = "only the fit is tested")]
#[path = "../src/algebra/polynomial.rs"]
mod polynomial;

use convpolar_lanes::{FloatLanes, InstructionSet, Lanes, WithLanes};

struct Softplus(f32);

impl WithLanes for Softplus {
    type Output = f32;

    fn call(self, l: impl FloatLanes, _: impl Lanes<Llr = i16>, _: impl Lanes<Llr = i8>) -> f32 {
        bytemuck::cast_slice(&[polynomial::softplus(l, l.splat(self.0))])[0]
    }
}

#[test]
fn the_fit_holds_for_every_gap() {
    let small = (0..40_000).map(|step| step as f32 / 1000.0);
    for gap in small.chain((0..800).map(|step| 1.1_f32.powi(step) * 40.0)) {
        let found = InstructionSet::Portable.with_lanes(Softplus(gap));
        assert!((f64::from(found) - f64::from(-gap).exp().ln_1p()).abs() < 5e-6 && !found.is_subnormal(), "{gap}");
    }
}
