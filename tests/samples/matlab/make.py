"""Writes the .mat samples beside this file, but for hamming.mat, which is from Octave 7."""

from pathlib import Path

import numpy as np
from scipy.io import savemat

HERE = Path(__file__).parent
LLRS = np.array([[-4.0] * 8, [-1.5, -2.25, 0.5, 3.0, -1.0, 0.25, 2.0, 10.0]])
ORDER = np.array([0, 1, 2, 4, 3, 5, 6, 7])

savemat(HERE / "plain.mat", {"llr": LLRS, "note": "text is skipped"})
savemat(
    HERE / "several.mat",
    {
        "columns": LLRS.T.astype(np.float32),
        "vector": LLRS.ravel(),
        "whole": (4 * LLRS).astype(np.int32),
        "square": np.full((8, 8), -1.0),
        "symbols": LLRS * 1j,
        "messages": np.array([[0, 0, 0, 1], [0, 1, 0, 0]], bool),
        "codeword": np.array([1.0, 1, 0, 0, 1, 1, 0, 0]),
        "frozen": ORDER[:4] + 1.0,
        "ranks": np.stack([np.arange(8), ORDER], axis=1),
        "settings": {"n": 8},
    },
    do_compression=True,
)
