//! Error probabilities, soft output and risk on the command line.

use crate::common::*;

/// A folder whose `four.json` repeats one bit four times, with a frame whose LLRs add up to 2.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("four.json", r#"{"format": 1, "breadth": 2, "depth": 1, "steps": 2, "frozen": [0, 1, 2]}"#);
    folder.write("llrs.txt", "1.5 -1 0.5 1\n");
    folder
}

#[track_caller]
fn assert_near(text: &str, expected: &[f32]) {
    let found: Vec<f32> = text.trim().split([' ', ',', '\n']).map(|number| number.parse().unwrap()).collect();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{text}");
}

#[test]
fn decode_writes_them_in_each_format() {
    let folder = folder();
    let decode = "decode --code four.json --list 2";
    folder
        .run(&format!("{decode} llrs.txt out.txt --error-probability p.txt --soft-output s.csv --soft-message m.npy"));
    assert_near(&folder.text("p.txt"), &[0.1192]);
    assert_near(&folder.text("s.csv"), &[2.0; 4]);
    let array = std::fs::read(folder.path("m.npy")).unwrap();
    assert!(String::from_utf8_lossy(&array).contains("'<f4', 'fortran_order': False, 'shape': (1,1,)"));
    assert!((f32::from_le_bytes(*array.last_chunk().unwrap()) - 2.0).abs() < 1e-3);

    folder.write("sixths.i8", [9, -6i8 as u8, 3, 6]);
    folder.run(&format!(
        "{decode} --precision i8 sixths.i8 out.txt --soft-output e.i8 --extrinsic --error-probability p.txt"
    ));
    assert_eq!(std::fs::read(folder.path("e.i8")).unwrap(), [3, 18, 9, 6]);
    assert_near(&folder.text("p.txt"), &[0.1192]);
}

#[test]
fn the_unit_of_a_file_of_integers_can_be_given_and_is_otherwise_named() {
    let folder = folder();
    folder.write("quarters.i8", [6, -4i8 as u8, 2, 4]);
    let decode = "decode --code four.json --list 2 quarters.i8 out.txt --error-probability p.txt --soft-output s.txt";
    assert!(folder.warnings(&format!("{decode} --precision i16")).contains("times 256"));
    assert_eq!(folder.warnings(&format!("{decode} --input-scale 4")), "");
    assert_near(&folder.text("p.txt"), &[0.1192]);
    assert_near(&folder.text("s.txt"), &[8.0; 4]);
    folder.write("fine.i16", [384i16, -256, 128, 256].into_iter().flat_map(i16::to_le_bytes).collect::<Vec<_>>());
    assert!(
        folder.warnings(&format!("{} --precision i8", decode.replace("quarters.i8", "fine.i16"))).contains("times 6")
    );
    folder.write("wide.npy", npy("<i4", false, "4,", [100_000i32; 4].into_iter().flat_map(i32::to_le_bytes)));
    folder.fails("decode --code four.json --precision i8 wide.npy out.txt --soft-output s.txt", &["--input-scale"]);
}

#[test]
fn what_cannot_be_written_is_refused_and_loses_nothing() {
    let folder = folder();
    folder.write("s.txt", "kept");
    folder.write("nan.txt", "1 1 1 1\n1 nan 1 1\n");
    for (flags, cause) in [
        ("llrs.txt out.txt --error-probability p.i8", "probability"),
        ("llrs.txt out.txt --soft-output s.u8", "sign"),
        ("llrs.txt out.txt --soft-output s.mat", "only read"),
        ("llrs.txt out.txt --soft-output s.foo", "write .npy"),
        ("llrs.txt out.txt --extrinsic", "--soft-output"),
        ("llrs.txt out.txt --soft-output s.txt --soft-message s.txt", "s.txt"),
        ("llrs.txt - --output-format txt --soft-message -", "standard output"),
        ("llrs.txt out.txt --input-scale 0", "from 1e-30"),
        ("nan.txt out.txt --soft-output s.txt", "NaN"),
        ("llrs.txt out.txt --list 4 --risk -1", "risk"),
    ] {
        folder.fails(&format!("decode --code four.json {flags}"), &[cause]);
    }
    assert!(folder.text("s.txt") == "kept" && folder.has_no_temporary_file());
}

#[test]
fn simulate_shows_ml_errors_and_paths_and_plots_the_bound() {
    let folder = folder();
    let flags = "-N 32 --design-frames 256 --list 64 --adaptive --points 1,2";
    let table = folder.run(&format!("simulate {flags} --json r.json --csv r.csv --plot r.svg --ml-bound"));
    assert!(table.contains("risk 0.01") && table.contains("ML errors   paths"), "{table}");
    let point = &folder.json("r.json")["points"][0];
    assert!(point["ml_errors"].as_u64() > Some(90) && point["mean_paths"].as_f64() > Some(2.0), "{point}");
    assert!(folder.text("r.csv").contains(&format!(",{},{}\n", point["ml_errors"], point["mean_paths"])));
    assert!(folder.text("r.svg").contains("(ML bound)"));
    folder.fails("plot r.json -o r.svg --ml-bound --rate ber", &["ML bound"]);
}

#[test]
fn study_sets_predicted_errors_against_counted_ones() {
    let folder = folder();
    folder.run("study -o out --effort 0.0001 --calibration");
    assert!(folder.text("out/calibration.svg").contains("as predicted"));
    assert_eq!(folder.text("out/calibration.csv").lines().count(), 1 + 4 * 12);
}
