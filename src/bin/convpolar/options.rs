//! The options that several commands share: a code and a decoder.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use convpolar::{
    Backend, Boundary, Circuit, Code, Convolution, Crc, DecoderOptions, Design, Kernel, Method, Metric, Precision,
    Warning,
};

use crate::failure::{At, Outcome, failure};
use crate::import::{self, Import};
use crate::link::Link;
use crate::nr::NrOptions;
use crate::numbers::count;

#[derive(Args)]
#[command(next_help_heading = "Code")]
pub struct CircuitOptions {
    /// Wires in a gate, 2 to 4 [default: 2, or the kernel's]
    #[arg(short, long, value_name = "B")]
    breadth: Option<usize>,
    /// Layers in a step, 1 to 4; 1 is a plain polar code
    #[arg(short, long, value_name = "D", default_value_t = 2)]
    depth: usize,
    /// Transmitted bits; the code is shortened unless this is a power of B [default: 1024, or 729 for B = 3]
    #[arg(short = 'N', long, value_name = "LEN")]
    length: Option<usize>,
    /// open or periodic
    #[arg(long, default_value_t)]
    boundary: Boundary,
    /// The gate's rows, such as 111,101,011 [default: the paper's]
    #[arg(long, value_name = "ROWS")]
    kernel: Option<Kernel>,
}

impl CircuitOptions {
    pub fn circuit(&self) -> Outcome<Circuit> {
        self.circuit_of(None)
    }

    /// The same, with `length` as the default of -N.
    fn circuit_of(&self, length: Option<usize>) -> Outcome<Circuit> {
        let breadth = self.breadth.or(self.kernel.as_ref().map(Kernel::breadth)).unwrap_or(2);
        let length = self.length.or(length).unwrap_or(if breadth == 3 { 729 } else { 1024 });
        let circuit = Circuit::new(breadth, self.depth, length)?.with_boundary(self.boundary)?;
        Ok(self.kernel.iter().try_fold(circuit, |circuit, kernel| circuit.with_kernel(kernel.clone()))?)
    }
}

/// The names of all that `--nr` takes the place of. `--code` does so too, and of the `SIZE_OPTIONS`.
const DESIGN_OPTIONS: [&str; 21] = [
    "breadth",
    "depth",
    "boundary",
    "kernel",
    "crc",
    "systematic",
    "design",
    "method",
    "for_list",
    "convolution",
    "design_seed",
    "design_frames",
    "reliability",
    "frozen",
    "information",
    "parity_check",
    "least_reliable_first",
    "ranks",
    "one_based",
    "bit_reversed",
    "variable",
];
const SIZE_OPTIONS: [&str; 4] = ["length", "dimension", "nr", "rnti"];

#[derive(Args)]
#[command(next_help_heading = "Code")]
#[command(group = ArgGroup::new("standard").arg("nr").conflicts_with_all(DESIGN_OPTIONS))]
pub struct CodeOptions {
    #[command(flatten)]
    circuit: CircuitOptions,
    /// Message bits; a CRC comes on top [default: half the length]
    #[arg(short = 'K', long, value_name = "DIM")]
    dimension: Option<usize>,
    /// crc6, crc11, crc16, crc24a, crc24b, crc24c, crc32, or a polynomial such as 0x11021
    #[arg(long, value_name = "NAME")]
    crc: Option<Crc>,
    /// Make the message appear in the codeword
    #[arg(long)]
    systematic: bool,
    /// Make it a PAC code, with this polynomial in octal, such as 133
    #[arg(long, value_name = "OCTAL", conflicts_with = "systematic")]
    convolution: Option<Convolution>,
    /// The point to design for: Eb/N0 in dB with --modulation, or a probability [default: where the FER is 1e-2 to 1e-3]
    #[arg(long, value_name = "X", allow_hyphen_values = true, help_heading = "Design")]
    design: Option<f64>,
    /// monte-carlo, reed-muller, or the paper's: undetected
    #[arg(long, default_value_t, help_heading = "Design")]
    method: Method,
    /// Design the frozen set and parity inputs for a list of this size, to be used at --design. From 65 to 4096,
    /// for an adaptive one
    #[arg(long, value_name = "L", conflicts_with = "convolution", help_heading = "Design")]
    for_list: Option<usize>,
    /// The seed of the Monte Carlo design
    #[arg(long, value_name = "S", default_value_t = 0, help_heading = "Design")]
    pub design_seed: u64,
    /// The frames that the Monte Carlo design samples [default: up to 32768]
    #[arg(long, value_name = "F", value_parser = count, help_heading = "Design")]
    design_frames: Option<u64>,
    #[command(flatten)]
    pub link: Link,
    #[command(flatten)]
    import: Import,
    #[command(flatten)]
    nr: NrOptions,
}

