"""What the fitted channel does not reproduce."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from qcc_sim.fitting.correlations import FALSE_ALARMS, PairCorrelation, differ_strongly, some
from qcc_sim.fitting.flips.fitted_line import FittedLine
from qcc_sim.fitting.margins import Uncertain
from qcc_sim.fitting.solution import MAX_RATE

COMMON_CAUSE = (
    "Qubits far apart flip together too, so there is a common cause: events that reach the whole "
    "line, or rates that drift between shots. The channel counts its flips as background."
)


def unexplained_pairs(fit: FittedLine, names: Sequence[int]) -> list[PairCorrelation]:
    """Return the pairs that depart from the fit strongly and beyond chance, the worst first."""
    flips = fit.flips
    measured, fitted = map(flips.as_correlations, (flips.covariances, fit.covariances))
    gaps = abs(measured - fitted)
    first, second = np.nonzero(np.triu(differ_strongly(measured, fitted), 1))

    rare = np.diagonal(flips.rare_together) / flips.shots
    a, b, covariances = rare[first], rare[second], abs(fit.covariances[first, second])
    seen = flips.rare_together[first, second]
    expected = np.maximum(flips.shots * (a * b + covariances), 0.5)
    chance = a * (1 - a) * b * (1 - b) + (1 - 2 * a) * (1 - 2 * b) * covariances
    dispersion = chance / (a * b + covariances)
    # The exponents of Chernoff's bounds on a Poisson count, scaled to the variance of this one.
    excess, deficit = special.kl_div(seen, expected), (seen - expected) ** 2 / (2 * expected)
    surprise = np.where(seen > expected, excess, deficit) / dispersion
    real = surprise > math.log(math.comb(flips.n, 2) / FALSE_ALARMS)
    pairs = sorted(zip(first[real], second[real], strict=True), key=lambda pair: -gaps[pair])
    return [
        PairCorrelation(
            (names[i], names[j]), int(j - i), *map(float, (measured[i, j], fitted[i, j]))
        )
        for i, j in pairs
    ]


def pair_warnings(pairs: Sequence[PairCorrelation]) -> Iterator[str]:
    if pairs:
        shown = some(
            f"{pair.qubits[0]} and {pair.qubits[1]} ({pair.measured:.3f}, fitted {pair.fitted:.3f})"
            for pair in pairs
        )
        yield (
            f"Strong correlations are left that no burst along this line explains: qubits {shown}. "
            "Check the order of the qubits. The channel leaves these out."
        )


def distance_warnings(fit: FittedLine) -> Iterator[str]:
    """Compare whole distances, which shows what is too weak to be seen in any one pair."""
    pooled, longest = fit.pooled, fit.line.longest
    more, less = [], []
    for d, (value, step) in enumerate(zip(pooled.couplings, pooled.steps, strict=True), start=1):
        measured = Uncertain(value, pooled.covariance[d - 1, d - 1], 0, step)
        low, high = measured.bounds(FALSE_ALARMS / len(pooled.steps))
        if (fitted := fit.couplings[d - 1]) < low:
            more.append(d)
        elif fitted > high:
            less.append(d)
    if more:
        advice = " Try a greater max_length."
        yield (
            f"Flips coincide at distance {some(more)} more than bursts of up to {longest} "
            f"explain.{advice * (more[-1] >= longest)}"
        )
    if less:
        advice = " That happens if bursts exclude each other, as those of SingleBurst do."
        yield (
            f"Flips coincide at distance {some(less)} less than the fitted channel gives."
            f"{advice * (less[-1] >= longest)}"
        )
    if math.isclose(fit.bursts.rates.sum(), MAX_RATE):
        yield f"The rate of bursts is held at {MAX_RATE}, the most that can be fitted."


def qubit_warnings(fit: FittedLine, names: Sequence[int]) -> Iterator[str]:
    flips, most = fit.flips, fit.line.visibility
    bounds = [fit.background_flip(q).bounds(FALSE_ALARMS / flips.n) for q in range(flips.n)]
    low, high = np.transpose(bounds)
    faults = {
        "the reading never changes, so it is left out of the rate of bursts": flips.stuck,
        "the fitted bursts alone give more flips than were measured": (high < 0) & ~flips.stuck,
        f"the channel cannot flip more than {most:.0%} of shots. Check that 1 is a flip": low
        > most,
    }
    for fault, found in faults.items():
        if qubits := [names[q] for q in np.flatnonzero(found).tolist()]:
            yield f"Qubit{'s' * (len(qubits) > 1)} {some(qubits)}: {fault}."
