"""The line on the chip, and one burst round by round."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from qcc_sim.algebra import gf4
from qcc_sim.algebra.packing import Floats
from qcc_sim.arguments import checked_seed
from qcc_sim.experiment import Experiment, Source, as_circuit
from qcc_sim.files import PathLike
from qcc_sim.model.one_burst import OneBurst, draw_burst
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.noise.shaped import reach_of
from qcc_sim.own_circuits.chip import Chip
from qcc_sim.own_circuits.experiment import CircuitExperiment
from qcc_sim.own_circuits.placement import Placement, listed
from qcc_sim.plots.figures import COLOURS, add_legend, literal, styled_figure

_MOST_PANELS = 12
_PANELS_IN_A_ROW = 4
_SMALLEST_FONT = 3.5
_RECORD = "random record, ! if wrong"

# A marker's size is in units of the distance between neighbouring qubits.
_KINDS: dict[str, dict[str, Any]] = {
    "qubit of the line": {"marker": "o", "ms": 0.62, "mfc": "#d6e9f5", "mec": COLOURS[0]},
    "first of the line": {"marker": "o", "ms": 0.62, "mfc": "none", "mec": COLOURS[0], "mew": 2.5},
    "other qubit": {"marker": "o", "ms": 0.4, "mfc": "white", "mec": "#999999"},
    "in the burst": {"marker": "o", "ms": 0.62, "mfc": "#fbd78b", "mec": COLOURS[4]},
    "lost": {"marker": "o", "ms": 0.62, "mfc": "#e9c4d8", "mec": COLOURS[3]},
    _RECORD: {"marker": "D", "ms": 0.5, "mfc": "#fbd78b", "mec": COLOURS[4]},
    "fired detector": {"marker": "s", "ms": 0.78, "mfc": "none", "mec": COLOURS[1], "mew": 1.6},
}


def plot_chip(
    source: Source | Experiment,
    path: PathLike | None = None,
    *,
    noise: Channel | None = None,
    rounds: RoundsLike = None,
    seed: int | None = None,
    overwrite: bool = False,
) -> Figure:
    """Draw the line on the chip, or one burst of `noise` and the detectors that it fires.

    A burst has a panel for each round, up to 12. It is drawn from the channel, given that it fires
    a detector, and all other noise is left out. A detector stands at its ancilla, in the round of
    its last record. The y axis points down, as in Stim's diagrams.

    Args:
        source: A `Placement`, a circuit or its file, or a code with its `rounds`.
        path: A .png, .svg or .pdf file.
        seed: Chooses the burst.

    >>> import qcc_sim as qcc
    >>> len(qcc.plot_chip("surface:3", rounds=5, noise=qcc.StreakBursts(0.1, [0, 1])).axes) > 1
    True
    """
    experiment = as_circuit(source, Depolarizing(0) if noise is None else noise, rounds)
    with styled_figure(path, overwrite=overwrite) as (figure, ax):
        ax.remove()
        sheet = _Sheet(figure, experiment.placement)
        if noise is None:
            _show_line(sheet, experiment.placement)
        else:
            rng = np.random.default_rng(checked_seed(seed))
            _show_burst(sheet, experiment, draw_burst(experiment.grids[0], noise, rng))
    return figure


class _Sheet:
    """Panels that each show the chip, with one title and one legend."""

    def __init__(self, figure: Figure, placement: Placement) -> None:
        self._figure, self._placement, self.chip = figure, placement, Chip(placement)
        places = np.unique(list(self.chip.places.values()), axis=0)
        gaps = KDTree(places).query(places, k=2)[0][:, 1]
        self._gap = float(np.median(gaps)) if len(places) > 1 else 1
        self._low, self._high = places.min(axis=0) - self._gap, places.max(axis=0) + self._gap
        self._points = 0.0  # Between neighbouring qubits.
        self._shown: set[str] = set()

    def panels(self, count: int, *, line_opacity: float) -> list[Axes]:
        width, height = (self._high - self._low) / self._gap
        most = _PANELS_IN_A_ROW if width < 3 * height else 1
        columns = math.ceil(count / (rows := math.ceil(count / most)))
        inches = min(0.5 if count == 1 else 0.3, 12 / (columns * width), 16 / (rows * height))
        self._points = 72 * inches
        size = max(columns * (width * inches + 0.2), 6), rows * (height * inches + 0.35) + 1.2
        self._figure.set_size_inches(size)
        axes = [self._figure.add_subplot(rows, columns, at + 1) for at in range(count)]
        for ax in axes:
            self._draw_chip(ax, line_opacity)
        return axes

    def mark(self, ax: Axes, kind: str, places: Iterable[Floats | None]) -> None:
        if known := [place for place in places if place is not None]:
            style = _KINDS[kind] | {"ms": _KINDS[kind]["ms"] * self._points}
            ax.plot(*np.transpose(known), linestyle="", label=kind, **style)
            self._shown.add(kind)

    def write(self, ax: Axes, place: Floats | None, text: str) -> None:
        size = self._points * min(0.42, 0.8 / len(text))
        if place is not None and size >= _SMALLEST_FONT:
            ax.text(place[0], place[1], text, ha="center", va="center_baseline", size=min(size, 10))

    def finish(self, *title: str) -> None:
        notes = [] if self.chip.has_coordinates else ["The qubits have no coordinates."]
        letters = int(10 * self._figure.get_figwidth())
        lines = (textwrap.fill(literal(line), letters) for line in [*title, *notes])
        self._figure.suptitle("\n".join(lines), size=10)
        kinds = [kind for kind in _KINDS if kind in self._shown]
        styles: list[Any] = [_KINDS[kind] | {"ms": 15 * _KINDS[kind]["ms"]} for kind in kinds]
        handles = [Line2D([], [], linestyle="", **style) for style in styles]
        add_legend(self._figure, handles, kinds, loc="outside lower center", ncols=4)

    def _draw_chip(self, ax: Axes, line_opacity: float) -> None:
        (left, top), (right, bottom), places = self._low, self._high, self.chip.places
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        ax.axis("off")
        for line in self._placement.lines:
            path = np.transpose([places[qubit] for qubit in line])
            ax.plot(*path, color=COLOURS[0], alpha=line_opacity, label="line")
        on_line = set(self._placement.qubits)
        self.mark(ax, "other qubit", (at for qubit, at in places.items() if qubit not in on_line))
        self.mark(ax, "qubit of the line", (places[qubit] for qubit in on_line))


def _show_line(sheet: _Sheet, placement: Placement) -> None:
    (ax,), places = sheet.panels(1, line_opacity=1), sheet.chip.places
    sheet.mark(ax, "first of the line", (places[line[0]] for line in placement.lines))
    for qubit in placement.qubits:
        sheet.write(ax, places[qubit], str(qubit))
    times = "once" if placement.moments == 1 else f"{placement.moments:,} times"
    sheet.finish(f"{placement.name}: a line of {len(placement.qubits):,} qubits, struck {times}")


def _show_burst(sheet: _Sheet, experiment: CircuitExperiment, burst: OneBurst) -> None:
    layout, chip = experiment.grids[0].layout, sheet.chip
    moments, columns = np.divmod(burst.sites, layout.width)
    fired = np.maximum(experiment.model.detector_rounds[burst.detectors], moments.min())
    span = range(moments.min(), max(moments.max(), fired.max(initial=0)) + 1)
    records = {site: record for record, site in experiment.sites.of_records.items()}
    on_line = any(reach_of(part) == "line" for part in experiment.noise.parts)
    panels = sheet.panels(min(len(span), _MOST_PANELS), line_opacity=0.3 * on_line)
    for now, ax in zip(span, panels, strict=False):
        ax.set_title(f"round {now}", size=10)
        here = moments == now
        for site, column, symbol in zip(
            *(a[here] for a in (burst.sites, columns, burst.symbols)), strict=True
        ):
            place: Floats | None
            if column in layout.columns("chip"):
                place, kind = chip.places[layout.qubits[column]], "in the burst"
                letter = gf4.PAULIS[symbol]
            else:
                place = chip.record_place(records[site]) if site in records else None
                kind, letter = _RECORD, "!"
            sheet.mark(ax, "lost" if burst.told else kind, [place])
            if symbol:
                sheet.write(ax, place, letter)
        sheet.mark(ax, "fired detector", map(chip.detector_place, burst.detectors[fired == now]))
    count, flipped = len(burst.detectors), burst.observables.tolist()
    outcome = f"observable {listed(flipped)}" if flipped else "no observable"
    cut = f" The first {_MOST_PANELS} of its {len(span)} rounds are shown." * (
        len(span) > _MOST_PANELS
    )
    sheet.finish(
        f"One burst of {experiment.noise!r} on {experiment.name}",
        f"It fires {count} detector{'s' * (count != 1)} and flips {outcome}.{cut}",
    )
