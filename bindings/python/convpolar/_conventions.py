"""Frozen sets and orders in other tools' conventions: reading them, and warning of them."""

import warnings
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arguments import flag
from ._circuit import Circuit


def frozen_inputs(
    circuit: Circuit,
    frozen: ArrayLike | Iterable[int] | None,
    information: ArrayLike | Iterable[int] | None,
    one_based: bool,
    bit_reversed: bool,
) -> list[int]:
    """The frozen inputs from 0, out of whichever set was given."""
    name, given = ("frozen", frozen) if information is None else ("information", information)
    if given is None or (frozen is not None and information is not None):
        raise TypeError("give either frozen or information")
    listed = _arrays.indices(name, given, circuit.inputs, flag("one_based", one_based))
    if flag("bit_reversed", bit_reversed):
        listed = _digits_reversed(name, listed, circuit.breadth, circuit.inputs)
    if information is None:
        return listed
    _check_range(name, listed, circuit.length)
    if len(set(listed)) < len(listed):
        raise ValueError("information: an index appears twice")
    return sorted(set(range(circuit.inputs)).difference(listed))


def best_first(
    circuit: Circuit, order: ArrayLike | Iterable[int], least_reliable_first: bool, one_based: bool, bit_reversed: bool
) -> list[int]:
    """The order from 0, most reliable first."""
    listed = _arrays.indices("order", order, one_based=flag("one_based", one_based))
    if flag("bit_reversed", bit_reversed):
        listed = _digits_reversed("order", listed, circuit.breadth, len(listed))
    return listed[::-1] if flag("least_reliable_first", least_reliable_first) else listed


def _check_range(name: str, listed: list[int], count: int) -> None:
    if (last := max(listed, default=-1)) >= count:
        hint = "; if they count from 1, as in MATLAB, give one_based=True" if last == count else ""
        raise ValueError(f"{name}: index {last} (from 0) is out of range for {count} inputs{hint}")


def _digits_reversed(name: str, listed: list[int], base: int, count: int) -> list[int]:
    _check_range(name, listed, count)
    rest, done, size = np.array(listed, np.int64), np.zeros(len(listed), np.int64), 1
    while size < count:
        rest, done, size = rest // base, done * base + rest % base, size * base
    if size != count:
        raise ValueError(f"bit_reversed needs an order of a power of {base} inputs, not {count}")
    return [int(index) for index in done]


def warn(found: list[tuple[str, str]], **given: bool) -> None:
    """Warns the caller's caller, and names the change to the keywords ``given`` that each doubt calls for."""
    for keyword, text in found:
        if keyword == "depth":
            text += "; if so, use a Circuit with depth=1"
        elif keyword == "information" and keyword in given:
            text += f"; if so, give the set as {'frozen' if given[keyword] else 'information'}="
        elif keyword in given:
            text += f"; if so, give {keyword}={not given[keyword]}"
        warnings.warn(text, UserWarning, stacklevel=3)
