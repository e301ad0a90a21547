//! What a report says of its run: intervals, reasons to stop, and the checks on reading one.

use std::ops::ControlFlow;

use convpolar::{Backend, Channel, Circuit, Decoder, Design, Method, Point, Report, Simulation, Stop};
use serde_json::{Value, json};

use crate::common::*;

fn sample() -> Value {
    serde_json::from_str(include_str!("../samples/result-1.json")).unwrap()
}

fn point_with(errors: u64, frames: u64) -> Point {
    let mut file = sample();
    let point = &mut file["points"][0];
    point["frames"] = frames.into();
    point["frame_errors"] = errors.into();
    point["undetected_errors"] = 0.into();
    point["ranges"] = json!([{"start": 0, "end": frames}]);
    serde_json::from_value::<Report>(file).unwrap().points.swap_remove(0)
}

#[test]
fn intervals_are_those_of_clopper_and_pearson() {
    for (errors, frames, low, high) in [
        (0, 0, 0.0, 1.0),
        (0, 1, 0.0, 0.975),
        (1, 1, 0.025, 1.0),
        (5, 10, 0.187086, 0.812914),
        (2, 100, 0.00243134, 0.0703839),
        (98, 100, 0.929616, 0.997569),
        (100, 10u64.pow(18), 81.3640e-18, 121.627e-18),
        (10_000, 10u64.pow(12), 9804.95e-12, 10197.95e-12),
    ] {
        let point = point_with(errors, frames);
        let is_near = |ours: f64, known: f64| (ours - known).abs() <= 1e-5 * known;
        assert!(is_near(point.fer_low, low) && is_near(point.fer_high, high), "{point:?}");
    }
}

#[test]
fn the_interval_covers_95_percent_of_runs_that_stop_at_two_errors() {
    let points: Vec<Point> = (2..1500).map(|frames| point_with(2, frames)).collect();
    for rate in [0.5f64, 0.1, 0.03, 0.01] {
        let chance =
            |point: &Point| (point.frames - 1) as f64 * rate * rate * (1.0 - rate).powi(point.frames as i32 - 2);
        let covered: f64 =
            points.iter().filter(|point| (point.fer_low..=point.fer_high).contains(&rate)).map(chance).sum();
        assert!(covered >= 0.95, "{covered} at {rate}");
    }
}

#[test]
fn serde_makes_the_checks_of_from_json() {
    for (field, value, cause) in [
        ("/format", json!(3), "format 3"),
        ("/format", json!(2), "has format 1"),
        ("/points/0/frames", json!(1), "contradict"),
        ("/points/0/point", json!(4.0), "contradict"),
        ("/points/0/point", json!(1000.0), "impossible"),
        ("/points/0/ranges", json!([{"start": 0, "end": 200}, {"start": 0, "end": 85}]), "overlap"),
    ] {
        let mut file = sample();
        *file.pointer_mut(field).unwrap() = value;
        assert!(Report::from_json(&file.to_string()).unwrap_err().to_string().contains(cause), "{cause}");
        assert!(serde_json::from_value::<Report>(file).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn under_higher_limits_no_point_looks_finished() {
    let decoder = Decoder::new(&quick_design(2, 1, 8, 4).build().unwrap(), in_i8()).unwrap();
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[1.0, 2.0]);
    let earlier = simulation.clone().frame_errors(5).run().unwrap();
    let checkpoint = simulation.frame_errors(1000).resume(earlier).run_with(|_, _| ControlFlow::Break(())).unwrap();
    assert_eq!(Vec::from_iter(checkpoint.points.iter().map(|point| point.stop)), [Stop::Unfinished; 2]);
}

#[test]
fn the_reference_keeps_a_time_limit_to_the_frame() {
    let code = quick_design(2, 1, 8, 4).build().unwrap();
    let decoder = Decoder::new(&code, in_i8().backend(Backend::Reference)).unwrap();
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[-3.0]).frame_errors(0);
    let timed = simulation.clone().max_seconds(1e-9).run().unwrap();
    assert_eq!((timed.points[0].frames, timed.points[0].stop), (1, Stop::MaxSeconds));
    let [resumed, whole] = [simulation.clone().resume(timed), simulation].map(|run| run.max_frames(150).run().unwrap());
    assert_eq!(resumed.points[0].bit_errors, whole.points[0].bit_errors);
}

#[test]
fn one_analysis_equals_its_three_parts() {
    let circuit = Circuit::new(2, 2, 50).unwrap();
    let analysis = circuit.undetected(0.2, 20).unwrap();
    assert_eq!(analysis.ln_first_error, circuit.ln_first_error(0.2).unwrap());
    assert_eq!(analysis.log10, circuit.log10_undetected(0.2, 20).unwrap());
    let design = Design::new(circuit, 20).method(Method::Undetected).channel(Channel::Bsc).point(0.2);
    assert_eq!(analysis.code.to_json(), design.build().unwrap().to_json());
}
