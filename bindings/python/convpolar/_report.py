"""The results of a simulation."""

from __future__ import annotations

import dataclasses
import functools
import html
import json
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _checkpoints, _files, _native, _plot
from ._code import Code
from ._distance import Distance


@dataclasses.dataclass(frozen=True)
class Point:
    """The counts at one point of the channel. The fields are those of the result file.

    Attributes:
        point: Eb/N0 in dB, or the probability.
        frames, frame_errors, bit_errors: the frames that were sent, and the wrong messages and message bits.
        undetected_errors: the wrong messages that passed the CRC.
        fer, ber: the frame and bit error rates.
        fer_low, fer_high: the 95% interval of the FER.
        seconds, decoder_seconds: the time in all, and in the decoder.
        stop: the limit that ended it, or "unfinished".
        ml_errors: the frame errors that a maximum-likelihood decoder would have made too.
        mean_paths: the list sizes of all passes that a frame took, added up.
            These two are None if version 0.1.0 counted some of the frames.
    """

    point: float
    frames: int
    frame_errors: int
    bit_errors: int
    undetected_errors: int
    fer: float
    fer_low: float
    fer_high: float
    ber: float
    seconds: float
    decoder_seconds: float
    stop: str
    ml_errors: int | None = None
    mean_paths: float | None = None


class Report:
    """The results of a simulation. Its file is the one that the command line reads and writes.

    A notebook shows a report as a table.

    Attributes:
        points: a ``Point`` for each point of the channel.
        channel, modulation, interleave, seed: as given to ``simulate``.
        point, frames, frame_errors, fer, fer_low, fer_high, ber: arrays of that field of all ``points``.
    """

    points: tuple[Point, ...]
    channel: str
    modulation: str
    interleave: bool
    seed: int
    point: NDArray[np.float64]
    frames: NDArray[np.int64]
    frame_errors: NDArray[np.int64]
    fer: NDArray[np.float64]
    fer_low: NDArray[np.float64]
    fer_high: NDArray[np.float64]
    ber: NDArray[np.float64]

    def __init__(self, text: str) -> None:
        """Reads the text of a result file."""
        self._text = _native.merge_reports([_arguments.text("text", text)])
        fields = json.loads(self._text)
        names = [field.name for field in dataclasses.fields(Point)]
        self.points = tuple(Point(*(point.get(name) for name in names)) for point in fields["points"])
        self.channel, self.seed = fields["channel"], fields["seed"]
        self.modulation = fields.get("modulation", "bpsk")
        self.interleave = fields.get("interleave", False)
        self.frames, self.frame_errors = (self._column(name, np.int64) for name in ("frames", "frame_errors"))
        self.point, self.fer, self.fer_low, self.fer_high, self.ber = (
            self._column(name, np.float64) for name in ("point", "fer", "fer_low", "fer_high", "ber")
        )

    def _column(self, name: str, kind: type[np.generic]) -> NDArray[Any]:
        column = np.array([getattr(point, name) for point in self.points], kind)
        column.flags.writeable = False
        return column

    @functools.cached_property
    def code(self) -> Code:
        return Code.from_json(json.dumps(json.loads(self._text)["code"]))

    def plot(
        self,
        ax: Any = None,
        *,
        rate: str = "fer",
        label: str | None = None,
        title: str | None = None,
        normal_approximation: bool = False,
        ml_bound: bool = False,
        union_bound: Distance | bool = False,
        **style: Any,
    ) -> Any:
        """Draws the curve with matplotlib on ``ax``, or on the current axes, and returns the axes.

        ``rate`` is "fer" or "ber". Bars are 95% intervals, and an arrow is the upper bound of a point without
        errors. Each curve on the same axes gets its own marker and dashes; ``style`` takes matplotlib's keywords
        for a line. ``normal_approximation`` adds about the least FER that any code of this size can have.
        ``ml_bound`` adds the errors that a maximum-likelihood decoder would have made too. ``union_bound`` adds the
        bound over the lightest codewords: pass what ``code.distance()`` gave, or True to search for up to a minute.
        """
        default = _native.report_label(self._text) + (" (BER)" if rate == "ber" else "")
        default += "" if self.modulation == "bpsk" else f", {_plot.link_name(self)}"
        name = default if label is None else _arguments.text("label", label)
        return _plot.plot(self, ax, rate, name, title, normal_approximation, ml_bound, union_bound, style)

    def to_json(self) -> str:
        return self._text

    def to_csv(self) -> str:
        """The points as the table that the command line's ``--csv`` writes."""
        return _native.report_to_csv(self._text)

    @classmethod
    def load(cls, path: _files.PathLike) -> Report:
        try:
            return cls(_files.read(path))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def save(self, path: _files.PathLike) -> None:
        """Replaces the file whole or not at all, so it can serve as a checkpoint.

        A name that ends in .csv gets the table, which cannot be loaded again. Any other gets JSON.

        Within the ``progress`` of a run, a save that fails for a moment only warns: if the file is in use, or if it
        was saved before. The run tries the last one again when it ends.
        """
        is_table = _files.to_path(path).suffix.lower() == ".csv"
        _checkpoints.save(path, self.to_csv().removesuffix("\n") if is_table else self._text)

    @classmethod
    def merge(cls, reports: Iterable[Report]) -> Report:
        """Adds up runs over different frames. Other settings, or frames in common, are refused."""
        if not isinstance(reports, Iterable):
            raise _arguments.wrong_type("reports", "a list of reports", reports)
        return cls(_native.merge_reports([_arguments.instance("each of reports", it, Report)._text for it in reports]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Report, (self._text,)

    def _repr_html_(self) -> str:
        def row(tag: str, *cells: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"

        rows = [row("th", _plot.axis_name(self), "frames", "errors", "FER", "FER 95% interval", "BER", "stopped by")]
        for p in self.points:
            rates = f"{p.fer:.2e}", f"{p.fer_low:.1e} to {p.fer_high:.1e}", f"{p.ber:.2e}"
            rows.append(row("td", f"{p.point:g}", f"{p.frames:,}", f"{p.frame_errors:,}", *rates, p.stop))
        caption = html.escape(f"{_native.report_label(self._text)}, on {_plot.link_name(self)}")
        return f"<table><caption>{caption}</caption>{''.join(rows)}</table>"

    def __repr__(self) -> str:
        rows = "".join(
            f"\n  {p.point:g}: FER {p.fer:.3g}, BER {p.ber:.3g} ({p.frame_errors} errors in {p.frames} frames)"
            for p in self.points
        )
        return f"<Report of {self.code._native} on {_plot.link_name(self)}{rows}>"
