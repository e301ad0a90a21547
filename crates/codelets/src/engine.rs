//! What both engines offer, and the step from a target to its algebra.

use std::sync::Arc;

use convpolar_frames::{BatchProgram, Target};
use convpolar_lanes::{Across, FloatLanes, OutOfMemory, WithLanes};
use convpolar_paths::{Role, SoftMachine};
use convpolar_schedule::Arithmetic;

use crate::algebra::{Algebra, Likelihood, LogSum, MaxLog};

/// A program of either engine.
pub trait SoftProgram: BatchProgram {
    /// What one thread needs to run it with a ledger. The plan's goal must be a list, even for one path, and
    /// `roles` has those of the inputs from the first fork on.
    fn soft_machine(self: Arc<Self>, roles: Arc<[Role]>) -> Result<Box<dyn SoftMachine>, OutOfMemory>;
}

/// A lowering that is written once for all algebras.
pub(crate) trait WithAlgebra {
    type Output;

    fn call<A: Algebra>(self, algebra: A) -> Self::Output;
}

/// Does `work` with the algebra of `target`.
pub(crate) fn with_algebra<W: WithAlgebra>(target: Target, work: W) -> W::Output {
    struct Dispatch<W>(Arithmetic, W);
    impl<W: WithAlgebra> WithLanes for Dispatch<W> {
        type Output = W::Output;

        fn call(self, f32: impl FloatLanes, i16: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) -> W::Output {
            let Self(arithmetic, work) = self;
            match arithmetic {
                Arithmetic::MaxLogF32 => work.call(MaxLog(f32)),
                Arithmetic::MaxLogI16 => work.call(MaxLog(i16)),
                Arithmetic::MaxLogI8 => work.call(MaxLog(i8)),
                Arithmetic::Likelihood => work.call(Likelihood(f32)),
                Arithmetic::LogSum => work.call(LogSum::<_>(f32)),
                Arithmetic::DesignLogSum => unreachable!("only the genie serves designs"),
            }
        }
    }
    target.set.with_lanes(Dispatch(target.arithmetic, work))
}
