"""What all the blocks share: their code, and Sionna's ways with arguments."""

from __future__ import annotations

import math
import numbers
import warnings
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray
from sionna.phy import Block

from .._arguments import count
from .._circuit import Circuit
from .._code import Code


def size(name: str, value: Any) -> int:
    """Sionna drops a fraction, so that n may be k / coderate."""
    is_finite = isinstance(value, numbers.Real) and math.isfinite(value)
    return count(name, int(value) if is_finite else value)


def warn_of_unused(keywords: dict[str, Any]) -> None:
    """Sionna's blocks take any keyword, and drop those that they do not know. A typing error must still show."""
    if keywords:
        warnings.warn(f"these arguments are unknown and have no effect: {', '.join(keywords)}", stacklevel=3)


class CodeBlock(Block):
    def __init__(self, code: Code | ArrayLike, n: float | None, precision: str | None, device: str | None) -> None:
        super().__init__(precision=precision, device=device)
        if isinstance(code, Code) != (n is None):
            raise TypeError("give either a convpolar.Code, or frozen_pos and n")
        self.code = code if isinstance(code, Code) else Code(Circuit(2, 1, size("n", n)), code)

    @property
    def k(self) -> int:
        """The message bits, without a CRC of the code."""
        return self.code.dimension

    @property
    def n(self) -> int:
        return self.code.length

    @property
    def frozen_pos(self) -> NDArray[np.int64]:
        return self.code.frozen

    @property
    def info_pos(self) -> NDArray[np.int64]:
        return self.code.information.copy()

    def _tensor(self, values: NDArray[Any]) -> torch.Tensor:
        return torch.from_numpy(values).to(device=self.device, dtype=self.dtype)


class DecoderBlock(CodeBlock):
    @property
    def llr_max(self) -> float:
        """The size to which Sionna's decoder clips LLRs. This one needs no such limit, and does not apply it."""
        return 30.0
