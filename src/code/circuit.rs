//! The encoding circuit of CP(b,d).

use super::Kernel;
use crate::Result;
use crate::error::ensure;
use crate::limits::{MAX_DEPTH, MAX_LENGTH};
use crate::names::named_enum;

named_enum! {
    /// What happens to the gates of a shifted layer at the end of the wires.
    Boundary, "boundary" {
        /// Gates that do not fit are left out.
        #[default]
        Open = "open",
        /// Gates wrap round to the first wires.
        Periodic = "periodic",
    }
}

/// The circuit of CP(b,d): `l` steps on `b^l` wires, each step `d` shifted layers of `b`-bit gates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    kernel: Kernel,
    depth: usize,
    steps: usize,
    boundary: Boundary,
    length: usize,
}

impl Circuit {
    /// The circuit with the paper's kernel and the open boundary. If `length` is not a power of
    /// `breadth`, it is the next longer circuit, shortened: its last inputs are frozen, which
    /// makes its last outputs 0, and those are not transmitted.
    pub fn new(breadth: usize, depth: usize, length: usize) -> Result<Self> {
        let kernel = Kernel::standard(breadth)?;
        ensure!(depth >= 1, Parameter, "depth 0 is impossible: a step has at least 1 layer");
        ensure!(depth <= MAX_DEPTH, Limit, "depth {depth} is above the limit of {MAX_DEPTH}");
        ensure!(length >= 1, Parameter, "length 0 is impossible: a codeword has at least 1 bit");
        ensure!(length <= MAX_LENGTH, Limit, "length {length} is above the limit of {MAX_LENGTH} (2^20)");
        let steps = (length - 1).max(1).ilog(breadth) as usize + 1;
        Ok(Self { kernel, depth, steps, boundary: Boundary::Open, length })
    }

    /// The same circuit with another boundary.
    pub fn with_boundary(self, boundary: Boundary) -> Result<Self> {
        Self { boundary, ..self }.checked()
    }

    /// The same circuit with another kernel of its breadth.
    pub fn with_kernel(self, kernel: Kernel) -> Result<Self> {
        let size = kernel.breadth();
        let breadth = self.breadth();
        ensure!(size == breadth, Parameter, "the kernel has {size} rows, but the breadth is {breadth}");
        Self { kernel, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        if self.length < self.inputs() {
            let length = self.length;
            let breadth = self.breadth();
            self.require_triangular(&format!("length {length} is not a power of {breadth}, and shortening"))?;
        }
        Ok(self)
    }

    /// Fails unless each output depends on its own input and later ones only.
    pub(crate) fn require_triangular(&self, feature: &str) -> Result<()> {
        let wraps = self.boundary == Boundary::Periodic && self.depth > 1;
        ensure!(!wraps, Unsupported, "{feature} needs the open boundary");
        ensure!(self.kernel.is_lower_triangular(), Unsupported, "{feature} needs a lower-triangular kernel");
        Ok(())
    }

    /// b, the wires of a gate.
    pub fn breadth(&self) -> usize {
        self.kernel.breadth()
    }

    /// d, the layers of a step.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// l, the polarization steps.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The boundary.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The gate.
    pub fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    /// `b^l`, the wires of the circuit.
    pub fn inputs(&self) -> usize {
        self.breadth().pow(self.steps as u32)
    }

    /// N, the outputs that are transmitted. Fewer than the inputs if the circuit is shortened.
    pub fn length(&self) -> usize {
        self.length
    }

    /// How many wires shortening leaves alone. They come first; on the others, input and output
    /// are 0. It equals [`length`](Self::length), which counts the bits of a frame instead.
    pub(crate) fn live_wires(&self) -> usize {
        self.length
    }

    /// The layers, first to last.
    pub(crate) fn layers(&self) -> impl Iterator<Item = Layer> {
        let breadth = self.breadth();
        let periodic = self.boundary == Boundary::Periodic;
        (0..self.steps).flat_map(move |step| {
            let stride = breadth.pow(step as u32);
            let wires = self.inputs() / stride;
            (0..self.depth).rev().map(move |shift| {
                let gates = if periodic { wires } else { wires.saturating_sub(shift) } / breadth;
                Layer { breadth, stride, wires, shift, gates }
            })
        })
    }

    /// Which inputs are among `indices`, which must be in range and distinct.
    pub(crate) fn mark(&self, what: &str, indices: &[usize]) -> Result<Vec<bool>> {
        mark(what, indices, self.inputs())
    }
}

/// Which of `count` inputs are among `indices`, which must be in range and distinct.
pub(crate) fn mark(what: &str, indices: &[usize], count: usize) -> Result<Vec<bool>> {
    let mut marked = vec![false; count];
    for &index in indices {
        let hint = if index == count { " (indices start at 0; were these counted from 1, as in MATLAB?)" } else { "" };
        ensure!(index < count, Parameter, "{what}: index {index} is out of range for {count} inputs{hint}");
        ensure!(!marked[index], Parameter, "{what}: index {index} appears twice");
        marked[index] = true;
    }
    Ok(marked)
}

/// One layer of gates in one step. It acts alike on `stride` interleaved sub-circuits.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    pub breadth: usize,
    pub stride: usize,
    /// The wires of one sub-circuit.
    pub wires: usize,
    pub shift: usize,
    /// The gates in one sub-circuit.
    pub gates: usize,
}

impl Layer {
    /// Wire `pin` of `gate` in sub-circuit 0. In sub-circuit `r` it is `r` more.
    #[inline(always)]
    pub fn wire(&self, gate: usize, pin: usize) -> usize {
        (self.shift + gate * self.breadth + pin) % self.wires * self.stride
    }
}

impl std::fmt::Display for Circuit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "CP({},{})", self.breadth(), self.depth)?;
        if !self.kernel.is_standard() {
            write!(formatter, " kernel {}", self.kernel)?;
        }
        formatter.write_str(if self.boundary == Boundary::Periodic { " periodic" } else { "" })
    }
}
