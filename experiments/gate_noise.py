"""Memories on level ground, for docs/findings/gate-noise.md: python -m experiments.gate_noise"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import qcc_sim as qcc
from experiments.outputs import HERE, IMAGES, report
from qcc_sim.display import Table
from qcc_sim.experiment import to_experiment
from qcc_sim.ordering.proposals import orders_by_rate
from qcc_sim.plots.figures import COLOURS
from qcc_sim.ranking.orders.result import Rate
from qcc_sim.rates.intervals import format_interval, stratified_interval

# A run resumes both files; delete them to start anew.
COUNTS, ORDERS = HERE / "results" / "gate_noise.csv", HERE / "results" / "gate_noise_orders.json"
ROUNDS, BURSTS_IN_A_ROUND = 10, 0.05
FAMILIES = dict(zip(("surface", "xzzx", "bicycle", "paper", "paper2"), COLOURS, strict=False))

# The most shots at each gate noise, in each basis. The first row of a group is its baseline.
PLAN = """
family   code                      bursts  order  1e-4  3e-4  1e-3  2e-3  4e-3
surface  surface:5                      6  best    1e5   6e4   2e4   1e4   3e3
surface  surface:5                      6  given   1e3     -   1e3     -   500
xzzx     xzzx:25:6:2                    6  best    3e5   1e5   4e4   2e4   4e3
xzzx     xzzx:25:6:2                    6  given   1e5     -   2e4     -     -
paper    17,1                           6  best    4e3   3e3   800     -     -
paper    17,1                           6  given   4e3   3e3   800     -     -
paper2   25,1                           6  best    2e4   3e3   300     -     -
surface  surface:5                      0  given     -   2e6   1e5   2e4   4e3
xzzx     xzzx:25:6:2                    0  given     -   3e6   3e5   5e4   8e3
paper    17,1                           0  given     -   1e5   3e3   300     -
paper2   25,1                           0  given     -   2e4   600     -     -

surface  interleave:2:surface:5        12  best   3e4   2e4   1e4   4e3   1e3
surface  interleave:2:surface:5        12  given   500     -   500     -   300
xzzx     xzzx:50:11:12                 12  best   1e5   6e4   2e4   1e4   2e3
paper    interleave:2:23,1             12  best    1e3   400    60     -     -
surface  interleave:2:surface:5         0  given     -     -   6e4   1e4   2e3
xzzx     xzzx:50:11:12                  0  given     -     -   3e5   5e4   4e3
paper    interleave:2:23,1              0  given     -   2e3   100     -     -

