"""Memories against gate noise, for docs/findings/gate-noise.md: python -m experiments.gate_noise"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pymatching
import stim
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import qcc_sim as qcc
from experiments.outputs import HERE, IMAGES, report
from qcc_sim.display import Table
from qcc_sim.memory.gate_faults import Layer, layers
from qcc_sim.plots.figures import COLOURS
from qcc_sim.rates.intervals import binomial_interval

COUNTS = HERE / "results" / "gate_noise.csv"  # A run resumes it; delete it to start anew.
ROUNDS, BURSTS_IN_A_ROUND = 10, 0.01
FEWEST_FAILURES = 5  # A point with fewer is in no slope and no crossing.

# The shots at each gate noise, up to half a minute's worth. `bursts` is their greatest length.
PLAN = """
code          bursts  1e-4  2e-4  5e-4  1e-3  2e-3  3e-3  5e-3  7e-3  1e-2  13e-3
13,1               0   4e5   1e5   2e4   5e3   1e3   800   300     -     -      -
17,1               0   2e6   4e5   5e4   8e3   1e3   400   200     -     -      -
25,1               0     -   1e5   1e4  1500   200    80     -     -     -      -
xzzx:13:1:4        0     -   1e6   2e5   5e4   1e4   8e3   4e3   4e3   3e3    1e3
xzzx:25:6:2        0     -   2e6  15e5   3e5   3e4   1e4   6e3   4e3   3e3    1e3
xzzx:41:10:6       0     -     -     -   5e5   2e5   2e4   5e3   3e3   2e3    700
xzzx:41:3:11       0     -     -     -   3e5   5e4   1e4   4e3   2e3   1e3      -
xzzx:61:9:14       0     -     -     -     -  16e4   2e4   4e3   2e3  1500    500
surface:4          0     -   3e5   5e4   2e4   5e3   3e3   2e3   1e3   1e3    500
surface:5          0     -     -   3e5   1e5   2e4   1e4   3e3   2e3   1e3    500
surface:7          0     -     -     -   3e5   5e4   1e4   4e3   2e3   1e3    500
surface:8          0     -     -     -     -   6e4   1e4   3e3   1e3   500    300
13,1               3   1e5   5e4   1e4   4e3   1e3   500     -     -     -      -
17,1               4   1e5   5e4   8e3   3e3   500   200     -     -     -      -
25,1               6     -   1e4   2e3   300    50     -     -     -     -      -
xzzx:13:1:4        2     -   2e5   5e4   2e4   5e3   3e3   1e3   500   500      -
xzzx:25:6:2        6     -   3e5   6e4   2e4   5e3   2e3   1e3   400   200      -
xzzx:41:10:6      10     -     -     -   2e4   1e4   6e3   800   300   100      -
xzzx:61:9:14      15     -     -     -   6e3     -  1500   1e3   200   100      -
surface:4          2     -   5e4   2e4   1e4   5e3   2e3   1e3   500   500      -
surface:5          6     -   1e4   1e4   5e3   3e3   2e3   1e3   400   200      -
surface:7         10     -     -     -   3e3   1e3   1e3   500   200   100      -
surface:8         15     -     -     -   1e3     -   500   300   100    50      -
"""
RETRIED = (("25,1", 1e-3), ("xzzx:25:6:2", 2e-3), ("xzzx:61:9:14", 7e-3), ("surface:7", 3e-3))
GROWING = ("xzzx:13:1:4", "xzzx:25:6:2", "xzzx:41:10:6", "xzzx:61:9:14")
BASELINES = ("surface:4", "surface:5", "surface:7", "surface:8")
LIGHT = ("crc:27:3", "xzzx:13:2:3", "xzzx:17:2:5", "xzzx:33:8:2", "xzzx:41:3:11")

Logs = dict[float, np.ndarray]
"""By gate noise: the logarithm of a rate, and how far its 95% interval reaches down and up."""


@dataclass(frozen=True)
class Curve:
    """One row of the plan, and what it gave at each gate noise."""

    code: str
    bursts: int
    results: dict[float, qcc.Result]

    @property
    def logs(self) -> Logs:
        logs = {}
        for noise, result in self.results.items():
            if result.failures >= FEWEST_FAILURES:
                rate, low, high = np.log([result.rate, *result.interval])
                logs[noise] = np.array([rate, rate - low, high - rate])
        return logs


def task(code: str, bursts: int, noise: float, shots: float | str, effort: float = 1) -> qcc.Task:
    channel = qcc.SingleBurst(BURSTS_IN_A_ROUND, bursts) if bursts else qcc.Depolarizing(0)
    rounds = qcc.Rounds(ROUNDS, gate_noise=noise)
    return qcc.Task(code, channel, decoders=["ml"], rounds=rounds, shots=shots, effort=effort)


def sample(tasks: list[qcc.Task]) -> qcc.Results:
    return qcc.run_tasks(tasks, seed=1, out=COUNTS)


def sample_curves() -> list[Curve]:
    (_, _, *noises), *rows = map(str.split, PLAN.strip().splitlines())
    curves = []
    for code, bursts, *cells in rows:
        shots = {float(p): cell for p, cell in zip(noises, cells, strict=True) if cell != "-"}
        results = sample([task(code, int(bursts), *point) for point in shots.items()])
        curves.append(Curve(code, int(bursts), dict(zip(shots, results, strict=True))))
    return curves


def quiet_circuit(code: str) -> stim.Circuit:
    return qcc.memory_circuit(code, qcc.Depolarizing(0), rounds=qcc.Rounds(ROUNDS, gate_noise=1e-3))


def round_layers(code: str) -> list[Layer]:
    return list(layers(task(code, 0, 1e-3, 1).memory.extraction))


def bare_rate(curve: Curve, noise: float, steps: int) -> float:
    """Return how often one qubit ends with an error, if it idles for `steps` layers a round.

    Bursts hit it as they hit the middle qubit of the code.
    """
    n, hit = qcc.load_code(curve.code).n, 0.0
    for length in range(1, curve.bursts + 1):
        offsets = [n // 2 - start for start in range(n - length + 1)]
        odds = [1 if at in (0, length - 1) else 0.75 * (0 < at < length) for at in offsets]
        hit += BURSTS_IN_A_ROUND * np.mean(odds) / curve.bursts
    return 0.75 * (1 - ((1 - 4 * noise / 3) ** steps * (1 - 4 * hit / 3)) ** ROUNDS)


def bare_logs(curve: Curve, steps: int) -> Logs:
    return {p: np.array([math.log(bare_rate(curve, p, steps)), 0, 0]) for p in curve.results}


def crossing(first: Logs, second: Logs) -> str:
    """Return the noise at which `first` rises above `second`, between points on log-log axes."""
    noises = sorted(first.keys() & second.keys())
    ours, theirs = (np.array([logs[p] for p in noises]).T for logs in (first, second))
    gap = ours[0] - theirs[0]

    def zero(gaps: np.ndarray) -> str:
        if gaps[0] >= 0:
            return f"< {noises[0]:.1e}"
        for (p, below), (q, above) in itertools.pairwise(zip(noises, gaps, strict=True)):
            if above >= 0:
                return f"{p * (q / p) ** (below / (below - above)):.2e}"
        return f"> {noises[-1]:.1e}"

    low, high = gap - np.hypot(ours[1], theirs[2]), gap + np.hypot(ours[2], theirs[1])
    return f"{zero(gap)} [{zero(high)}, {zero(low)}]"


def slope(curve: Curve) -> list[object]:
    """Fit log(rate) against log(noise) at the three lowest noises, with a 95% margin."""
    noises, logs = zip(*list(curve.logs.items())[:3], strict=True)
    rates, down, up = np.transpose(logs)
    (value, _), spread = np.polyfit(np.log(noises), rates, 1, w=2 / (down + up), cov="unscaled")
    return [f"{value:.1f} +- {math.sqrt(spread[0, 0]):.1f}", noises[0], noises[-1]]


def summary(curves: list[Curve]) -> Table:
    rows = []
    for curve in curves:
        steps, results = len(round_layers(curve.code)), curve.results.values()
        even = [crossing(curve.logs, bare_logs(curve, idle)) for idle in (steps, 1)]
        missed = sum(r.misses for r in results) / sum(r.failures for r in results)
        rows.append([curve.code, curve.bursts, *slope(curve), *even, f"{missed:.0%}"])
    even = ["beats a bare qubit below", "one that idles once a round"]
    return Table(["code", "bursts", "slope", "from", "to", *even, "misses"], rows)


def crossings(quiet: dict[str, Curve]) -> Table:
    pairs = [*itertools.combinations(GROWING, 2), *itertools.combinations(BASELINES, 2)]
    pairs += [("13,1", "17,1"), ("13,1", "25,1"), ("17,1", "25,1")]
    rows = [[small, big, crossing(quiet[big].logs, quiet[small].logs)] for small, big in pairs]
    return Table(["no bursts: smaller code", "larger code", "the larger is better below"], rows)


def more_effort(quiet: dict[str, Curve]) -> Table:
    rows = []
    for code, noise in RETRIED:
        usual = quiet[code].results[noise]
        (harder,) = sample([task(code, 0, noise, usual.shots, effort=4)])
        counts = usual.failures, usual.misses, harder.failures, harder.misses
        rows.append([code, noise, usual.shots, *counts])
    counts = ["failures", "misses", "effort 4: failures", "misses"]
    return Table(["no bursts: code", "gate noise", "same shots", *counts], rows)


def points(curves: list[Curve]) -> Table:
    rows = [
        [curve.code, curve.bursts, noise, r.shots, r.failures, r.misses, r.rate, *r.interval]
        for curve in curves
        for noise, r in curve.results.items()
    ]
    counts = ["shots", "failures", "misses", "rate", "95%: from", "to"]
    return Table(["code", "bursts", "gate noise", *counts], rows)


def circuits() -> Table:
    """List each code's round, and for light checks the fewest faults with which Stim fails it."""
    rows = []
    for name in ("13,1", "17,1", "25,1", *GROWING, *LIGHT, *BASELINES):
        code, steps = qcc.load_code(name), round_layers(name)
        faults = len(quiet_circuit(name).shortest_graphlike_error()) if ":" in name else None
        distance, gates = qcc.distance(code), sum(len(layer.paired) for layer in steps) // 2
        figures = code.k, qcc.burst_limit(code).length, distance.lower, distance.upper
        rows.append([name, *figures, gates, len(steps), faults])
    header = ["code", "k", "burst limit", "distance: from", "to", "gates", "layers"]
    return Table([*header, "faults that suffice"], rows)


