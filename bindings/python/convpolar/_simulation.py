"""Monte Carlo runs on this machine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import count, flag, instance, real, real_or_none, text, wrong_type
from ._code import Code
from ._decoder import Decoder
from ._progress import Watcher, watching
from ._report import Report


class _Settings(NamedTuple):
    points: list[float]
    channel: str
    modulation: str
    interleave: bool
    seed: int
    frame_errors: int
    frames: tuple[int, int] | None
    max_seconds: float | None


def point_list(points: ArrayLike) -> list[float]:
    try:
        if points is not None:
            return [float(point) for point in np.ravel(np.asarray(points, np.float64))]
    except (TypeError, ValueError):
        pass
    raise wrong_type("points", "a number or a list of numbers", points)


def simulate(
    decoder: Decoder,
    points: ArrayLike,
    *,
    channel: str = "awgn",
    modulation: str = "bpsk",
    interleave: bool = False,
    seed: int = 0,
    frame_errors: int = 100,
    max_frames: int | None = None,
    max_seconds: float | None = None,
    first_frame: int = 0,
    resume: Report | None = None,
    progress: Watcher | bool | None = None,
) -> Report:
    """Measures error rates with random messages, at Eb/N0 in dB or at probabilities.

    ``modulation`` is "bpsk", "qpsk", "16qam", "64qam" or "256qam". ``interleave`` shuffles the bits before they fill
    symbols, in an order that the seed fixes.

    A point stops at ``frame_errors`` (0 is no limit), after ``max_frames`` or after ``max_seconds``. Without
    either of the last two, it stops after about half a minute's worth of frames. The counts depend on the
    seed, but not on threads or back end. Frames are numbered, and the run starts at ``first_frame``.

    ``progress=True`` shows a bar. A function gets the report so far about ten times a second; pass such a report
    as ``resume`` to go on. If it calls ``save`` and that fails for a moment, the run warns and goes on.
    """
    first = count("first_frame", first_frame)
    if max_frames is None and first > 0:
        raise ValueError("first_frame needs max_frames")
    frames = None if max_frames is None else (first, count("the last frame", first + count("max_frames", max_frames)))
    errors = count("frame_errors", frame_errors)
    seconds = real_or_none("max_seconds", max_seconds)
    link = text("channel", channel), text("modulation", modulation), flag("interleave", interleave)
    settings = _Settings(point_list(points), *link, count("seed", seed), errors, frames, seconds)
    native = instance("decoder", decoder, Decoder)._native
    earlier = None if resume is None else instance("resume", resume, Report).to_json()
    with watching(progress, settings.points, seconds) as watcher:
        show = None if watcher is None else lambda so_far: watcher(Report(so_far))
        return Report(_native.simulate(native, settings, earlier, show))


def noisy_frames(
    code: Code,
    point: float,
    frames: int,
    *,
    channel: str = "awgn",
    modulation: str = "bpsk",
    interleave: bool = False,
    seed: int = 0,
    first_frame: int = 0,
) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
    """The messages, of shape (frames, K), and LLRs, of shape (frames, N), that ``simulate`` would decode."""
    code, frames = instance("code", code, Code), count("frames", frames)
    messages, llrs = np.empty((frames, code.dimension), np.uint8), np.empty((frames, code.length), np.float32)
    address = text("channel", channel), real("point", point), count("seed", seed), count("first_frame", first_frame)
    symbols = text("modulation", modulation), flag("interleave", interleave)
    _native.draw_frames(code._native, address, symbols, messages.reshape(-1), llrs.reshape(-1))
    return messages, llrs
