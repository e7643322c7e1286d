"""Failure rates against a parameter."""

import textwrap
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from qcc_sim.arguments import choice, quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike
from qcc_sim.plots.curves import Style, categories, draw_curves
from qcc_sim.plots.figures import add_legend, literal, mathematics, styled_figure
from qcc_sim.plots.layout import Layout, lay_out
from qcc_sim.plots.points import Point, paired_points, rate_points
from qcc_sim.results.parameters import SIZES, describe, varying
from qcc_sim.results.result import Result

_X_LABELS = {
    "max_length": "Greatest burst length",
    "n": "Code length n",
    "rounds": "Noisy rounds",
    "background": "Background error probability of a qubit",
    "effort": "Effort of the decoder",
    "burst_p": "Probability p of the added channel",
    "burst_max_length": "Greatest burst length",
    "single-burst": "Probability p of a burst",
    "independent-bursts": "Probability p that a qubit starts a burst",
    "depolarizing": "Error probability p of a qubit",
    "markov-depolarizing": "Error probability p of a qubit",
    "gilbert-elliott": "Probability p of entering the bad state",
}
_Y_LABELS = {
    "rate": "Logical failure rate per shot",
    "per-round": "Logical failure rate per round",
    "ratio": "Ratio of failure rates, on the same shots",
    "difference": "Difference of failure rates, on the same shots",
}
_PAIRED = ("ratio", "difference")


def plot_results(
    results: Result | Iterable[Result],
    path: PathLike | None = None,
    *,
    x: str | None = None,
    y: str = "rate",
    baseline: str | None = None,
    group: str | None = None,
    title: str | None = None,
    math_title: bool = False,
    ax: Axes | None = None,
    overwrite: bool = False,
) -> Figure:
    """Plot failure rates with their 95% intervals. A point with no failures is an upper limit.

    Results that differ only in their seed are pooled.

    Args:
        path: A .png, .svg or .pdf file to write.
        x: The parameter along the axis, such as "p", "max_length", "n", "background" or "code".
            The default is p if that varies, and otherwise what does.
        y: "rate"; "per-round", as `Result.rate_per_round` gives it; or "ratio" or "difference", of
            each decoder's rate and the baseline's on the shots that both decoded.
        baseline: The decoder that the others are compared with. The default is the first.
        group: The parameter that sets the colour, such as "code" or "decoder". Whatever else
            varies sets the marker and the line. The default is the first that varies.
        title: Replaces the list of the parameters that all the points share.
        math_title: Whether what `title` holds between $ signs is mathematics.
        ax: Axes of your own to draw on. Their whole figure is returned, and written to `path`.
    """
    y = choice("y", y, _Y_LABELS)
    if y not in _PAIRED and baseline is not None:
        raise ArgumentError("A baseline needs y to be 'ratio' or 'difference'.")
    if isinstance(results, str) or not isinstance(results, Result | Iterable):
        raise ArgumentError(f"{quoted(results)} is not a result. read_results opens a file.")
    listed = [results] if isinstance(results, Result) else results
    if y in _PAIRED:
        points = paired_points(listed, y, baseline)
    else:
        points = rate_points(listed, each_round=y == "per-round")
    layout = lay_out([point.parameters for point in points], x, group)
    if title is None:
        title, math_title = describe(points[0].parameters, layout.shared), False

    with styled_figure(path, overwrite=overwrite, ax=ax) as (figure, axes):
        width = 50 if ax else 70
        title = mathematics(title) if math_title else textwrap.fill(literal(title), width)
        legend = draw_curves(axes, points, layout)
        _scale_y(axes, y)
        if y in _PAIRED and "decoder" in layout.shared:  # No legend names the pair.
            axes.set_ylabel(f"{_Y_LABELS[y]}:\n{literal(points[0].parameters['decoder'])}")
        if layout.numeric:
            _scale_x(axes, points, layout)
        else:
            _name_places(axes, points, layout)
        axes.set_title(title, fontsize=10, parse_math=True)
        if legend and ax:
            add_legend(axes, _handles(legend), list(legend))
        elif legend:
            _legend_below(figure, legend)
    return figure


def _handles(legend: dict[str, Style]) -> list[Line2D]:
    return [Line2D([], [], **style) for style in legend.values()]


def _legend_below(figure: Figure, legend: dict[str, Style]) -> None:
    columns = max(1, min(4, 80 // (max(map(len, legend)) + 8)))
    shown = add_legend(
        figure, _handles(legend), list(legend), loc="outside lower center", ncols=columns
    )
    text_rows = sum(text.get_text().count("\n") + 1 for text in shown.texts) / columns
    figure.set_figheight(figure.get_figheight() + 0.2 * max(text_rows - 2, 0))


def _scale_y(axes: Axes, y: str) -> None:
    axes.set_ylabel(_Y_LABELS[y])
    if y in _PAIRED:
        axes.axhline(float(y == "ratio"), color="#888888", linewidth=0.8, zorder=1)
    if y not in _PAIRED or (y == "ratio" and axes.dataLim.ymax > 4 * axes.dataLim.ymin):
        axes.set_yscale("log")
    if y == "ratio" and axes.get_yscale() == "log":
        axes.yaxis.set_major_formatter("{x:g}")


def _scale_x(axes: Axes, points: Sequence[Point], layout: Layout) -> None:
    x, rows = layout.x, [point.parameters for point in points]
    places = [row[x] for row in rows if row.get(x) is not None]
    is_length = x == "n" or x.endswith("max_length")
    if min(places) > 0 and max(places) >= 10 * min(places) and not is_length:
        axes.set_xscale("log")
    elif all(isinstance(place, int) for place in places):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    meaning = rows[0].get("channel", x) if x == "p" and "channel" not in varying(rows) else x
    axes.set_xlabel(literal(_X_LABELS.get(str(meaning), x)))
    if x in SIZES and "code" in layout.along:
        _name_codes(axes, points, layout)


def _name_codes(axes: Axes, points: Sequence[Point], layout: Layout) -> None:
    """Write each code's name by its highest point."""
    tops: dict[str, tuple[float, float]] = {}
    for point in (point for point in points if point.parameters.get(layout.x) is not None):
        name, (low, high) = describe(point.parameters, layout.along), point.interval
        top = point.parameters[layout.x], high if high < float("inf") else low
        tops[name] = max(top, tops.get(name, top))
    for name, top in tops.items():
        text = _on_two_lines(name)
        axes.annotate(text, top, (0, 6), textcoords="offset points", ha="center", fontsize=8)
    axes.margins(0.08, 0.15)


def _name_places(axes: Axes, points: Sequence[Point], layout: Layout) -> None:
    names = [_on_two_lines(name) for name in dict.fromkeys(categories(points, layout))]
    widest = max(len(line) for name in names for line in name.split("\n"))
    axes.set_xticks(range(len(names)), names)
    if len(names) * (widest + 1) > 70:
        for text in axes.get_xticklabels():
            text.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.grid(False, axis="x")
    axes.set_xlabel("" if layout.x in ("code", "decoder") else literal(layout.x))


def _on_two_lines(name: str) -> str:
    return literal(name).replace(", max_length =", "\nup to").replace(", effort =", "\neffort")
