//! `simulate` and `merge`.

use serde_json::Value;

use crate::common::*;

fn counts(report: &Value) -> Vec<[Value; 4]> {
    let points = report["points"].as_array().unwrap().iter();
    points.map(|point| ["point", "frames", "frame_errors", "bit_errors"].map(|field| point[field].clone())).collect()
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn it_runs_without_flags_and_labels_both_speeds() {
    let output = Folder::new().command("simulate").output().unwrap();
    assert!(output.stderr.is_empty(), "progress is for a terminal only");
    let table = succeeded(output);
    assert!(
        table.contains("CP(2,2) (1024,512)") && table.contains("decoder cw/s") && table.contains("chain cw/s"),
        "{table}"
    );
    assert_eq!(table.lines().filter(|line| line.split_whitespace().nth(2) == Some("100")).count(), 4, "{table}");
}

#[test]
fn the_result_file_has_the_agreed_fields_and_ranges_are_exact() {
    let folder = Folder::new();
    folder.run("simulate --code code.json --points -0.3:0.1:0,2 --seed 3 --frame-errors 1e1 --json r.json --csv r.csv");
    let report = folder.json("r.json");
    assert_eq!((&report["format"], &report["seed"], &report["code"]["steps"]), (&1.into(), &3.into(), &3.into()));
    assert!(report["version"].is_string() && report["decoder"]["backend"] != "auto");
    assert_eq!(
        counts(&report).iter().map(|counts| counts[0].as_f64().unwrap()).collect::<Vec<_>>(),
        [-0.3, -0.2, -0.1, 0.0, 2.0]
    );
    let point = &report["points"][4];
    assert_eq!(point["fer"].as_f64().unwrap(), 10.0 / point["frames"].as_f64().unwrap());
    assert!(["ber", "seconds", "decoder_seconds"].iter().all(|field| point[field].as_f64().unwrap() > 0.0));
    assert_eq!(folder.text("r.csv").lines().count(), 6);
}

#[test]
fn a_run_goes_on_from_its_file_and_refuses_another_runs() {
    let folder = Folder::new();
    let simulate = "simulate --code code.json --points 1,3";
    folder.run(&format!("{simulate} --frame-errors 500 --json whole.json"));
    folder.run(&format!("{simulate} --frame-errors 50 --json part.json --threads 1 --backend portable"));
    assert!(folder.run(&format!("{simulate} --frame-errors 500 --json part.json")).contains("resumed"));
    assert_eq!(counts(&folder.json("part.json")), counts(&folder.json("whole.json")));

    let before = folder.text("part.json");
    for (flags, cause) in [
        ("--seed 1", "seed"),
        ("--precision i8", "decoder"),
        ("--channel rayleigh", "channel"),
        ("--shard 1/2 --max-frames 100", "frames"),
    ] {
        folder.fails(&format!("{simulate} {flags} --json part.json"), &["part.json", cause, "--overwrite"]);
    }
    folder.fails("simulate -N 8 --json code.json", &["code.json", "result file"]);
    assert_eq!((folder.text("part.json"), folder.text("code.json")), (before, CODE.into()));
}

#[cfg(unix)]
#[test]
fn ctrl_c_or_a_kill_leaves_a_file_that_resumes_to_the_same_counts() {
    for signal in ["INT", "KILL"] {
        let folder = Folder::new();
        let simulate = "simulate -N 256 -d 3 --design-frames 64 --threads 1 --points 2 --frame-errors 0";
        let endless = format!("{simulate} --max-frames 1e15 --json r.json");
        let child = folder
            .command(&endless)
            .stdout(std::process::Stdio::null())
            .stderr(std::process::Stdio::piped())
            .spawn()
            .unwrap();
        for _ in (0..6000).take_while(|_| !folder.path("r.json").exists()) {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        succeeded(folder.shell(&format!("kill -{signal} {}", child.id())));
        let output = child.wait_with_output().unwrap();
        if signal == "INT" {
            failed(output, &["interrupted", "r.json"]);
        }
        let frames = folder.json("r.json")["points"][0]["frames"].as_u64().unwrap() + 1000;
        folder.run(&format!("{simulate} --max-frames {frames} --json r.json"));
        folder.run(&format!("{simulate} --max-frames {frames} --json whole.json"));
        assert_eq!(counts(&folder.json("r.json")), counts(&folder.json("whole.json")));
    }
}

#[test]
fn shards_merge_to_the_whole_run() {
    let folder = Folder::new();
    let simulate = "simulate --code code.json --points 0,2 --max-frames 10001";
    folder.run(&format!("{simulate} --frame-errors 0 --json whole.json"));
    (0..3).for_each(|shard| drop(folder.run(&format!("{simulate} --shard {shard}/3 --json {shard}.json"))));
    folder.run("merge 2.json 0.json 1.json -o merged.json");
    assert_eq!(counts(&folder.json("merged.json")), counts(&folder.json("whole.json")));

    let partial = folder.command("merge 0.json 2.json -o partial.json").output().unwrap();
    assert!(String::from_utf8_lossy(&partial.stderr).contains("missing"));
    folder.fails("merge 0.json merged.json -o x.json", &["merged.json", "overlap"]);
    folder.run(&format!("{simulate} --shard 1/3 --seed 9 --json other.json"));
    folder.fails("merge 0.json other.json -o x.json", &["other.json", "seed"]);
    folder.fails(&format!("{simulate} --shard 3/3"), &["COUNT - 1"]);
    assert!(!folder.path("x.json").exists());
}
