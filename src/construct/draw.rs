//! Draws a circuit as SVG, with a causal cone shaded, the frozen inputs marked, and a key.

use std::ops::Range;

use crate::Result;
use crate::code::{Boundary, Circuit, Code};
use crate::error::ensure;

const MAX_WIRES: usize = 1024;
/// Distances in pixels: between wires, between layers, across the shuffle after a step, and around it all.
const PITCH: usize = 18;
const LAYER: usize = 30;
const SHUFFLE: usize = 64;
const LEFT: usize = 64;
const TOP: usize = 66;
/// The key is to the right of the circuit.
const KEY_WIDTH: usize = 330;
const KEY_ROW: usize = 18;

/// Every rule names the picture's class, as a notebook puts the picture into its own page.
const STYLE: &str = ".convpolar line{stroke:#888}.convpolar line.cone{stroke:#d55e00;stroke-width:2.5}\
    .convpolar rect{fill:#fff;stroke:#333}.convpolar rect.cone{fill:#fbc9a0;stroke:#d55e00;stroke-width:2}\
    .convpolar circle{fill:#000;stroke:#000}.convpolar circle.frozen{fill:#fff}\
    .convpolar text{font-family:sans-serif;font-size:12px;fill:#000}\
    .convpolar text.cone{fill:#b04d00;font-weight:bold}";

impl Circuit {
    /// The circuit as an SVG picture, inputs on the left, with the causal cone of the inputs
    /// `cone` shaded. After each step the wires are regrouped by sub-circuit.
    pub fn to_svg(&self, cone: Range<usize>) -> Result<String> {
        draw(self, None, &format!("{self}, {} wires", self.inputs()), cone)
    }
}

impl Code {
    /// Like [`Circuit::to_svg`], with the frozen inputs marked.
    pub fn to_svg(&self, cone: Range<usize>) -> Result<String> {
        draw(self.circuit(), Some(self.is_frozen()), &self.to_string(), cone)
    }
}

fn draw(circuit: &Circuit, is_frozen: Option<&[bool]>, title: &str, cone: Range<usize>) -> Result<String> {
    let inputs = circuit.inputs();
    ensure!(inputs <= MAX_WIRES, Limit, "a drawing of {inputs} wires is above the limit of {MAX_WIRES}");
    let fits = cone.start <= cone.end && cone.end <= inputs;
    ensure!(fits, Parameter, "the cone's inputs {cone:?} are not within the circuit's 0..{inputs}");

    let mut picture = Picture::default();
    picture.text(10, 20, title, false);
    let right = picture.circuit(circuit, &cone);
    for (input, &is_frozen) in is_frozen.into_iter().flatten().enumerate() {
        picture.dot(LEFT, TOP + PITCH * input, is_frozen);
    }
    let left = (right + 64).max(7 * title.len());
    let bottom = picture.key(circuit, is_frozen.is_some(), &cone, left);
    let width = left + KEY_WIDTH;
    let height = bottom.max(TOP + PITCH * inputs);
    let Picture { wires, gates, labels } = picture;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"convpolar\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n<style>{STYLE}</style>\n\
         <path d=\"M0 0H{width}V{height}H0z\" fill=\"#fff\"/>\n{wires}{gates}{labels}</svg>\n"
    ))
}

/// The elements, from the lowest to the topmost.
#[derive(Default)]
struct Picture {
    wires: String,
    gates: String,
    labels: String,
}

fn class(is_in_cone: bool) -> &'static str {
    if is_in_cone { " class=\"cone\"" } else { "" }
}

/// The height of `wire` during `step`. The wires of one sub-circuit are next to each other.
fn height(circuit: &Circuit, step: usize, wire: usize) -> usize {
    let breadth = circuit.breadth();
    let (sub_circuit, index) =
        (0..step).fold((0, wire), |(sub, rest), _| (sub * breadth + rest % breadth, rest / breadth));
    TOP + PITCH * (sub_circuit * circuit.inputs() / breadth.pow(step as u32) + index)
}

impl Picture {
    fn text(&mut self, x: usize, y: usize, text: &str, is_in_cone: bool) {
        self.labels += &format!("<text{} x=\"{x}\" y=\"{}\">{text}</text>\n", class(is_in_cone), y + 4);
    }

    fn line(&mut self, [x1, x2]: [usize; 2], [y1, y2]: [usize; 2], is_in_cone: bool) {
        self.wires += &format!("<line{} x1=\"{x1}\" y1=\"{y1}\" x2=\"{x2}\" y2=\"{y2}\"/>\n", class(is_in_cone));
    }

    /// A gate on `pins` wires, the first of them at the height `y`.
    fn gate(&mut self, x: usize, y: usize, pins: usize, is_in_cone: bool) {
        let left = x - 7;
        let top = y - 6;
        let height = (pins - 1) * PITCH + 12;
        self.gates +=
            &format!("<rect{} x=\"{left}\" y=\"{top}\" width=\"14\" height=\"{height}\"/>\n", class(is_in_cone));
    }

