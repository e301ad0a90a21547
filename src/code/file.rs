//! The code file: JSON that fixes a code for good.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{Boundary, Circuit, Code, Kernel};
use crate::error::ensure;
use crate::limits::MAX_LENGTH;
use crate::{Error, Result, nr};

/// Format 2 adds parity inputs, convolutions and 5G. A code without those is written as format 1.
const NEWEST: u64 = 2;

/// A misspelt optional field would silently give another code, so unknown fields are refused.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CodeFile {
    format: u64,
    breadth: usize,
    depth: usize,
    steps: u32,
    #[serde(default)]
    boundary: Boundary,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    kernel: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    length: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    crc: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    systematic: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    design: Option<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    convolution: Option<String>,
    /// If it is there, the other fields must be those of each block.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    nr: Option<nr::Settings>,
    frozen: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parity: Vec<Vec<usize>>,
}

/// Checks the `format` of a file before the rest is read, which a newer format may have changed.
pub(crate) fn check_format(what: &str, text: &str, newest: u64) -> Result<()> {
    #[derive(Deserialize)]
    struct Header {
        format: u64,
    }
    ensure!(text.trim_start().starts_with('{'), Format, "not a {what}: expected a JSON object");
    let Header { format } = serde_json::from_str(text).map_err(|e| Error::Format(format!("not a {what}: {e}")))?;
    check_number(what, format, newest)
}

pub(crate) fn check_number(what: &str, format: u64, newest: u64) -> Result<()> {
    let known = if newest == 1 { "format 1".into() } else { format!("formats 1 to {newest}") };
    ensure!((1..=newest).contains(&format), Format, "this {what} has format {format}, but this version reads {known}");
    Ok(())
}

impl Code {
    /// Reads a code file.
    pub fn from_json(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        CodeFile::parse(text).or_else(|error| CodeFile::parse_loosely(text, error))?.code()
    }

    /// The code file.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a code file holds only numbers and strings")
    }
}

/// Turns 3.0 into 3 wherever it stands, and tells whether anything changed. A record of a design is kept as it is.
pub(crate) fn make_whole(value: &mut Value) -> bool {
    /// Up to here a float holds every whole number.
    const EXACT: f64 = (1_u64 << 53) as f64;
    let parts: Vec<&mut Value> = match value {
        Value::Array(values) => values.iter_mut().collect(),
        Value::Object(fields) => {
            fields.iter_mut().filter(|(name, _)| *name != "design").map(|(_, part)| part).collect()
        }
        _ => {
            let is_whole = |number: &f64| value.is_f64() && number.fract() == 0.0 && (0.0..EXACT).contains(number);
            return value.as_f64().filter(is_whole).map(|number| *value = (number as u64).into()).is_some();
        }
    };
    parts.into_iter().map(make_whole).filter(|&has_changed| has_changed).count() > 0
}

impl CodeFile {
    fn parse(text: &str) -> Result<Self> {
        check_format("code file", text, NEWEST)?;
        serde_json::from_str(text).map_err(|e| Error::Format(format!("bad code file: {e}")))
    }

