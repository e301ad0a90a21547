//! A folder to run the command in, and a small code with known answers.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

pub const BINARY: &str = env!("CARGO_BIN_EXE_convpolar");
pub const CODE: &str = r#"{"format": 1, "breadth": 2, "depth": 1, "steps": 3, "frozen": [0, 1, 2, 4]}"#;
/// Two frames of that code, and what they decode to.
pub const LLRS: [[f32; 8]; 2] = [[-4.0; 8], [-1.5, -2.25, 0.5, 3.0, -1.0, 0.25, 2.0, 10.0]];
pub const MESSAGES: &str = "0 0 0 1\n0 1 0 0\n";
pub const CODEWORDS: &str = "1 1 1 1 1 1 1 1\n1 1 0 0 1 1 0 0\n";

pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder that holds `code.json`.
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("code.json", CODE);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// The command with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.path(""));
        command
    }

    /// Runs a shell script, in which `convpolar` is the command under test.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Output {
        let path =
            format!("{}:{}", std::path::Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Command::new("bash").args(["-c", script]).env("PATH", path).current_dir(self.path("")).output().unwrap()
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        succeeded(self.command(arguments).output().unwrap())
    }

    /// The warnings of a run that must succeed, one on each line.
    #[track_caller]
    pub fn warnings(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        let text = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && text.lines().all(|line| line.starts_with("warning: ")), "{text}");
        text
    }

    /// Runs what must fail with all of `causes` in its message.
    #[track_caller]
    pub fn fails(&self, arguments: &str, causes: &[&str]) {
        failed(self.command(arguments).output().unwrap(), causes);
    }

    pub fn has_no_temporary_file(&self) -> bool {
        fs::read_dir(self.path("")).unwrap().all(|entry| !entry.unwrap().file_name().to_string_lossy().starts_with('.'))
    }
}

#[track_caller]
pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub fn failed(output: Output, causes: &[&str]) {
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2 | 130)), "{:?}: {message}", output.status);
    assert!(message.starts_with("error: ") && message.lines().count() == 1, "{message}");
    assert!(causes.iter().all(|cause| message.contains(cause)), "{message:?} lacks one of {causes:?}");
}

/// An `.npy` file of version 1.
pub fn npy(descr: &str, is_fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{:117}\n", format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}"));
    b"\x93NUMPY\x01\x00\x76\x00".iter().copied().chain(header.bytes()).chain(data).collect()
}

pub fn raw_llrs() -> Vec<u8> {
    LLRS.as_flattened().iter().flat_map(|llr| llr.to_le_bytes()).collect()
}

/// `text` in each encoding and with each line end that an editor may save it in.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [b"# r\xe9sultat\n\n", text.as_bytes(), b"\n\n\x1a"].concat(),
    ]
}
