//! Results for which a lack of memory raises `MemoryError`.
//!
//! The constructors and conversions of `numpy` and `pyo3` panic if Python has no memory, and Rust
//! aborts if a vector cannot grow. So whatever grows with a code or a batch is made here.

use std::ffi::c_int;

use convpolar::Error;
use numpy::npyffi::{PY_ARRAY_API, npy_intp};
use numpy::{Element, PyArrayDescrMethods, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::Outcome;

pub type Array<'py, T> = Bound<'py, PyArrayDyn<T>>;
pub type Text<'py> = Bound<'py, PyString>;

/// An index takes 8 bytes in a vector and up to 8 in a file. Both double as they grow, and may be
/// copied when they do.
const BYTES_FOR_INDEX: usize = 48;

/// An array of zeros in C order.
#[allow(unsafe_code)]
pub fn zeros<'py, T: Element>(py: Python<'py>, shape: impl IntoIterator<Item = usize>) -> PyResult<Array<'py, T>> {
    let mut sizes: Vec<npy_intp> = shape.into_iter().map(|size| size as npy_intp).collect();
    let dtype = T::get_dtype(py).into_dtype_ptr();
    // SAFETY: NumPy reads `sizes.len()` sizes, checks them, and takes over the reference to `dtype`. It
    // returns a new reference to an array of `T`, or null with an exception set.
    unsafe {
        let array = PY_ARRAY_API.PyArray_Zeros(py, sizes.len() as c_int, sizes.as_mut_ptr(), dtype, 0);
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}

pub fn array<'py, T: Element + Copy>(py: Python<'py>, values: &[T]) -> Outcome<Array<'py, T>> {
    let array = zeros(py, [values.len()])?;
    array.readwrite().as_slice_mut()?.copy_from_slice(values);
    Ok(array)
}

pub fn text<'py>(py: Python<'py>, text: &str) -> Outcome<Text<'py>> {
    Ok(PyString::from_bytes(py, text.as_bytes())?)
}

/// Fails unless the library has room to list this many indices, or to read or write them as text.
/// Another thread can still take that memory before the library does.
pub fn require_room(indices: usize) -> convpolar::Result<()> {
    let bytes = indices.saturating_mul(BYTES_FOR_INDEX);
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(bytes).map_err(|_| Error::OutOfMemory { bytes })?;
    // The compiler may remove an allocation that is never used.
    std::hint::black_box(&mut room);
    // Freeing a large block makes glibc keep later ones of that size on its heap for good.
    room.shrink_to(1);
    Ok(())
}

/// Fails unless the library has room to read the text of a file, and to write it again.
pub fn require_room_for_file(text: &str) -> convpolar::Result<()> {
    require_room(text.bytes().filter(|&byte| byte == b',').count())
}

/// Fails unless the library has room to copy `code`, to list its inputs, or to write its file.
pub fn require_room_for_code(code: &convpolar::Code) -> convpolar::Result<()> {
    require_room(code.circuit().inputs())?;
    require_room(code.circuit().inputs() + code.parity().iter().map(Vec::len).sum::<usize>())
}
