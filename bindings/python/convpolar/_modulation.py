"""From bits to symbols."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays


def bpsk(bits: ArrayLike) -> NDArray[np.float32]:
    """+1 for each 0 and -1 for each 1, in the same shape.

    Use it instead of ``1 - 2 * bits``, which gives 255 for a 1 in the uint8 that ``encode`` returns.
    With Gaussian noise of variance v added, the LLRs are ``2 * received / v``.
    """
    given = _arrays.array("bits", bits)
    checked = _arrays.flat_bits("bits", np.atleast_1d(given), checks_bytes=True)
    return np.array([1, -1], np.float32)[checked].reshape(given.shape)
