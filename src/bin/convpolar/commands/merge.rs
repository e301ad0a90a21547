//! `convpolar merge`

use std::path::PathBuf;

use convpolar::Stop;

use crate::failure::{At, Outcome};
use crate::files::{extension, json, output};
use crate::table::{self, note, say};

#[derive(clap::Args)]
pub struct Arguments {
    /// Result files with the same settings and no frame in common
    #[arg(value_name = "RESULT.json", required = true)]
    results: Vec<PathBuf>,
    /// The result file to write, or the table if it ends in .csv; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Also write the table as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let outputs = || self.csv.iter().chain([&self.output]);
        output::check(&self.results.iter().map(PathBuf::as_path).collect::<Vec<_>>(), outputs())?;
        let mut report = json::read_report(&self.results[0])?;
        for path in &self.results[1..] {
            report.merge(&json::read_report(path)?).at(path.display())?;
        }
        let merged = if extension(&self.output) == "csv" { report.to_csv() } else { report.to_json() + "\n" };
        output::save(self.csv.iter().map(|path| (path, report.to_csv())).chain([(&self.output, merged)]))?;
        let is_partial = |point: &convpolar::Point| {
            point.stop == Stop::Unfinished || point.ranges.iter().any(|range| range.start > 0)
        };
        if report.points.iter().any(is_partial) {
            note("some shards are missing or stopped early; the counts are for the frames that they did send");
        }
        if super::takes_stdout(outputs()) {
            return Ok(());
        }
        say!("{}", table::header(&report))?;
        report.points.iter().try_for_each(|point| say!("{}", table::row(&report, point)))
    }
}
