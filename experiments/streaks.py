"""The streaks of Kam et al. (arXiv:2410.23779): their counts, and what other decoders do.

Their scripts decode the streaks by PyMatching on an undecomposed model, but the independent flips
through sinter, which decomposes it.
"""

import math
from typing import Any

import numpy as np
import pymatching
import sinter
import stim

import qcc_sim as qcc
from experiments.outputs import reference, report
from qcc_sim.display import Table

P = 0.002
DISTANCES = (3, 5, 7, 9)
PUBLISHED_SHOTS, SHOTS = 10**7, 10**6
MATCHERS = ("pymatching", "pymatching-correlated")
SHOTS_OF_ML = {3: 100_000, 5: 100_000, 7: 60_000}


class UndecomposedMatching:
    """PyMatching then ignores each error of more than two detectors."""

    name = settings = "undecomposed"
    decompose_errors = False

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> Any:
        return sinter.BUILT_IN_DECODERS["pymatching"].compile_decoder_for_dem(dem=dem)


def memory(d: int) -> qcc.Placement:
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=d,
        rounds=2 * d,
        after_clifford_depolarization=P,
        after_reset_flip_probability=P,
        before_round_data_depolarization=P,
    )
    return qcc.Placement(circuit, name=f"d = {d}")


def streaks(d: int) -> qcc.StreakBursts:
    """For each pair of rounds a < b, records a to b are random with probability P / (b - a)^2.

    Here those that begin together exclude each other, which matters only at the order P^2.
    """
    weights = [0, *(1 / gap**2 for gap in range(1, 2 * d))]
    return qcc.StreakBursts(P * math.fsum(weights), weights, cut_off=False)


def independent_failures(d: int, shots: int, *, correlated: bool = False) -> int:
    """Decode samples of the decoder's own model, in which records flip independently."""
    model = qcc.burst_sampler(memory(d), streaks(d)).detector_error_model()
    options = {"enable_correlations": correlated}
    matching = pymatching.Matching.from_detector_error_model(model, **options)
    options |= {"bit_packed_shots": True, "bit_packed_predictions": True}
    sampler, failures = model.compile_sampler(seed=1), 0
    for _ in range(shots // 10**4):
        found, flips, _ = sampler.sample(10**4, bit_packed=True)
        failures += int(np.count_nonzero(matching.decode_batch(found, **options) != flips))
    return failures


def against_the_paper(failures: int, published: int) -> list[str]:
    """Return both rates, and their difference in standard deviations."""
    ours, theirs = failures / SHOTS, published / PUBLISHED_SHOTS
    deviation = math.sqrt(theirs * (1 - theirs) * (1 / SHOTS + 1 / PUBLISHED_SHOTS))
    return [f"{theirs:.3e}", f"{ours:.3e}", f"{(ours - theirs) / deviation:+.1f}"]


def reproduction() -> Table:
    published, rows = {int(row["d"]): row for row in reference("streaks")}, []
    for d in DISTANCES:
        options = {"decoder": UndecomposedMatching(), "shots": SHOTS, "seed": 1}
        found = {
            "streaks": qcc.simulate(memory(d), streaks(d), **options).failures,
            "independent": independent_failures(d, SHOTS),
        }
        rows += [[d, k, *against_the_paper(v, int(published[d][k]))] for k, v in found.items()]
    return Table(["d", "noise", "published", "here", "deviations"], rows, [f"{SHOTS:,} shots each"])


def shown(failures: int, shots: int) -> str:
    return f"{failures / shots:.2e} ({failures})"


def other_matchers() -> Table:
    rows = []
    for d in DISTANCES:
        results = qcc.compare(memory(d), streaks(d), decoders=MATCHERS, shots=SHOTS, seed=1)
        counts = [*(r.failures for r in results), independent_failures(d, SHOTS, correlated=True)]
        rows.append([d, *(shown(count, SHOTS) for count in counts)])
    header = ["d", *MATCHERS, "correlated, on independent flips"]
    return Table(header, rows, ["Rates and failures, on decomposed models and the same streaks"])


def knowing_the_streaks() -> Table:
    rows, decoders = [], [MATCHERS[-1], "ml"]
    for d, shots in SHOTS_OF_ML.items():
        results = qcc.compare(memory(d), streaks(d), decoders=decoders, shots=shots, seed=1)
        rows.append([d, shots, *(shown(result.failures, shots) for result in results)])
    return Table(["d", "shots", *decoders], rows, ["The first shots of those streaks"])


def main() -> None:
    report("streaks", reproduction())
    report("streak_decoders", other_matchers(), knowing_the_streaks())


if __name__ == "__main__":
    main()