    /// A second try at a file that gave `error`. It takes 3.0 for 3, as programs write it that
    /// have only floats, and names a field of the wrong type.
    fn parse_loosely(text: &str, error: Error) -> Result<Self> {
        let Ok(mut value) = serde_json::from_str(text) else { return Err(error) };
        let has_changed = make_whole(&mut value);
        let Value::Object(fields) = value else { return Err(error) };
        if fields.get("format").and_then(Value::as_u64).is_some_and(|format| (1..=NEWEST).contains(&format)) {
            let of_nr = fields.get("nr").and_then(Value::as_object).into_iter().flatten();
            for (name, value) in fields.iter().chain(of_nr) {
                let is_list_of =
                    |is_item: fn(&Value) -> bool| value.as_array().is_some_and(|all| all.iter().all(is_item));
                let (fits, expected) = match name.as_str() {
                    "length" | "crc" | "kernel" if value.is_null() => continue,
                    "breadth" | "depth" | "steps" | "length" | "dimension" | "rnti" => {
                        (value.is_u64(), "a whole number")
                    }
                    "frozen" => (is_list_of(Value::is_u64), "a list of indices"),
                    "kernel" => (is_list_of(Value::is_string), "a list of strings"),
                    "boundary" | "crc" => (value.is_string(), "a string"),
                    "convolution" => (value.is_string() || value.is_null(), "a string of octal digits"),
                    "parity" => (
                        is_list_of(|sum| sum.as_array().is_some_and(|all| all.iter().all(Value::is_u64))),
                        "a list of lists of indices",
                    ),
                    "systematic" => (value.is_boolean(), "true or false"),
                    _ => continue,
                };
                ensure!(fits || has_changed, Format, "{error}; {name:?} must be {expected}");
                ensure!(fits, Format, "bad code file: {name:?} must be {expected}");
            }
        }
        if has_changed { Self::parse(&Value::Object(fields).to_string()) } else { Err(error) }
    }

    fn least_format(&self) -> u64 {
        if self.parity.is_empty() && self.convolution.is_none() && self.nr.is_none() { 1 } else { 2 }
    }

    fn code(self) -> Result<Code> {
        let Self { format, breadth, depth, steps, .. } = self;
        check_number("code", format, NEWEST)?;
        let needed = self.least_format();
        ensure!(
            format >= needed,
            Format,
            "a code with \"parity\", \"convolution\" or \"nr\" has format {needed}, not {format}"
        );
        if let Some(settings) = self.nr {
            let code = settings.code()?;
            ensure!(Self::of(&code) == self, Format, "bad code file: its fields are not those of {code}");
            return Ok(code);
        }
        Kernel::standard(breadth)?;
        ensure!(steps >= 1, Parameter, "0 steps are impossible: a circuit has at least 1");
        let inputs = breadth.saturating_pow(steps);
        let length = self.length.unwrap_or(inputs);
        ensure!(length <= MAX_LENGTH, Limit, "length {breadth}^{steps} is above the limit of {MAX_LENGTH} (2^20)");
        let mut circuit = Circuit::new(breadth, depth, length)?.with_boundary(self.boundary)?;
        let needed = circuit.steps();
        ensure!(circuit.inputs() == inputs, Parameter, "length {length} takes {needed} steps, not {steps}");
        if let Some(rows) = &self.kernel {
            circuit = circuit.with_kernel(Kernel::from_rows(rows.iter().map(String::as_str))?)?;
        }
        let mut code = Code { design: self.design, ..Code::new(circuit, &self.frozen)? };
        if let Some(crc) = self.crc {
            code = code.with_crc(crc.parse()?)?;
        }
        code = code.with_parity(&self.parity)?;
        if let Some(convolution) = self.convolution {
            code = code.with_convolution(convolution.parse()?)?;
        }
        if self.systematic { code.with_systematic() } else { Ok(code) }
    }

    fn of(code: &Code) -> Self {
        let circuit = &code.circuit;
        let file = Self {
            format: NEWEST,
            breadth: circuit.breadth(),
            depth: circuit.depth(),
            steps: circuit.steps() as u32,
            boundary: circuit.boundary(),
            kernel: (!circuit.kernel().is_standard()).then(|| circuit.kernel().row_texts()),
            length: (circuit.length() < circuit.inputs()).then_some(circuit.length()),
            crc: code.crc.map(|crc| crc.to_string()),
            systematic: code.systematic,
            design: code.design.clone(),
            convolution: code.convolution().map(|convolution| convolution.to_string()),
            nr: code.framing().map(|framing| framing.settings),
            frozen: code.frozen(),
            parity: code.parity(),
        };
        Self { format: file.least_format(), ..file }
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CodeFile::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        CodeFile::deserialize(deserializer)?.code().map_err(serde::de::Error::custom)
    }
}
