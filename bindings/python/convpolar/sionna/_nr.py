"""The blocks for 5G NR. Where Sionna departs from 3GPP TS 38.212, they follow the standard."""

from __future__ import annotations

import functools
import warnings
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from sionna.phy.fec import polar
from sionna.phy.fec.crc import CRCEncoder

from .._code import Code
from ._block import CodeBlock, size, warn_of_unused
from ._plain import PolarDecoder, PolarEncoder, PolarSCLDecoder

_KINDS = {"uplink": "uci", "downlink": "dci"}


class _Sizes(CodeBlock):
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

    ``channel_type`` is "uplink" for UCI, or "downlink" for DCI, which takes an ``rnti``. As in Sionna, a
    fraction of ``k`` or ``n`` is dropped. ``check_input`` is that of ``PolarEncoder``.
    """

    # These only permute an array by the standard's tables, whatever the encoder.
    subblock_interleaving = polar.Polar5GEncoder.subblock_interleaving
    channel_interleaver = polar.Polar5GEncoder.channel_interleaver
    input_interleaver = polar.Polar5GEncoder.input_interleaver

    def __init__(
        self,
        k: float,
        n: float,
        channel_type: str = "uplink",
        verbose: bool = False,
        *,
        rnti: int = 0,
        check_input: bool = True,
        precision: str | None = None,
        device: str | None = None,
        **unused: Any,
    ) -> None:
        if channel_type not in _KINDS:
            raise ValueError(f'channel_type must be "uplink" or "downlink", not {channel_type!r}')
        code = Code.nr(_KINDS[channel_type], size("k", k), size("n", n), rnti=rnti)
        super().__init__(code, precision=precision, device=device, check_input=check_input)
        warn_of_unused(unused)
        self.channel_type = channel_type
        if verbose:
            print(f"{self.code!r}: blocks of {self.k_polar} bits in {self.n_polar}, with {self.code.crc}")

    @functools.cached_property
    def enc_crc(self) -> CRCEncoder:
        """Sionna's encoder for the code's CRC. It lacks the downlink's ones and RNTI, and knows of no blocks."""
        return CRCEncoder(str(self.code.crc).upper(), k=self.k, precision=self.precision, device=self.device)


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

    @property
    def llr_max(self) -> float:
        """The size of the LLR that Sionna's decoder gives a shortened bit. This one takes such a bit as certain."""
        return 100.0

    @functools.cached_property
    def polar_dec(self) -> PolarDecoder | PolarSCLDecoder:
        """A decoder of one block, from ``n_polar`` logits to ``k_polar`` bits. Only in the uplink is it CRC-aided."""
        options = {"precision": self.precision, "device": self.device}
        # The standard's frozen set suits the rate matching, which a check of the set alone cannot know.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            block = Code(self.code.circuit, self.code.frozen)
            if self.code.parity:
                block = block.with_parity(self.code.parity)
            if self.dec_type == "SC":
                return PolarDecoder(block, **options)
            crc_degree = str(self.code.crc).upper() if self.code.nr_kind == "uci" else None
            return PolarSCLDecoder(block, None, self._decoder._options.list_size, crc_degree, **options)

    @property
    def ind_sub_int_inv(self) -> NDArray[np.intp]:
        """The inverse of the sub-block interleaver."""
        return np.argsort(Polar5GEncoder.subblock_interleaving(self, np.arange(self.n_polar)))

    @property
    def ind_ch_int_inv(self) -> NDArray[np.intp]:
        """The inverse of the uplink's channel interleaver, for a code of one block."""
        return np.argsort(Polar5GEncoder.channel_interleaver(self, np.arange(self.n)))

    @property
    def ind_iil_inv(self) -> NDArray[np.intp] | None:
        """The inverse of the downlink's input interleaver, or None in the uplink."""
        if self.code.nr_kind == "uci":
            return None
        return np.argsort(Polar5GEncoder.input_interleaver(self, np.arange(self.k_polar)))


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
