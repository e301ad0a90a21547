//! What the crate accepts. Anything beyond is refused with [`Error::Limit`](crate::Error::Limit)
//! before memory is allocated for it. A later version may raise a limit.

use crate::Result;
use crate::error::ensure;

/// The longest code.
pub const MAX_LENGTH: usize = 1 << 20;
/// The broadest gate.
pub const MAX_BREADTH: usize = 4;
/// The most layers in a step.
pub const MAX_DEPTH: usize = 4;
/// The longest list.
pub const MAX_LIST: usize = 4096;
/// The most parity inputs that a code lists.
pub const MAX_PARITY_INPUTS: usize = 4096;
/// The most terms in all their sums, or in those that a convolution makes.
pub const MAX_PARITY_TERMS: usize = 1 << 23;
/// The longest code whose parity-check matrix is made, or whose distance is searched for.
pub const MAX_MATRIX_LENGTH: usize = 1 << 15;
/// The most entries in a matrix that is made.
pub const MAX_MATRIX_ENTRIES: usize = 1 << 30;
/// The most columns of a parity-check matrix that a code is made from.
pub const MAX_CHECK_COLUMNS: usize = 4096;
/// The most rows of it.
pub const MAX_CHECK_ROWS: usize = 16384;
/// The most inputs that are decided together.
pub const MAX_WIDTH: usize = 8;
/// The most inputs in the window of one table. The paper's kernels need 10 at most.
pub const MAX_WINDOW: usize = convpolar_schedule::MAX_WINDOW;
/// The most terms in one stage of a contraction.
pub const MAX_TERMS: usize = 1 << convpolar_schedule::MAX_TERM_BITS;
/// The most scratch memory of one decoder, in bytes. To stay within this it uses fewer threads, and
/// callers that share it take turns.
pub const MAX_MEMORY: u64 = 8 << 30;
/// A float LLR beyond this magnitude, infinity included, counts as this magnitude.
pub const MAX_LLR: f32 = convpolar_lanes::MAX_LLR;

pub(crate) fn check_width(width: usize) -> Result<()> {
    ensure!(width >= 1, Parameter, "width 0 is impossible: at least 1 input is decided at a time");
    ensure!(width <= MAX_WIDTH, Limit, "width {width} is above the limit of {MAX_WIDTH}");
    Ok(())
}

pub(crate) fn check_list(list: usize, width: usize) -> Result<()> {
    ensure!(list >= 1, Parameter, "list size 0 is impossible: a list holds at least 1 path");
    ensure!(list <= MAX_LIST, Limit, "list size {list} is above the limit of {MAX_LIST}");
    ensure!(list == 1 || width == 1, Unsupported, "a list decoder has width 1, not {width}");
    Ok(())
}
