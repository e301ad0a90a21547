//! A *pass* decodes a group of up to 64 frames in one way, and a decoder has a chain of them.
//!
//! Most chains are one pass long. An adaptive list of 32 has four: successive cancellation, then
//! lists of 4, 16 and 32. The exact metric has two: on probabilities, then on costs.

use std::sync::Arc;

use convpolar_frames::{BatchMachine, FrameProgram, Group, Target, Verdict};
use convpolar_lanes::{Element, Llrs};
use convpolar_schedule::Arithmetic;

use super::budget::Budget;
use super::engines::{Share, Task};
use super::options::DecoderOptions;
use super::single::{self, SinglePass};
use super::{headroom, plans};
use crate::code::{Code, Encoder};
use crate::{Backend, Reference, Result};

pub(super) trait Pass: Send {
    /// Writes the message and CRC of frame `f` into bit `f` of the words of `block`. The LLRs must
    /// have the decoder's precision.
    fn decode(&mut self, group: Group<'_>, block: &mut [u64]) -> Result<Verdict>;

    /// The same pass for a single frame, if it has an engine for one.
    fn single(&mut self) -> Option<&mut dyn SinglePass> {
        None
    }
}

/// Makes one thread's copy of a pass. What is planned is shared, and only scratch memory is new.
pub(super) type MakePass = Box<dyn Fn() -> Result<Box<dyn Pass>> + Send + Sync>;

/// The passes of a decoder.
#[derive(Default)]
pub(super) struct Chain {
    pub passes: Vec<MakePass>,
    /// The vector operations of the first.
    pub operations: u64,
    /// The most frames that the first decodes faster one by one.
    pub most_single: usize,
}

impl Chain {
    /// `options` must be resolved.
    pub fn new(code: &Arc<Code>, options: &DecoderOptions, budget: &mut Budget) -> Result<Self> {
        let sizes = options.list_sizes();
        if options.backend == Backend::Reference {
            let reference = Arc::new(Reference::new(code, options.metric).with_width(options.width)?);
            let pass = |list| ReferencePass { reference: reference.clone(), length: code.length(), list }.maker();
            return Ok(Self { passes: sizes.into_iter().map(pass).collect(), ..Self::default() });
        }
        let arithmetic = plans::arithmetic(options);
        let goal = |list: usize| plans::goal(options, list);
        let mut chain = Self::default();
        // Lists of all sizes share one plan.
        for lists in sizes.chunk_by(|&one, &next| goal(one) == goal(next)) {
            let plan = plans::plan(code, goal(lists[0]))?;
            let task = |arithmetic, list| Task {
                code,
                plan: &plan,
                target: Target { set: options.backend.instruction_set(), arithmetic, sent: code.length(), list },
                precision: options.precision,
                width: options.width,
            };
            if chain.passes.is_empty() {
                chain.operations = plan.operations(plans::cost(&plan, options));
            }
            if options.has_quick_pass(code) {
                chain.push(code, task(Arithmetic::Likelihood, 1), None);
            }
            for &list in lists {
                if list != lists[0] {
                    headroom::for_planning(code.circuit(), code.parity_terms(), goal(list))?;
                }
                let task = task(arithmetic, list);
                chain.push(code, task, budget.frame_program(list, || task.frame_program()));
            }
        }
        Ok(chain)
    }

    fn push(&mut self, code: &Arc<Code>, task: Task<'_>, single: Option<(Arc<dyn FrameProgram>, Share)>) {
        if let Some((_, share)) = single.as_ref().filter(|_| self.passes.is_empty()) {
            self.most_single = share.most_of_group();
        }
        let Task { target: Target { set, .. }, precision, .. } = task;
        let code = code.clone();
        let program = task.batch_program();
        self.passes.push(Box::new(move || {
            let single = match &single {
                Some((program, share)) => Some((single::pass(&code, set, precision, program.clone())?, *share)),
                None => None,
            };
            let machine = program.clone().machine()?;
            headroom::for_encoder(code.circuit())?;
            let encoder = Encoder::new(&code, set);
            Ok(Box::new(PlannedPass { code: code.clone(), machine, encoder, single }))
        }));
    }
}

/// A pass that runs a plan on SIMD lanes: in batches, and what does not fill one frame by frame.
struct PlannedPass {
    code: Arc<Code>,
    machine: Box<dyn BatchMachine>,
    /// Reads the message out of the decided inputs, and checks its CRC.
    encoder: Encoder,
    single: Option<(Box<dyn SinglePass>, Share)>,
}

impl Pass for PlannedPass {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64]) -> Result<Verdict> {
        let frames = group.frames - self.single.as_ref().map_or(0, |(_, share)| share.of(group.frames));
        let mut verdict = Verdict::default();
        if frames > 0 {
            let read = &mut |block: &mut [u64]| self.encoder.read_message(&self.code, block);
            verdict = self.machine.decode(Group { frames, ..group }, block, read);
        }
        if let Some((single, _)) = &mut self.single {
            for frame in frames..group.frames {
                let failed = !single.decode_in_group(group, frame, block);
                verdict.failed = verdict.failed & !(1 << frame) | u64::from(failed) << frame;
            }
        }
        Ok(verdict)
    }

    fn single(&mut self) -> Option<&mut dyn SinglePass> {
        Some(&mut *self.single.as_mut()?.0)
    }
}

/// A pass that gives each frame in turn to the [`Reference`].
#[derive(Clone)]
struct ReferencePass {
    reference: Arc<Reference>,
    length: usize,
    list: usize,
}

impl ReferencePass {
    fn maker(self) -> MakePass {
        Box::new(move || Ok(Box::new(self.clone())))
    }

    fn frame<T: Element>(&self, group: Group<'_>, frame: usize) -> Vec<f64> {
        let mut llrs = vec![T::zeroed(); self.length];
        group.copy_frame(frame, &mut llrs);
        llrs.into_iter().map(Into::into).collect()
    }
}

impl Pass for ReferencePass {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64]) -> Result<Verdict> {
        let mut verdict = Verdict::default();
        block.fill(0);
        for frame in 0..group.frames {
            let llrs = match group.llrs {
                Llrs::I8(_) => self.frame::<i8>(group, frame),
                Llrs::I16(_) => self.frame::<i16>(group, frame),
                _ => self.frame::<f32>(group, frame),
            };
            let (bits, crc_holds) = self.reference.decode_block(&llrs, self.list)?;
            block.iter_mut().zip(bits).for_each(|(word, bit)| *word |= u64::from(bit) << frame);
            verdict.failed |= u64::from(!crc_holds) << frame;
        }
        Ok(verdict)
    }
}
