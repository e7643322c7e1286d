"""The first codes of a ranking, with their intervals."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike
from qcc_sim.plots.curves import MISSES_RING
from qcc_sim.plots.figures import COLOURS, add_legend, literal, styled_figure
from qcc_sim.ranking.result import ORDERS, RankedCode, Ranking
from qcc_sim.rates.misses import MOSTLY_MISSES

_MOST_ROWS = 200
_NO_LINE: dict[str, Any] = {"ls": ""}
_STYLES: dict[str, dict[str, Any]] = {
    "could be first": {"color": COLOURS[1], "marker": "o"},
    "behind": {"color": COLOURS[0], "marker": "o"},
    "dropped early": {"color": COLOURS[7], "marker": "o"},
    "per logical qubit": {"color": COLOURS[6], "marker": "x"},
    "per block": {"color": COLOURS[6], "marker": "x"},
    MOSTLY_MISSES: MISSES_RING,
}


def plot_ranking(
    ranking: Ranking,
    path: PathLike | None = None,
    *,
    count: int | None = None,
    ax: Axes | None = None,
    overwrite: bool = False,
) -> Figure:
    """Draw the rows of a ranking's table, best on top, each with its 95% interval.

    A code that never failed in its shots shows its upper limit as an arrowhead, and an exact zero
    is written out. `count` is the number of leading codes, `path` a .png, .svg or .pdf file to
    write, and `ax` an existing plot to draw on.
    """
    if not isinstance(ranking, Ranking):
        raise ArgumentError(f"Expected what rank_codes returns, not {quoted(ranking)}.")
    count = ranking.show or 2 * ranking.top if count is None else count
    count = whole_number("count", count, minimum=1)
    rows = ranking.shown(min(count, _MOST_ROWS))
    with styled_figure(path, overwrite=overwrite, ax=ax) as (figure, axes):
        if not ax:
            figure.set_size_inches(7.6, 1.7 + 0.27 * len(rows))
        used = {kind for row, (_, e) in enumerate(rows) for kind in _draw(axes, row, e, ranking.by)}
        axes.set_yticks(range(len(rows)), [_label(place, entry) for place, entry in rows])
        axes.set_ylim(len(rows) - 0.4, -0.6)
        _scale(axes, is_empty=not used)
        rounds = f", in {ranking.rounds.count:,} rounds" if ranking.rounds else ""
        axes.set_xlabel(f"Failures per {ORDERS[ranking.by]}{rounds}, with 95% intervals")
        axes.set_title(f"{len(rows):,} of {len(ranking):,} codes, under ml", fontsize=10)
        kinds = [kind for kind in _STYLES if kind in used]
        handles = [Line2D([], [], **_NO_LINE | _STYLES[kind]) for kind in kinds]
        if ax and kinds:
            add_legend(axes, handles, kinds)
        elif kinds:
            columns = 2 if MOSTLY_MISSES in kinds else 4
            add_legend(figure, handles, kinds, loc="outside lower center", ncols=columns)
    return figure


def _draw(axes: Axes, row: int, entry: RankedCode, by: str) -> list[str]:
    """Draw one code, and return the kinds of marks that it took."""
    rate, (low, high) = entry.rate, entry.interval
    other, other_kind = entry.rate_per_qubit, "per logical qubit"
    if by == "qubit":
        rate, (low, high), other, other_kind = other, entry.interval_per_qubit, rate, "per block"
    kind = "could be first" if entry.places[0] == 1 else "behind"
    kind = "dropped early" if entry.dropped else kind
    if high == 0:
        at_the_left = axes.get_yaxis_transform()
        axes.text(0.01, row, f"0, {entry.method}", transform=at_the_left, va="center", fontsize=9)
        return []
    if rate == 0:
        axes.plot(high, row, "<", color=_STYLES[kind]["color"])
        return [kind]
    axes.errorbar(rate, row, xerr=[[rate - low], [high - rate]], capsize=3, **_STYLES[kind])
    marks = {other_kind: other} if entry.code.k > 1 else {}
    marks |= {MOSTLY_MISSES: rate} if entry.mostly_misses else {}
    for mark, at in marks.items():
        axes.plot(at, row, **_STYLES[mark])
    return [kind, *marks]


def _scale(axes: Axes, *, is_empty: bool) -> None:
    if is_empty:
        axes.set_xticks([])
        return
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    if high < 20 * low:  # Two labelled decades, since the labels between them would overlap.
        margin = (20 * low / high) ** 0.5
        axes.set_xlim(low / margin, high * margin)
    axes.xaxis.set_minor_formatter(NullFormatter())


def _label(place: int, entry: RankedCode) -> str:
    size = f"[[{entry.code.n},{entry.code.k}]]"
    name = entry.label[:48] + ", reordered" * (entry.order == "found")
    return literal(f"{place}. {name}  {size}")
