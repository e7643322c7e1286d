"""Points with intervals, drawn as curves or side by side."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes

from qcc_sim.plots.figures import COLOURS
from qcc_sim.plots.layout import Layout, label
from qcc_sim.plots.points import Point
from qcc_sim.rates.misses import MOSTLY_MISSES

Style = dict[str, Any]

_LINES = ("-", "--", ":", "-.")
_MARKERS = "osD^PX*h"
_GREY = "#444444"
MISSES_RING: Style = {"color": "black", "marker": "o", "fillstyle": "none", "ls": "", "ms": 13}


def draw_curves(axes: Axes, points: Sequence[Point], layout: Layout) -> dict[str, Style]:
    """Draw the points, and return the entries of their legend."""
    names = [(label(p.parameters, layout.colour), label(p.parameters, layout.line)) for p in points]
    colours, lines = (_numbered(pair[side] for pair in names) for side in (0, 1))
    places = _places(points, layout)
    curves: dict[tuple[str, str], list[tuple[float, Point]]] = {}
    for pair, place, point in zip(names, places, points, strict=True):
        style = _style(colours[pair[0]], lines[pair[1]], len(lines))
        if place is None:
            _draw_level(axes, point, style)
        else:
            curves.setdefault(pair, []).append((place, point))
        if point.mostly_misses:
            where = axes.get_yaxis_transform() if place is None else axes.transData
            axes.plot(
                [0.5 if place is None else place], [point.value], transform=where, **MISSES_RING
            )
    for (colour, line), curve in curves.items():
        style = _style(colours[colour], lines[line], len(lines))
        _draw_curve(axes, sorted(curve, key=lambda entry: entry[0]), style, joined=layout.numeric)

    legend = {name: _style(i, 0, len(lines)) for name, i in colours.items() if name}
    if layout.colour == [layout.x] and not layout.numeric:  # The axis names them already.
        legend = {}
    if layout.line:
        legend = {name: style | {"marker": ""} for name, style in legend.items()}
        legend |= {name: _style(0, i, 2) | {"color": _GREY} for name, i in lines.items()}
    if not layout.numeric:
        legend = {name: s | {"linestyle": ""} if s["marker"] else s for name, s in legend.items()}
    if None in places:
        legend[f"level band: no {layout.x}"] = {"color": _GREY, "linewidth": 6, "alpha": 0.2}
    if any(point.mostly_misses for point in points):
        legend[MOSTLY_MISSES] = MISSES_RING
    bounded_above = {p.interval[1] < math.inf for p in points if math.isnan(p.value)}
    if True in bounded_above:
        legend["no failures: 95% upper limit"] = _limit_style(_GREY, "v")
    if False in bounded_above:
        legend["no failures of the baseline: 95% lower limit"] = _limit_style(_GREY, "^")
    return legend


def categories(points: Sequence[Point], layout: Layout) -> list[str]:
    """Name the place of each point on an axis that is not numeric."""
    if all(isinstance(point.parameters.get(layout.x), str) for point in points):
        return [label(p.parameters, layout.along).removeprefix(f"{layout.x} = ") for p in points]
    return [label(point.parameters, layout.along) for point in points]


def _places(points: Sequence[Point], layout: Layout) -> list[float | None]:
    if layout.numeric:
        return [point.parameters.get(layout.x) for point in points]
    names = categories(points, layout)
    others = [key for key in (*layout.colour, *layout.line) if key != layout.x]
    series = [label(point.parameters, others) for point in points]
    slots, ranks = _numbered(names), _numbered(series)
    step = min(0.12, 0.7 / len(ranks))
    return [
        slots[name] + (ranks[own] - (len(ranks) - 1) / 2) * step
        for name, own in zip(names, series, strict=True)
    ]


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _style(colour: int, line: int, line_count: int) -> Style:
    # With one kind of line, markers repeat the colours, for print in grey.
    marker = line if line_count > 1 else colour + colour // len(COLOURS)
    return {
        "color": COLOURS[colour % len(COLOURS)],
        "marker": _MARKERS[marker % len(_MARKERS)],
        "linestyle": _LINES[(line + colour // len(COLOURS)) % len(_LINES)],
    }


def _limit_style(colour: str, marker: str) -> Style:
    # Equal shots give equal limits, so each colour has a size of its own and none hides another.
    size = 6 + 3 * COLOURS.index(colour) if colour in COLOURS else 7
    return {"color": colour, "marker": marker, "fillstyle": "none", "ls": "", "markersize": size}


def _draw_curve(
    axes: Axes, curve: Sequence[tuple[float, Point]], style: Style, *, joined: bool
) -> None:
    places = [place for place, _ in curve]
    if not joined or len(set(places)) < len(places):  # Several codes of one length make no curve.
        style = style | {"linestyle": ""}
    axes.plot(places, [point.value for _, point in curve], **style)
    for place, point in curve:
        low, high = point.interval
        if not math.isnan(point.value):
            axes.plot([place, place], [low, high], color=style["color"], marker="_", linewidth=1)
        elif high < math.inf:
            axes.plot([place], [high], **_limit_style(style["color"], "v"))
        else:
            axes.plot([place], [low], **_limit_style(style["color"], "^"))


def _draw_level(axes: Axes, point: Point, style: Style) -> None:
    """Draw, across the plot, a point to which the axis does not apply."""
    low, high = point.interval
    if math.isnan(point.value):
        end, marker = (high, "v") if high < math.inf else (low, "^")
        axes.axhline(end, **_limit_style(style["color"], marker) | {"ls": style["linestyle"]})
    else:
        axes.axhline(point.value, **style)
        axes.axhspan(low, high, color=style["color"], alpha=0.2, linewidth=0)
