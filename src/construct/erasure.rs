//! The exact erasure probability of each input on the BEC, for depth 1, where the wires that
//! enter a gate are erased independently.

use convpolar_lanes::set_bits;

use crate::Metric;
use crate::code::Circuit;

/// The logarithm of each input's odds of erasure, given the earlier inputs.
pub(super) fn ln_erasure_odds(circuit: &Circuit, probability: f64) -> Vec<f64> {
    let rows = circuit.kernel().rows();
    let breadth = circuit.breadth();
    // For each set of erased outputs, the inputs that it hides: those that begin a word inside it.
    let word = |inputs: u64| set_bits(inputs).fold(0, |word, input| word ^ usize::from(rows[input]));
    let hidden = |erased: usize| {
        (1..1u64 << breadth)
            .filter(|&inputs| word(inputs) & !erased == 0)
            .fold(0, |all, inputs| all | 1 << inputs.trailing_zeros())
    };
    let hidden: Vec<u64> = (0..1 << breadth).map(hidden).collect();

    // The costs, −ln P, of "known" and "erased". Both are kept, as either may be close to 0.
    const NEVER: f64 = 1e30;
    let cost = |p: f64| (-p.ln()).min(NEVER);
    let mut costs = vec![[cost(1.0 - probability), cost(probability)]; circuit.live_wires()];
    costs.resize(circuit.inputs(), [0.0, NEVER]);
    for layer in circuit.layers().collect::<Vec<_>>().into_iter().rev() {
        for (gate, sub_circuit) in (0..layer.gates).flat_map(|gate| (0..layer.stride).map(move |sub| (gate, sub))) {
            let wire = |pin: usize| layer.wire(gate, pin) + sub_circuit;
            let mut inputs = [[NEVER; 2]; crate::limits::MAX_BREADTH];
            for (erased, hidden) in hidden.iter().enumerate() {
                let pattern: f64 = (0..breadth).map(|pin| costs[wire(pin)][erased >> pin & 1]).sum();
                for (pin, input) in inputs[..breadth].iter_mut().enumerate() {
                    let state = &mut input[(hidden >> pin & 1) as usize];
                    *state = Metric::Exact.sum(*state, pattern);
                }
            }
            (0..breadth).for_each(|pin| costs[wire(pin)] = inputs[pin]);
        }
    }
    // Near certain erasure, the odds keep apart what the probability would round to 1.
    costs.iter().map(|[known, erased]| known - erased).collect()
}