    fn dot(&mut self, x: usize, y: usize, is_frozen: bool) {
        let class = if is_frozen { " class=\"frozen\"" } else { "" };
        self.gates += &format!("<circle{class} cx=\"{x}\" cy=\"{y}\" r=\"4.5\"/>\n");
    }

    /// Draws the wires and gates, and returns where they end.
    fn circuit(&mut self, circuit: &Circuit, cone: &Range<usize>) -> usize {
        let y = |step, wire| height(circuit, step, wire);
        let mut shaded: Vec<bool> = (0..circuit.inputs()).map(|wire| cone.contains(&wire)).collect();
        let wires = |picture: &mut Self, shaded: &[bool], xs, steps: [usize; 2]| {
            for (wire, &is_shaded) in shaded.iter().enumerate() {
                picture.line(xs, steps.map(|step| y(step, wire)), is_shaded);
            }
        };
        let labels = |picture: &mut Self, shaded: &[bool], name: char, x, step| {
            for (wire, &is_shaded) in shaded.iter().enumerate() {
                picture.text(x, y(step, wire), &format!("{name}{wire}"), is_shaded);
            }
        };
        labels(self, &shaded, 'u', LEFT - 20 - 8 * (circuit.inputs() - 1).to_string().len(), 0);
        let mut x = LEFT + 8;
        wires(self, &shaded, [LEFT, x], [0; 2]);
        for (number, layer) in circuit.layers().enumerate() {
            let step = number / circuit.depth();
            if number % circuit.depth() == 0 {
                if step > 0 {
                    wires(self, &shaded, [x, x + SHUFFLE], [step - 1, step]);
                    x += SHUFFLE;
                }
                self.text(x + circuit.depth() * LAYER / 2 - 18, TOP - 22, &format!("step {step}"), false);
            }
            wires(self, &shaded, [x, x + LAYER / 2], [step; 2]);
            for (sub_circuit, gate) in (0..layer.stride).flat_map(|sub| (0..layer.gates).map(move |gate| (sub, gate))) {
                let pins: Vec<usize> = (0..circuit.breadth()).map(|pin| layer.wire(gate, pin) + sub_circuit).collect();
                let is_shaded = pins.iter().any(|&pin| shaded[pin]);
                pins.iter().for_each(|&pin| shaded[pin] = is_shaded);
                // A gate that wraps round is drawn in two pieces.
                for piece in pins.chunk_by(|a, b| a < b) {
                    self.gate(x + LAYER / 2, y(step, piece[0]), piece.len(), is_shaded);
                }
            }
            wires(self, &shaded, [x + LAYER / 2, x + LAYER], [step; 2]);
            x += LAYER;
        }
        labels(self, &shaded, 'x', x + 6, circuit.steps() - 1);
        x
    }

    /// Draws the key, and returns where it ends below.
    fn key(&mut self, circuit: &Circuit, marks_frozen: bool, cone: &Range<usize>, x: usize) -> usize {
        let mut y = TOP - 22;
        let mut row = |picture: &mut Self, indent: usize, text: &str| {
            picture.text(x + indent, y, text, false);
            y += if text.is_empty() { KEY_ROW / 2 } else { KEY_ROW };
            y - KEY_ROW
        };
        if marks_frozen {
            for (is_frozen, text) in [(false, "information input"), (true, "frozen input")] {
                let y = row(self, 28, text);
                self.dot(x + 10, y, is_frozen);
            }
        }
        let top = row(self, 28, &format!("gate: from the top, {}", gate_rule(circuit)));
        self.gate(x + 10, top, 1, false);
        if let Some(last) = cone.clone().next_back() {
            let inputs =
                if last == cone.start { format!("input {last}") } else { format!("inputs {} to {last}", cone.start) };
            let y = row(self, 28, &format!("causal cone: all that {inputs} can reach"));
            self.line([x, x + 20], [y; 2], true);
        }
        if circuit.boundary() == Boundary::Periodic && circuit.depth() > 1 {
            row(self, 28, "A gate that wraps round is drawn in two parts.");
        }
        let regrouping = format!("After a step, the wires are dealt out in turn to {}", circuit.breadth());
        for text in [
            "",
            "Inputs u are decoded from the top down.",
            "",
            &regrouping,
            "smaller circuits. So the outputs x appear out of",
            "order here; they are sent as x0, x1, x2, and so on.",
        ] {
            row(self, 0, text);
        }
        if circuit.length() < circuit.inputs() {
            row(self, 0, &format!("From x{} on they are always 0, and are not sent.", circuit.length()));
        }
        y
    }
}

/// What a gate does, such as `a, b → a+b, b`.
fn gate_rule(circuit: &Circuit) -> String {
    let kernel = circuit.kernel().to_string();
    let names = &["a", "b", "c", "d"][..circuit.breadth()];
    let output = |column: usize| {
        let terms = kernel.split(',').zip(names).filter(|(row, _)| row.as_bytes()[column] == b'1');
        terms.map(|(_, &name)| name).collect::<Vec<_>>().join("+")
    };
    format!("{} → {}", names.join(", "), (0..names.len()).map(output).collect::<Vec<_>>().join(", "))
}
