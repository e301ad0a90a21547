//! What serves the callers of a decoder: options, memory, threads, and the chain of passes.
//!
//! A [`Decoder`] lends each thread a [`Worker`] from its pool. The worker sends groups of frames
//! through its passes, and a pass runs one of the [`plans`]: on batches, or on single frames, by
//! one of the [`engines`].

mod budget;
mod buffer;
mod decoder;
mod engines;
mod headroom;
mod intake;
mod ladder;
mod lender;
mod llr;
mod options;
mod outputs;
mod pass;
pub(crate) mod plans;
mod pool;
mod range;
mod receiver;
mod relay;
mod request;
mod rnti;
mod single;
mod soft;
mod sparse;
pub(crate) mod threads;
mod worker;

pub(crate) use buffer::LlrBuffer;
pub use decoder::Decoder;
pub use llr::Llr;
pub use options::DecoderOptions;
pub use outputs::Outputs;
pub(crate) use range::{HARD_SIZE, shrinks_hard_decisions};
pub(crate) use worker::Worker;
