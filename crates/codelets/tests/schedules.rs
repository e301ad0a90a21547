//! The static arrays. Decoding is tested through the `convpolar` crate, against its reference.

use convpolar_codelets::stored_contraction;
use convpolar_schedule::{Goal, Plan, Shape, compile};

#[test]
fn the_static_arrays_serve_all_twelve_codes_and_equal_the_compiler() {
    for (breadth, depth) in (2..=4).flat_map(|b| (1..=4).map(move |d| (b, d))) {
        let shape = Shape::standard(breadth, depth, 2000usize.ilog(breadth) as usize + 1);
        let plan = Plan::new(&shape, &vec![false; shape.inputs()], Goal::Width(1), &compile).unwrap();
        for (cone, contraction) in &plan.cones {
            assert_eq!(stored_contraction(cone).as_ref(), Some(contraction), "CP({breadth},{depth}): {cone:?}");
        }
    }
}
