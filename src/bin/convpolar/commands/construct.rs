//! `convpolar construct`

use std::path::{Path, PathBuf};

use crate::failure::Outcome;
use crate::files::matrix::{self, Binary};
use crate::files::{extension, indices, output};
use crate::options::CodeSource;
use crate::table::say;

#[derive(clap::Args)]
pub struct Arguments {
    /// The code file to write; - is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present_any = ["write_reliability", "write_generator", "write_parity_check"])]
    output: Option<PathBuf>,
    /// Also write the order of all inputs, most reliable first, as a .pc file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["frozen", "information", "parity_check", "nr", "file"])]
    write_reliability: Option<PathBuf>,
    /// Also write the K x N generator matrix of the sent bits: .txt, .csv, .tsv, .npy, .mat or .alist
    #[arg(long, value_name = "FILE")]
    write_generator: Option<PathBuf>,
    /// Likewise, the (N-K) x N parity-check matrix
    #[arg(long, value_name = "FILE")]
    write_parity_check: Option<PathBuf>,
    /// The same as --design-seed
    #[arg(long, value_name = "S", conflicts_with_all = ["design_seed", "reliability", "frozen", "information", "parity_check", "nr", "file"])]
    seed: Option<u64>,
    /// The most threads that the design uses; 0 is all cores
    #[arg(long, value_name = "T", default_value_t = 0)]
    threads: usize,
    #[command(flatten)]
    code: CodeSource,
}

impl Arguments {
    pub fn run(mut self) -> Outcome {
        self.code.options.design_seed = self.seed.unwrap_or(self.code.options.design_seed);
        let matrices = || self.write_generator.iter().chain(&self.write_parity_check);
        let outputs = || self.output.iter().chain(&self.write_reliability).chain(matrices());
        matrices().try_for_each(|path| matrix::check_path(path))?;
        output::check(&self.code.files(), outputs())?;
        let built = self.code.build_with(self.threads, |_| Ok(()))?;
        let code = &built.code;
        let channel = self.code.options.link.channel;
        let noise = built.design_point.map(|point| channel.noise_level(point, code)).transpose()?;
        let order = built.order.as_ref().map(|order| indices::format_order(order, channel, noise));
        let mut files: Vec<_> = self.output.iter().map(|path| (path, (code.to_json() + "\n").into_bytes())).collect();
        files.extend(self.write_reliability.iter().zip(order.map(String::into_bytes)));
        let matrix_file = |path: &Path, entries, name| {
            matrix::format(&Binary { columns: code.length(), entries }, &extension(path), name)
        };
        if let Some(path) = &self.write_generator {
            files.push((path, matrix_file(path, code.generator_matrix()?, "G")));
        }
        if let Some(path) = &self.write_parity_check {
            files.push((path, matrix_file(path, code.parity_check_matrix()?, "H")));
        }
        output::save(files)?;
        if super::takes_stdout(outputs()) { Ok(()) } else { say!("{code}, {}", built.origin) }
    }
}
