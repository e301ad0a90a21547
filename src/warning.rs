//! Input that is valid, but is probably not what the caller meant.

/// A doubt about an input that was accepted. Nothing is changed because of it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// At the scale that was set, most LLRs are beyond the range of the precision.
    #[error("at the scale that was set, most LLRs saturate; without a scale, the decoder finds one that suits")]
    ScaleTooLarge,
    /// At the scale that was set, most LLRs are rounded to 0.
    #[error("at the scale that was set, most LLRs are rounded to 0; without a scale, the decoder finds one that suits")]
    ScaleTooSmall,
}
