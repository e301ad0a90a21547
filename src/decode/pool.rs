//! The workers of one decoder, and what it takes to make another.

use std::sync::Arc;

use super::budget::Budget;
use super::lender::Lender;
use super::options::DecoderOptions;
use super::pass::Chain;
use super::receiver::Reception;
use super::worker::{Blueprint, Worker};
use super::{sparse, threads};
use crate::limits::MAX_MEMORY;
use crate::{Code, Result};

pub(crate) struct Pool {
    blueprint: Blueprint,
    workers: Lender<Worker>,
    /// Whether its passes keep a ledger.
    pub is_soft: bool,
    /// The most frames beyond whole groups that go through the passes one by one.
    pub most_single: usize,
    /// How many groups a worker takes before it must finish them.
    pub slots: usize,
    /// The vector operations of the first pass.
    pub operations: u64,
    /// About the bytes of one worker.
    pub memory: u64,
}

impl Pool {
    /// Plans the passes and makes the first worker. `options` must be resolved.
    pub fn new(code: &Arc<Code>, options: &DecoderOptions, has_default_scale: bool, is_soft: bool) -> Result<Self> {
        let mut budget = Budget::new(code, options, is_soft)?;
        let Chain { passes, operations, most_single } = Chain::new(code, options, is_soft, &mut budget)?;
        let Budget { slots, memory, .. } = budget;
        let blueprint = Blueprint {
            code: code.clone(),
            options: *options,
            passes,
            reception: Reception::new(code, options, has_default_scale),
            rules: sparse::Rules::new(code, options),
            slots,
        };
        let workers = Lender::new(Worker::new(&blueprint)?, most_workers(memory));
        Ok(Self { blueprint, workers, is_soft, most_single, slots, operations, memory })
    }

    /// How many threads to use, when up to `wanted` are allowed.
    pub fn threads(&self, wanted: usize) -> usize {
        threads::count(wanted).min(most_workers(self.memory))
    }

    /// Lends `work` a worker. One is made only if all that exist are busy, and if the memory limit
    /// allows no more, this waits for one. Unless the caller `wants_status`, it saves itself the
    /// look for [`sparse`] frames.
    pub fn with_worker<R>(&self, wants_status: bool, work: impl FnOnce(&mut Worker) -> Result<R>) -> Result<R> {
        self.workers.lend(
            || Worker::new(&self.blueprint),
            |worker| {
                worker.begin(wants_status);
                work(worker)
            },
        )
    }
}

/// How many workers of `memory` bytes fit in the limit.
fn most_workers(memory: u64) -> usize {
    usize::try_from(MAX_MEMORY / memory.max(1)).unwrap_or(usize::MAX).max(1)
}
