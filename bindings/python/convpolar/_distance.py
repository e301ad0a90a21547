"""The lightest codewords of a code."""

from __future__ import annotations

import dataclasses
import sys
import time
from collections.abc import Callable

import numpy as np

from . import _native
from ._arguments import real_or_none, wrong_type


@dataclasses.dataclass(frozen=True)
class Distance:
    """What ``Code.distance`` gives.

    Attributes:
        distance: no codeword but 0 has fewer ones. It is the least weight unless ``multiplicity`` is 0.
        multiplicity: how many codewords of that weight were found.
        exact: whether those are all. If not, the search was stopped, and the count is a lower bound.
    """

    distance: int
    multiplicity: int
    exact: bool


Watcher = Callable[[Distance], object]


def search(code: _native.Code, max_seconds: float | None, progress: Watcher | bool | None) -> Distance:
    limit = real_or_none("max_seconds", max_seconds)
    if limit is not None and not limit > 0:
        raise ValueError("the time limit must be positive")
    if not (progress is None or callable(progress) or isinstance(progress, bool | np.bool_)):
        raise wrong_type("progress", "True, False or a function", progress)
    start = time.monotonic()
    has_printed = False

    def go_on(parts: tuple[int, int, bool], share: float) -> bool:
        nonlocal has_printed
        known = Distance(*parts)
        if callable(progress):
            progress(known)
        elif progress:
            line = f"weight {known.distance}: {known.multiplicity:,} found, about {share:.0%} done"
            print(f"\r{line:60}", end="", file=sys.stderr, flush=True)
            has_printed = True
        return limit is None or time.monotonic() - start < limit

    try:
        return Distance(*_native.distance(code, go_on))
    finally:
        if has_printed:
            print(file=sys.stderr, flush=True)
