"""The blocks for 5G NR. Where Sionna departs from 3GPP TS 38.212, they follow the standard."""

from __future__ import annotations

from typing import Any

import numpy as np
import torch

from .._code import Code
from ._plain import PolarDecoder, PolarEncoder, _CodeBlock

_KINDS = {"uplink": "uci", "downlink": "dci"}


class _Sizes(_CodeBlock):
    """The sizes under Sionna's names."""

    @property
    def k_target(self) -> int:
        return self.k

    @property
    def n_target(self) -> int:
        return self.n

    @property
    def k_polar(self) -> int:
        """The bits of a block, with its CRC."""
        return len(self.info_pos)

    @property
    def n_polar(self) -> int:
        return self.code.circuit.inputs


class Polar5GEncoder(_Sizes, PolarEncoder):
    """Encodes bits of shape [..., k] to the bits that are sent, of shape [..., n].

    ``channel_type`` is "uplink" for UCI, or "downlink" for DCI, which takes an ``rnti``. The input is always checked.
    """

    def __init__(
        self,
        k: int,
        n: int,
        channel_type: str = "uplink",
        verbose: bool = False,
        *,
        rnti: int = 0,
        check_input: bool = True,
        precision: str | None = None,
        device: str | None = None,
    ) -> None:
        if channel_type not in _KINDS:
            raise ValueError(f'channel_type must be "uplink" or "downlink", not {channel_type!r}')
        super().__init__(Code.nr(_KINDS[channel_type], k, n, rnti=rnti), precision=precision, device=device)
        self.channel_type = channel_type
        if verbose:
            print(f"{self.code!r}: blocks of {self.k_polar} bits in {self.n_polar}, with {self.code.crc}")


class Polar5GDecoder(_Sizes, PolarDecoder):
    """Decodes logits of shape [..., n] to bits of shape [..., k].

    ``enc_polar`` is our encoder, or Sionna's where that follows the standard. ``dec_type`` is "SC", "SCL", or
    "hybSCL" for an adaptive list. There is no "BP", so ``num_iter`` is not used. The rest is as in ``PolarDecoder``.
    """

    def __init__(
        self,
        enc_polar: Any,
        dec_type: str = "SC",
        list_size: int = 8,
        num_iter: int = 20,
        return_crc_status: bool = False,
        **options: Any,
    ) -> None:
        if dec_type not in ("SC", "SCL", "hybSCL"):
            raise ValueError(f'dec_type must be "SC", "SCL" or "hybSCL", not {dec_type!r}')
        code = enc_polar.code if isinstance(enc_polar, Polar5GEncoder) else _code_of_sionnas(enc_polar)
        options = {"list_size": 1 if dec_type == "SC" else list_size, "adaptive": dec_type == "hybSCL", **options}
        super().__init__(code, return_crc_status=return_crc_status, **options)
        self.dec_type = dec_type


def _code_of_sionnas(encoder: Any) -> Code:
    """The standard's code for the sizes of Sionna's encoder, if that is what it sends."""
    if getattr(encoder, "channel_type", None) not in _KINDS:
        raise TypeError(f"enc_polar must be a Polar5GEncoder, not {type(encoder).__name__}")
    code = Code.nr(_KINDS[encoder.channel_type], encoder.k_target, encoder.n_target)
    # Both are affine, so these messages decide it.
    messages = np.eye(code.dimension + 1, code.dimension, dtype=np.uint8)
    theirs = encoder(torch.from_numpy(messages).to(device=encoder.device, dtype=encoder.dtype))
    if not np.array_equal(theirs.numpy(force=True), code.encode(messages)):
        raise ValueError(
            f"Sionna's {encoder.channel_type} encoder departs from TS 38.212 for k = {code.dimension} and "
            f"n = {code.length}: use convpolar.sionna.Polar5GEncoder in its place"
        )
    return code
