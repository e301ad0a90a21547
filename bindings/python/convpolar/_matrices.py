"""From a caller's parity-check matrix to what the native part takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native


def binary(matrix: Any) -> NDArray[np.uint8]:
    """The entries of an array, of lists, or of a sparse matrix of SciPy, in two axes."""
    if hasattr(matrix, "toarray"):
        _check_size(matrix.shape)
        matrix = matrix.toarray()
    try:
        given = _arrays.array("matrix", matrix)
    except ValueError:
        raise ValueError("the matrix is ragged: its rows differ in length") from None
    _check_size(given.shape)
    if (wrong := np.flatnonzero((given != 0) & (given != 1))).size:
        row, column = divmod(int(wrong[0]), given.shape[1])
        raise ValueError(f"the matrix is not binary: matrix[{row}, {column}] is {given[row, column]}")
    return np.ascontiguousarray(given == 1).view(np.uint8)


def _check_size(shape: tuple[int, ...]) -> None:
    rows, columns = _native.MOST_CHECKS
    if len(shape) != 2 or shape[1] == 0:
        raise ValueError(f"the matrix must have shape (checks, N), not {shape}")
    if shape[0] > rows or shape[1] > columns:
        raise ValueError(f"the matrix has shape {shape}, above the limit of {rows} rows and {columns} columns")
