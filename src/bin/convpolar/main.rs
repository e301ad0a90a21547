//! The `convpolar` command.

mod chart;
mod commands;
mod distance;
mod failure;
mod files;
mod import;
mod keeper;
mod link;
mod memory;
mod nr;
mod numbers;
mod options;
mod signals;
mod speed;
mod table;

use std::io::Write;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Parser, Subcommand};
use failure::Failure;

/// Designs, encodes, decodes and simulates convolutional polar codes CP(b,d).
///
/// An LLR is ln P(0)/P(1): positive means 0. Indices start at 0. To see it work, run
/// `convpolar simulate`.
#[derive(Parser)]
#[command(name = "convpolar", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Choose a frozen set and write the code file
    Construct(commands::construct::Arguments),
    /// Encode a file of messages
    Encode(commands::encode::Arguments),
    /// Decode a file of LLRs
    Decode(commands::decode::Arguments),
    /// Measure error rates with random messages
    Simulate(Box<commands::simulate::Arguments>),
    /// Measure the speed of the decoder alone
    Bench(commands::bench::Arguments),
    /// Give a circuit's measures and cost, draw it, or find a code's distance
    Analyze(commands::analyze::Arguments),
    /// Reproduce the paper's figures, and add error rate against speed
    Study(commands::study::Arguments),
    /// Overlay the curves of result files
    Plot(commands::plot::Arguments),
    /// Add up the result files of shards
    Merge(commands::merge::Arguments),
}

fn main() -> ExitCode {
    let command = match Arguments::try_parse() {
        Ok(arguments) => arguments.command,
        Err(error) if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            error.exit()
        }
        Err(error) => {
            let text = error.to_string();
            let cause = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
            let words: Vec<&str> = cause.flat_map(str::split_whitespace).skip(1).collect();
            return complain(&words.join(" "), 2);
        }
    };
    memory::share_one_heap();
    signals::install();
    let outcome = match command {
        Command::Construct(arguments) => arguments.run(),
        Command::Encode(arguments) => arguments.run(),
        Command::Decode(arguments) => arguments.run(),
        Command::Simulate(arguments) => arguments.run(),
        Command::Bench(arguments) => arguments.run(),
        Command::Analyze(arguments) => arguments.run(),
        Command::Study(arguments) => arguments.run(),
        Command::Plot(arguments) => arguments.run(),
        Command::Merge(arguments) => arguments.run(),
    };
    match outcome {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Message(message)) => complain(&message, 1),
        Err(Failure::Interrupted(message)) => complain(&message, signals::EXIT_CODE),
    }
}

fn complain(message: &str, code: u8) -> ExitCode {
    // If even this cannot be written, the exit code still tells.
    let _ = writeln!(std::io::stderr(), "error: {}", message.replace(char::is_control, " "));
    ExitCode::from(code)
}
