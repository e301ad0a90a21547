"""Blocks that stand in for the polar encoder and decoders of Sionna 2.

They follow Sionna's convention, in which a positive logit means 1. They run on the CPU and pass no gradients.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray
from sionna.phy import Block

from ._circuit import Circuit
from ._code import Code
from ._decoder import Decoder

__all__ = ["PolarDecoder", "PolarEncoder"]


class _CodeBlock(Block):
    def __init__(self, code: Code | ArrayLike, n: int | None, precision: str | None, device: str | None) -> None:
        super().__init__(precision=precision, device=device)
        if isinstance(code, Code) != (n is None):
            raise TypeError("give either a convpolar.Code, or frozen_pos and n")
        self.code = code if isinstance(code, Code) else Code(Circuit(2, 1, n or 0), code)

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
        return np.setdiff1d(np.arange(self.code.circuit.inputs), self.code.frozen)

    def _tensor(self, bits: NDArray[np.uint8]) -> torch.Tensor:
        return torch.from_numpy(bits).to(device=self.device, dtype=self.dtype)


class PolarEncoder(_CodeBlock):
    """Encodes bits of shape [..., k] to shape [..., n].

    It takes a ``convpolar.Code`` or, like Sionna's encoder, the ``frozen_pos`` and ``n`` of a plain polar code.
    """

    def __init__(
        self,
        frozen_pos: Code | ArrayLike,
        n: int | None = None,
        *,
        precision: str | None = None,
        device: str | None = None,
    ) -> None:
        super().__init__(frozen_pos, n, precision, device)

    @torch.compiler.disable
    def call(self, bits: torch.Tensor) -> torch.Tensor:
        return self._tensor(self.code.encode(bits.numpy(force=True)))


class PolarDecoder(_CodeBlock):
    """Decodes logits of shape [..., n] to bits of shape [..., k].

    It takes the code as ``PolarEncoder`` does, and the options of ``convpolar.Decoder``. As ``precision`` is
    Sionna's, ours is called ``lanes``. The metric is exact by default, as in Sionna, unless ``lanes`` are integers.
    With ``return_crc_status`` it also returns, in shape [...], which frames pass the code's CRC.
    """

    def __init__(
        self,
        frozen_pos: Code | ArrayLike,
        n: int | None = None,
        *,
        lanes: str = "f32",
        return_crc_status: bool = False,
        precision: str | None = None,
        device: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(frozen_pos, n, precision, device)
        if return_crc_status and self.code.crc is None:
            if not isinstance(frozen_pos, Code):
                raise ValueError("return_crc_status needs a CRC: give a convpolar.Code that has one")
            warnings.warn("the code has no CRC, so return_crc_status reports every frame as passed", stacklevel=2)
        options.setdefault("metric", "exact" if lanes == "f32" else "max-log")
        self._decoder = Decoder(self.code, precision=lanes, **options)
        self._return_crc_status = return_crc_status

    @torch.compiler.disable
    def call(self, llr_ch: torch.Tensor) -> torch.Tensor | tuple[torch.Tensor, torch.Tensor]:
        bits, crc_ok = self._decoder.decode_with_status(-llr_ch.to(self.dtype).numpy(force=True))
        if self._return_crc_status:
            return self._tensor(bits), torch.from_numpy(crc_ok).to(self.device)
        return self._tensor(bits)
