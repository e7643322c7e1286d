"""What summing over classes buys, and what trapping loses, up to 97 qubits."""

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import qcc_sim as qcc
from experiments.outputs import IMAGES, report
from qcc_sim.algebra.packing import whole_words
from qcc_sim.decoders.exact.table import class_probabilities
from qcc_sim.display import Table
from qcc_sim.memory.experiment import Memory
from qcc_sim.plots.figures import COLOURS
from qcc_sim.rates.intervals import format_interval
from qcc_sim.rates.paired_ratio import paired_ratio_interval

DECODERS = ("ml", "ml-nondegenerate", "trapping")
CHANNELS = ("One burst", "Several bursts", "Markov noise", "Burst and background")
MAX_FAILURES = 4000
FEWEST_FAILURES_DRAWN = 100
# A shot of the larger codes takes longer to search.
SHOTS = {
    "25,1": 300_000,
    "41,1": 300_000,
    "65,1": 100_000,
    "97,1": 30_000,
    "xzzx:25:6:2": 300_000,
    "xzzx:41:10:6": 200_000,
    "xzzx:97:20:11": 30_000,
    "surface:5": 100_000,
    "surface:7": 40_000,
}
FEWER_SHOTS = {("xzzx:97:20:11", "Burst and background"): 5000}
REPEATED_WITH_MORE_EFFORT = ("xzzx:41:10:6", "surface:7")
SMALL_CODES = ("13,1", "17,1", "xzzx:17:2:5", "surface:3", "surface:4")
LARGEST_WITH_A_TABLE = ("xzzx:25:6:2", "surface:5")
OVER_THE_OPTIMUM = ("search by error / optimum", "search by class / optimum")


def channels(code: str) -> dict[str, qcc.Channel]:
    n = qcc.load_code(code).n
    return {
        "One burst": qcc.SingleBurst(0.1, (n - 1) // 2 - 2),
        "Several bursts": qcc.IndependentBursts(0.02, 4),
        "Markov noise": qcc.GilbertElliott(0.015, 0.3),
        "Burst and background": qcc.SingleBurst(0.3, n // 4) + qcc.Depolarizing(0.02),
    }


def compared(code: str, name: str, effort: float = 1) -> qcc.Results:
    noise = channels(code)[name]
    shots = SHOTS[code] * (100 if isinstance(noise, qcc.SingleBurst) else 1)
    shots = FEWER_SHOTS.get((code, name), shots)
    task = qcc.Task(
        code, noise, decoders=DECODERS, shots=shots, max_failures=MAX_FAILURES, effort=effort
    )
    return qcc.run_tasks([task], seed=1)


def paired_ratio(result: qcc.Result, baseline: qcc.Result) -> str:
    (pair,) = qcc.Results([result, baseline]).differences
    both = result.failures - pair.only_first
    interval = paired_ratio_interval(both, pair.only_first, pair.only_second)
    ratio = result.failures / baseline.failures if baseline.failures else math.nan
    return f"{ratio:.4g} {format_interval(interval)}"


def sampled_table(runs: dict[tuple[str, str], qcc.Results], note: str) -> Table:
    rows = []
    for (name, code), results in runs.items():
        ml, *others = results
        ratios = (paired_ratio(other, ml) for other in others)
        rows.append([name, code, ml.shots, ml.failures, ml.misses, *ratios])
    counts = ["shots", "failures of ml", "misses"]
    return Table(
        ["channel", "code", *counts, "ml-nondegenerate / ml", "trapping / ml"], rows, [note]
    )


def gain_kept(code: str, name: str) -> list[object]:
    """Hold the search, which sums only over what it finds, against the sum over all errors."""
    noise = channels(code)[name]
    search = partial(qcc.MaximumLikelihoodDecoder, code, noise, search=True)
    optimum = qcc.exact_failure_rate(code, noise, decoder="ml")
    by_class, by_error = (
        qcc.exact_failure_rate(code, noise, decoder=search(degenerate=degenerate))
        for degenerate in (True, False)
    )
    kept = (by_error - by_class) / (by_error - optimum)
    return [name, code, optimum, by_error / optimum, by_class / optimum, kept]


def search_against_tables() -> Table:
    rows = [gain_kept(code, name) for name in CHANNELS[1:] for code in SMALL_CODES]
    return Table(
        ["channel", "code", "optimum", *OVER_THE_OPTIMUM, "share of the gain kept"],
        rows,
        ["Exact."],
    )


class Optimum:
    """The likeliest class from the table of all outcomes, at a size where `ml` would search."""

    name, settings = "optimum", 1

    def __init__(self, code: str, noise: qcc.Channel) -> None:
        self._flips = class_probabilities(Memory.of(code, noise, None)).argmax(axis=1)

    def decode_batch(self, syndromes: np.ndarray) -> np.ndarray:
        return self._flips[whole_words(syndromes)].astype(np.uint8)


def search_against_large_tables() -> Table:
    rows, name = [], "Markov noise"
    for code in LARGEST_WITH_A_TABLE:
        noise = channels(code)[name]
        decoders = [Optimum(code, noise), "ml-nondegenerate", "ml"]
        task = qcc.Task(code, noise, decoders=decoders, shots=10**7, max_failures=20_000)
        optimum, *searches = qcc.run_tasks([task], seed=1)
        ratios = (paired_ratio(search, optimum) for search in searches)
        rows.append([name, code, optimum.shots, optimum.failures, *ratios])
    header = ["channel", "code", "shots", "failures of the optimum", *OVER_THE_OPTIMUM]
    return Table(header, rows, ["Sampled, with paired 95% intervals."])


def draw(axes: Axes, runs: dict[str, qcc.Results], decoder: str, title: str) -> None:
    pairs = [results[name] for results in runs.values() for name in ("ml", decoder)]
    qcc.plot_results(pairs, ax=axes, x="code", y="ratio", baseline="ml", title=title)
    if legend := axes.get_legend():
        legend.remove()  # The axes name every point, so one style serves.
    for line in axes.lines:
        if line.get_marker() != "None":
            line.set(
                color=COLOURS[0], marker="_" if line.get_marker() == "_" else "o", markersize=5
            )
    axes.set_xticks(range(len(runs)), runs, rotation=30, ha="right", fontsize=8)
    axes.set_ylabel(f"{decoder} / ml")


def plot(runs: dict[tuple[str, str], qcc.Results]) -> None:
    figure = Figure(figsize=(9, 9), layout="constrained")
    for name, (left, right) in zip(CHANNELS, figure.subplots(4, 2), strict=True):
        every = {code: runs[name, code] for code in SHOTS}
        precise = {c: r for c, r in every.items() if r["ml"].failures >= FEWEST_FAILURES_DRAWN}
        draw(left, precise, "ml-nondegenerate", name)
        draw(right, every, "trapping", name)
    figure.savefig(IMAGES / "degeneracy-by-code.png", dpi=130)


def main() -> None:
    runs = {(name, code): compared(code, name) for name in CHANNELS for code in SHOTS}
    name = "Several bursts"
    harder = {(name, code): compared(code, name, effort=4) for code in REPEATED_WITH_MORE_EFFORT}
    report(
        "degeneracy",
        sampled_table(
            runs, "Sampled, with paired 95% intervals. Where misses is blank, ml is the optimum."
        ),
        sampled_table(harder, "The same shots, with effort 4."),
        search_against_tables(),
        search_against_large_tables(),
    )
    plot(runs)


if __name__ == "__main__":
    main()
