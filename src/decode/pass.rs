//! A *pass* decodes a group of up to 64 frames in one way, and a decoder has a chain of them.
//!
//! Most chains are one pass long. An adaptive list of 32 has four: successive cancellation, then
//! lists of 4, 16 and 32. The exact metric has two: on probabilities, then on costs.

use std::sync::Arc;

use convpolar_batch::{AnyMachine, Group, Target, Verdict};
use convpolar_lanes::{Element, Llrs};
use convpolar_schedule::{Arithmetic, Contraction, Goal, Plan};

use super::{DecoderOptions, plans};
use crate::code::{Code, Encoder};
use crate::{Backend, Metric, Precision, Reference, Result};

pub(super) trait Pass: Send {
    /// Writes the message and CRC of frame `f` into bit `f` of the words of `block`. The LLRs must
    /// have the decoder's precision.
    fn decode(&mut self, group: Group<'_>, block: &mut [u64]) -> Result<Verdict>;
}

/// Makes one thread's copy of a pass. What is planned is shared, and only scratch memory is new.
pub(super) type MakePass = Box<dyn Fn() -> Result<Box<dyn Pass>> + Send + Sync>;

/// The passes that `options`, which must be resolved, ask for; and the vector operations of the first.
pub(super) fn chain(code: &Arc<Code>, options: &DecoderOptions) -> Result<(Vec<MakePass>, u64)> {
    let sizes = options.list_sizes();
    if options.backend == Backend::Reference {
        let reference = Arc::new(Reference::new(code, options.metric).with_width(options.width)?);
        let pass = |list| ReferencePass { reference: reference.clone(), length: code.length(), list }.maker();
        return Ok((sizes.into_iter().map(pass).collect(), 0));
    }
    let arithmetic = match (options.metric, options.precision) {
        (Metric::Exact, _) => Arithmetic::LogSum,
        (Metric::MaxLog, Precision::F32) => Arithmetic::MaxLogF32,
        (Metric::MaxLog, Precision::I16) => Arithmetic::MaxLogI16,
        (Metric::MaxLog, Precision::I8) => Arithmetic::MaxLogI8,
    };
    let goal = |list: usize| match list {
        1 if options.metric == Metric::MaxLog && options.width == 1 => Goal::Runs,
        1 => Goal::Blocks(options.width),
        _ => Goal::List,
    };
    let (mut passes, mut operations) = (Vec::new(), None);
    // Lists of all sizes share one plan.
    for lists in sizes.chunk_by(|&one, &next| goal(one) == goal(next)) {
        let plan = plans::plan(code.circuit(), code.is_frozen(), goal(lists[0]))?;
        operations.get_or_insert_with(|| {
            let holds_llrs = convpolar_batch::holds_llrs(&plan, arithmetic);
            plan.operations(if holds_llrs { Contraction::llr_operations } else { Contraction::operations })
        });
        if options.has_quick_pass(code) {
            passes.push(PlannedPass::maker(code, &plan, options.backend, Arithmetic::Likelihood, 1));
        }
        passes.extend(lists.iter().map(|&list| PlannedPass::maker(code, &plan, options.backend, arithmetic, list)));
    }
    Ok((passes, operations.unwrap_or(0)))
}

/// A pass that runs a plan on SIMD lanes.
struct PlannedPass {
    code: Arc<Code>,
    machine: Box<dyn AnyMachine>,
    /// Reads the message out of the decided inputs, and checks its CRC.
    encoder: Encoder,
}

impl PlannedPass {
    fn maker(code: &Arc<Code>, plan: &Plan, backend: Backend, arithmetic: Arithmetic, list: usize) -> MakePass {
        let target = Target { set: backend.instruction_set(), arithmetic, sent: code.length(), list };
        let (code, program) = (code.clone(), convpolar_batch::lower(plan, target));
        Box::new(move || {
            let machine = program.clone().machine()?;
            Ok(Box::new(Self { code: code.clone(), machine, encoder: Encoder::new(&code, backend) }))
        })
    }
}

impl Pass for PlannedPass {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64]) -> Result<Verdict> {
        Ok(self.machine.decode(group, block, &mut |block| self.encoder.read_message(&self.code, block)))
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
