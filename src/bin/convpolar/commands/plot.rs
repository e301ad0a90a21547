//! `convpolar plot`

use std::path::PathBuf;

use crate::chart::curves::{self, Style};
use crate::failure::{Outcome, failure};
use crate::files::{json, output};

const MAX_CURVES: usize = 200;

#[derive(clap::Args)]
pub struct Arguments {
    /// Result files of `simulate` or `merge`
    #[arg(value_name = "RESULT.json", required = true, num_args = 1..=MAX_CURVES)]
    results: Vec<PathBuf>,
    /// The picture to write: .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The name of a curve; give it once for each file, in their order
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    label: Vec<String>,
    #[command(flatten)]
    style: Style,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        if self.label.len() > self.results.len() {
            return Err(failure!("there are {} labels for {} result file(s)", self.label.len(), self.results.len()));
        }
        self.style.check()?;
        output::check(&self.results.iter().map(PathBuf::as_path).collect::<Vec<_>>(), [&self.output])?;
        let mut reports = self.results.iter().map(|path| json::read_report(path)).collect::<Outcome<Vec<_>>>()?;
        reports.iter_mut().zip(self.label).for_each(|(report, label)| report.label = Some(label));
        output::save([(&self.output, curves::chart(&reports, &self.style)?.render(&self.output)?)])
    }
}
