//! A list that knows how likely its result is, after Yuan, Duffy and Médard, *Soft-Output Successive
//! Cancellation List Decoding*.
//!
//! The *probability* of a path is the product of those of its bits, each by the LLR that the path had for it.
//! A path or copy that is dropped stands for codewords that were never looked at. Each later input that is
//! frozen, or carries the CRC, rules out half of them. What is left of all that were dropped is the
//! *unvisited* probability. Beside the paths that pass the CRC, it tells how sure the result is.
//!
//! For example, the inputs of a code are free, frozen, free, and SC finds the odds 4 to 1 for each bit that it
//! takes. Its path has the probability 0.8³ = 0.512. It has dropped 0.2 before the frozen input, of which 0.1
//! is left, and 0.8² · 0.2 = 0.128 after it. So it is wrong with the chance 0.228 / 0.74.
//!
//! In a code of depth 1, many light codewords need no luck to pass the frozen inputs. So a share of each dropped copy is
//! taken to be *near* its path, and to fare at each later frozen input as that path does.
//!
//! The costs of the final paths tell exactly how likely each is beside the others, even under max-log. So those
//! that pass the CRC share out the sum of their probabilities by their costs.
//!
//! None of this has a say in which paths survive. A search only tells a [`Ledger`] what happens, and that keeps an
//! `account` for each lane. A [`Tally`] turns the final paths into an LLR for each bit.

mod account;
mod decay;
mod inquiry;
mod ledger;
mod tally;

pub use decay::{decay, ln_near_one, ln_ratio};
pub use inquiry::{Finalists, Inquiry, Odds, Role, SoftMachine};
pub use ledger::Ledger;
pub use tally::Tally;