surface  interleave:12:surface:3       15  best   3e3   2e3   400   200   100
xzzx     interleave:6:xzzx:12:1:2      15  best   3e3   2e3   400   200   100
bicycle  bb:72,12                      15  best     -   1e4   4e3   600   250
paper    interleave:12:7,1             15  best    400   200    60     -     -
surface  interleave:12:surface:3        0  given     -   3e3   600   200   100
xzzx     interleave:6:xzzx:12:1:2       0  given     -   3e3   600   200   100
bicycle  bb:72,12                       0  given     -     -   2e4   3e3   400
paper    interleave:12:7,1              0  given     -   400    60     -     -
"""


@dataclass(frozen=True)
class Point:
    """The results of one memory in each of its bases."""

    results: qcc.Results

    @property
    def rate(self) -> Rate:
        """How often either basis fails, as if they did so independently."""
        strata = [(1 / len(self.results), r.failures, r.shots) for r in self.results]
        mean = sum(weight * failures / shots for weight, failures, shots in strata)
        rate, *ends = (1 - (1 - x) ** len(strata) for x in (mean, *stratified_interval(strata)))
        return Rate(rate, tuple(ends), "sampled", self.results[0].shots, 0)


@dataclass(frozen=True)
class Curve:
    """One row of the plan. A code without `bases` has ideal first and last rounds."""

    family: str
    code: str
    bursts: int
    order: str
    bases: tuple[str | None, ...]
    shots: dict[float, str]

    @property
    def channel(self) -> qcc.Channel:
        return (
            qcc.SingleBurst(BURSTS_IN_A_ROUND, self.bursts) if self.bursts else qcc.Depolarizing(0)
        )

    @property
    def qubits(self) -> int:
        """The data and the ancillas."""
        code, (basis, *_) = qcc.load_code(self.code), self.bases
        rounds = qcc.Rounds(1, gate_noise=1e-3, basis=basis)
        references = 0 if basis else code.k
        return qcc.memory_circuit(code, qcc.Depolarizing(0), rounds=rounds).num_qubits - references

    @cached_property
    def points(self) -> dict[float, Point]:
        return {p: Point(qcc.run_tasks(self.tasks(p), seed=1, out=COUNTS)) for p in self.shots}

    def tasks(self, noise: float) -> Iterator[qcc.Task]:
        code = self.code if self.order == "given" else self._in_best_order(noise)
        for basis in self.bases:
            rounds = qcc.Rounds(ROUNDS, gate_noise=noise, basis=basis)
            yield qcc.Task(
                code, self.channel, decoders=["ml"], rounds=rounds, shots=self.shots[noise]
            )

    def _in_best_order(self, noise: float) -> str:
        """One order serves both bases, so the search has none. It draws no shots."""
        rounds = qcc.Rounds(ROUNDS, gate_noise=2e-4 if noise < 1e-3 else 2e-3)
        known = json.loads(ORDERS.read_text()) if ORDERS.exists() else {}
        if (key := f"{self.code} at {rounds.gate_noise}") not in known:
            experiment = to_experiment(self.code, self.channel, rounds)
            *_, order = orders_by_rate(experiment, effort=0.3, seed=1, progress=lambda done: None)
            known[key] = f"permute:{','.join(map(str, order))}:{self.code}"
            ORDERS.write_text(json.dumps(known, indent=1) + "\n")
        return known[key]


def planned_groups() -> Iterator[list[Curve]]:
    header, _, body = PLAN.strip().partition("\n")
    noises = list(map(float, header.split()[4:]))
    for text in body.split("\n\n"):
        rows = list(map(str.split, text.splitlines()))
        # No xzzx code of one logical qubit has a basis, so in that group nobody gets one.
        bases = (None,) if qcc.load_code(rows[0][1]).k == 1 else ("X", "Z")
        yield [
            Curve(family, code, int(bursts), order, bases, _filled(noises, cells))
            for family, code, bursts, order, *cells in rows
        ]


def _filled(noises: list[float], cells: list[str]) -> dict[float, str]:
    return {noise: cell for noise, cell in zip(noises, cells, strict=True) if cell != "-"}


def table(curves: list[Curve]) -> Table:
    baselines = {curve.bursts: curve for curve in reversed(curves)}
    rows = []
    for curve in curves:
        baseline, qubits = baselines[curve.bursts], curve.qubits
        for noise, point in curve.points.items():
            rate, lead = point.rate, None
            if curve is not baseline and noise in baseline.points:
                ratio, ends = baseline.points[noise].rate.over(rate)
                lead = f"{ratio:.3g} {format_interval(ends, 3)}"
            failures = " + ".join(str(result.failures) for result in point.results)
            counts = rate.shots, failures, point.results[0].misses
            figures = f"{rate.rate:.3g} {format_interval(rate.interval, 3)}", lead
            rows.append([curve.code, qubits, curve.bursts, curve.order, noise, *counts, *figures])
    header = ["code", "qubits", "bursts", "order", "gate noise", "shots", "failures", "misses"]
    return Table([*header, "rate", "the baseline's rate over it"], rows)


def draw(axes: Axes, curve: Curve) -> None:
    style = {"color": FAMILIES[curve.family], "lw": 1.3, "ms": 4}
    noises, rates = np.array(list(curve.points)), [point.rate for point in curve.points.values()]
    rate, low, high = np.transpose([(r.rate, *r.interval) for r in rates])
    if curve.bursts and curve.order == "given":
        axes.plot(noises, rate, ":", label="surface, row by row", **style)
        return
    seen, bars = rate > 0, np.array([rate - low, high - rate])
    name = re.sub(r"interleave:(\d+):", r"\1 × ", re.sub(r"(\d+,1)$", r"[[\1]]", curve.code))
    label = f"{name} ({curve.qubits})"
    axes.errorbar(noises[seen], rate[seen], bars[:, seen], fmt="o-", label=label, **style)
    axes.plot(noises[~seen], high[~seen], "v", mfc="none", **style)


def plot(groups: list[list[Curve]]) -> None:
    figure = Figure(figsize=(12, 7.6), layout="constrained")
    grid = figure.subplots(2, len(groups), sharex=True, sharey=True)
    for (above, below), curves in zip(grid.T, groups, strict=True):
        for curve in curves:
            if curve.order == "best" or not curve.bursts or curve.family == "surface":
                draw(above if curve.bursts else below, curve)
        k, bursts = qcc.load_code(curves[0].code).k, curves[0].bursts
        ends = "ideal first and last rounds" if k == 1 else "noisy preparation and readout"
        above.set_title(f"k = {k}, {ends}\nBursts of up to {bursts}, best orders", fontsize=11)
        below.set_title("No bursts", fontsize=11)
        above.legend(title="Code (qubits with ancillas)", frameon=False, fontsize=8, loc=4)
    for axes in grid.flat:
        axes.set(xscale="log", yscale="log", ylim=(1e-6, 1))
        axes.grid(color="#e4e4e4")
    figure.supxlabel("Gate noise")
    figure.supylabel("Failure rate of ten rounds under ml")
    figure.savefig(IMAGES / "gate-noise.png", dpi=130)


def main() -> None:
    groups = list(planned_groups())
    report("gate_noise", *map(table, groups))
    plot(groups)


if __name__ == "__main__":
    main()
