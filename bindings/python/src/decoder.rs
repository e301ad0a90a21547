//! The decoder.

use std::ffi::CString;

use convpolar::{DecoderOptions, Error, Llr, Outputs};
use numpy::{
    Element, PyArrayDescrMethods, PyArrayDyn, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray1, PyReadwriteArrayDyn,
    PyUntypedArray, PyUntypedArrayMethods,
};
use pyo3::exceptions::{PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::Outcome;
use crate::code::Code;
use crate::doubts;
use crate::memory::{self, Array};

/// About a second's work. Python can answer Ctrl-C only between calls.
const OPERATIONS_IN_A_CALL: u64 = 4_000_000_000;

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
    risk: Option<f64>,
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

/// The arrays that a call fills, in C order.
#[derive(FromPyObject)]
struct Results<'py>(Array<'py, u8>, Option<Array<'py, bool>>, Option<Array<'py, u8>>);

impl Results<'_> {
    /// Lends them to `fill`, with the messages as bytes if they are `packed`.
    fn lend(&self, packed: bool, fill: impl FnOnce(Outputs<'_>) -> Outcome<()>) -> Outcome<()> {
        let mut messages = writable(&self.0)?;
        let mut outputs = Outputs::new();
        let mut crc_ok = self.1.as_ref().map(writable).transpose()?;
        let mut codewords = self.2.as_ref().map(writable).transpose()?;
        *if packed { &mut outputs.packed } else { &mut outputs.messages } = Some(messages.as_slice_mut()?);
        outputs.crc_ok = crc_ok.as_mut().map(|array| array.as_slice_mut()).transpose()?;
        outputs.codewords = codewords.as_mut().map(|array| array.as_slice_mut()).transpose()?;
        fill(outputs)
    }
}

fn writable<'py, T: Element>(array: &Array<'py, T>) -> Outcome<PyReadwriteArrayDyn<'py, T>> {
    let refused = |_| PyValueError::new_err("out is read-only, shares memory with llrs, or is in use by another call");
    Ok(array.try_readwrite().map_err(refused)?)
}

/// What a call asks for besides the messages.
#[derive(Clone, Copy)]
struct Wanted {
    packed: bool,
    status: bool,
    codewords: bool,
}

#[pyclass(frozen, module = "convpolar._native")]
pub struct Decoder {
    pub decoder: convpolar::Decoder,
    #[pyo3(get)]
    frames_in_a_call: usize,
}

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
        options.risk = given.risk;
        let decoder = py.detach(|| convpolar::Decoder::new(&code.0, options))?;
        let options = decoder.options();
        let in_time = (OPERATIONS_IN_A_CALL / decoder.cost()) as usize;
        let frames_in_a_call = match options.backend {
            convpolar::Backend::Reference => 1,
            // Threads share out the frames of such a list one by one.
            _ if options.list > convpolar::GROUP && !options.adaptive => {
                in_time.max(1).next_multiple_of(std::thread::available_parallelism().map_or(1, usize::from))
            }
            _ => convpolar::GROUP * (in_time / convpolar::GROUP).max(2),
        };
        Ok(Self { decoder, frames_in_a_call })
    }

    fn facts(&self) -> (String, Option<f32>, Option<f64>, u64, u64) {
        let decoder = &self.decoder;
        let options = decoder.options();
        (options.backend.to_string(), options.scale, options.risk, decoder.operations(), decoder.memory())
    }

    fn is_max_log(&self) -> bool {
        self.decoder.options().metric == convpolar::Metric::MaxLog
    }

    fn warning(&self, llrs: Llrs) -> Outcome<Option<String>> {
        Ok(match &llrs {
            Llrs::I8(array) => doubts::of_llrs(&self.decoder, array.as_slice()?),
            Llrs::F32(array) => doubts::of_llrs(&self.decoder, array.as_slice()?),
            Llrs::I16(array) => doubts::of_llrs(&self.decoder, array.as_slice()?),
            Llrs::F64(array) => doubts::of_llrs(&self.decoder, array.as_slice()?),
        })
    }

    /// The warning for bits alone, for a caller that changes the sign before it decodes.
    #[staticmethod]
    fn bits_warning(llrs: Llrs) -> Outcome<Option<String>> {
        Ok(match &llrs {
            Llrs::I8(array) => doubts::of_bits(array.as_slice()?),
            Llrs::F32(array) => doubts::of_bits(array.as_slice()?),
            Llrs::I16(array) => doubts::of_bits(array.as_slice()?),
            Llrs::F64(array) => doubts::of_bits(array.as_slice()?),
        })
    }

    fn decode(&self, py: Python<'_>, first: usize, llrs: Llrs, results: Results, packed: bool) -> Outcome<()> {
        results.lend(packed, |outputs| decode_any!(py, first, |llrs| self.decoder.decode_into(llrs, outputs)))
    }

    /// `soft` has the error probabilities, and may go on with the LLRs of the sent bits, extrinsic ones, and the message's.
    fn decode_soft(
        &self,
        py: Python<'_>,
        first: usize,
        llrs: Llrs,
        results: Results,
        mut soft: Vec<PyReadwriteArrayDyn<f32>>,
    ) -> Outcome<()> {
        let soft = soft.iter_mut().map(|array| array.as_slice_mut()).collect::<Result<Vec<_>, _>>()?;
        results.lend(false, |outputs| {
            let Outputs { messages, crc_ok, .. } = outputs;
            let mut outputs = Outputs::new();
            outputs.messages = messages;
            outputs.crc_ok = crc_ok;
            let mut soft = soft.into_iter();
            outputs.error_probabilities = soft.next();
            outputs.soft_output = soft.next();
            outputs.extrinsic = soft.next();
            outputs.soft_message = soft.next();
            decode_any!(py, first, |llrs| self.decoder.decode_into(llrs, outputs))
        })
    }

    fn find_rnti(
        &self,
        py: Python<'_>,
        first: usize,
        llrs: Llrs,
        results: Results,
        mut rntis: PyReadwriteArray1<u16>,
        mut errors: PyReadwriteArray1<f32>,
    ) -> Outcome<()> {
        let rntis = rntis.as_slice_mut()?;
        let errors = errors.as_slice_mut()?;
        results.lend(false, |Outputs { messages, crc_ok, .. }| {
            let mut outputs = Outputs::new().error_probabilities(errors);
            outputs.messages = messages;
            outputs.crc_ok = crc_ok;
            decode_any!(py, first, |llrs| self.decoder.find_rnti(llrs, outputs, rntis))
        })
    }

    fn decode_lanes(
        &self,
        py: Python<'_>,
        first: usize,
        llrs: Llrs,
        mut messages: PyReadwriteArray1<u64>,
        mut crc_ok: PyReadwriteArray1<u64>,
    ) -> Outcome<()> {
        let messages = messages.as_slice_mut()?;
        let crc_ok = crc_ok.as_slice_mut()?;
        decode_any!(py, first, |llrs| self.decoder.decode_lanes(llrs, messages, crc_ok))
    }

    /// The whole of a short call whose arguments need no conversion, since each step in Python costs as
    /// much as decoding a frame. For any other call it does nothing and returns `None`.
    fn decode_directly<'py>(
        &self,
        llrs: &Bound<'py, PyAny>,
        out: Option<&Bound<'py, PyAny>>,
        packed: &Bound<'py, PyAny>,
        status: bool,
        codewords: &Bound<'py, PyAny>,
    ) -> Outcome<Option<Bound<'py, PyAny>>> {
        let (Ok(array), Ok(packed), Ok(codewords)) =
            (llrs.cast::<PyUntypedArray>(), packed.extract(), codewords.extract())
        else {
            return Ok(None);
        };
        let dtype = array.dtype();
        let wanted = Wanted { packed, status, codewords };
        match (dtype.kind(), dtype.itemsize()) {
            (b'f', 4) => self.directly::<f32>(llrs, out, wanted),
            (b'f', 8) => self.directly::<f64>(llrs, out, wanted),
            (b'i', 1) => self.directly::<i8>(llrs, out, wanted),
            (b'i', 2) => self.directly::<i16>(llrs, out, wanted),
            _ => Ok(None),
        }
    }
}

