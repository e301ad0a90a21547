//! Tests of the command, run as a user runs it.

mod coding;
mod common;
mod indices;
#[cfg(target_os = "linux")]
mod long_runs;
mod manual;
mod published;
mod reports;
#[cfg(target_os = "linux")]
mod safety;
mod saved_forms;
mod simulate;
