"""Simulations on a Dask cluster. Every worker needs convpolar installed."""

from __future__ import annotations

import collections
import functools
import json
from collections.abc import Generator
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import ArrayLike

from . import _simulation
from ._arguments import count, wrong_type
from ._arrays import GROUP
from ._code import Code
from ._decoder import Decoder, _Options
from ._progress import Watcher, watching
from ._report import Point, Report

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["simulate"]

_TASK_SECONDS = 2.0


def simulate(
    client: Client,
    decoder: Decoder,
    points: ArrayLike,
    *,
    max_frames: int,
    channel: str = "awgn",
    modulation: str = "bpsk",
    interleave: bool = False,
    seed: int = 0,
    frame_errors: int = 100,
    frames_per_task: int | None = None,
    resume: Report | None = None,
    progress: Watcher | bool | None = None,
) -> Report:
    """Like ``convpolar.simulate``, with the same counts, but run as ranges of frames on the client's workers.

    Each task uses one thread. Unless ``frames_per_task`` is given, tasks grow to about two seconds. If a
    worker dies, Dask runs its ranges again elsewhere. The report's times are summed over the workers.
    """
    if count("max_frames", max_frames) == 0 or (
        frames_per_task is not None and count("frames_per_task", frames_per_task) < 1
    ):
        raise ValueError("max_frames and frames_per_task must be at least 1")
    if not hasattr(client, "submit"):
        raise wrong_type("client", "a Client of Dask", client)
    run_here = functools.partial(
        _simulation.simulate,
        decoder,
        points,
        channel=channel,
        modulation=modulation,
        interleave=interleave,
        seed=seed,
        frame_errors=frame_errors,
    )
    # One frame of each point shows here, and not on every worker, whether the settings are sound.
    report = run_here(max_frames=1, resume=resume)
    values = _simulation.point_list(points)
    with watching(progress, values) as watcher:
        for value in values:
            options = decoder._options._replace(threads=1)
            job = _Job(decoder.code.to_json(), options, value, channel, modulation, interleave, seed)
            with closing(
                _ranges(client, job, _find(report, value), frame_errors, int(max_frames), frames_per_task)
            ) as parts:
                for part in parts:
                    report = Report.merge([report, part])
                    if watcher is not None:
                        watcher(_under_limits(report, values, int(frame_errors), int(max_frames)))
    # Every point has reached a limit, so this only records the limits.
    return run_here(max_frames=max_frames, resume=report)


class _Job(NamedTuple):
    code: str
    options: _Options
    point: float
    channel: str
    modulation: str
    interleave: bool
    seed: int


def _find(report: Report, value: float) -> Point:
    return next(point for point in report.points if point.point == value)


def _under_limits(report: Report, values: list[float], frame_errors: int, max_frames: int) -> Report:
    """The report with the limits of the whole run, and its reasons to stop, in place of those of its ranges."""
    fields = json.loads(report.to_json())
    fields.update(frame_errors=frame_errors, max_frames=max_frames)
    for point in fields["points"]:
        if point["point"] not in values:
            continue
        if 0 < frame_errors <= point["frame_errors"]:
            point["stop"] = "frame-errors"
        else:
            point["stop"] = "max-frames" if point["frames"] >= max_frames else "unfinished"
    return Report(json.dumps(fields))


def _ranges(
    client: Client, job: _Job, start: Point, frame_errors: int, max_frames: int, fixed_size: int | None
) -> Generator[Report, None, None]:
    """The reports of one point's ranges, in order, up to the very frame that reaches a limit."""
    errors, next_frame, size = start.frame_errors, start.frames, int(fixed_size or GROUP)
    running: collections.deque[tuple[range, Any]] = collections.deque()

    def submit(frames: range) -> Any:
        # Wrapped, so that Dask does not search the settings for keys of other tasks.
        task = functools.partial(_run_range, job, frames, max(0, frame_errors - errors))
        return client.submit(task, pure=False)

    try:
        while frame_errors == 0 or errors < frame_errors:
            # Enough tasks that no worker waits while an earlier range is still out.
            room = 3 * max(1, sum(client.nthreads().values())) - len(running)
            for first in range(next_frame, max_frames, size)[: max(0, room)]:
                next_frame = min(first + size, max_frames)
                running.append((range(first, next_frame), submit(range(first, next_frame))))
            if not running:
                return
            frames, future = running.popleft()
            part = Report(future.result())
            counts = part.points[0]
            # The range was sent before the errors ahead of it were known, and may have run too far.
            is_last = 0 < frame_errors <= errors + counts.frame_errors
            if is_last and (counts.stop != "frame-errors" or errors + counts.frame_errors > frame_errors):
                client.cancel([future for _, future in running])
                part = Report(submit(frames).result())
            errors += part.points[0].frame_errors
            if fixed_size is None:
                growth = min(8.0, _TASK_SECONDS / max(counts.seconds, 1e-9))
                size = GROUP * max(1, round(counts.frames * growth / GROUP))
            yield part
    finally:
        client.cancel([future for _, future in running])


@functools.lru_cache(maxsize=2)
def _decoder(code: str, options: _Options) -> Decoder:
    return Decoder(Code.from_json(code), **options._asdict())


def _run_range(job: _Job, frames: range, frame_errors: int) -> str:
    report = _simulation.simulate(
        _decoder(job.code, job.options),
        job.point,
        channel=job.channel,
        modulation=job.modulation,
        interleave=job.interleave,
        seed=job.seed,
        frame_errors=frame_errors,
        first_frame=frames.start,
        max_frames=len(frames),
    )
    return report.to_json()
