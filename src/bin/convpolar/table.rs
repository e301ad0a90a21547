//! The table of results on standard output, and progress on standard error if it is a terminal.

use std::time::Duration;

use convpolar::{Point, Report, Stop};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Prints a line. Unlike `println!`, it reports a closed pipe instead of panicking.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        $crate::failure::At::at(writeln!(std::io::stdout(), $($text)*), "standard output")
    }};
}
pub(crate) use say;

/// Prints a remark that is not a result.
pub fn note(text: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "note: {text}");
}

/// Prints a doubt about an input that was accepted.
pub fn warn(text: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "warning: {text}");
}

/// Shows that something is going on, until it is dropped.
pub fn spinner(message: String) -> ProgressBar {
    let spinner = ProgressBar::new_spinner().with_message(message).with_finish(ProgressFinish::AndClear);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(100));
    }
    spinner
}

/// The row of the running point, above a bar that fills in thousandths.
pub fn live_row() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}\n{bar:40} {percent}%")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(1000).with_style(style).with_finish(ProgressFinish::AndClear)
}

pub fn header(report: &Report) -> String {
    let point = if report.channel.is_in_db() { "Eb/N0" } else { "p" };
    let undetected = if report.code.crc().is_some() { " undetected" } else { "" };
    let paths = if report.decoder.adaptive { "   paths" } else { "" };
    format!(
        "{point:>7} {:>11} {:>8} {:>9} {:>9} {:>19}{undetected} {:>12} {:>10} {:>8} {:>9}{paths}",
        "frames", "errors", "BER", "FER", "FER 95% interval", "decoder cw/s", "chain cw/s", "seconds", "ML errors"
    )
}

pub fn row(report: &Report, point: &Point) -> String {
    let undetected = report.code.crc().map_or(String::new(), |_| format!(" {:>10}", point.undetected_errors));
    let interval = format!("{:.2e}..{:.2e}", point.fer_low, point.fer_high);
    let [decoder, chain] = [point.decoder_seconds, point.seconds].map(|seconds| rate(point.frames as f64 / seconds));
    let is_cut_short = point.stop != Stop::FrameErrors && point.stop != Stop::Unfinished && report.frame_errors > 0;
    let remark = if is_cut_short { format!("  ({})", point.stop) } else { String::new() };
    let ml_errors = point.ml_errors.map_or("-".into(), |count| count.to_string());
    let paths = point.mean_paths.map_or("-".into(), |paths| format!("{paths:.2}"));
    let paths = if report.decoder.adaptive { format!(" {paths:>7}") } else { String::new() };
    format!(
        "{:>7} {:>11} {:>8} {:>9.2e} {:>9.2e} {interval:>19}{undetected} {decoder:>12} {chain:>10} {:>8.2} \
         {ml_errors:>9}{paths}{remark}",
        point.point, point.frames, point.frame_errors, point.ber, point.fer, point.seconds
    )
}

/// Three digits and a prefix.
pub fn rate(per_second: f64) -> String {
    let (value, prefix) = match per_second {
        1e6.. => (per_second / 1e6, " M"),
        1e3.. => (per_second / 1e3, " k"),
        _ => (per_second, ""),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    if value.is_finite() { format!("{value:.decimals$}{prefix}") } else { "-".into() }
}
