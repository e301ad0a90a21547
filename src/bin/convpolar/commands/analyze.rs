//! `convpolar analyze`

use std::ops::Range;
use std::path::PathBuf;

use convpolar::{Channel, Decoder, DecoderOptions, Design, Distance, Precision};

use crate::failure::{Failure, Outcome, failure};
use crate::files::{extension, output};
use crate::numbers::{inputs, seconds};
use crate::options::CircuitOptions;
use crate::table::say;
use crate::{distance, import, signals};

const OF_A_CIRCUIT: [&str; 6] = ["dimension", "breadth", "depth", "length", "boundary", "kernel"];

#[derive(clap::Args)]
pub struct Arguments {
    /// Message bits, for the paper's P_U and its frozen set [default: all inputs, and no P_U]
    #[arg(short = 'K', long, value_name = "DIM")]
    dimension: Option<usize>,
    /// P_U is defined on the bsc only
    #[arg(long, default_value_t = Channel::Bsc)]
    channel: Channel,
    /// The flip probability
    #[arg(long, value_name = "P", default_value_t = 0.25, requires = "dimension", allow_hyphen_values = true)]
    design: f64,
    /// Also write the results as JSON, with ln P_U(i) for each input; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Draw the circuit as .svg, with a causal cone shaded; with -K, its frozen inputs are marked
    #[arg(long, value_name = "FILE")]
    draw: Option<PathBuf>,
    /// The inputs whose cone to shade: FIRST:LAST, or one [default: the w* in the middle]
    #[arg(long, value_name = "INPUTS", requires = "draw", value_parser = inputs)]
    cone: Option<Range<usize>>,
    /// Count the codewords of least weight
    #[arg(long, requires = "code", help_heading = "Distance")]
    distance: bool,
    /// Stop that search after this time, and give what it knows. So does Ctrl-C
    #[arg(long, value_name = "SECONDS", requires = "distance", value_parser = seconds, help_heading = "Distance")]
    max_seconds: Option<f64>,
    /// A code file, instead of -K and the circuit
    #[arg(long, value_name = "FILE", conflicts_with_all = OF_A_CIRCUIT, help_heading = "Code")]
    code: Option<PathBuf>,
    #[command(flatten)]
    circuit: CircuitOptions,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        if self.channel != Channel::Bsc {
            return Err(failure!("the paper's P_U is defined on the bsc, not on {}", self.channel));
        } else if let Some(path) = self.draw.as_ref().filter(|path| extension(path) != "svg") {
            return Err(failure!("{}: a drawing's name must end in .svg", path.display()));
        }
        output::check(self.code.as_deref().as_slice(), self.json.iter().chain(&self.draw))?;
        let given = self.code.as_deref().map(import::read_code).transpose()?;
        if self.distance {
            signals::defer();
        }
        let circuit = given.as_ref().map_or_else(|| self.circuit.circuit(), |code| Ok(code.circuit().clone()))?;
        let width = circuit.optimal_width();
        let inputs = circuit.inputs();
        let middle = inputs.saturating_sub(width) / 2..inputs.min(inputs.saturating_sub(width) / 2 + width);
        let cone = self.cone.clone().unwrap_or(middle);
        if cone.end > inputs {
            return Err(failure!("--cone reaches input {}, but the inputs are 0 to {}", cone.end - 1, inputs - 1));
        }
        // A drawing that cannot be made is refused before the analysis, which may take long.
        let mut drawing =
            self.draw.as_ref().map(|path| circuit.to_svg(cone.clone()).map(|svg| (path, svg))).transpose()?;

        let analysis = self.dimension.map(|dimension| circuit.undetected(self.design, dimension)).transpose()?;
        let (code, undetected, first_errors) = match (analysis, given) {
            (Some(analysis), _) => (analysis.code, Some(analysis.log10), Some(analysis.ln_first_error)),
            (None, Some(code)) => (code, None, None),
            (None, None) => {
                let design = Design::new(circuit.clone(), circuit.length());
                (design.build_from_order(&(0..inputs).collect::<Vec<_>>())?, None, None)
            }
        };
        if let Some((_, svg)) = drawing.as_mut().filter(|_| self.dimension.is_some() || self.code.is_some()) {
            *svg = code.to_svg(cone)?;
        }
        // Deciding input by input, as the exact metric must, is the work that the paper counts.
        let exact = Decoder::new(
            &code,
            DecoderOptions::new().metric(convpolar::Metric::Exact).backend(convpolar::Backend::Portable),
        )?
        .operations();
        let decoder = Decoder::new(&code, DecoderOptions::new().precision(Precision::I8))?;
        let lightest = self.distance.then(|| distance::search(&code, self.max_seconds)).transpose()?;
        let mut results = serde_json::json!({
            "optimal_width": width, "cone_gates": circuit.cone_gates(), "complexity": circuit.complexity(),
            "log10_undetected": undetected, "probability": self.dimension.map(|_| self.design), "ln_first_error": first_errors,
            "operations": decoder.operations(), "operations_exact": exact, "memory_bytes": decoder.memory(),
            "backend": decoder.options().backend, "code": code,
        });
        let mut outcome = Ok(());
        if let Some(found) = lightest {
            results["distance"] = found.distance.into();
            results["multiplicity"] = found.multiplicity.into();
            results["exact"] = found.exact.into();
            if !found.exact && signals::was_received() {
                outcome = Err(Failure::Interrupted(format!("interrupted, having found {found}")));
            }
        }
        output::save(self.json.iter().map(|path| (path, super::result_file(results.clone()))).chain(drawing))?;
        if super::takes_stdout(&self.json) {
            return outcome;
        }
        let per_bit = |operations: u64| operations as f64 / circuit.length() as f64;
        say!("{code}, {} steps", circuit.steps())?;
        say!("optimal width w*      {width}")?;
        say!("cone gates m          {}", circuit.cone_gates())?;
        say!("complexity C          {:.0}", circuit.complexity())?;
        say!("operations, exact     {exact} ({:.1} a coded bit)", per_bit(exact))?;
        say!("operations, max-log   {} ({:.1} a coded bit)", decoder.operations(), per_bit(decoder.operations()))?;
        say!("memory of a thread    {} KiB (i8, {})", decoder.memory().div_ceil(1024), decoder.options().backend)?;
        undetected.iter().try_for_each(|log| say!("log10 P_U             {log:.6} on BSC({})", self.design))?;
        if let Some(Distance { distance, multiplicity, exact, .. }) = lightest {
            let at_least = |is_bound| if is_bound { "at least " } else { "" };
            let remark = if exact { "exact" } else { "a bound, as the search was stopped" };
            say!("distance              {}{distance}", at_least(multiplicity == 0))?;
            let count =
                if multiplicity == 0 { "none found".into() } else { format!("{}{multiplicity}", at_least(!exact)) };
            say!("multiplicity          {count} ({remark})")?;
        }
        outcome
    }
}
