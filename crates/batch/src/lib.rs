//! Runs the plans of the `convpolar` crate with one frame, or one path of a list, in each SIMD
//! lane. This crate is internal: its items are no stable API.
//!
//! The frames that go through the registers together are a *batch*: 64 of them in 8 bits on
//! AVX-512, or 8 in `f32` on AVX2. All take the same steps, so no lane waits for another.
//!
//! [`lower`] turns a [`Plan`] into a *program*, in which every table has an address and every
//! contraction has the code that computes it. Threads share the program, and each runs it on a
//! *machine* of its own, which holds the tables.
//!
//! For one frame alone, [`folded`] runs the same code with the frame's nodes in the lanes.
//!
//! Inside, everything is generic over the arithmetic and the back end. Nothing that leads there
//! from outside is generic, so it is all compiled here, once.

#![forbid(unsafe_code)]

mod algebra;
mod codelets;
mod exact;
pub mod folded;
mod genie;
mod indexed;
mod list;
mod machine;
mod program;
mod schedules;
mod subtree;
mod unrolled;
mod wiring;

use std::sync::Arc;

use convpolar_lanes::{
    Across, Element, FloatLanes, GROUP, InstructionSet, Lanes, Llrs, OutOfMemory, WithLanes, here, transpose,
};
use convpolar_schedule::{Arithmetic, Plan};

use algebra::MaxLog;
use exact::{Likelihood, LogSum};
pub use genie::{Genie, Observer};
use program::Program;
pub use program::holds_llrs;
pub use schedules::stored_contraction;
pub use wiring::Wiring;

/// What a plan is lowered for.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The back end.
    pub set: InstructionSet,
    /// The metric, and the type of the LLRs.
    pub arithmetic: Arithmetic,
    /// The LLRs of a frame. The circuit's outputs beyond them are not sent, and are surely 0.
    pub sent: usize,
    /// The paths of a frame. Above 1, the plan's goal must be a list, and the arithmetic must not
    /// be [`Arithmetic::Likelihood`].
    pub list: usize,
}

/// The program that carries out `plan` on `target`.
pub fn lower(plan: &Plan, target: Target) -> Arc<dyn AnyProgram> {
    struct Lower<'a>(&'a Plan, Target);
    impl WithLanes for Lower<'_> {
        type Output = Arc<dyn AnyProgram>;

        fn call(self, f32: impl FloatLanes, i16: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) -> Self::Output {
            let Self(plan, Target { arithmetic, sent, list, .. }) = self;
            match arithmetic {
                Arithmetic::MaxLogF32 => lower_max_log(f32, plan, sent, list),
                Arithmetic::MaxLogI16 => lower_max_log(i16, plan, sent, list),
                Arithmetic::MaxLogI8 => lower_max_log(i8, plan, sent, list),
                Arithmetic::Likelihood => Arc::new(Program::new(Likelihood(f32), plan, sent, list)),
                Arithmetic::LogSum => Arc::new(Program::new(LogSum(f32), plan, sent, list)),
            }
        }
    }
    target.set.with_lanes(Lower(plan, target))
}

fn lower_max_log<L: Across>(lanes: L, plan: &Plan, sent: usize, list: usize) -> Arc<dyn AnyProgram> {
    let special = if list == 1 {
        folded::lower_several(lanes, plan, sent)
    } else if const { !L::Llr::IS_FLOAT } {
        list::lower_plain(lanes, plan, sent, list)
    } else {
        None
    };
    special.unwrap_or_else(|| Arc::new(Program::new(MaxLog(lanes), plan, sent, list)))
}

/// A program of any arithmetic and back end.
pub trait AnyProgram: Send + Sync {
    /// Allocates what one thread needs to run it.
    fn machine(self: Arc<Self>) -> Result<Box<dyn AnyMachine>, OutOfMemory>;
}

/// A machine of any arithmetic and back end.
pub trait AnyMachine: Send {
    /// Decodes `group`, whose LLRs must have the arithmetic's type. `block` has a word for each
    /// information input, and bit `f` of each word is set to what `read` makes of frame `f`.
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict;
}

/// Turns the decided information inputs of up to 64 frames or paths, a bit of each word for each,
/// into their messages and CRCs, in place. Returns those that fail the CRC.
pub type ReadMessage<'a> = dyn FnMut(&mut [u64]) -> u64 + 'a;

/// The LLRs of up to [`GROUP`] frames.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    /// They may be followed by those of the frames that are decoded next, which are then prefetched.
    pub llrs: Llrs<'a>,
    /// How many frames there are.
    pub frames: usize,
    /// Whether LLR `i` of frame `f` is at `i * GROUP + f`, rather than frame after frame.
    pub is_lane_major: bool,
}

impl<'a> Group<'a> {
    /// The LLRs, which must be of type `T`.
    pub fn llrs<T: Element>(&self) -> &'a [T] {
        T::view(self.llrs).expect("a group is converted before it is decoded")
    }

    /// Fills each register of `out` with one position of the frames from number `first` on. Spare
    /// lanes get any frame.
    fn load<L: Lanes>(&self, lanes: L, first: usize, out: &mut [L::Reg]) {
        let (llrs, length) = (self.llrs::<L::Llr>(), out.len());
        if !self.is_lane_major {
            return transpose::frames_to_lanes(lanes, &llrs[first * length..self.frames * length], out);
        }
        lanes.run(
            here!(),
            #[inline(always)]
            move || {
                for (reg, position) in out.iter_mut().zip(llrs.as_chunks::<GROUP>().0) {
                    *reg = transpose::load(lanes, &position[first..]);
                }
            },
        );
    }

    /// Copies one frame into `out`, which has the length of a frame.
    pub fn copy_frame<T: Element>(&self, frame: usize, out: &mut [T]) {
        let llrs = self.llrs::<T>();
        if self.is_lane_major {
            out.iter_mut().zip(llrs.as_chunks::<GROUP>().0).for_each(|(out, lanes)| *out = lanes[frame]);
        } else {
            out.copy_from_slice(&llrs[frame * out.len()..][..out.len()]);
        }
    }
}

/// The frames of a group that are not done with, a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verdict {
    /// The frames that fail the CRC.
    pub failed: u64,
    /// The frames whose arithmetic ran out of range, and whose result must not be used.
    pub unsure: u64,
}
