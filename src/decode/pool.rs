//! The workers of one decoder, and what it takes to make another.

use std::sync::Arc;

use super::budget::Budget;
use super::lender::Lender;
use super::pass::{Chain, MakePass};
use super::receiver::{Receiver, Reception};
use super::{DecoderOptions, Worker, threads};
use crate::limits::MAX_MEMORY;
use crate::{Code, Precision, Result};

pub(crate) struct Pool {
    code: Arc<Code>,
    precision: Precision,
    passes: Vec<MakePass>,
    reception: Option<Arc<Reception>>,
    workers: Lender<Worker>,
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
    pub fn new(code: &Arc<Code>, options: &DecoderOptions) -> Result<Self> {
        let mut budget = Budget::new(code, options)?;
        let block = code.framing().map_or_else(|| code.clone(), |framing| Arc::new(framing.block.clone()));
        let reception = code.framing().map(|framing| Reception::new(framing, options.backend.instruction_set()));
        let Chain { passes, operations, most_single } = Chain::new(&block, options, &mut budget)?;
        let Budget { slots, memory, .. } = budget;
        let (code, precision) = (code.clone(), options.precision);
        let workers =
            Lender::new(new_worker(&passes, &code, reception.as_ref(), precision, slots)?, most_workers(memory));
        Ok(Self { code, precision, passes, reception, workers, most_single, slots, operations, memory })
    }

    /// How many threads to use, when up to `wanted` are allowed.
    pub fn threads(&self, wanted: usize) -> usize {
        threads::count(wanted).min(most_workers(self.memory))
    }

    /// Lends `work` a worker. One is made only if all that exist are busy, and if the memory limit
    /// allows no more, this waits for one.
    pub fn with_worker<R>(&self, work: impl FnOnce(&mut Worker) -> Result<R>) -> Result<R> {
        self.workers.lend(
            || new_worker(&self.passes, &self.code, self.reception.as_ref(), self.precision, self.slots),
            |worker| work(worker).inspect_err(|_| worker.abandon()),
        )
    }
}

/// How many workers of `memory` bytes fit in the limit.
fn most_workers(memory: u64) -> usize {
    usize::try_from(MAX_MEMORY / memory.max(1)).unwrap_or(usize::MAX).max(1)
}

fn new_worker(
    passes: &[MakePass],
    code: &Code,
    reception: Option<&Arc<Reception>>,
    precision: Precision,
    slots: usize,
) -> Result<Worker> {
    let receiver = reception.map(|reception| Receiver::new(reception, precision)).transpose()?;
    Worker::new(passes.iter().map(|make| make()).collect::<Result<_>>()?, code, receiver, precision, slots)
}
