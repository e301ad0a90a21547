//! The workers of one decoder, and what it takes to make another.

use std::sync::{Arc, Mutex};

use convpolar_lanes::GROUP;

use super::budget::Budget;
use super::pass::{Chain, MakePass};
use super::{DecoderOptions, Worker, threads};
use crate::limits::MAX_MEMORY;
use crate::{Code, Precision, Result};

pub(crate) struct Pool {
    code: Arc<Code>,
    precision: Precision,
    passes: Vec<MakePass>,
    /// The worker that is tried first, and the others that are not lent out.
    first: Mutex<Worker>,
    idle: Mutex<Vec<Worker>>,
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
        let Chain { passes, operations, most_single } = Chain::new(code, options, &mut budget)?;
        let Budget { slots, memory, .. } = budget;
        let (code, precision) = (code.clone(), options.precision);
        let first = Mutex::new(new_worker(&passes, &code, precision, slots)?);
        let idle = Mutex::new(Vec::with_capacity(GROUP));
        Ok(Self { code, precision, passes, first, idle, most_single, slots, operations, memory })
    }

    /// How many threads to use, when up to `wanted` are allowed.
    pub fn threads(&self, wanted: usize) -> usize {
        threads::count(wanted).min((MAX_MEMORY / self.memory.max(1)) as usize).max(1)
    }

    /// Lends `work` a worker. One is made only if all that exist are busy.
    pub fn with_worker<R>(&self, work: impl FnOnce(&mut Worker) -> Result<R>) -> Result<R> {
        let work = |worker: &mut Worker| work(worker).inspect_err(|_| worker.abandon());
        // Taking a lock costs a twentieth of decoding a short frame, so the usual call takes only one.
        // A worker that a panic interrupted is never lent again.
        if let Ok(mut worker) = self.first.try_lock() {
            return work(&mut worker);
        }
        let idle = threads::lock(&self.idle).pop();
        let mut worker = match idle {
            Some(worker) => worker,
            None => new_worker(&self.passes, &self.code, self.precision, self.slots)?,
        };
        let result = work(&mut worker);
        threads::lock(&self.idle).push(worker);
        result
    }
}

fn new_worker(passes: &[MakePass], code: &Code, precision: Precision, slots: usize) -> Result<Worker> {
    Worker::new(passes.iter().map(|make| make()).collect::<Result<_>>()?, code, precision, slots)
}