def reordered_limit(code: qcc.StabilizerCode, line: list[int]) -> int:
    checks = ("".join("IXYZ"[check[qubit]] for qubit in line) for check in code.stabilizers)
    return qcc.burst_limit(f"paulis:{','.join(checks)}").length


def reordered_surface_codes(curves: list[Curve], shots: int = 100_000) -> Table:
    """Put qubit m * i at place i of the line, for m = 1 and for the m of the best burst limit.

    ml cannot be told of another line, so correlated matching decodes, knowing nothing of bursts.
    """
    rows = []
    for curve in (c for c in curves if c.code in BASELINES[1:] and c.bursts):
        code, noise = qcc.load_code(curve.code), qcc.SingleBurst(BURSTS_IN_A_ROUND, curve.bursts)
        circuit, ticks = quiet_circuit(curve.code), len(round_layers(curve.code)) + 1
        model = circuit.detector_error_model(decompose_errors=True)
        matching = pymatching.Matching.from_detector_error_model(model, enable_correlations=True)
        units = (m for m in range(1, code.n) if math.gcd(m, code.n) == 1)
        lines = {m: [m * i % code.n for i in range(code.n)] for m in units}
        limits = {m: reordered_limit(code, line) for m, line in lines.items()}
        for m in (1, max(limits, key=limits.get)):
            places = {"qubits": lines[m], "ticks": range(0, ROUNDS * ticks, ticks)}
            sampler = qcc.burst_sampler(circuit, noise, seed=1, **places)
            detectors, flips = sampler.sample(shots, separate_observables=True)
            wrong = matching.decode_batch(detectors, enable_correlations=True) != flips
            failures = int(wrong.any(axis=1).sum())
            rate = failures / shots, *binomial_interval(failures, shots)
            rows.append([curve.code, curve.bursts, m, limits[m], shots, failures, *rate])
    header = ["matching at 0.001: code", "bursts", "m", "burst limit", "shots", "failures"]
    return Table([*header, "rate", "95%: from", "to"], rows)


