"""From bits to symbols, and from symbols to LLRs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arguments import text


def bpsk(bits: ArrayLike) -> NDArray[np.float32]:
    """+1 for each 0 and -1 for each 1, in the same shape.

    Use it instead of ``1 - 2 * bits``, which gives 255 for a 1 in the uint8 that ``encode`` returns.
    With Gaussian noise of variance v added, the LLRs are ``2 * received / v``.
    """
    given = _arrays.array("bits", bits)
    checked = _arrays.flat_bits("bits", np.atleast_1d(given), checks_bytes=True)
    return np.array([1, -1], np.float32)[checked].reshape(given.shape)


def modulate(bits: ArrayLike, modulation: str) -> NDArray[np.complex64]:
    """Maps bits of shape (..., N) to symbols of shape (..., N / m), which have m bits each and the mean energy 1.

    ``modulation`` is "bpsk", "qpsk", "16qam", "64qam" or "256qam". The maps are those of 3GPP TS 38.211, where BPSK
    lies on the diagonal.
    """
    each = _native.bits_per_symbol(text("modulation", modulation))
    given = np.atleast_1d(_arrays.array("bits", bits))
    if given.shape[-1] % each:
        raise ValueError(f"{given.shape[-1]} bits are not whole symbols of {modulation}, which have {each} bits each")
    symbols = np.empty((*given.shape[:-1], given.shape[-1] // each), np.complex64)
    flat = _arrays.flat_bits("bits", given, checks_bytes=True)
    _native.modulate(modulation, flat, symbols.reshape(-1).view(np.float32))
    return symbols


def demodulate(
    symbols: ArrayLike, modulation: str, noise_variance: ArrayLike, *, metric: str = "exact"
) -> NDArray[np.float32]:
    """Turns received symbols of shape (..., S) into LLRs of shape (..., m * S). ``metric`` may also be "max-log".

    ``noise_variance`` is N0, that of the complex noise: a number, or an array that broadcasts to the symbols. After a
    gain h, pass ``symbols / h`` and ``N0 / abs(h) ** 2``.
    """
    each = _native.bits_per_symbol(text("modulation", modulation))
    received = np.atleast_1d(_arrays.array("symbols", symbols))
    if received.dtype.kind != "c":
        raise TypeError(f"symbols must be complex, as modulate makes them, not {received.dtype}")
    variances = _arrays.array("noise_variance", noise_variance)
    if variances.dtype.kind not in "iuf":
        raise TypeError(f"noise_variance must hold real numbers, not {variances.dtype}")
    if variances.size != 1:
        try:
            variances = np.broadcast_to(variances, received.shape)
        except ValueError:
            raise ValueError(f"noise_variance of shape {variances.shape} does not fit {received.shape}") from None
    parts = np.require(received, np.complex64, ["C", "A"]).reshape(-1).view(np.float32)
    llrs = np.empty((*received.shape[:-1], received.shape[-1] * each), np.float32)
    flat_variances = np.require(variances, np.float32, ["C", "A"]).reshape(-1)
    _native.demodulate(modulation, text("metric", metric), parts, flat_variances, llrs.reshape(-1))
    return llrs
