"""The results of a simulation."""

from __future__ import annotations

import dataclasses
import functools
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _files, _native
from ._code import Code


@dataclasses.dataclass(frozen=True)
class Point:
    """The counts at one point of the channel. The fields are those of the result file."""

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


class Report:
    """The results of a simulation. Its file is the one that the command line reads and writes."""

    points: tuple[Point, ...]
    channel: str
    seed: int

    def __init__(self, text: str) -> None:
        """Reads the text of a result file."""
        self._text = _native.merge_reports([text])
        fields = json.loads(self._text)
        names = [field.name for field in dataclasses.fields(Point)]
        self.points = tuple(Point(*(point[name] for name in names)) for point in fields["points"])
        self.channel, self.seed = fields["channel"], fields["seed"]

    @functools.cached_property
    def code(self) -> Code:
        return Code.from_json(json.dumps(json.loads(self._text)["code"]))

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
        """
        is_table = Path(path).suffix.lower() == ".csv"
        _files.write(path, self.to_csv().removesuffix("\n") if is_table else self._text)

    @classmethod
    def merge(cls, reports: Iterable[Report]) -> Report:
        """Adds up runs over different frames. Other settings, or frames in common, are refused."""
        return cls(_native.merge_reports([report._text for report in reports]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Report, (self._text,)

    def __repr__(self) -> str:
        rows = "".join(
            f"\n  {p.point:g}: FER {p.fer:.3g}, BER {p.ber:.3g} ({p.frame_errors} errors in {p.frames} frames)"
            for p in self.points
        )
        return f"<Report of {self.code._native} on {self.channel}{rows}>"
