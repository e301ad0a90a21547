"""Frozen sets and orders in other tools' conventions: reading them, and warning of them."""

import warnings

import numpy as np
from numpy.typing import NDArray

from . import _layouts, _native
from ._arguments import flag
from ._circuit import Circuit
from ._layouts import Given, Indices

# The keyword that answers a doubt, or "" if none does, and its text.
Doubt = tuple[str, str]


def frozen_inputs(
    circuit: Circuit, frozen: Given | None, information: Given | None, one_based: bool, bit_reversed: bool
) -> NDArray[np.uintp]:
    """The frozen inputs from 0, out of whichever set was given."""
    name = "frozen" if information is None else "information"
    given = frozen if information is None else information
    if given is None or (frozen is not None and information is not None):
        raise TypeError("give either frozen or information; Code.design(N, K) chooses a set")
    listed = _layouts.read_set(name, given, circuit.inputs, flag("one_based", one_based))
    if flag("bit_reversed", bit_reversed):
        listed = _digits_reversed(name, listed, circuit.breadth, circuit.inputs)
    if information is not None:
        _check_range(name, "index", listed, circuit.length)
        _check_distinct(name, "index", listed)
        listed = np.delete(np.arange(circuit.inputs), listed)
    return listed.astype(np.uintp)


def best_first(
    circuit: Circuit, order: Given, ranks: bool, least_reliable_first: bool, one_based: bool, bit_reversed: bool
) -> NDArray[np.uintp]:
    """The order from 0, most reliable first."""
    listed = _layouts.read_order(order, flag("one_based", one_based))
    if flag("ranks", ranks):
        _check_range("order", "rank", listed, len(listed))
        _check_distinct("order", "rank", listed)
        listed = np.argsort(listed).astype(np.int64)
    if flag("bit_reversed", bit_reversed):
        listed = _digits_reversed("order", listed, circuit.breadth, len(listed))
    if flag("least_reliable_first", least_reliable_first):
        listed = listed[::-1]
    return listed.astype(np.uintp)


def _check_range(name: str, noun: str, listed: Indices, count: int) -> None:
    if (last := listed.max(initial=-1)) >= count:
        hint = "; if they count from 1, as in MATLAB, give one_based=True" if last == count else ""
        raise ValueError(f"{name}: {noun} {last} (from 0) is out of range for {count} inputs{hint}")


def _check_distinct(name: str, noun: str, listed: Indices) -> None:
    if (repeated := np.flatnonzero(np.bincount(listed, minlength=1) > 1)).size:
        raise ValueError(f"{name}: {noun} {repeated[0]} (from 0) appears twice")


def _digits_reversed(name: str, listed: Indices, base: int, count: int) -> Indices:
    _check_range(name, "index", listed, count)
    done = np.zeros_like(listed)
    size = 1
    while size < count:
        done = done * base + listed // size % base
        size *= base
    if size != count:
        raise ValueError(f"bit_reversed needs an order of a power of {base} inputs, not {count}")
    return done


def deeper_doubts(circuit: Circuit, frozen: Indices) -> list[Doubt]:
    """For a set that was taken for the plain polar code only by default: a doubt if it suits CP(2,2) instead."""
    if _has_plain_pattern(circuit, frozen):
        return []
    deeper = _native.Code(Circuit(2, 2, circuit.length)._native, frozen.astype(np.uintp), None, False)
    if deeper.warnings():
        return []
    text = (
        "with a bare length the indices are taken for the plain polar code, but they lack its pattern: "
        "they may be meant for CP(2,2); if so, give depth=2, and if not, depth=1"
    )
    return [("", text)]


def _has_plain_pattern(circuit: Circuit, frozen: Indices) -> bool:
    """In the plain polar code, setting a bit of an index never makes the input worse. At depth 2 it often does."""
    is_frozen = np.zeros(circuit.inputs, np.bool_)
    is_frozen[frozen] = True
    # The inputs that shortening freezes follow no pattern.
    is_frozen = is_frozen[: circuit.length // 8 * 8]
    better = 0
    worse = 0
    for bit in (1, 2, 4):
        pairs = is_frozen.reshape(-1, 2, bit)
        better += int(np.count_nonzero(pairs[:, 0] & ~pairs[:, 1]))
        worse += int(np.count_nonzero(~pairs[:, 0] & pairs[:, 1]))
    return 8 * worse <= better


def warn(found: list[Doubt], **given: bool) -> None:
    """Warns the caller's caller, and names the change to the keywords ``given`` that each doubt calls for."""
    for keyword, text in found:
        if keyword == "depth":
            text += "; if so, build the code with depth=1"
        elif keyword == "information" and keyword in given:
            text += f"; if so, give the set as {'frozen' if given[keyword] else 'information'}="
        elif keyword == "ranks" and given.get(keyword):
            # The library saw the order that was made of the ranks, so its text has the two the other way round.
            text = "the list fits the circuit far better as an order than as each input's rank; if so, give ranks=False"
        elif keyword in given:
            text += f"; if so, give {keyword}={not given[keyword]}"
        warnings.warn(text, UserWarning, stacklevel=3)
