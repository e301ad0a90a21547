//! Tests of the command, run as a user runs it.

mod coding;
mod common;
mod conventions;
mod indices;
mod link;
#[cfg(target_os = "linux")]
mod long_runs;
mod manual;
mod matlab;
mod matrices;
mod precoded;
mod published;
mod reports;
#[cfg(target_os = "linux")]
mod safety;
mod saved_forms;
#[cfg(target_os = "linux")]
mod saves;
mod simulate;
mod soft;