/// A code, and where it came from.
pub struct Built {
    pub code: Code,
    /// In words.
    pub origin: String,
    /// All inputs, most reliable first, unless only the frozen set was given.
    pub order: Option<Vec<usize>>,
    pub design_point: Option<f64>,
}

impl CodeOptions {
    pub fn files(&self) -> Vec<&Path> {
        self.import.file().into_iter().collect()
    }

    /// Builds the code, on up to `threads` threads. `check` is shown one like it first, to refuse it
    /// before the design has taken its time.
    pub fn build(&self, threads: usize, check: impl Fn(&Code) -> Outcome) -> Outcome<Built> {
        self.link.check()?;
        if let Some(path) = &self.import.parity_check {
            let code =
                self.import.read_matrix(path, |columns| self.circuit.circuit_of(Some(columns)), self.dimension)?;
            return Ok(Built {
                code,
                origin: format!("matrix from {}", path.display()),
                order: None,
                design_point: None,
            });
        }
        if let Some(code) = self.nr.code(self.dimension, self.circuit.length)? {
            return Ok(Built { code, origin: "from 3GPP TS 38.212".into(), order: None, design_point: None });
        }
        let built = self.build_without_convolution(threads, |code| check(&self.convolve(code.clone())?))?;
        Ok(Built { code: self.convolve(built.code)?, ..built })
    }

    fn convolve(&self, code: Code) -> Outcome<Code> {
        Ok(if let Some(convolution) = self.convolution { code.with_convolution(convolution)? } else { code })
    }

    fn build_without_convolution(&self, threads: usize, check: impl Fn(&Code) -> Outcome) -> Outcome<Built> {
        let circuit = self.circuit.circuit()?;
        if let Some(path) = self.import.set_file() {
            let code = self.with_frozen(circuit, path)?;
            self.import.report(&self.convolve(code.clone())?.warnings());
            return Ok(Built {
                code,
                origin: format!("frozen set from {}", path.display()),
                order: None,
                design_point: None,
            });
        }
        let inputs = circuit.inputs();
        let dimension = self.dimension.unwrap_or(circuit.length() / 2);
        let mut design = self.link.aim(Design::new(circuit, dimension).systematic(self.systematic));
        if let Some(crc) = self.crc {
            design = design.crc(crc);
        }
        let stand_in = design.build_from_order(&(0..inputs).collect::<Vec<_>>())?;
        if let Some(path) = &self.import.reliability {
            let mut order = self.import.read_order(path, stand_in.circuit())?;
            let code = design.build_from_order(&order).at(path.display())?;
            let mut warnings = design.order_warnings(&order)?;
            // The profile of a PAC code is for a list, and is judged as such.
            if self.convolution.is_some() && !self.convolve(code.clone())?.warnings().contains(&Warning::BitReversed) {
                warnings.retain(|warning| *warning != Warning::BitReversed);
            }
            self.import.report(&warnings);
            order.retain(|&input| input < inputs);
            return Ok(Built {
                code,
                origin: format!("order from {}", path.display()),
                order: Some(order),
                design_point: None,
            });
        }
        check(&stand_in)?;
        design =
            design.method(self.method).for_list(self.for_list.unwrap_or(1)).seed(self.design_seed).threads(threads);
        if let Some(point) = self.design {
            design = design.point(point);
        }
        if let Some(frames) = self.design_frames {
            design = design.frames(frames);
        }
        let point = design.chosen_point();
        let unit = if self.link.channel.is_in_db() { " dB" } else { "" };
        let list = self.for_list.map_or(String::new(), |list| format!("a list of {list} on "));
        let origin = format!("designed by {} for {list}{} at {point}{unit}", self.method, self.link);
        let spinner = crate::table::spinner(format!("designing {stand_in}"));
        let (code, order) = design.point(point).build_with_order()?;
        drop(spinner);
        self.import.report(&code.warnings());
        Ok(Built { code, origin, order: Some(order), design_point: Some(point) })
    }

