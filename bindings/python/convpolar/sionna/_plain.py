"""The blocks for any code, and for plain polar codes by their frozen set."""

from __future__ import annotations

import warnings
from typing import Any

import torch
from numpy.typing import ArrayLike
from sionna.phy.fec.crc import CRCEncoder

from .. import _native
from .._arguments import flag
from .._code import Code
from .._decoder import Decoder, _Options
from ._block import CodeBlock, DecoderBlock, warn_of_unused


class PolarEncoder(CodeBlock):
    """Encodes bits of shape [..., k] to shape [..., n].

    It takes a ``convpolar.Code`` or, like Sionna's encoder, the ``frozen_pos`` and ``n`` of a plain polar code.
    Without ``check_input``, a value that is not a bit is no error, and stands for the lowest bit of its whole part.
    """

    def __init__(
        self,
        frozen_pos: Code | ArrayLike,
        n: float | None = None,
        *,
        precision: str | None = None,
        device: str | None = None,
        check_input: bool = True,
        **unused: Any,
    ) -> None:
        super().__init__(frozen_pos, n, precision, device)
        self._check_input = flag("check_input", check_input)
        warn_of_unused(unused)

    @torch.compiler.disable
    def call(self, bits: torch.Tensor) -> torch.Tensor:
        if not self._check_input:
            bits = bits.to(torch.uint8) & 1
        return self._tensor(self.code.encode(bits.numpy(force=True)))


class PolarDecoder(DecoderBlock):
    """Decodes logits of shape [..., n] to bits of shape [..., k].

    It takes the code as ``PolarEncoder`` does, and the options of ``convpolar.Decoder``. As ``precision`` is
    Sionna's, ours is called ``lanes``. The metric is exact by default, as in Sionna, unless ``lanes`` are integers.
    With ``return_crc_status`` it also returns, in shape [...], which frames pass the code's CRC.
    Without ``hard_out`` it gives the logits of the k bits in their place, as Sionna's BP decoder does.
    """

    def __init__(
        self,
        frozen_pos: Code | ArrayLike,
        n: float | None = None,
        *,
        lanes: str = "f32",
        hard_out: bool = True,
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
        known = {name: options.pop(name) for name in _Options._fields if name in options}
        warn_of_unused(options)
        self._decoder = Decoder(self.code, precision=lanes, **known)
        self.hard_out = flag("hard_out", hard_out)
        self._return_crc_status = return_crc_status

    @torch.compiler.disable
    def call(self, llr_ch: torch.Tensor) -> torch.Tensor | tuple[torch.Tensor, torch.Tensor]:
        logits = llr_ch.to(self.dtype).contiguous().numpy(force=True)
        if _native.Decoder.bits_warning(logits.reshape(-1)):
            warnings.warn("all logits are 0 or 1 like bits, but logits have a sign: 2 * bits - 1", stacklevel=1)
        if self.hard_out:
            bits, crc_ok = self._decoder.decode_with_status(-logits)
            decoded = self._tensor(bits)
        else:
            soft = self._decoder.decode_soft(-logits)
            crc_ok = soft.crc_ok
            decoded = self._tensor(-soft.soft_message)
        return (decoded, torch.from_numpy(crc_ok).to(self.device)) if self._return_crc_status else decoded


PolarSCDecoder = PolarDecoder


class PolarSCLDecoder(DecoderBlock):
    """Decodes logits of shape [..., n] to the k inputs that are not frozen, with a list.

    As in Sionna, those include the bits of ``crc_degree``. They are computed from the message, and made wrong for a
    frame that failed. ``lanes`` and the other options are those of ``PolarDecoder``.
    """

    def __init__(
        self,
        frozen_pos: Code | ArrayLike,
        n: float | None,
        list_size: int = 8,
        crc_degree: str | None = None,
        ind_iil_inv: ArrayLike | None = None,
        return_crc_status: bool = False,
        *,
        precision: str | None = None,
        device: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(frozen_pos, n, precision, device)
        if ind_iil_inv is not None:
            raise ValueError("ind_iil_inv is not supported: Polar5GDecoder undoes the interleaver of the downlink")
        if return_crc_status and crc_degree is None:
            raise ValueError("return_crc_status needs a crc_degree")
        if crc_degree is not None and not options.get("hard_out", True):
            raise ValueError("hard_out=False gives no logits for a CRC: use PolarDecoder with a Code that has the CRC")
        code = self.code if crc_degree is None else _with_crc(self.code, crc_degree)
        options.update(
            list_size=list_size, return_crc_status=crc_degree is not None, precision=precision, device=device
        )
        self._inner = PolarDecoder(code, **options)
        self._append_crc = crc_degree and CRCEncoder(crc_degree, precision=precision, device=device)
        self._return_crc_status = return_crc_status
        self.list_size, self.k_crc = list_size, self.k - code.dimension

    @torch.compiler.disable
    def call(self, llr_ch: torch.Tensor) -> torch.Tensor | tuple[torch.Tensor, torch.Tensor]:
        if not self._append_crc:
            return self._inner(llr_ch)
        message, crc_ok = self._inner(llr_ch)
        bits = self._append_crc(message)
        bits[..., -1] = torch.where(crc_ok, bits[..., -1], 1 - bits[..., -1])
        return (bits, crc_ok) if self._return_crc_status else bits


def _with_crc(code: Code, crc: str) -> Code:
    checked = Code(code.circuit, code.frozen, crc=crc)
    return checked.with_parity(code.parity) if code.parity else checked
