//! What a long run must survive, and the limits that it must keep.

use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

use crate::common::*;

const ENDLESS: &str = "simulate -N 64 --design-frames 1024 --threads 1 --points 2 --frame-errors 0 --max-frames 1e15";

/// Starts an endless run behind `launcher`, and waits for its first checkpoint.
fn start(folder: &Folder, launcher: &[&str]) -> Child {
    let mut command = Command::new("env");
    command.args(launcher).arg(BINARY).args(ENDLESS.split(' ')).args(["--json", "r.json"]).current_dir(folder.path(""));
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    assert!(saves_again(folder, &mut child));
    child
}

/// Waits for a new checkpoint, and tells whether the run is still going then.
fn saves_again(folder: &Folder, child: &mut Child) -> bool {
    let saved = || std::fs::read(folder.path("r.json")).ok();
    let before = saved();
    while saved() == before && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.try_wait().unwrap().is_none()
}

fn send(folder: &Folder, signal: &str, child: &Child) {
    succeeded(folder.shell(&format!("kill -{signal} {}", child.id())));
}

#[test]
fn a_hangup_saves_and_stops_but_not_under_nohup() {
    let folder = Folder::new();
    let child = start(&folder, &["--default-signal=HUP"]);
    send(&folder, "HUP", &child);
    failed(child.wait_with_output().unwrap(), &["interrupted", "r.json"]);

    let mut child = start(&folder, &["nohup"]);
    send(&folder, "HUP", &child);
    assert!((0..2).all(|_| saves_again(&folder, &mut child)));
    send(&folder, "TERM", &child);
    failed(child.wait_with_output().unwrap(), &["interrupted", "r.json"]);
}

#[test]
fn one_thread_holds_for_the_design_too() {
    let folder = Folder::new();
    let mut child = start(&folder, &[]);
    let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(threads, 2, "one works, and one waits for signals");
    let construct = "construct -N 64 --design-frames 1024 -o -";
    assert_eq!(folder.run(&format!("{construct} --threads 1")), folder.run(construct));
}

fn into_closed_pipe(folder: &Folder, arguments: &str) -> Output {
    let (reader, mut writer) = std::io::pipe().unwrap();
    drop(reader);
    // A child that another test is starting holds the reader for a moment.
    while writer.write_all(b" ").is_ok() {}
    folder.command(arguments).stdout(writer).output().unwrap()
}

#[test]
fn a_closed_pipe_costs_no_file() {
    let folder = Folder::new();
    let simulate = "simulate --code code.json --points 1,2,3";
    succeeded(into_closed_pipe(&folder, &format!("{simulate} --json r.json")));
    assert_eq!(folder.json("r.json")["points"][2]["stop"], "frame-errors");
    for (command, file, lines) in [
        (&*format!("{simulate} --json - --csv a.csv"), "a.csv", 4),
        ("merge r.json -o - --csv b.csv", "b.csv", 4),
        ("merge r.json -o c.csv", "c.csv", 4),
        ("construct -N 8 --design-frames 64 --write-reliability - -o d.json", "d.json", 1),
    ] {
        succeeded(into_closed_pipe(&folder, command));
        assert_eq!(folder.text(file).lines().count(), lines, "{command}");
    }
    // With nothing to save, nobody is left to work for.
    succeeded(into_closed_pipe(&folder, ENDLESS));
}

#[test]
fn a_table_that_cannot_be_written_is_an_error_once_the_run_is_saved() {
    let folder = Folder::new();
    failed(folder.shell("convpolar simulate --code code.json --points 1,2 --json r.json > /dev/full"), &["No space"]);
    assert_eq!(folder.json("r.json")["points"][1]["stop"], "frame-errors");
}