    fn with_frozen(&self, circuit: Circuit, path: &Path) -> Outcome<Code> {
        let frozen = self.import.read_frozen(path, &circuit)?;
        let mut code = Code::new(circuit, &frozen).at(path.display())?;
        if let Some(crc) = self.crc {
            code = code.with_crc(crc)?;
        }
        if let Some(wanted) = self.dimension.filter(|&wanted| wanted != code.dimension()) {
            let crc_bits = code.crc().map_or(0, |crc| crc.bits());
            let is_swapped = (code.length() - code.dimension()).checked_sub(2 * crc_bits) == Some(wanted);
            let hint = if is_swapped { "; are --frozen and --information mixed up?" } else { "" };
            return Err(failure!(
                "{}: this frozen set leaves {} message bits, but -K is {wanted}{hint}",
                path.display(),
                code.dimension()
            ));
        }
        Ok(if self.systematic { code.with_systematic()? } else { code })
    }
}

/// A code file, or the options to build a code from.
#[derive(Args)]
#[command(next_help_heading = "Code")]
pub struct CodeSource {
    /// A code file, instead of the other code options
    #[arg(long = "code", value_name = "FILE", conflicts_with_all = DESIGN_OPTIONS, conflicts_with_all = SIZE_OPTIONS)]
    file: Option<PathBuf>,
    #[command(flatten)]
    pub options: CodeOptions,
}

impl CodeSource {
    pub fn files(&self) -> Vec<&Path> {
        self.file.iter().map(PathBuf::as_path).chain(self.options.files()).collect()
    }

    /// The code for a `decoder`, which is checked before a design takes its time.
    pub fn build(&self, decoder: DecoderOptions) -> Outcome<Built> {
        self.build_with(decoder.threads, |code| Ok(decoder.check(code)?))
    }

    /// The arguments are those of [`CodeOptions::build`].
    pub fn build_with(&self, threads: usize, check: impl Fn(&Code) -> Outcome) -> Outcome<Built> {
        let Some(path) = &self.file else { return self.options.build(threads, check) };
        self.options.link.check()?;
        Ok(Built {
            code: import::read_code(path)?,
            origin: format!("from {}", path.display()),
            order: None,
            design_point: None,
        })
    }
}

impl Built {
    /// The design point, or else the one that a design would have picked.
    pub fn typical_point(&self, link: Link) -> f64 {
        // A code of 5G sends other than its circuit's bits.
        let sent = Circuit::new(2, 1, self.code.length()).ok().filter(|_| self.code.nr_kind().is_some());
        let circuit = sent.unwrap_or_else(|| self.code.circuit().clone());
        let mut design = link.aim(Design::new(circuit, self.code.dimension()));
        if let Some(crc) = self.code.crc() {
            design = design.crc(crc);
        }
        self.design_point.unwrap_or_else(|| design.chosen_point())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Decoder")]
pub struct DecoderFlags {
    /// f32, i16 or i8; the narrower, the faster
    #[arg(long, default_value_t)]
    precision: Precision,
    /// max-log, or exact (f32 only)
    #[arg(long, default_value_t)]
    metric: Metric,
    /// Inputs that are decided together
    #[arg(long, value_name = "W", default_value_t = 1)]
    width: usize,
    /// Paths to keep, 1 to 4096
    #[arg(short = 'L', long, value_name = "L", default_value_t = 1)]
    list: usize,
    /// Use lists only on the frames that fail the CRC without them, or whose risk is too high
    #[arg(long)]
    adaptive: bool,
    /// Grow the list, up to --list, while the chance that it lacks the sent word is above this. It implies
    /// --adaptive [default: 0.01, but no limit with a CRC]
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    risk: Option<f64>,
    /// What LLRs are multiplied by before rounding [default: 256 for i16 and 6 for i8, or what suits the frame]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    scale: Option<f32>,
    /// auto, avx512, avx2, portable or reference
    #[arg(long, default_value_t)]
    backend: Backend,
    /// The most threads, also of a design; 0 is all cores [default: 0, but 1 for the decoder in bench]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
}

impl DecoderFlags {
    pub fn options(&self) -> DecoderOptions {
        let options = DecoderOptions::new().precision(self.precision).metric(self.metric).width(self.width);
        let mut options =
            options.list(self.list).adaptive(self.adaptive).backend(self.backend).threads(self.threads.unwrap_or(0));
        if let Some(scale) = self.scale {
            options = options.scale(scale);
        }
        options.risk = self.risk;
        options
    }
}
