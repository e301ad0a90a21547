//! An *algebra* is a metric on one back end's lanes: how table entries multiply, add up and compare.
//!
//! A contraction is a sum of products. Under max-log, entries are costs, so `times` adds them and
//! `plus` takes the lesser: (3 times 1) plus (0 times 5) is 4.
//!
//! The exact metric adds up the probabilities of all words where max-log takes the best. It has two
//! algebras. [`Likelihood`] is fast, and knows from its [`doubt`] when a frame has gone beyond its range.
//! [`LogSum`] is slow, and takes up those frames, the longer lists and the genie.

pub(crate) mod doubt;
mod likelihood;
mod log_sum;
mod operations;
mod polynomial;

pub(crate) use likelihood::Likelihood;
pub(crate) use log_sum::LogSum;
pub(crate) use operations::{Algebra, Lane, Mask, MaxLog, Reg, Word};
