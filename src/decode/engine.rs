//! From options to programs, and the pool of workers that run them.

use std::sync::{Arc, Mutex};

use convpolar_lanes::{Element, FloatLanes, GROUP, Lanes, WithLanes};
use convpolar_schedule::{Contraction, Goal, Plan};

use super::algebra::{Algebra, Lane, LogSum, MaxLog};
use super::budget::Budget;
use super::likelihood::Likelihood;
use super::list::ListPass;
use super::pass::{ByReference, Cancellation, Pass};
use super::program::Program;
use super::{DecoderOptions, Worker, schedules, threads};
use crate::limits::MAX_MEMORY;
use crate::{Backend, Code, Metric, Precision, Reference, Result};

type MakePass<T> = Box<dyn Fn() -> Result<Box<dyn Pass<T>>> + Send + Sync>;

pub(crate) struct Engine<T> {
    passes: Vec<MakePass<T>>,
    idle: Mutex<Vec<Worker<T>>>,
    length: usize,
    block_length: usize,
    pub figures: Figures,
}

/// What is known of an engine whatever its lanes hold.
#[derive(Clone, Copy, Default)]
pub(crate) struct Figures {
    /// How many groups a worker takes before it must finish them.
    pub slots: usize,
    /// The vector operations of the first pass.
    pub operations: u64,
    /// About the bytes of one worker.
    pub memory: u64,
}

impl Figures {
    /// How many threads to use, when up to `wanted` are allowed.
    pub fn threads(&self, wanted: usize) -> usize {
        threads::count(wanted).min((MAX_MEMORY / self.memory.max(1)) as usize).max(1)
    }
}

/// An engine of any precision.
pub(crate) enum Typed {
    F32(Engine<f32>),
    I16(Engine<i16>),
    I8(Engine<i8>),
}

impl Typed {
    /// `options` must be resolved.
    pub fn new(code: &Arc<Code>, options: &DecoderOptions) -> Result<Self> {
        options.backend.instruction_set().with_lanes(Builder { code, options })
    }

    pub fn figures(&self) -> &Figures {
        match self {
            Self::F32(engine) => &engine.figures,
            Self::I16(engine) => &engine.figures,
            Self::I8(engine) => &engine.figures,
        }
    }
}

impl<T: Element> Engine<T> {
    /// Lends `work` a worker. One is made only if all that exist are busy.
    pub fn with_worker<R>(&self, work: impl FnOnce(&mut Worker<T>) -> Result<R>) -> Result<R> {
        let idle = threads::lock(&self.idle).pop();
        let mut worker = match idle {
            Some(worker) => worker,
            None => {
                let passes = self.passes.iter().map(|make| make()).collect::<Result<_>>()?;
                Worker::new(passes, self.length, self.block_length, self.figures.slots)?
            }
        };
        // After an error, frames may still wait in the worker, so it is not used again.
        let result = work(&mut worker)?;
        threads::lock(&self.idle).push(worker);
        Ok(result)
    }
}

struct Builder<'a> {
    code: &'a Arc<Code>,
    options: &'a DecoderOptions,
}

impl WithLanes for Builder<'_> {
    type Output = Result<Typed>;

    fn call(self, f32: impl FloatLanes, i16: impl Lanes<Llr = i16>, i8: impl Lanes<Llr = i8>) -> Result<Typed> {
        Ok(match (self.options.precision, self.options.metric) {
            (Precision::F32, Metric::Exact) => Typed::F32(self.build(LogSum(f32), Some(Likelihood(f32)))?),
            (Precision::F32, _) => Typed::F32(self.build_max_log(f32)?),
            (Precision::I16, _) => Typed::I16(self.build_max_log(i16)?),
            (Precision::I8, _) => Typed::I8(self.build_max_log(i8)?),
        })
    }
}

impl Builder<'_> {
    fn build_max_log<L: Lanes>(&self, lanes: L) -> Result<Engine<L::Llr>> {
        self.build(MaxLog(lanes), None::<MaxLog<L>>)
    }

    /// `quick`, if given, goes first in successive cancellation, and `algebra` takes up the frames
    /// that it is unsure of.
    fn build<A: Algebra, Q: Algebra<Lanes = A::Lanes>>(&self, algebra: A, quick: Option<Q>) -> Result<Engine<Lane<A>>> {
        let (code, options, sizes) = (self.code, self.options, self.options.list_sizes());
        let quick = quick.filter(|_| options.has_quick_pass(code));
        let parts = |size: usize| size.next_power_of_two().div_ceil(A::Lanes::COUNT);
        let Budget { slots, memory } = Budget::new(code, options)?;
        let mut figures = Figures { slots, operations: 0, memory };

        let mut passes: Vec<MakePass<Lane<A>>> = Vec::new();
        let mut list_plan = None;
        for &list in &sizes {
            if options.backend == Backend::Reference {
                let reference = Arc::new(Reference::new(code, options.metric).with_width(options.width)?);
                let length = code.length();
                passes.push(Box::new(move || Ok(Box::new(ByReference { reference: reference.clone(), length, list }))));
                continue;
            }
            let (program, plan);
            let plan = if list == 1 {
                let traces = options.metric == Metric::MaxLog && options.width == 1;
                plan = self.plan(if traces { Goal::Runs } else { Goal::Blocks(options.width) })?;
                passes.extend(quick.map(|quick| self.cancellation(&Arc::new(Program::new(quick, &plan, 1)))));
                program = Arc::new(Program::new(algebra, &plan, 1));
                passes.push(self.cancellation(&program));
                &plan
            } else {
                let plan = match &mut list_plan {
                    Some(plan) => &*plan,
                    none => none.insert(self.plan(Goal::List)?),
                };
                program = Arc::new(Program::new(algebra, plan, parts(list)));
                let (code, program, backend) = (code.clone(), program.clone(), options.backend);
                passes.push(Box::new(move || Ok(Box::new(ListPass::new(&code, &program, list, backend)?))));
                plan
            };
            if list == sizes[0] {
                figures.operations = plan.operations(if program.holds_llrs {
                    Contraction::llr_operations
                } else {
                    Contraction::operations
                });
            }
        }
        let idle = Mutex::new(Vec::with_capacity(GROUP));
        let engine = Engine { passes, idle, length: code.length(), block_length: code.open().len(), figures };
        engine.with_worker(|_| Ok(()))?;
        Ok(engine)
    }

    fn plan(&self, goal: Goal) -> Result<Plan> {
        schedules::plan(self.code.circuit(), self.code.is_frozen(), goal)
    }

    fn cancellation<A: Algebra>(&self, program: &Arc<Program<A>>) -> MakePass<Lane<A>> {
        let (code, program, backend) = (self.code.clone(), program.clone(), self.options.backend);
        Box::new(move || Ok(Box::new(Cancellation::new(&code, &program, backend)?)))
    }
}
