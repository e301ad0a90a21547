//! Frozen sets, orders and matrices from other tools: the flags that say how to read them, and the warnings
//! that name those flags.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use convpolar::{Circuit, Code, Warning};

use crate::failure::{At, Outcome, failure};
use crate::files::indices::{self, Reading, Set};
use crate::files::matrix;
use crate::table::warn;

/// A matrix fixes the codewords, and has no indices.
const NOT_FOR_A_MATRIX: [&str; 7] =
    ["crc", "systematic", "convolution", "least_reliable_first", "ranks", "one_based", "bit_reversed"];

#[derive(Args)]
#[command(next_help_heading = "A code from elsewhere")]
#[command(group = ArgGroup::new("imported").conflicts_with_all(["design", "method", "for_list", "design_seed", "design_frames"]))]
pub struct Import {
    /// Take the order of the inputs, most reliable first, from a list or a .pc file
    #[arg(long, value_name = "FILE", group = "imported")]
    pub reliability: Option<PathBuf>,
    /// Take the frozen inputs from a list of indices, or from N flags where 1 is frozen, also as one number 0x...
    #[arg(long, value_name = "FILE", group = "imported")]
    frozen: Option<PathBuf>,
    /// Like --frozen, for the inputs that are not frozen
    #[arg(long, value_name = "FILE", group = "imported")]
    information: Option<PathBuf>,
    /// Make the code of this parity-check matrix, as parity inputs: text, .npy, .mat or .alist
    #[arg(long, value_name = "FILE", group = "imported", conflicts_with_all = NOT_FOR_A_MATRIX)]
    pub parity_check: Option<PathBuf>,
    /// The order starts with the least reliable input, as 3GPP's table does
    #[arg(long, requires = "imported", conflicts_with_all = ["frozen", "information"])]
    least_reliable_first: bool,
    /// The order is given as each input's rank: entry I is the place of input I
    #[arg(long, requires = "imported", conflicts_with_all = ["frozen", "information"])]
    ranks: bool,
    /// The file counts inputs from 1, as MATLAB does
    #[arg(long, requires = "imported")]
    one_based: bool,
    /// The file's indices have their bits (or base-B digits) reversed
    #[arg(long, requires = "imported")]
    bit_reversed: bool,
    /// The variable to take from a .mat file that has several
    #[arg(long, value_name = "NAME", requires = "imported")]
    variable: Option<String>,
}

impl Import {
    /// The file of a set, frozen or not.
    pub fn set_file(&self) -> Option<&Path> {
        self.frozen.as_deref().or(self.information.as_deref())
    }

    pub fn file(&self) -> Option<&Path> {
        self.set_file().or(self.reliability.as_deref()).or(self.parity_check.as_deref())
    }

    fn reading(&self) -> Reading<'_> {
        Reading { is_one_based: self.one_based, are_ranks: self.ranks, variable: self.variable.as_deref() }
    }

    /// The frozen inputs, from the file of a set.
    pub fn read_frozen(&self, path: &Path, circuit: &Circuit) -> Outcome<Vec<usize>> {
        let Set { inputs: mut listed, warning } = indices::read_set(path, circuit.inputs(), self.reading())?;
        if let Some(warning) = warning {
            warn(&format!("{}: {warning}", path.display()));
        }
        self.undo_reversal(&mut listed, circuit.breadth(), circuit.inputs())?;
        if self.information.is_none() {
            return Ok(listed);
        }
        if let Some(input) = listed.iter().find(|&&input| input >= circuit.length()) {
            let path = path.display();
            let length = circuit.length();
            return Err(failure!("{path}: input {input} (from 0) cannot carry information when N = {length}"));
        }
        listed.sort_unstable();
        Ok((0..circuit.inputs()).filter(|input| listed.binary_search(input).is_err()).collect())
    }

    /// The order, most reliable first.
    pub fn read_order(&self, path: &Path, circuit: &Circuit) -> Outcome<Vec<usize>> {
        let mut order = indices::read_order(path, circuit.length(), self.reading())?;
        let count = order.len();
        self.undo_reversal(&mut order, circuit.breadth(), count).at(path.display())?;
        if self.least_reliable_first {
            order.reverse();
        }
        Ok(order)
    }

    /// The code of the matrix in `path`. `circuit` gets the number of its columns, and `dimension` is that of -K.
    pub fn read_matrix(
        &self,
        path: &Path,
        circuit: impl Fn(usize) -> Outcome<Circuit>,
        dimension: Option<usize>,
    ) -> Outcome<Code> {
        let matrix = matrix::read(path, self.variable.as_deref())?;
        let circuit = circuit(matrix.columns)?;
        let size = format!("{}: the matrix has {} rows and {} columns", path.display(), matrix.rows(), matrix.columns);
        if circuit.length() != matrix.columns {
            return Err(failure!("{size}, but -N is {}", circuit.length()));
        }
        let code = Code::from_parity_check(circuit, &matrix.entries).at(path.display())?;
        if code.dimension() == 0 && matrix.rows() > matrix.columns {
            return Err(failure!("{size}, and leaves no codeword but 0; is it transposed?"));
        }
        if let Some(wanted) = dimension.filter(|&wanted| wanted != code.dimension()) {
            return Err(failure!("{size}, and leaves {} message bits, but -K is {wanted}", code.dimension()));
        }
        self.report(&code.warnings());
        Ok(code)
    }

    fn undo_reversal(&self, indices: &mut [usize], base: usize, count: usize) -> Outcome {
        if !self.bit_reversed {
            return Ok(());
        }
        let digits = count.ilog(base);
        if base.pow(digits) != count {
            return Err(failure!("--bit-reversed needs an order of a power of {base} inputs, not {count}"));
        }
        for index in indices {
            (*index, _) = (0..digits).fold((0, *index), |(done, rest), _| (done * base + rest % base, rest / base));
        }
        Ok(())
    }

    /// Prints the warnings, each with the change of flags that it calls for.
    pub fn report(&self, warnings: &[Warning]) {
        let toggle = |flag, is_given| format!("{} {flag}", if is_given { "leave out" } else { "give" });
        for warning in warnings {
            let remedy = match warning {
                Warning::LeastReliableFirst => Some(toggle("--least-reliable-first", self.least_reliable_first)),
                Warning::Ranks => Some(toggle("--ranks", self.ranks)),
                Warning::InformationSet if self.information.is_some() => Some("give it to --frozen".into()),
                Warning::InformationSet => Some("give it to --information".into()),
                Warning::OneBased if !self.one_based => Some("give --one-based".into()),
                Warning::BitReversed => Some(toggle("--bit-reversed", self.bit_reversed)),
                Warning::DepthOne => Some("give -d 1".into()),
                _ => None,
            };
            let is_of_list = !matches!(warning, Warning::CrcWithoutLeadingTerm { .. });
            let place = self.file().filter(|_| is_of_list).map(|path| format!("{}: ", path.display()));
            let advice = remedy.map(|remedy| format!("; if so, {remedy}"));
            warn(&format!("{}{warning}{}", place.unwrap_or_default(), advice.unwrap_or_default()));
        }
    }
}

/// Reads a code file, and warns if its set or its CRC looks misread.
pub fn read_code(path: &Path) -> Outcome<Code> {
    let code = crate::files::json::read_code(path)?;
    code.warnings().iter().for_each(|warning| warn(&format!("{}: {warning}", path.display())));
    Ok(code)
}
