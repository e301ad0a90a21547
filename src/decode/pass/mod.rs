//! A *pass* decodes a group of up to 64 frames in one way, and a decoder has a `chain` of them.
//!
//! Most chains are one pass long. An adaptive list of 32 has four: successive cancellation, then
//! lists of 4, 16 and 32. The exact metric has two: on probabilities, then on costs.
//!
//! A pass is `planned`, or `soft` if it also keeps a ledger, or it asks the `reference`.

mod chain;
mod interface;
mod planned;
mod reference;
mod soft;

pub(super) use chain::Chain;
pub(super) use interface::{MakePass, Pass};
