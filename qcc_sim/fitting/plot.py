"""The measured and the fitted correlation of flips, against distance."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qcc_sim.arguments import quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike
from qcc_sim.fitting.line.result import BurstFit, PairCorrelation
from qcc_sim.plots.figures import COLOURS, styled_figure

_MOST_NAMED = 6
_LINE_HEIGHT = 0.035  # Of a name, as a share of the axis.


def plot_fit(
    fit: BurstFit,
    path: PathLike | None = None,
    *,
    ax: Axes | None = None,
    overwrite: bool = False,
) -> Figure:
    """Draw the correlation of each pair against its distance, with the measured and fitted means.

    Pairs that the fit does not explain are ringed, and the worst are named. `path` is a .png, .svg
    or .pdf file to write, and `ax` an existing plot to draw on.
    """
    if not isinstance(fit, BurstFit):
        raise ArgumentError(f"Expected what fit_bursts returns, not {quoted(fit)}.")
    distances = [mean.distance for mean in fit.by_distance]
    farthest = max([1, *distances, *(pair.distance for pair in fit.unexplained)])
    with styled_figure(path, overwrite=overwrite, ax=ax) as (figure, axes):
        pairs = [np.diagonal(fit.correlations, d) for d in range(1, farthest + 1)]
        places = np.repeat(np.arange(1, farthest + 1), list(map(len, pairs)))
        faint: dict[str, Any] = {"color": COLOURS[7], "alpha": 0.5, "markeredgewidth": 0}
        axes.plot(places, np.concatenate(pairs), ".", label="one pair", rasterized=True, **faint)
        fitted = [mean.fitted for mean in fit.by_distance]
        axes.plot(distances, fitted, "-", color=COLOURS[2], label="fitted mean")
        axes.errorbar(
            distances,
            [mean.measured for mean in fit.by_distance],
            [1.96 * mean.error for mean in fit.by_distance],
            fmt="o",
            capsize=3,
            color=COLOURS[0],
            label="measured mean, 95%",
        )
        _ring(axes, fit.unexplained)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=16, min_n_ticks=1))
        axes.set_xlim(0.5, 1.05 * farthest + 0.5)
        axes.set(xlabel="Distance along the line", ylabel="Correlation of flips")
        title = f"{len(fit.qubits)} qubits, {fit.shots:,} shots: {fit.rate:.2g} bursts per qubit"
        axes.set_title(title, fontsize=10)
        if ax:
            axes.legend()
        else:
            figure.legend(loc="outside lower center", ncols=4)
    return figure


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
