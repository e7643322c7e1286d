"""What the fitted channel does not reproduce."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import special

from qcc_sim.fitting.line.result import PairCorrelation
from qcc_sim.fitting.line.solution import MAX_RATE, Solution
from qcc_sim.fitting.margins import Uncertain

FALSE_ALARMS = 0.01  # For each kind of warning, over all its pairs, distances or qubits.
STRONG = 0.01  # A pair's correlation must differ from the fitted one by this, and by a quarter.
COMMON_CAUSE = (
    "Qubits far apart flip together too, so there is a common cause: events that reach the whole "
    "line, or rates that drift between shots. The channel counts its flips as background."
)
_MOST_NAMED = 5


def unexplained_pairs(solution: Solution, names: Sequence[int]) -> list[PairCorrelation]:
    """Return the pairs that depart from the fit strongly and beyond chance, the worst first."""
    flips = solution.flips
    measured, fitted = map(flips.as_correlations, (flips.covariances, solution.covariances))
    gaps = abs(measured - fitted)
    first, second = np.nonzero(np.triu(gaps >= np.maximum(STRONG, abs(fitted) / 4), 1))

    rare = np.diagonal(flips.rare_together) / flips.shots
    a, b, covariances = rare[first], rare[second], abs(solution.covariances[first, second])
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
        shown = _some(
            f"{pair.qubits[0]} and {pair.qubits[1]} ({pair.measured:.3f}, fitted {pair.fitted:.3f})"
            for pair in pairs
        )
        yield (
            f"Strong correlations are left that no burst along this line explains: qubits {shown}. "
            "Check the order of the qubits. The channel leaves these out."
        )


def detector_warnings(
    solution: Solution, unexplained: Sequence[PairCorrelation], *, is_stated: bool
) -> Iterator[str]:
    """A fault fires two detectors, so nearly every detection event has a partner."""
    if is_stated or _come_in_pairs(solution, len(unexplained)):
        yield (
            f"These {'are' if is_stated else 'look like'} detection events, of which one ordinary "
            "fault fires two. Fitted as the flips of qubits, they show bursts that are not there. "
            "Give their circuit (--circuit)."
        )


def _come_in_pairs(solution: Solution, unexplained: int) -> bool:
    flips = solution.flips
    if len(live := np.flatnonzero(flips.rates * flips.shots >= 20)) < 3:
        return False
    errors = np.sqrt(np.outer(flips.variances, flips.variances) / flips.shots)
    joined = np.where(flips.covariances > 4 * errors + 2 / flips.shots, flips.covariances, 0)
    np.fill_diagonal(joined, 0)
    couplings = joined / abs(np.outer(flips.polarisations, flips.polarisations))
    partners = couplings.sum(axis=1)[live] / flips.rates[live]
    # In a chain only neighbours coincide, and more surely than a burst of two makes them.
    near, next_near = solution.pooled.couplings[:2]
    surely = np.quantile(partners, 0.75) > 1.2 * solution.model.visibility
    is_chain = surely and abs(next_near) < near / 10
    return bool(is_chain or (unexplained >= len(live) / 4 and np.median(partners) > 0.4))


def distance_warnings(solution: Solution) -> Iterator[str]:
    """Compare whole distances, which shows what is too weak to be seen in any one pair."""
    pooled, longest = solution.pooled, solution.model.max_length
    more, less = [], []
    for d, (value, step) in enumerate(zip(pooled.couplings, pooled.steps, strict=True), start=1):
        measured = Uncertain(value, pooled.covariance[d - 1, d - 1], 0, step)
        low, high = measured.bounds(FALSE_ALARMS / len(pooled.steps))
        if (fitted := solution.coupling(d)) < low:
            more.append(d)
        elif fitted > high:
            less.append(d)
    if more:
        advice = " Try a greater max_length."
        yield (
            f"Flips coincide at distance {_some(more)} more than bursts of up to {longest} "
            f"explain.{advice * (more[-1] >= longest)}"
        )
    if less:
        advice = " That happens if bursts exclude each other, as those of SingleBurst do."
        yield (
            f"Flips coincide at distance {_some(less)} less than the fitted channel gives."
            f"{advice * (less[-1] >= longest)}"
        )
    if math.isclose(solution.rates.sum(), MAX_RATE):
        yield f"The rate of bursts is held at {MAX_RATE}, the most that can be fitted."


def qubit_warnings(solution: Solution, names: Sequence[int]) -> Iterator[str]:
    flips, most = solution.flips, solution.model.visibility
    bounds = [solution.background_flip(q).bounds(FALSE_ALARMS / flips.n) for q in range(flips.n)]
    low, high = np.transpose(bounds)
    faults = {
        "the reading never changes, so it is left out of the rate of bursts": flips.stuck,
        "the fitted bursts alone give more flips than were measured": (high < 0) & ~flips.stuck,
        f"the channel cannot flip more than {most:.0%} of shots. Check that 1 is a flip": low
        > most,
    }
    for fault, found in faults.items():
        if qubits := [names[q] for q in np.flatnonzero(found).tolist()]:
            yield f"Qubit{'s' * (len(qubits) > 1)} {_some(qubits)}: {fault}."


def _some(items: Iterable[object]) -> str:
    texts = list(map(str, items))
    rest = len(texts) - _MOST_NAMED
    return ", ".join(texts[:_MOST_NAMED]) + f" and {rest:,} more" * (rest > 0)
