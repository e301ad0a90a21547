//! The native part of the Python package. It takes flat, contiguous arrays; the classes that users
//! see, with shapes, conversions and documentation, are in `convpolar/`.

mod code;
mod decoder;
mod distance;
mod doubts;
mod memory;
mod modulation;
mod simulation;

use convpolar::Error;
use convpolar::limits::{MAX_CHECK_COLUMNS, MAX_CHECK_ROWS};
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyValueError};
use pyo3::prelude::*;

/// Lets `?` turn the library's errors into Python's.
struct Failure(PyErr);

type Outcome<T> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(match error {
            Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            _ => PyValueError::new_err(error.to_string()),
        })
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<numpy::AsSliceError> for Failure {
    fn from(error: numpy::AsSliceError) -> Self {
        Self(error.into())
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("BACKENDS", convpolar::Backend::available().iter().map(ToString::to_string).collect::<Vec<_>>())?;
    module.add("MOST_CHECKS", (MAX_CHECK_ROWS, MAX_CHECK_COLUMNS))?;
    module.add_class::<code::Circuit>()?;
    module.add_class::<code::Code>()?;
    module.add_class::<code::Design>()?;
    module.add_class::<decoder::Decoder>()?;
    module.add_function(wrap_pyfunction!(distance::distance, module)?)?;
    module.add_function(wrap_pyfunction!(modulation::bits_per_symbol, module)?)?;
    module.add_function(wrap_pyfunction!(modulation::modulate, module)?)?;
    module.add_function(wrap_pyfunction!(modulation::demodulate, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::union_bound, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::simulate, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::merge_reports, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::report_to_csv, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::report_label, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::normal_approximation, module)?)?;
    module.add_function(wrap_pyfunction!(simulation::draw_frames, module)?)
}
