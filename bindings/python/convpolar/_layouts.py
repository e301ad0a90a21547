"""The layouts in which sets and orders come: lists, masks and rate profiles, and the tables that are none of these."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays

Given = ArrayLike | Iterable[int]
Indices = NDArray[np.int64]

_PROFILE = 'a rate profile is hexadecimal text with 0x in front, such as "0x0117"'


def read_set(name: str, given: Given, inputs: int, one_based: bool) -> Indices:
    """The members from 0, out of their indices, a flag for each input, or those flags in hexadecimal."""
    if isinstance(given, str):
        return _members(_profile_flags(name, given, inputs))
    if isinstance(given, int) and given > inputs:
        raise ValueError(f"{name}: the number is out of range for {inputs} inputs; {_PROFILE}")
    values = _numbers(name, given)
    if values.ndim > 1:
        raise ValueError(f"{name} must be one list, not a table of shape {values.shape}; give a column or its ravel()")
    if values.dtype == np.bool_ and values.size != inputs:
        raise ValueError(f"{name} is a mask of {values.size} flags, but there are {inputs} inputs")
    if values.dtype == np.bool_:
        return _members(values)
    # More than two of 0 and 1 cannot be indices, as one would appear twice.
    if values.size > 2 and ((values == 0) | (values == 1)).all() and values.size == inputs:
        return _members(values)
    return _indices(name, values, one_based)


def read_order(given: Given, one_based: bool) -> Indices:
    """The entries from 0 of an order, or of a list of ranks."""
    values = _numbers("order", given)
    if values.ndim > 1:
        raise ValueError(f"order must be one list, but {_table_advice(values)}")
    if _are_pairs(values):
        raise ValueError(
            "order seems to list pairs of rank and index; give the indices alone, in the order of their ranks"
        )
    if values.dtype.kind == "f" and (np.isfinite(values) & (values != np.floor(values))).any():
        raise ValueError("order has fractions; if they measure each input's reliability, give their np.argsort")
    return _indices("order", values, one_based)


def _numbers(name: str, given: Any) -> NDArray[Any]:
    """Out of any sequence or set. A single row or column is a list."""
    is_lazy = isinstance(given, Iterable) and not hasattr(given, "__getitem__")
    return np.atleast_1d(np.squeeze(_arrays.array(name, list(given) if is_lazy else given)))


def _members(flags: NDArray[Any]) -> Indices:
    return np.flatnonzero(flags).astype(np.int64)


def _indices(name: str, values: NDArray[Any], one_based: bool) -> Indices:
    if values.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold whole numbers, not {values.dtype}")
    if (wrong := values[(values < 0) | (values >= 2**63) | (values != np.floor(values))]).size:
        raise ValueError(f"{name}: {wrong[0]} is not an index")
    if one_based and (values == 0).any():
        raise ValueError(f"{name} has an index 0, but one_based counts from 1")
    return values.astype(np.int64) - int(one_based)


def _profile_flags(name: str, text: str, inputs: int) -> NDArray[np.uint8]:
    """The bits of a number with one for each input, of which the first input has the highest."""
    compact = re.sub(r"[\s_]", "", text)
    if not re.fullmatch("0[xX][0-9a-fA-F]+", compact):
        raise ValueError(f"{name} is the text {text!r:.40}, but indices are a list of numbers, and {_PROFILE}")
    digits = compact[2:]
    needed = (inputs + 3) // 4
    # A shorter number could stand for leading zeros, but it is more likely the profile of a shorter code.
    if len(digits) != needed:
        raise ValueError(f"{name}: {inputs} inputs take {needed} hexadecimal digits, not {len(digits)}")
    whole_bytes = bytes.fromhex(digits.zfill(needed + needed % 2))
    bits = np.unpackbits(np.frombuffer(whole_bytes, np.uint8))
    if bits[:-inputs].any():
        raise ValueError(f"{name}: the rate profile has more bits than the {inputs} inputs")
    return bits[-inputs:]


def _table_advice(table: NDArray[Any]) -> str:
    """No table is read, because the numbers alone do not tell ranks from indices, nor rows from columns."""
    if table.ndim == 2 and 2 in table.shape:
        part = "column" if table.shape[1] == 2 else "row"
        return (
            f"its shape {table.shape} is that of pairs of rank and index; give the {part} of indices, sorted by rank, "
            f"or with ranks=True the {part} of ranks, sorted by index"
        )
    if _are_pairs(table):
        return (
            f"this table of shape {table.shape} has pairs of rank and index side by side; "
            "give the indices alone, in the order of their ranks"
        )
    return (
        f"it is a matrix of shape {table.shape}; give order.ravel() if it runs along the rows, "
        "or order.T.ravel() if it runs down the columns"
    )


def _are_pairs(values: NDArray[Any]) -> bool:
    """Whether each number is there twice. If only one of rank and index counts from 1, the two ends are single."""
    counts = np.unique(values, return_counts=True)[1]
    doubles = np.count_nonzero(counts == 2)
    return bool(doubles > 2 and 2 * doubles >= values.size - 2)