def draw(axes: Axes, curves: list[Curve]) -> None:
    for curve, colour in zip(curves, COLOURS, strict=False):
        seen = {noise: result for noise, result in curve.results.items() if result.failures}
        rates, low, high = np.transpose([(r.rate, *r.interval) for r in seen.values()])
        label = curve.code + (f", bursts to {curve.bursts}" if curve.bursts else "")
        bars = [rates - low, high - rates]
        axes.errorbar(list(seen), rates, bars, fmt="o-", ms=3.5, lw=1.2, color=colour, label=label)
        for noise in curve.results.keys() - seen.keys():
            axes.plot(noise, curve.results[noise].interval[1], "v", color=colour, mfc="none")
    noises, smallest = np.geomspace(1e-4, 13e-3), curves[0]
    for steps, line in ((len(round_layers(smallest.code)), "--"), (1, ":")):
        bare = [bare_rate(smallest, noise, steps) for noise in noises]
        axes.plot(noises, bare, line, color="gray", lw=1)
    axes.set(xscale="log", yscale="log", ylim=(1e-7, 1))
    axes.grid(color="#e4e4e4")
    axes.legend(frameon=False, fontsize=8, loc="lower right")


def plot(curves: list[Curve]) -> None:
    figure = Figure(figsize=(12, 7.6), layout="constrained")
    families = {"Dense": ("13,1", "17,1", "25,1"), "Sparse": GROWING + LIGHT, "Surface": BASELINES}
    panels = itertools.product((False, True), families.items())
    grid = figure.subplots(2, 3, sharex=True, sharey=True)
    for axes, (bursts, (family, codes)) in zip(grid.flat, panels, strict=True):
        chosen = [c for c in curves if c.code in codes and bool(c.bursts) == bursts]
        draw(axes, sorted(chosen, key=lambda curve: codes.index(curve.code)))
        axes.set_title(
            f"{family} codes, {'a burst in 1% of the rounds' if bursts else 'no bursts'}"
        )
    figure.supxlabel("Gate noise")
    figure.suptitle("Grey: a bare qubit, idling in each layer (dashed) or once a round (dotted)")
    figure.supylabel("Failure rate of ten rounds under ml")
    figure.savefig(IMAGES / "gate-noise.png", dpi=130)


def main() -> None:
    curves = sample_curves()
    quiet = {curve.code: curve for curve in curves if not curve.bursts}
    findings = summary(curves), crossings(quiet), more_effort(quiet)
    report("gate_noise", *findings, circuits(), reordered_surface_codes(curves), points(curves))
    plot(curves)


if __name__ == "__main__":
    main()
