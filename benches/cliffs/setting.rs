//! A *setting* is a code, a decoder and a way to call it.

use std::collections::HashMap;

use convpolar::{Circuit, Code, Convolution, DecoderOptions, Design, Metric, Precision};

use crate::common::{Ask, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extra {
    None,
    Crc,
    /// The parity inputs of a design for a list.
    Parity,
    Pac,
    Systematic,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Soft {
    None,
    ErrorProbability,
    Output,
}

/// What a code is designed from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Recipe {
    pub depth: usize,
    pub length: usize,
    /// The rate, in eighths.
    pub eighths: usize,
    pub extra: Extra,
}

#[derive(Clone, Copy)]
pub struct Setting {
    pub recipe: Recipe,
    pub options: DecoderOptions,
    /// How far Eb/N0 is above the code's usual one, in dB.
    pub surplus: f64,
    pub call: usize,
    pub soft: Soft,
}

/// The codes that are designed so far.
pub type Codes = HashMap<Recipe, Code>;

impl Recipe {
    /// An Eb/N0 at which the code works. It is 3 dB up to rate 1/2.
    fn usual_point(self) -> f64 {
        [3.0, 3.0, 3.0, 3.0, 3.0, 3.5, 4.2, 5.2][self.eighths]
    }

    fn build(self) -> Code {
        let circuit = Circuit::new(2, self.depth, self.length).unwrap();
        let design = Design::new(circuit, self.length * self.eighths / 8).point(self.usual_point() - 0.5).frames(2048);
        match self.extra {
            Extra::None => design.build(),
            Extra::Crc => design.crc("crc16".parse().unwrap()).build(),
            Extra::Parity => design.for_list(8).build(),
            Extra::Pac => design.build().unwrap().with_convolution(Convolution::new(0o133).unwrap()),
            Extra::Systematic => design.systematic(true).build(),
        }
        .unwrap()
    }
}

impl Setting {
    /// (1024,512) in `i8` under successive cancellation, with 256 frames a call.
    pub fn headline(depth: usize) -> Self {
        let recipe = Recipe { depth, length: 1024, eighths: 4, extra: Extra::None };
        let options = DecoderOptions::new().precision(Precision::I8);
        Self { recipe, options, surplus: 0.0, call: 256, soft: Soft::None }
    }

    pub fn exact(self) -> Self {
        Self { options: self.options.precision(Precision::F32).metric(Metric::Exact), ..self }
    }

    /// Its work, checked, and the frames of that. They are many, so that a CPU cannot learn their branches.
    pub fn workload(self, codes: &mut Codes) -> (Workload, usize) {
        let code = codes.entry(self.recipe).or_insert_with(|| self.recipe.build());
        let paths = if self.options.adaptive { 1 } else { self.options.list };
        let call = if paths > 64 { self.call.min(4) } else { self.call };
        let frames = (256 / paths).max(4).next_multiple_of(call);
        let mut workload = Workload::new(code, self.options, self.recipe.usual_point() + self.surplus, frames);
        workload.call = call;
        let error_probabilities: Ask = |outputs, room| outputs.error_probabilities(room);
        let soft_output: Ask = |outputs, room| outputs.soft_output(room);
        workload.soft = match self.soft {
            Soft::None => None,
            Soft::ErrorProbability => Some((error_probabilities, vec![0.0; call])),
            Soft::Output => Some((soft_output, vec![0.0; call * code.length()])),
        };
        workload.run();
        workload.check();
        (workload, frames)
    }
}
