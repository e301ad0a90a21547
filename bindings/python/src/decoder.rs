//! The decoder.

use convpolar::{DecoderOptions, Error};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::Outcome;
use crate::code::Code;

#[derive(FromPyObject)]
struct Options {
    precision: String,
    metric: String,
    width: usize,
    list_size: usize,
    adaptive: bool,
    scale: Option<f32>,
    backend: String,
    threads: usize,
}

#[derive(FromPyObject)]
enum Llrs<'py> {
    I8(PyReadonlyArray1<'py, i8>),
    F32(PyReadonlyArray1<'py, f32>),
    I16(PyReadonlyArray1<'py, i16>),
    F64(PyReadonlyArray1<'py, f64>),
}

/// Evaluates `$decode` without the GIL, with `$llrs` as a slice of its own type. A batch comes in
/// parts, so that Python can answer Ctrl-C between them; `$first` is the number of its first frame.
macro_rules! decode_any {
    ($py:ident, $first:ident, |$llrs:ident| $decode:expr) => {
        decode_any!($py, $first, $llrs, $decode, I8 F32 I16 F64)
    };
    ($py:ident, $first:ident, $llrs:ident, $decode:expr, $($variant:ident)+) => {
        match &$llrs {
            $(Llrs::$variant(array) => {
                let $llrs = array.as_slice()?;
                Ok($py.detach(|| $decode).map_err(|error| match error {
                    Error::NotANumber { frame, position } => Error::NotANumber { frame: $first + frame, position },
                    other => other,
                })?)
            })+
        }
    };
}

#[pyclass(frozen, module = "convpolar._native")]
pub struct Decoder(pub convpolar::Decoder);

#[pymethods]
impl Decoder {
    #[new]
    fn new(py: Python<'_>, code: &Code, given: Options) -> Outcome<Self> {
        let options = DecoderOptions::new().precision(given.precision.parse()?).metric(given.metric.parse()?);
        let options = options.width(given.width).list(given.list_size).adaptive(given.adaptive).threads(given.threads);
        let mut options = options.backend(given.backend.parse()?);
        if let Some(scale) = given.scale {
            options = options.scale(scale);
        }
        Ok(Self(py.detach(|| convpolar::Decoder::new(&code.0, options))?))
    }

    fn facts(&self) -> (String, Option<f32>, u64, u64) {
        (self.0.options().backend.to_string(), self.0.options().scale, self.0.operations(), self.0.memory())
    }

    fn warning(&self, llrs: Llrs) -> Outcome<Option<String>> {
        let warning = match &llrs {
            Llrs::I8(array) => self.0.scale_warning(array.as_slice()?),
            Llrs::F32(array) => self.0.scale_warning(array.as_slice()?),
            Llrs::I16(array) => self.0.scale_warning(array.as_slice()?),
            Llrs::F64(array) => self.0.scale_warning(array.as_slice()?),
        };
        Ok(warning.map(|warning| warning.to_string()))
    }

    fn cost(&self) -> u64 {
        self.0.cost()
    }

    fn decode(
        &self,
        py: Python<'_>,
        first: usize,
        llrs: Llrs,
        mut messages: PyReadwriteArray1<u8>,
        mut crc_ok: PyReadwriteArray1<bool>,
    ) -> Outcome<()> {
        let (messages, crc_ok) = (messages.as_slice_mut()?, crc_ok.as_slice_mut()?);
        decode_any!(py, first, |llrs| self.0.decode_with_status(llrs, messages, crc_ok))
    }

    fn decode_lanes(
        &self,
        py: Python<'_>,
        first: usize,
        llrs: Llrs,
        mut messages: PyReadwriteArray1<u64>,
        mut crc_ok: PyReadwriteArray1<u64>,
    ) -> Outcome<()> {
        let (messages, crc_ok) = (messages.as_slice_mut()?, crc_ok.as_slice_mut()?);
        decode_any!(py, first, |llrs| self.0.decode_lanes(llrs, messages, crc_ok))
    }
}
