//! Against the orders and curves that the AFF3CT project publishes, which we do not redistribute.
//! See docs/testing.md for how to run these.

use crate::common::*;

fn published(name: &str) -> String {
    format!("{}/{name}", std::env::var("CONVPOLAR_PUBLISHED").expect("CONVPOLAR_PUBLISHED names the folder"))
}

fn fer(arguments: &str, point: f64, errors: u32) -> f64 {
    let json = Folder::new()
        .run(&format!("simulate -d 1 {arguments} --points {point} --frame-errors {errors} --max-frames 1e9 --json -"));
    serde_json::from_str::<serde_json::Value>(&json).unwrap()["points"][0]["fer"].as_f64().unwrap()
}

/// Compares each of `points` with the curve's row for it, allowing three standard deviations.
fn assert_on_curve(curve: &str, points: &[f64], arguments: impl Fn(f64) -> String) {
    let text = std::fs::read_to_string(published(curve)).unwrap();
    for &point in points {
        let rows =
            text.lines().map(|line| line.split('|').filter_map(|cell| cell.trim().parse().ok()).collect::<Vec<f64>>());
        let row = rows.filter(|row| row.len() >= 7).find(|row| row[row.len() - 7] == point).unwrap();
        let errors = row[row.len() - 4];
        let theirs = row[row.len() - 2];
        let ours = fer(&arguments(point), point, 400);
        println!("{curve} at {point}: {ours:.3e} against {theirs:.3e}");
        assert!((ours / theirs).ln().abs() < 3.0 * (1.0 / errors + 1.0 / 400.0).sqrt());
    }
}

#[test]
#[ignore = "needs the published files"]
fn the_5g_order_gives_its_curve() {
    assert_on_curve("Polar_N1024_K512_SC_5G_intra_p32.txt", &[2.0, 2.5, 3.0, 3.5], |_| {
        format!("--reliability {}", published("5g_N1024.pc"))
    });
}

#[test]
#[ignore = "needs the published files"]
fn the_erasure_channel_gives_its_curve() {
    assert_on_curve("Polar_N1024_K512_SC_FAST.txt", &[0.45, 0.4, 0.35, 0.3], |point| {
        format!("--channel bec --design {point}")
    });
}

#[test]
#[ignore = "needs the published files"]
fn a_list_of_32_gives_its_curve() {
    let arguments =
        |point| format!("-N 2048 -K 1723 --crc crc32 --systematic --list 32 --precision i8 --design {point}");
    assert_on_curve("Polar_N2048_K1723_SCL_L32_CRC32_SPC4_p32.txt", &[3.0, 3.25, 3.5, 3.75], arguments);
}

#[test]
#[ignore = "needs the published files"]
fn the_default_design_is_within_0_05_db_of_tal_vardy() {
    for (sizes, order, design, point) in [
        ("-N 4096 -K 2048", "N4096_awgn_s0.692.pc", 3.2, 2.75),
        ("-N 32768 -K 27307", "N32768_awgn_s0.489.pc", 4.0, 3.7),
    ] {
        let theirs = fer(&format!("{sizes} --precision i8 --reliability {}", published(order)), point, 400);
        let [same, ours] =
            [point, point + 0.05].map(|point| fer(&format!("{sizes} --precision i8 --design {design}"), point, 400));
        println!("{sizes}: {same:.3e} at {point} dB and {ours:.3e} at 0.05 dB more, against {theirs:.3e}");
        assert!(ours < theirs);
    }
}
