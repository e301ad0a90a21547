//! Input that is valid, but is probably not what the caller meant.

use crate::Crc;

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
    /// The order fits the circuit far better from its other end.
    #[error("the order fits the circuit far better backwards: it may run the other way")]
    LeastReliableFirst,
    /// The frozen inputs are the reliable ones.
    #[error("the frozen inputs are the reliable ones: frozen and information inputs may be swapped")]
    InformationSet,
    /// The frozen set lacks input 0, but has input 1.
    #[error("input 1 is frozen but input 0, the least reliable, is not: the indices may count from 1")]
    OneBased,
    /// The set or order fits the circuit far better with the base-b digits of each index reversed.
    #[error("the indices fit the circuit far better with their bits reversed: they may be in the other bit order")]
    BitReversed,
    /// The set or order fits the circuit of depth 1 far better than this one.
    #[error("the indices fit depth 1 far better than this circuit: they may be meant for a plain polar code")]
    DepthOne,
    /// The CRC's polynomial is a well-known one as it is written without its leading term.
    #[error(
        "the CRC {given} has {} bits, as a polynomial includes its leading term; for the usual CRC of {} bits, give {:#x}",
        .given.bits(), .usual.bits(), .usual.polynomial()
    )]
    CrcWithoutLeadingTerm {
        /// The CRC in use.
        given: Crc,
        /// The one that was probably meant.
        usual: Crc,
    },
    /// The list fits the circuit far better as the rank of each input than as the input of each rank.
    #[error("the list fits the circuit far better as each input's rank than as an order of the inputs")]
    Ranks,
    /// The set or order is bad for the circuit in every reading.
    #[error(
        "the information inputs are far from the best for this circuit, however the list is read: expect many errors"
    )]
    FarFromBest,
    /// The code of a parity-check matrix has its message on inputs that are bad for the circuit.
    #[error(
        "the message falls on unreliable inputs, so it needs a long list; another depth, or another order of the columns, may do better"
    )]
    MatrixFitsPoorly,
}
