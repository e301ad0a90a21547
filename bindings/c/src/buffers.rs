//! From the caller's pointers to checked Rust values. Each function here needs its pointer to be
//! null, or valid for the given length.

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char};
use std::str::FromStr;

use convpolar::Error;

use crate::status::{Failure, Outcome, Status};

fn null(name: &str) -> Failure {
    Failure(Status::ConvpolarNullPointer, format!("{name} is NULL"))
}

pub unsafe fn required<'a, T>(name: &str, pointer: *const T) -> Outcome<&'a T> {
    // SAFETY: see the module.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

/// Stores what `make` gives, and `fallback` if it fails.
pub unsafe fn deliver<T>(name: &str, place: *mut T, fallback: T, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    if place.is_null() {
        return Err(null(name));
    }
    // SAFETY: see the module.
    unsafe {
        place.write_unaligned(fallback);
        place.write_unaligned(make()?);
    }
    Ok(())
}

/// Stores a new handle.
pub unsafe fn create<T>(name: &str, place: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    // SAFETY: see the module.
    unsafe { deliver(name, place, std::ptr::null_mut(), || Ok(Box::into_raw(Box::new(make()?)))) }
}

/// Stores a new string, for `convpolar_string_free`.
pub unsafe fn create_text(name: &str, place: *mut *mut c_char, make: impl FnOnce() -> Outcome<String>) -> Outcome {
    // SAFETY: see the module.
    unsafe { deliver(name, place, std::ptr::null_mut(), || Ok(CString::new(make()?).unwrap_or_default().into_raw())) }
}

/// Frees a string that this library made. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn convpolar_string_free(text: *mut c_char) {
    if !text.is_null() {
        // SAFETY: it came from `create_text`.
        drop(unsafe { CString::from_raw(text) });
    }
}

pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Outcome<Cow<'a, str>> {
    // SAFETY: see the module; a string ends in NUL.
    unsafe { required(name, pointer).map(|_| CStr::from_ptr(pointer).to_string_lossy()) }
}

/// A setting given by its name, unless it is null.
pub unsafe fn setting<T: FromStr<Err = Error>>(pointer: *const c_char) -> Outcome<Option<T>> {
    // SAFETY: see the module.
    Ok(unsafe { text("", pointer) }.ok().map(|name| name.parse()).transpose()?)
}

pub fn check_reserved(reserved: &[u64]) -> Outcome {
    match reserved.iter().all(|&word| word == 0) {
        true => Ok(()),
        false => {
            Err(Error::Parameter("the options were not started from zeros, or are for a later version".into()).into())
        }
    }
}

/// One of the caller's buffers. `T` is an integer or a float.
pub struct Buffer<T> {
    name: &'static str,
    start: *const T,
    length: usize,
}

impl<T: Copy + Default> Buffer<T> {
    pub fn new(name: &'static str, start: *const T, length: usize) -> Outcome<Self> {
        if length > isize::MAX as usize / size_of::<T>() {
            return Err(Error::Length(format!("{name}: a length of {length} is impossible")).into());
        }
        if start.is_null() && length > 0 { Err(null(name)) } else { Ok(Self { name, start, length }) }
    }

    /// Fails if the two share a byte.
    pub fn apart_from<U>(&self, other: &Buffer<U>) -> Outcome {
        let start = self.start.addr().max(other.start.addr());
        let ends = [self.start.wrapping_add(self.length).addr(), other.start.wrapping_add(other.length).addr()];
        match ends.iter().all(|&end| start < end) {
            true => Err(Error::Parameter(format!("{} and {} overlap", self.name, other.name)).into()),
            false => Ok(()),
        }
    }

    fn aligned_room(&self) -> Outcome<Vec<T>> {
        let mut room = Vec::new();
        room.try_reserve_exact(self.length).map_err(|_| Error::OutOfMemory { bytes: self.length * size_of::<T>() })?;
        room.resize(self.length, T::default());
        Ok(room)
    }

    /// The contents; a copy if they are not aligned for their type.
    pub unsafe fn read<'a>(&self) -> Outcome<Cow<'a, [T]>> {
        if self.length > 0 && self.start.is_aligned() {
            // SAFETY: see the module.
            return Ok(Cow::Borrowed(unsafe { std::slice::from_raw_parts(self.start, self.length) }));
        }
        let mut copy = self.aligned_room()?;
        for (index, value) in copy.iter_mut().enumerate() {
            // SAFETY: see the module.
            *value = unsafe { self.start.add(index).read_unaligned() };
        }
        Ok(Cow::Owned(copy))
    }

    /// Lets `fill` write the contents. They start as zeros: C callers pass memory that was never
    /// written, and a Rust slice may not cover that.
    pub unsafe fn write(&self, fill: impl FnOnce(&mut [T]) -> Outcome) -> Outcome {
        if self.length > 0 && self.start.is_aligned() {
            let start = self.start.cast_mut();
            // SAFETY: see the module; no other buffer of the call overlaps it, and zeros are a valid `T`.
            return fill(unsafe {
                start.write_bytes(0, self.length);
                std::slice::from_raw_parts_mut(start, self.length)
            });
        }
        let mut copy = self.aligned_room()?;
        fill(&mut copy)?;
        for (index, value) in copy.into_iter().enumerate() {
            // SAFETY: see the module.
            unsafe { self.start.cast_mut().add(index).write_unaligned(value) };
        }
        Ok(())
    }

    /// As [`write`](Self::write), but `fill` gets nothing for a null pointer.
    pub unsafe fn write_unless_null(&self, fill: impl FnOnce(Option<&mut [T]>) -> Outcome) -> Outcome {
        // SAFETY: see the module.
        unsafe { self.write(|values| fill((!self.start.is_null()).then_some(values))) }
    }

    /// Copies `values`, which must fill it exactly.
    pub unsafe fn assign(&self, values: &[T]) -> Outcome {
        if values.len() != self.length {
            return Err(Error::Length(format!(
                "{}: {} values, but {} are needed",
                self.name,
                self.length,
                values.len()
            ))
            .into());
        }
        let copy = |out: &mut [T]| {
            out.copy_from_slice(values);
            Ok(())
        };
        // SAFETY: see the module.
        unsafe { self.write(copy) }
    }
}

impl Buffer<u8> {
    /// The contents, as [`write`](Self::write) gives them. Bytes are always aligned.
    pub unsafe fn zeroed_unless_null<'a>(self) -> Option<&'a mut [u8]> {
        let start = self.start.cast_mut();
        // SAFETY: see the module; no other buffer of the call overlaps it.
        (!start.is_null()).then(|| unsafe {
            start.write_bytes(0, self.length);
            std::slice::from_raw_parts_mut(start, self.length)
        })
    }
}
