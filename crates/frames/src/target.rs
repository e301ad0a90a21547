//! What a plan is lowered for, and the step from that to the type of the lanes.

use convpolar_lanes::{Across, FloatLanes, InstructionSet, WithLanes};
use convpolar_schedule::Arithmetic;

/// What a plan is lowered for.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The back end.
    pub set: InstructionSet,
    /// The metric, and the type of the LLRs.
    pub arithmetic: Arithmetic,
    /// The LLRs of a frame. The circuit's outputs beyond them are not sent, and are surely 0.
    pub sent: usize,
    /// The paths of a frame. Above 1, the plan's goal must be a list. With [`Arithmetic::Likelihood`] they
    /// must fit in a register.
    pub list: usize,
}

/// A lowering that is written once for all types of lanes.
pub trait Lower {
    /// The program that it makes.
    type Program;

    /// Makes it for these `lanes`, if it serves them.
    fn lower<L: Across>(self, lanes: L) -> Option<Self::Program>;
}

impl Target {
    /// Lets `lowering` make its program for the lanes of this target, if the metric is max-log.
    pub fn lower_max_log<W: Lower>(self, lowering: W) -> Option<W::Program> {
        struct Dispatch<W>(Arithmetic, W);
        impl<W: Lower> WithLanes for Dispatch<W> {
            type Output = Option<W::Program>;

            fn call(
                self,
                f32: impl FloatLanes,
                i16: impl Across<Llr = i16>,
                i8: impl Across<Llr = i8>,
            ) -> Self::Output {
                match self.0 {
                    Arithmetic::MaxLogF32 => self.1.lower(f32),
                    Arithmetic::MaxLogI16 => self.1.lower(i16),
                    Arithmetic::MaxLogI8 => self.1.lower(i8),
                    Arithmetic::Likelihood | Arithmetic::LogSum | Arithmetic::DesignLogSum => None,
                }
            }
        }
        self.set.with_lanes(Dispatch(self.arithmetic, lowering))
    }
}
