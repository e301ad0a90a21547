//! `convpolar construct`

use std::path::PathBuf;

use crate::failure::Outcome;
use crate::files::{indices, output};
use crate::options::CodeOptions;
use crate::table::say;

#[derive(clap::Args)]
pub struct Arguments {
    /// The code file to write; - is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "write_reliability")]
    output: Option<PathBuf>,
    /// Also write the order of all inputs, most reliable first, as a .pc file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["frozen", "information", "nr"])]
    write_reliability: Option<PathBuf>,
    /// The same as --design-seed
    #[arg(long, value_name = "S", conflicts_with_all = ["design_seed", "reliability", "frozen", "information", "nr"])]
    seed: Option<u64>,
    /// The most threads that the design uses; 0 is all cores
    #[arg(long, value_name = "T", default_value_t = 0)]
    threads: usize,
    #[command(flatten)]
    code: CodeOptions,
}

impl Arguments {
    pub fn run(mut self) -> Outcome {
        self.code.design_seed = self.seed.unwrap_or(self.code.design_seed);
        let outputs = || self.output.iter().chain(&self.write_reliability);
        output::check(&self.code.files(), outputs())?;
        let built = self.code.build(self.threads, |_| Ok(()))?;
        let code = &built.code;
        let channel = self.code.channel;
        let noise = built.design_point.map(|point| channel.noise_level(point, code)).transpose()?;
        let order = built.order.as_ref().map(|order| indices::format_order(order, channel, noise));
        let code_file = self.output.iter().map(|path| (path, code.to_json() + "\n"));
        output::save(code_file.chain(self.write_reliability.iter().zip(order)))?;
        if super::takes_stdout(outputs()) { Ok(()) } else { say!("{code}, {}", built.origin) }
    }
}
