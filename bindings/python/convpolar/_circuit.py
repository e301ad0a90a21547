"""The circuit of a code, and the paper's analysis of it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import count, instance, real, text

# A notebook shows no picture of more wires than this.
_MOST_SHOWN = 256


class Circuit:
    """The circuit of CP(breadth, depth) for codewords of ``length`` bits.

    It is shortened unless ``length`` is a power of ``breadth``. ``boundary`` is "open" or "periodic".
    ``kernel`` gives the gate's rows, such as "111,101,011"; the default is the paper's.
    A notebook draws a circuit of up to 256 wires.

    Attributes:
        breadth, depth, length, boundary, kernel: as above.
        steps: the rounds of gates.
        inputs: breadth ** steps.
        optimal_width, cone_gates, complexity: the paper's w*, m and C.
    """

    breadth: int
    depth: int
    length: int
    boundary: str
    kernel: str
    steps: int
    inputs: int
    optimal_width: int
    cone_gates: int
    complexity: float

    def __init__(
        self, breadth: int, depth: int, length: int, boundary: str = "open", kernel: str | None = None
    ) -> None:
        sizes = count("breadth", breadth), count("depth", depth), count("length", length)
        self._native = _native.Circuit(
            *sizes, text("boundary", boundary), None if kernel is None else text("kernel", kernel)
        )
        self.breadth, self.depth, self.length, self.boundary, self.kernel = self._native.parameters()
        self.steps, self.inputs, self.optimal_width, self.cone_gates, self.complexity = self._native.measures()

    def ln_first_error(self, probability: float) -> NDArray[np.float64]:
        """ln P_U(i) for each input: the chance that a BSC's errors first show at input i."""
        return self._native.ln_first_error(real("probability", probability))

    def log10_undetected(self, probability: float, dimension: int) -> float:
        """log10 of the sum of the ``dimension`` smallest P_U(i)."""
        return self._native.log10_undetected(real("probability", probability), count("dimension", dimension))

    def to_svg(self, cone: range = range(0)) -> str:
        """A picture of the circuit, with the causal cone of these consecutive inputs shaded."""
        return self._native.to_svg(*cone_ends(cone))

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self.inputs <= _MOST_SHOWN else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Circuit) and self._native == other._native

    def __hash__(self) -> int:
        return hash(self._native.parameters())

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuit, self._native.parameters()

    def __repr__(self) -> str:
        return f"Circuit{self._native.parameters()}"


def cone_ends(cone: range) -> tuple[int, int]:
    if instance("cone", cone, range).step != 1:
        raise ValueError("the cone's inputs must be consecutive")
    return count("the cone's start", cone.start), count("the cone's end", cone.stop)
