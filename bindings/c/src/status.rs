//! Status codes and messages, and the guard that keeps panics on this side.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use convpolar::Error;

/// The result of a call. Later versions may add codes.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(clippy::enum_variant_names)]
pub enum Status {
    ConvpolarOk = 0,
    /// A pointer that is needed is NULL.
    ConvpolarNullPointer = 1,
    /// A parameter has an impossible value.
    ConvpolarParameter = 2,
    /// The request goes beyond a limit.
    ConvpolarLimit = 3,
    /// The options cannot be combined, or this CPU lacks the back end.
    ConvpolarUnsupported = 4,
    ConvpolarSingularKernel = 5,
    /// A buffer has the wrong length.
    ConvpolarLength = 6,
    /// An LLR is NaN.
    ConvpolarNotANumber = 7,
    /// A byte that should be a bit is neither 0 nor 1.
    ConvpolarNotABit = 8,
    /// The text of a code file is malformed.
    ConvpolarFormat = 9,
    ConvpolarOutOfMemory = 10,
    /// A fault in convpolar itself.
    ConvpolarInternal = 11,
}

pub struct Failure(pub Status, pub String);

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Parameter(_) => Status::ConvpolarParameter,
            Error::Limit(_) => Status::ConvpolarLimit,
            Error::Unsupported(_) => Status::ConvpolarUnsupported,
            Error::SingularKernel => Status::ConvpolarSingularKernel,
            Error::Length(_) => Status::ConvpolarLength,
            Error::NotANumber { .. } => Status::ConvpolarNotANumber,
            Error::NotABit { .. } => Status::ConvpolarNotABit,
            Error::Format(_) => Status::ConvpolarFormat,
            Error::OutOfMemory { .. } => Status::ConvpolarOutOfMemory,
            _ => Status::ConvpolarInternal,
        };
        Self(status, error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub fn guard(work: impl FnOnce() -> Outcome) -> Status {
    let panicked = |_| Err(Failure(Status::ConvpolarInternal, "internal error in convpolar; please report it".into()));
    let Err(Failure(status, message)) = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked) else {
        return Status::ConvpolarOk;
    };
    // While a thread ends, its storage may be gone; the status still tells.
    let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(message.replace('\0', " ")).unwrap_or_default()));
    status
}

/// The cause of this thread's last failure, in one line. It is valid until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn convpolar_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version of the library, such as "0.1.2".
#[unsafe(no_mangle)]
pub extern "C" fn convpolar_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
