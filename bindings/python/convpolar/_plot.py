"""A report's curve, drawn with matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arguments import flag, instance, text

if TYPE_CHECKING:
    from ._report import Report

_MARKERS = "os^Dv><"
_DASHES = ("-", "--", "-.", (0, (3, 2)))
_MOST_TICKS = 12
# These mark our own artists, so that later calls on the same axes can find them.
_CURVE, _BOUND = "convpolar curve", "convpolar bound"


def plot(
    report: Report,
    axes: Any,
    rate: str,
    label: str,
    title: str | None,
    normal_approximation: bool,
    style: dict[str, Any],
) -> Any:
    try:
        import matplotlib.axes
    except ImportError:
        raise ImportError("plot() needs matplotlib, which convpolar's extra 'plot' installs") from None
    if text("rate", rate) not in ("fer", "ber"):
        raise ValueError(f'rate must be "fer" or "ber", not {rate!r}')
    if flag("normal_approximation", normal_approximation) and rate != "fer":
        raise ValueError('the normal approximation is a frame error rate, so it needs rate="fer"')
    if axes is None:
        import matplotlib.pyplot

        axes = matplotlib.pyplot.gca()
    instance("ax", axes, matplotlib.axes.Axes)

    _draw_curve(report, axes, rate, label, style)
    if normal_approximation and report.points:
        _draw_bound(report, axes)
    points = sorted({x for line in axes.lines if line.get_gid() == _CURVE for x in line.get_xdata()})
    if len(points) > 1 and np.diff(points).min() * _MOST_TICKS >= points[-1] - points[0]:
        axes.set_xticks(points, [f"{point:g}" for point in points])
    elif len(points) > 1:
        axes.set_xscale(axes.get_xscale())  # which brings matplotlib's own ticks back
    axes.set_xlabel(axis_name(report))
    axes.set_ylabel("frame error rate" if rate == "fer" else "bit error rate")
    if title is not None:
        axes.set_title(text("title", title))
    axes.grid(which="major", color="0.8")
    axes.grid(which="minor", color="0.93")
    axes.legend()
    return axes


def axis_name(report: Report) -> str:
    return "probability" if report.channel in ("bsc", "bec") else "Eb/N0 (dB)"


def _draw_curve(report: Report, axes: Any, rate: str, label: str, style: dict[str, Any]) -> None:
    """Points with errors get a marker and an interval, and the others an arrow from their upper bound."""
    from matplotlib import cbook, lines

    order = [at for at in np.argsort(report.point) if report.frames[at] > 0]
    x, fer, low, high = report.point[order], report.fer[order], report.fer_low[order], report.fer_high[order]
    seen = fer > 0
    y = np.where(seen, fer if rate == "fer" else report.ber[order], np.nan)
    number = sum(line.get_gid() == _CURVE for line in axes.lines)
    look = {"marker": _MARKERS[number % len(_MARKERS)], "linestyle": _DASHES[number % len(_DASHES)]}
    axes.set_yscale("log")
    (line,) = axes.plot(x, y, **look | cbook.normalize_kwargs(style, lines.Line2D) | {"label": label, "gid": _CURVE})
    # Bit errors come in bursts, so their interval is that of the frame errors, scaled.
    scale, ink = y[seen] / fer[seen], {"color": line.get_color(), "fmt": "none", "capsize": 3, "elinewidth": 1}
    axes.errorbar(x[seen], y[seen], [(fer - low)[seen] * scale, (high - fer)[seen] * scale], **ink)
    if not seen.all():
        axes.errorbar(x[~seen], high[~seen], high[~seen] / 3, uplims=True, **ink)


def _draw_bound(report: Report, axes: Any) -> None:
    sizes = report.code.length, report.code.dimension
    x = np.linspace(report.point.min(), report.point.max(), 100)
    y = np.array(_native.normal_approximation(report.channel, x.tolist(), *sizes))
    # It only gets the room that the measured curves need.
    y[y < axes.get_ylim()[0]] = np.nan
    name = f"{_BOUND} {report.channel} {sizes}"
    is_named = any(line.get_gid() == name for line in axes.lines)
    label = None if is_named else "normal approximation ({},{})".format(*sizes)
    axes.plot(x, y, color="black", linestyle=":", label=label, gid=name)
