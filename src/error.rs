//! The one error type.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Frames and positions count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter has an impossible value.
    #[error("{0}")]
    Parameter(String),
    /// A request goes beyond one of the [limits](crate::limits).
    #[error("{0}")]
    Limit(String),
    /// The options cannot be combined, or this CPU lacks the back end.
    #[error("{0}")]
    Unsupported(String),
    /// The rows of a kernel are linearly dependent.
    #[error("the kernel is singular: its rows are linearly dependent, so it cannot be decoded")]
    SingularKernel,
    /// A buffer has the wrong length.
    #[error("{0}")]
    Length(String),
    /// An LLR is NaN.
    #[error("the LLR at position {position} of frame {frame} is NaN (both count from 0)")]
    NotANumber {
        /// The first frame with a NaN.
        frame: usize,
        /// The first such position in it.
        position: usize,
    },
    /// A byte that should be a bit is neither 0 nor 1.
    #[error("the bit at position {position} of frame {frame} is {value}, not 0 or 1 (both count from 0)")]
    NotABit {
        /// The first frame with such a byte.
        frame: usize,
        /// The first such position in it.
        position: usize,
        /// The byte.
        value: u8,
    },
    /// A code file or result file is malformed, or belongs to other settings.
    #[error("{0}")]
    Format(String),
    /// The system refused memory that was within the limits.
    #[error("out of memory: could not allocate {bytes} bytes")]
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
    /// The caller asked to stop.
    #[error("interrupted")]
    Interrupted,
}

impl From<convpolar_lanes::OutOfMemory> for Error {
    fn from(refusal: convpolar_lanes::OutOfMemory) -> Self {
        Self::OutOfMemory { bytes: refusal.bytes }
    }
}

/// Returns an error of the given kind, with a formatted message, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::$kind(format!($($message)+)));
        }
    };
}
pub(crate) use ensure;

/// A buffer of zeros, or an error where `vec!` would abort.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    Ok(convpolar_lanes::zeroed(len)?)
}

/// How many whole frames of `size` values there are in the `len` values of buffer `name`.
pub(crate) fn whole_frames(name: &str, len: usize, size: usize) -> Result<usize> {
    ensure!(len.is_multiple_of(size), Length, "{name}: {len} values are not a whole number of frames of {size}");
    Ok(len / size)
}

/// Checks that buffer `name`, of `len` values, holds exactly `frames` frames of `size`.
pub(crate) fn exact_frames(name: &str, len: usize, frames: usize, size: usize) -> Result<()> {
    let wanted = frames.saturating_mul(size);
    ensure!(len == wanted, Length, "{name}: {len} values, but {frames} frame(s) of {size} need {wanted}");
    Ok(())
}
