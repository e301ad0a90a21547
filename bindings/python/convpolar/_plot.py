"""A report's curve, drawn with matplotlib."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arguments import flag, instance, text
from ._distance import Distance

if TYPE_CHECKING:
    from ._report import Report

_MARKERS = "os^Dv><"
_DASHES = ("-", "--", "-.", (0, (3, 2)))
_DOTS = (":", (0, (1, 1.5, 1, 5)), (0, (1, 5)), (0, (1, 1.5, 1, 1.5, 1, 5)))
_AXES = ("Eb/N0 (dB)", "probability")
_ARROW = "no errors: 95% upper bound"
_INCHES_OF_A_DIGIT = 0.09
# These mark our own artists, so that later calls on the same axes can find them.
_CURVE, _BOUND = "convpolar curve", "convpolar bound"


def plot(
    report: Report,
    axes: Any,
    rate: str,
    label: str,
    title: str | None,
    normal_approximation: bool,
    ml_bound: bool,
    union_bound: Distance | bool,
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
    if flag("ml_bound", ml_bound) and rate != "fer":
        raise ValueError('the ML bound is a frame error rate, so it needs rate="fer"')
    has_union_bound = isinstance(union_bound, Distance) or flag("union_bound", union_bound)
    if has_union_bound and rate != "fer":
        raise ValueError('the union bound is a frame error rate, so it needs rate="fer"')
    if axes is None:
        import matplotlib.pyplot

        axes = matplotlib.pyplot.gca()
    instance("ax", axes, matplotlib.axes.Axes)

    name = "frame error rate" if rate == "fer" else "bit error rate"
    earlier = [line for line in axes.lines if line.get_gid() == _CURVE]
    if earlier and axes.get_xlabel() in set(_AXES) - {axis_name(report)}:
        raise ValueError("Eb/N0 and a probability cannot share an axis; pass other axes as ax")
    _draw_curve(report, axes, rate, label, style)
    if ml_bound:
        _draw_ml_bound(report, axes)
    if has_union_bound and report.points:
        _draw_union_bound(report, axes, union_bound if isinstance(union_bound, Distance) else None)
    if normal_approximation and report.points:
        _draw_bound(report, axes)
    _tick_the_points(axes)
    axes.set_xlabel(axis_name(report))
    axes.set_ylabel(name if not earlier or axes.get_ylabel() == name else "error rate")
    if title is not None:
        axes.set_title(text("title", title))
    axes.grid(which="major", color="0.8")
    axes.grid(which="minor", color="0.93")
    axes.legend()
    return axes


def axis_name(report: Report) -> str:
    return _AXES[report.channel in ("bsc", "bec")]


def link_name(report: Report) -> str:
    if report.modulation == "bpsk":
        return report.channel
    return f"{report.channel} with {'interleaved ' if report.interleave else ''}{report.modulation}"


def _tick_the_points(axes: Any) -> None:
    """If they spread over the axis, and there is room for their labels."""
    points = sorted({x for line in axes.lines if line.get_gid() == _CURVE for x in line.get_xdata()})
    labels, span = [f"{point:g}" for point in points], abs(np.diff(axes.get_xlim())[0])
    inches = axes.get_position().width * axes.figure.get_figwidth()
    needed = span / inches * _INCHES_OF_A_DIGIT * (1 + max(map(len, labels), default=0))
    if len(points) > 1 and points[-1] - points[0] > 0.7 * span and np.diff(points).min() >= needed:
        axes.set_xticks(points, labels)
    else:
        axes.set_xscale(axes.get_xscale())  # which brings matplotlib's own ticks back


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
        key = None if _ARROW in axes.get_legend_handles_labels()[1] else _ARROW
        axes.errorbar(x[~seen], high[~seen], high[~seen] / 3, uplims=True, label=key, **ink)


def _draw_ml_bound(report: Report, axes: Any) -> None:
    """Below the last curve, in its colour."""
    curve = [line for line in axes.lines if line.get_gid() == _CURVE][-1]
    marks = sorted((point.point, point.ml_errors / point.frames) for point in report.points if point.ml_errors)
    if not marks:
        warnings.warn("there is no ML bound: no error is known to be one of maximum likelihood", stacklevel=4)
        return
    look = {"color": curve.get_color(), "marker": curve.get_marker(), "fillstyle": "none", "linestyle": ":"}
    axes.plot(*np.transpose(marks), label=f"{curve.get_label()} (ML bound)", **look)


def _draw_union_bound(report: Report, axes: Any, lightest: Distance | None) -> None:
    """Over the points of the last curve, in its colour. Without the ``lightest`` codewords, it searches for them."""
    curve = [line for line in axes.lines if line.get_gid() == _CURVE][-1]
    x = np.linspace(report.point.min(), report.point.max(), 65)
    try:
        if lightest is None:
            # Any distance shows whether the link has a bound, before the search takes its time.
            _native.union_bound(report.to_json(), 1, 1, x[:1].tolist())
            lightest = report.code.distance(max_seconds=60)
        if lightest.multiplicity == 0:
            raise ValueError("the search was stopped before it found a codeword")
        y = np.array(_native.union_bound(report.to_json(), lightest.distance, lightest.multiplicity, x.tolist()))
    except ValueError as error:
        warnings.warn(f"there is no union bound: {error}", stacklevel=4)
        return
    count = f"{'' if lightest.exact else 'at least '}{lightest.multiplicity} of weight {lightest.distance}"
    label = f"{curve.get_label()} (union bound, {count})"
    axes.plot(x[y <= 1], y[y <= 1], color=curve.get_color(), linestyle="-.", linewidth=1, label=label)


def _draw_bound(report: Report, axes: Any) -> None:
    """Over the rates that the measured curves span, however far to their side that is."""
    size, (lowest, highest) = (report.code.length, report.code.dimension), sorted(axes.get_ylim())
    points, rates = (report.point.min(), report.point.max()), [min(lowest, 0.1), min(highest, 0.5)]
    curve = np.array(_native.normal_approximation(report.to_json(), points, rates))
    x, y = curve[curve[:, 1] >= rates[0] / 2].T
    name = f"{_BOUND} {report.channel} {report.modulation} {size}"
    bounds = {line.get_gid(): line for line in axes.lines if str(line.get_gid()).startswith(_BOUND)}
    if name in bounds:
        bounds[name].set_data(x, y)
        axes.update_datalim(np.column_stack([x, y]))
        axes.autoscale_view()
    else:
        label = "normal approximation ({},{})".format(*size)
        label += "" if report.modulation == "bpsk" else f", {report.modulation}"
        axes.plot(x, y, color="black", linestyle=_DOTS[len(bounds) % len(_DOTS)], label=label, gid=name)
