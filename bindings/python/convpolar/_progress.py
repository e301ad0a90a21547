"""The progress of a simulation: a caller's function, or a bar."""

import contextlib
import functools
import json
import sys
from collections.abc import Callable, Iterator

import numpy as np

from ._arguments import wrong_type
from ._checkpoints import Checkpoints
from ._report import Report

Watcher = Callable[[Report], object]

_BAR_WIDTH = 24


class _Bar:
    """One line of standard error that is written again and again, which terminals and notebooks both show."""

    def __init__(self, points: list[float], max_seconds: float | None) -> None:
        self._points, self._max_seconds, self._width = points, max_seconds, 0

    def show(self, report: Report) -> None:
        limits, known = json.loads(report.to_json()), {point.point: point for point in report.points}
        started = [known[value] for value in self._points if value in known]
        if not started:
            return
        now = next((point for point in started if point.stop == "unfinished"), started[-1])
        counts = (
            (now.frame_errors, limits["frame_errors"]),
            (now.frames, limits.get("max_frames")),
            (now.seconds, self._max_seconds),
        )
        part = max((done / limit for done, limit in counts if limit), default=0) if now.stop == "unfinished" else 0
        share = (sum(point.stop != "unfinished" for point in started) + min(part, 1)) / len(self._points)
        filled = round(share * _BAR_WIDTH)
        line = f"[{'#' * filled:.<{_BAR_WIDTH}}] {share:4.0%}  at {now.point:g}: "
        line += f"{now.frame_errors:,} errors in {now.frames:,} frames"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._width:
            print(file=sys.stderr, flush=True)


def _call(progress: Watcher, checkpoints: Checkpoints, report: Report) -> None:
    with checkpoints.collecting():
        progress(report)


@contextlib.contextmanager
def watching(progress: object, points: list[float], max_seconds: float | None = None) -> Iterator[Watcher | None]:
    """What to call with each report, for the argument ``progress``."""
    if progress is True or progress is np.True_:
        with contextlib.closing(_Bar(points, max_seconds)) as bar:
            yield bar.show
    elif progress is None or progress is False or progress is np.False_:
        yield None
    elif callable(progress):
        with contextlib.closing(Checkpoints()) as checkpoints:
            yield functools.partial(_call, progress, checkpoints)
    else:
        raise wrong_type("progress", "True, False or a function", progress)