#[test]
fn memory_that_runs_out_while_planning_is_an_error() {
    let folder = Folder::new();
    let frozen = Vec::from_iter(0..1 << 17);
    folder
        .write("long.json", format!(r#"{{"format": 1, "breadth": 2, "depth": 2, "steps": 18, "frozen": {frozen:?}}}"#));
    for command in ["simulate --code long.json", "bench --code long.json --list 2", "construct -N 262144 -o x.json"] {
        failed(folder.shell(&format!("ulimit -v 150000; convpolar {command}")), &["out of memory"]);
    }
}

#[test]
fn under_any_memory_cap_a_command_works_or_says_why_not() {
    let folder = Folder::new();
    folder.write("in.f32", vec![0; 1 << 23]);
    for command in [
        "decode --code code.json in.f32 out.u8",
        "bench -N 64 -d 1 --method undetected --input f64 --seconds 0",
        "simulate -N 8192 -d 1 --design-frames 128 --points 2 --max-frames 256 --json r.json --overwrite",
    ] {
        let mut refusals = 0;
        for megabytes in (0..).map(|step| 6 + 2 * step) {
            let output = folder.shell(&format!("ulimit -d {megabytes}000; convpolar {command} --threads 1"));
            if output.status.success() {
                break;
            }
            failed(output, &["out of memory"]);
            refusals += 1;
            assert!(folder.has_no_temporary_file() && megabytes < 200);
        }
        assert!(refusals > 0, "{command}");
    }
}

#[test]
fn a_run_goes_on_alone_if_no_thread_can_be_started() {
    let folder = Folder::new();
    let simulate = "convpolar simulate -N 64 --design-frames 1024 --points 2 --csv - | cut -d, -f1-5";
    let refused = folder.shell(&format!("set -o pipefail; ulimit -v 1000000; RUST_MIN_STACK=2000000000 {simulate}"));
    assert_eq!(succeeded(refused), succeeded(folder.shell(simulate)));
}

#[test]
fn threads_reserve_no_heaps_of_their_own() {
    let folder = Folder::new();
    let mut child = start(&folder, &[]);
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    let peak = status.split_whitespace().skip_while(|&word| word != "VmPeak:").nth(1).unwrap();
    let program = std::fs::metadata(BINARY).unwrap().len() / 1024;
    assert!(peak.parse::<u64>().unwrap() < program + 64 * 1024, "{peak} kB of addresses");
}

/// A file that a release wrote. The README beside it has its command.
fn sample(release: &str, name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/samples/{release}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn a_checkpoint_of_each_release_resumes_with_its_design() {
    for (release, simulate) in [
        (
            "ee6d7bd",
            "simulate -b 3 -d 2 -N 24 -K 8 --kernel 100,110,101 --crc crc6 --systematic --design 4 --design-seed 5
             --design-frames 640 --precision i8 --list 4 --adaptive --seed 7 --points 0,9 --max-frames 1400000",
        ),
        (
            "405f78d",
            "simulate -N 64 -K 32 --for-list 8 --design 3 --design-seed 5 --design-frames 640
             --precision i8 --list 8 --seed 7 --frame-errors 1000 --points 0,4 --max-frames 150000",
        ),
    ] {
        let folder = Folder::new();
        folder.write("r.json", sample(release, "checkpoint.json"));
        folder.write("theirs.json", sample(release, "resumed.json"));
        folder.run(&format!("{simulate} --json r.json"));
        let ours = folder.json("r.json");
        let theirs = folder.json("theirs.json");
        for field in ["/code", "/points/1/frames", "/points/1/bit_errors", "/points/1/stop"] {
            assert_eq!(ours.pointer(field).unwrap(), theirs.pointer(field).unwrap(), "{release}: {field}");
        }
    }
}

#[test]
fn a_point_that_a_release_counted_in_saturation_starts_afresh_once() {
    for (name, code) in [
        ("saturated-repeats.json", "--nr uci -K 20 -N 8192"),
        ("saturated-rate.json", "-d 1 -N 256 -K 2 --design 3 --design-frames 128"),
    ] {
        let folder = Folder::new();
        folder.write("r.json", sample("405f78d", name));
        let simulate = format!("simulate {code} --precision i8 --list 2 --points 3 --frame-errors 0 --max-frames 1024");
        assert!(folder.warnings(&format!("{simulate} --json r.json")).contains("point 3 starts afresh"), "{name}");
        assert_eq!(folder.warnings(&format!("{simulate} --json r.json")), "");
        folder.run(&format!("{simulate} --json fresh.json"));
        for field in ["frames", "bit_errors", "scale"] {
            assert_eq!(folder.json("r.json")["points"][0][field], folder.json("fresh.json")["points"][0][field]);
        }
    }
}

#[test]
fn the_commands_of_each_release_construct_the_same_codes() {
    for (release, count) in [("ee6d7bd", 2), ("405f78d", 6)] {
        let readme = sample(release, "README.md").replace("\\\n", "");
        let commands: Vec<&str> = readme.lines().filter_map(|line| line.strip_prefix("convpolar construct")).collect();
        assert_eq!(commands.len(), count);
        for command in commands {
            let (options, name) = command.split_once(" -o ").unwrap();
            let ours = Folder::new().run(&format!("construct {options} -o -"));
            assert_eq!(ours, sample(release, name), "{release}: {name}");
        }
    }
}
