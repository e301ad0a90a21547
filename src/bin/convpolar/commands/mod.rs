//! One module for each subcommand.

pub mod analyze;
pub mod bench;
pub mod construct;
pub mod decode;
pub mod encode;
pub mod merge;
pub mod plot;
pub mod simulate;
mod soft;
pub mod study;
mod transcode;

/// A result file that is not a simulation's: `fields` with the format and version.
fn result_file(mut fields: serde_json::Value) -> String {
    fields["format"] = 1.into();
    fields["version"] = env!("CARGO_PKG_VERSION").into();
    format!("{fields}\n")
}

/// Whether one of `outputs` is standard output, so that nothing else may be printed there.
fn takes_stdout<'a>(outputs: impl IntoIterator<Item = &'a std::path::PathBuf>) -> bool {
    outputs.into_iter().any(|path| crate::files::is_standard_stream(path))
}
