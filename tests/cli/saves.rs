//! Saves that fail for a moment. A file that is read-only stands in for one that another program holds.

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStderr, Stdio};
use std::time::Duration;

use crate::common::*;

struct Run {
    folder: Folder,
    child: Child,
    messages: std::io::Lines<BufReader<ChildStderr>>,
}

impl Run {
    /// Starts an endless run, and holds `name` until it has warned of that.
    fn holding(name: &str) -> Self {
        let folder = Folder::new();
        let arguments = "simulate --code code.json --threads 1 --points 2 --frame-errors 0 --max-frames 1e15";
        let mut command = folder.command(&format!("{arguments} --json r.json --csv r.csv"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        while !folder.path("r.csv").exists() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(10));
        }
        succeeded(folder.shell(&format!("chmod a-w {name}")));
        let messages = BufReader::new(child.stderr.take().unwrap()).lines();
        let mut run = Self { folder, child, messages };
        run.expect(&format!("warning: {name}"), "the run goes on");
        run
    }

    #[track_caller]
    fn expect(&mut self, start: &str, part: &str) {
        let line = self.messages.next().unwrap().unwrap();
        assert!(line.starts_with(start) && line.contains(part), "{line}");
    }

    fn stop(&mut self) {
        succeeded(self.folder.shell(&format!("kill -TERM {}", self.child.id())));
        self.expect("warning: ", "trying again");
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_run_outlives_a_held_file_and_saves_it_once_it_is_free() {
    let mut run = Run::holding("r.csv");
    run.stop();
    succeeded(run.folder.shell("chmod u+w r.csv"));
    run.expect("error: interrupted", "r.json");
    let frames = &run.folder.json("r.json")["points"][0]["frames"];
    assert!(run.folder.text("r.csv").contains(&format!("\n2,{frames},")));
    assert!(run.folder.has_no_temporary_file());
}

#[test]
fn a_file_that_stays_held_is_saved_under_another_name() {
    let mut run = Run::holding("r.json");
    run.stop();
    run.expect("error: r.json", "saved as r.2.json");
    let frames = |name| run.folder.json(name)["points"][0]["frames"].as_u64().unwrap();
    assert!(frames("r.2.json") > frames("r.json"));
}

#[test]
fn a_file_system_that_cannot_sync_is_no_error_but_a_failed_sync_is() {
    let folder = Folder::new();
    folder.write("refuse.c", "#include <errno.h>\nint fsync(int file) { errno = REFUSAL; return -1; }\n");
    let construct = |refusal: &str| {
        folder.shell(&format!(
            "cc -shared -fPIC -DREFUSAL={refusal} refuse.c -o refuse.so &&
             LD_PRELOAD=./refuse.so convpolar construct -d 1 -N 8 --method undetected -o {refusal}.json"
        ))
    };
    succeeded(construct("ENOTSUP"));
    assert_eq!(folder.json("ENOTSUP.json")["frozen"], serde_json::json!([0, 1, 2, 4]));
    failed(construct("EIO"), &["EIO.json", "Input/output error"]);
    assert!(!folder.path("EIO.json").exists());
}
