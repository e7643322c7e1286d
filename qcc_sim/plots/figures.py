"""What all plots share: their look, and how they are saved."""

import io
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.mathtext import MathTextParser

from qcc_sim.arguments import quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike, check_figure_path, write_file
from qcc_sim.plots.fonts import drawable, font_families
from qcc_sim.plots.log_ticks import space_log_ticks

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "qcc_sim",
}


class _NotebookFigure(Figure):
    """A notebook shows a plain `Figure` only once pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(content := io.BytesIO(), format="png")
        return content.getvalue()


@contextmanager
def styled_figure(
    path: PathLike | None, *, overwrite: bool, ax: Axes | None = None
) -> Iterator[tuple[Figure, Axes]]:
    """Yield a figure to draw on, and then save it. pyplot and its global state stay untouched.

    Given `ax`, the figure is the one that holds it, and keeps its own style.
    """
    kind = None if path is None else check_figure_path(path, overwrite=overwrite)
    if not isinstance(ax, Axes | None):
        raise ArgumentError(f"ax must be one matplotlib Axes, not {quoted(ax)}.")
    with mpl.rc_context(None if ax else _STYLE | {"font.family": font_families()}):
        axes = ax or _NotebookFigure(figsize=(6.4, 4.4), layout="constrained").add_subplot()
        figure = axes.figure.figure  # The first may be a subfigure.
        yield figure, axes
        for drawn in [ax] if ax else figure.axes:
            space_log_ticks(drawn)
        if path is not None:
            content = io.BytesIO()
            figure.savefig(content, format=kind, dpi=200)
            write_file(path, content.getvalue(), overwrite=overwrite)


def add_legend(
    owner: Figure | Axes, handles: Sequence[Any], labels: Sequence[str], **options: Any
) -> Legend:
    """Add a legend that shows each label as it is."""
    # Set afterwards, since matplotlib 3.9 drops an entry whose label starts with an underscore.
    legend = owner.legend(handles, ["label"] * len(labels), **options)
    for text, label in zip(legend.texts, labels, strict=True):
        text.set_text(textwrap.fill(literal(label), 90))
    return legend


def literal(text: str) -> str:
    """Keep a user's text from being read as mathematics. Call this within `styled_figure`."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return drawable(printable).replace("$", r"\$")


def mathematics(text: str) -> str:
    """Return a text with mathematics between $ signs, or refuse one that matplotlib cannot set."""
    with mpl.rc_context({"font.family": mpl.rcParams["font.family"][:1]}):
        text = drawable(text)  # Beside mathematics, matplotlib falls back on no other font.
    try:
        for line in text.split("\n"):
            MathTextParser("path").parse(line or " ")
    except (ValueError, RecursionError) as error:
        cause = re.sub(r"^\w+: |\s*\(at char.*", "", str(error).strip().splitlines()[-1])
        raise ArgumentError(f"The mathematics in {quoted(text)} cannot be set: {cause}.") from error
    return text
