//! The workers of one decoder, and what it takes to make another.

use std::sync::{Arc, Mutex};

use convpolar_lanes::GROUP;

use super::budget::Budget;
use super::pass::{self, MakePass};
use super::{DecoderOptions, Worker, threads};
use crate::limits::MAX_MEMORY;
use crate::{Code, Precision, Result};

pub(crate) struct Pool {
    code: Arc<Code>,
    precision: Precision,
    passes: Vec<MakePass>,
    idle: Mutex<Vec<Worker>>,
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
        let Budget { slots, memory } = Budget::new(code, options)?;
        let (passes, operations) = pass::chain(code, options)?;
        let idle = Mutex::new(Vec::with_capacity(GROUP));
        let pool = Self { code: code.clone(), precision: options.precision, passes, idle, slots, operations, memory };
        pool.with_worker(|_| Ok(()))?;
        Ok(pool)
    }

    /// How many threads to use, when up to `wanted` are allowed.
    pub fn threads(&self, wanted: usize) -> usize {
        threads::count(wanted).min((MAX_MEMORY / self.memory.max(1)) as usize).max(1)
    }

    /// Lends `work` a worker. One is made only if all that exist are busy.
    pub fn with_worker<R>(&self, work: impl FnOnce(&mut Worker) -> Result<R>) -> Result<R> {
        let idle = threads::lock(&self.idle).pop();
        let mut worker = match idle {
            Some(worker) => worker,
            None => self.new_worker()?,
        };
        // After an error, frames may still wait in the worker, so it is not used again.
        let result = work(&mut worker)?;
        threads::lock(&self.idle).push(worker);
        Ok(result)
    }

    fn new_worker(&self) -> Result<Worker> {
        let passes = self.passes.iter().map(|make| make()).collect::<Result<_>>()?;
        Worker::new(passes, &self.code, self.precision, self.slots)
    }
}
