"""Convolutional polar codes CP(b,d): design, encoding, SIMD decoding and simulation.

    code = convpolar.Code.design(1024, 512)
    received = convpolar.bpsk(code.encode(messages)) + noise
    decoded = convpolar.Decoder(code).decode(2 * received / noise_variance)

An LLR is ln P(0)/P(1): positive means 0. Bad input raises ValueError or TypeError.
The modules ``convpolar.sionna`` and ``convpolar.dask`` need the packages of those names.
"""

from . import _native
from ._circuit import Circuit
from ._code import Code, reliability_order
from ._decoder import Decoder, RntiResult, SoftResult, available_backends
from ._distance import Distance
from ._modulation import bpsk, demodulate, modulate
from ._report import Point, Report
from ._simulation import noisy_frames, simulate

__version__: str = _native.VERSION
__all__ = [
    "Circuit",
    "Code",
    "Decoder",
    "Distance",
    "Point",
    "Report",
    "RntiResult",
    "SoftResult",
    "available_backends",
    "bpsk",
    "demodulate",
    "modulate",
    "noisy_frames",
    "reliability_order",
    "simulate",
]
