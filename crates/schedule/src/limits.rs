//! The limits on the size of a contraction.

/// The most inputs in one window.
pub const MAX_WINDOW: usize = 12;
/// The base-2 logarithm of the most terms in one stage of a contraction.
pub const MAX_TERM_BITS: usize = 18;

/// A limit on the size of a contraction that a code exceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TooLarge {
    /// A window of more than [`MAX_WINDOW`] inputs.
    Window,
    /// A stage of more than `2^MAX_TERM_BITS` terms.
    Terms,
}
