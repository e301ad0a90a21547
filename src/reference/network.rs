//! The paper's tensor network for one likelihood: built gate by gate, simplified, and contracted.
//!
//! Tensors hold costs, −ln of a probability, so a product of tensors adds their entries.

use crate::code::Circuit;
use crate::error::ensure;
use crate::{Metric, Result};

/// The most dangling wires of one tensor: 128 MiB.
const MAX_RANK: usize = 24;

/// What sits on a wire.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wire {
    /// A basis tensor: the bit is known.
    Basis(bool),
    /// The uniform tensor: the bit is summed out.
    Uniform,
    /// The rest of the network. At an input, an index of the result.
    Dangling,
}

/// What is left of the network after simplifying, from the inputs to the channel.
enum Node {
    /// A basis or uniform tensor that a gate could not absorb.
    Cap(usize, Wire),
    Not(usize),
    Cnot {
        control: usize,
        target: usize,
    },
}

/// Bit `i` of an entry's index is the value of `wires[i]`.
#[derive(Default)]
struct Tensor {
    wires: Vec<usize>,
    costs: Vec<f64>,
}

/// The cost of each value of the dangling inputs, the first of them in the lowest bit.
pub(super) fn contract(circuit: &Circuit, metric: Metric, llrs: &[f64], inputs: &[Wire]) -> Result<Vec<f64>> {
    let mut wires = inputs.to_vec();
    let nodes = simplify(circuit, &mut wires);

    // Each output has its channel tensor. They are absorbed from the channel back to the inputs.
    let mut network = Network { tensors: Vec::new(), owners: (0..wires.len()).collect(), metric };
    for (wire, (&llr, &state)) in llrs.iter().zip(&wires).enumerate() {
        network.tensors.push(Tensor { wires: vec![wire], costs: vec![(-llr).max(0.0), llr.max(0.0)] });
        if state != Wire::Dangling {
            network.cap(wire, state);
        }
    }
    for node in nodes.iter().rev() {
        match *node {
            Node::Cap(wire, state) => network.cap(wire, state),
            Node::Not(wire) => network.flip(wire, None),
            Node::Cnot { control, target } => {
                network.join(target, control)?;
                network.flip(target, Some(control));
            }
        }
    }

    // What remains are tensors on the dangling inputs, and numbers.
    let dangling: Vec<usize> = (0..inputs.len()).filter(|&wire| inputs[wire] == Wire::Dangling).collect();
    let entry = |tensor: &Tensor, value: usize| {
        let bit = |wire: &usize| dangling.iter().position(|other| other == wire).map_or(0, |place| value >> place & 1);
        tensor.costs.get(tensor.wires.iter().rev().fold(0, |index, wire| index << 1 | bit(wire))).copied()
    };
    Ok((0..1 << dangling.len()).map(|value| network.tensors.iter().filter_map(|t| entry(t, value)).sum()).collect())
}

/// Pushes the basis and uniform tensors through the circuit by the paper's two identities: a
/// permutation maps a basis tensor to a basis tensor, and the uniform tensor to itself.
fn simplify(circuit: &Circuit, wires: &mut [Wire]) -> Vec<Node> {
    let mut nodes = Vec::new();
    cnots(circuit, |control, target| match (wires[control], wires[target]) {
        (_, Wire::Uniform) | (Wire::Basis(false), _) => {}
        (Wire::Basis(true), Wire::Basis(bit)) => wires[target] = Wire::Basis(!bit),
        (Wire::Basis(true), Wire::Dangling) => nodes.push(Node::Not(target)),
        _ => {
            for wire in [control, target] {
                if wires[wire] != Wire::Dangling {
                    nodes.push(Node::Cap(wire, std::mem::replace(&mut wires[wire], Wire::Dangling)));
                }
            }
            nodes.push(Node::Cnot { control, target });
        }
    });
    nodes
}

/// Calls `cnot` with the control and target of each CNOT of the circuit, from the inputs on.
pub(super) fn cnots(circuit: &Circuit, mut cnot: impl FnMut(usize, usize)) {
    for layer in circuit.layers() {
        for sub_circuit in 0..layer.stride {
            for gate in 0..layer.gates {
                for &(control, target) in circuit.kernel().cnots() {
                    cnot(layer.wire(gate, control) + sub_circuit, layer.wire(gate, target) + sub_circuit);
                }
            }
        }
    }
}

struct Network {
    tensors: Vec<Tensor>,
    /// The tensor that each dangling wire is an index of.
    owners: Vec<usize>,
    metric: Metric,
}

impl Tensor {
    /// The bit of an entry's index that is the value of `wire`.
    fn bit(&self, wire: usize) -> usize {
        self.wires.iter().take_while(|&&other| other != wire).fold(1, |bit, _| bit << 1)
    }
}

impl Network {
    /// Contracts `wire` with a basis or the uniform tensor.
    fn cap(&mut self, wire: usize, state: Wire) {
        let tensor = &mut self.tensors[self.owners[wire]];
        let bit = tensor.bit(wire);
        let costs = &tensor.costs;
        let capped = (0..costs.len()).filter(|index| index & bit == 0).map(|index| match state {
            Wire::Basis(value) => costs[if value { index | bit } else { index }],
            _ => self.metric.sum(costs[index], costs[index | bit]),
        });
        tensor.costs = capped.collect();
        tensor.wires.retain(|&other| other != wire);
    }

    /// Contracts with a NOT gate on `target`, or a CNOT if it has a control.
    fn flip(&mut self, target: usize, control: Option<usize>) {
        let tensor = &mut self.tensors[self.owners[target]];
        let target = tensor.bit(target);
        let control = control.map_or(0, |wire| tensor.bit(wire));
        for index in (0..tensor.costs.len()).filter(|index| index & (target | control) == control) {
            tensor.costs.swap(index, index | target);
        }
    }

    /// Replaces the tensors of two wires by their product.
    fn join(&mut self, one: usize, other: usize) -> Result<()> {
        let kept = self.owners[one];
        let merged = self.owners[other];
        if kept == merged {
            return Ok(());
        }
        let high = std::mem::take(&mut self.tensors[merged]);
        let low = &mut self.tensors[kept];
        let rank = low.wires.len() + high.wires.len();
        ensure!(rank <= MAX_RANK, Limit, "the reference needs a tensor of rank {rank}, above the limit of {MAX_RANK}");
        low.costs = high.costs.iter().flat_map(|high| low.costs.iter().map(move |low| low + high)).collect();
        for wire in high.wires {
            low.wires.push(wire);
            self.owners[wire] = kept;
        }
        Ok(())
    }
}
