//! Systematic encoding for unit lower-triangular circuits.
//!
//! There, what a gate adds to a wire comes from higher wires alone. Going down from the last
//! wire, everything that will be added to a wire is known before its input has to be chosen.

use super::Circuit;
use super::circuit::Layer;

pub(super) struct Solver {
    /// For each pin of a gate, the higher pins that are added to it.
    feeds: Vec<Vec<usize>>,
    layers: Vec<Sweep>,
    /// What the layers before each have added to the present wire.
    added: Vec<u64>,
}

/// One layer's view of the sweep down the wires.
struct Sweep {
    layer: Layer,
    /// The inputs of the gates that the sweep is in, for each sub-circuit and pin.
    inputs: Vec<u64>,
    sub_circuit: usize,
    /// The present wire's number within its sub-circuit, and its pin if it enters a gate.
    wire: usize,
    pin: usize,
}

impl Solver {
    pub fn new(circuit: &Circuit) -> Self {
        let rows = circuit.kernel().rows();
        let breadth = circuit.breadth();
        let feeds = |pin: usize| (pin + 1..breadth).filter(|&higher| rows[higher] >> pin & 1 == 1).collect();
        let sweep =
            |layer: Layer| Sweep { layer, inputs: vec![0; layer.stride * breadth], sub_circuit: 0, wire: 0, pin: 0 };
        let layers: Vec<Sweep> = circuit.layers().map(sweep).collect();
        Self { feeds: (0..breadth).map(feeds).collect(), added: vec![0; layers.len()], layers }
    }

    /// Fills in the frozen positions of a codeword whose other positions are given.
    pub fn complete(&mut self, is_frozen: &[bool], codeword: &mut [u64]) {
        for sweep in &mut self.layers {
            sweep.sub_circuit = 0;
            sweep.wire = sweep.layer.wires;
            sweep.pin = 0;
        }
        for (output, &frozen) in codeword.iter_mut().zip(is_frozen).rev() {
            let mut total = 0;
            for (sweep, added) in self.layers.iter_mut().zip(&mut self.added) {
                *added = total;
                sweep.descend();
                if let Some(feeds) = self.feeds.get(sweep.pin) {
                    let gate = &sweep.inputs[sweep.sub_circuit * sweep.layer.breadth..];
                    total = feeds.iter().fold(total, |sum, &higher| sum ^ gate[higher]);
                }
            }
            let input = if frozen { 0 } else { *output ^ total };
            *output = input ^ total;
            for (sweep, added) in self.layers.iter_mut().zip(&self.added) {
                if sweep.pin < sweep.layer.breadth {
                    sweep.inputs[sweep.sub_circuit * sweep.layer.breadth + sweep.pin] = input ^ added;
                }
            }
        }
    }
}

impl Sweep {
    /// Moves to the next lower wire. Outside all gates, the pin is the breadth.
    #[inline(always)]
    fn descend(&mut self) {
        let Layer { breadth, stride, shift, gates, .. } = self.layer;
        if self.sub_circuit == 0 {
            self.sub_circuit = stride;
            self.wire -= 1;
            let in_gate = (shift..shift + gates * breadth).contains(&self.wire);
            self.pin = match self.pin {
                _ if !in_gate => breadth,
                0 => breadth - 1,
                pin => pin - 1,
            };
        }
        self.sub_circuit -= 1;
    }
}