impl Decoder {
    fn directly<'py, T: Llr + Element + From<i8> + PartialEq>(
        &self,
        llrs: &Bound<'py, PyAny>,
        out: Option<&Bound<'py, PyAny>>,
        wanted: Wanted,
    ) -> Outcome<Option<Bound<'py, PyAny>>> {
        let py = llrs.py();
        let code = self.decoder.code();
        let Some(array) = llrs.cast::<PyArrayDyn<T>>().ok().and_then(|array| array.try_readonly().ok()) else {
            return Ok(None);
        };
        let (Some((&length, leading)), Ok(llrs)) = (array.shape().split_last(), array.as_slice()) else {
            return Ok(None);
        };
        if !array.is_c_contiguous() || length != code.length() || llrs.len() > self.frames_in_a_call * length {
            return Ok(None);
        }
        let width = if wanted.packed { code.dimension().div_ceil(8) } else { code.dimension() };
        let bytes = |width: usize| memory::zeros(py, leading.iter().copied().chain([width]));
        let fits = |out: &Array<u8>| out.is_c_contiguous() && out.shape().split_last() == Some((&width, leading));
        let messages = match out.map(|out| out.cast::<PyArrayDyn<u8>>()) {
            None => bytes(width)?,
            Some(Ok(out)) if fits(out) => out.clone(),
            Some(_) => return Ok(None),
        };
        let crc_ok = wanted.status.then(|| memory::zeros(py, leading.iter().copied())).transpose()?;
        let codewords = wanted.codewords.then(|| bytes(length)).transpose()?;
        let results = Results(messages, crc_ok, codewords);

        if let Some(warning) = doubts::of_llrs(&self.decoder, llrs) {
            let text = CString::new(warning).unwrap_or_default();
            PyErr::warn(py, &py.get_type::<PyUserWarning>(), &text, 2)?;
        }
        results.lend(wanted.packed, |outputs| Ok(py.detach(|| self.decoder.decode_into(llrs, outputs))?))?;
        Ok(Some(match results {
            Results(messages, None, None) => messages.into_any(),
            Results(messages, crc_ok, codewords) => {
                let all = [Some(messages.into_any()), crc_ok.map(Bound::into_any), codewords.map(Bound::into_any)];
                PyTuple::new(py, Vec::from_iter(all.into_iter().flatten()))?.into_any()
            }
        }))
    }
}
