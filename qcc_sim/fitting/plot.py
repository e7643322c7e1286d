"""The measured and the fitted correlations, against distance and against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qcc_sim.arguments import quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike
from qcc_sim.fitting.correlations import MeanCorrelation, PairCorrelation
from qcc_sim.fitting.events.result import EventFit
from qcc_sim.fitting.flips.result import BurstFit
from qcc_sim.plots.figures import COLOURS, styled_figure

_FITTED = "fitted bursts and drift"
_MOST_NAMED = 6
_LINE_HEIGHT = 0.035  # Of a name, as a share of the axis.


def plot_fit(
    fit: BurstFit | EventFit,
    path: PathLike | None = None,
    *,
    ax: Axes | None = None,
    overwrite: bool = False,
) -> Figure:
    """Draw the measured and the fitted correlations.

    Flips get each pair against its distance. Pairs that the fit does not explain are ringed, and
    the worst are named. Detection events get one panel for space and one for time. `path` is a
    .png, .svg or .pdf file to write, and `ax` an existing plot to draw on, or to split in two.
    """
    if not isinstance(fit, BurstFit | EventFit):
        raise ArgumentError(f"Expected what fit_bursts returns, not {quoted(fit)}.")
    with styled_figure(path, overwrite=overwrite, ax=ax) as (figure, axes):
        if isinstance(fit, BurstFit):
            _draw_flips(fit, axes)
            if ax:
                axes.legend()
            else:
                figure.legend(loc="outside lower center", ncols=4)
        else:
            _draw_events(fit, *_halves(axes))
            if not ax:
                figure.set_figwidth(9)
                figure.suptitle(f"{fit.shots:,} shots: {fit.finding}", fontsize=10, wrap=True)
    return figure


def _draw_flips(fit: BurstFit, axes: Axes) -> None:
    distances = [mean.distance for mean in fit.by_distance]
    farthest = max([1, *distances, *(pair.distance for pair in fit.unexplained)])
    pairs = [np.diagonal(fit.correlations, d) for d in range(1, farthest + 1)]
    places = np.repeat(np.arange(1, farthest + 1), list(map(len, pairs)))
    faint: dict[str, Any] = {"color": COLOURS[7], "alpha": 0.5, "markeredgewidth": 0}
    axes.plot(places, np.concatenate(pairs), ".", label="one pair", rasterized=True, **faint)
    _draw_means(axes, fit.by_distance, ("measured mean, 95%", "fitted mean"), COLOURS[0:3:2])
    _ring(axes, fit.unexplained)
    axes.set_xlim(0.5, 1.05 * farthest + 0.5)
    axes.set(xlabel="Distance along the line", ylabel="Correlation of flips")
    title = f"{len(fit.qubits)} qubits, {fit.shots:,} shots: {fit.rate:.2g} bursts per qubit"
    axes.set_title(title, fontsize=10)


def _draw_events(fit: EventFit, space: Axes, time: Axes) -> None:
    series = [
        (space, fit.by_distance, "within a round", COLOURS[0]),
        (time, fit.by_lag, "one check", COLOURS[1]),
        (time, fit.by_lag_apart, "two checks", COLOURS[2]),
    ]
    for axes, means, name, colour in series:
        if means:
            _draw_means(axes, means, (f"{name}, 95%", _FITTED), (colour, colour))
    space.set(xlabel="Distance between checks, in faults")
    space.set(ylabel="Correlation of detectors with no shared fault")
    time.set(xlabel="Rounds between detectors")
    for axes in (space, time):
        axes.axhline(0, color=COLOURS[7], linewidth=0.8, zorder=1)
        axes.margins(y=0.1)
        if bars := axes.containers:
            fitted = [line for line in axes.lines if line.get_label() == _FITTED]
            axes.legend(handles=[*bars, *fitted], ncols=2, loc="lower left", bbox_to_anchor=(0, 1))


def _halves(axes: Axes) -> tuple[Axes, Axes]:
    if (cell := axes.get_subplotspec()) is None:
        raise ArgumentError("ax must be a subplot, since detection events take two panels.")
    grid = cell.subgridspec(1, 2)
    axes.set_subplotspec(grid[0])
    return axes, axes.figure.add_subplot(grid[1])


def _draw_means(
    axes: Axes, means: Sequence[MeanCorrelation], labels: Sequence[str], colours: Sequence[str]
) -> None:
    """`labels` and `colours` are of the measured means and of the fitted ones."""
    places, margins = [mean.distance for mean in means], [1.96 * mean.error for mean in means]
    style = "-" if len(means) > 1 else "x"
    axes.plot(places, [mean.fitted for mean in means], style, color=colours[1], label=labels[1])
    measured = [mean.measured for mean in means]
    axes.errorbar(places, measured, margins, fmt="o", capsize=3, color=colours[0], label=labels[0])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=16, min_n_ticks=1))


def _ring(axes: Axes, pairs: tuple[PairCorrelation, ...]) -> None:
    if not pairs:
        return
    points = [(pair.distance, pair.measured) for pair in pairs]
    places, heights = zip(*points, strict=True)
    axes.plot(places, heights, "o", color=COLOURS[1], fillstyle="none", ms=7, label="unexplained")
    low, high = axes.get_ylim()
    line_height = _LINE_HEIGHT * (high - low)
    named: list[tuple[int, float]] = []
    for pair, point in zip(pairs[:_MOST_NAMED], points, strict=False):
        if any(x == pair.distance and abs(y - pair.measured) < line_height for x, y in named):
            continue
        named.append(point)
        name = "{}, {}".format(*pair.qubits)
        axes.annotate(name, point, (7, 0), textcoords="offset points", va="center", fontsize=8)
