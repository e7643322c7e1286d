"""An exact test of independent flips, whatever each qubit's rate and however few the shots.

Given how often each qubit flipped, independent flips make every order of each qubit's shots
equally likely. The coincidences of a pair are then hypergeometric. The pairs at one distance form
chains without cycles, so their coincidences are independent too, and the distribution of a sum of
scores is a convolution. The distances share the level of the test, in proportion to 1 / d^2.
"""

import math

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.flips.coincidences import Flips, pair_products
from qcc_sim.fitting.margins import SMALLEST_P_VALUE

_NEGLIGIBLE = 1e-45
_REACH = 15  # Standard deviations, beyond which a tail is negligible.
_NORMAL_FROM = 3000  # A count with this standard deviation has a skewness below 1 / 3000.


def independence_p_value(flips: Flips, max_length: int) -> float:
    """Return the p-value of independent flips, against excess coincidences within a burst."""
    shares = {distance: distance**-2 for distance in range(1, max_length)}
    least = min(_tail(flips, distance) / share for distance, share in shares.items())
    return min(max(least * sum(shares.values()), SMALLEST_P_VALUE), 1.0)


def _tail(flips: Flips, distance: int) -> float:
    """Return the probability of a score at least as high as that of the pairs at this distance."""
    variances = pair_products(flips.variances, distance) * flips.shots
    pairs = np.flatnonzero(variances)
    if not len(pairs):
        return 1.0
    weights = abs(flips.pair_weights(distance))[pairs]
    # Scores are rounded to whole numbers. The test stays exact, as the observed ones are too.
    deviation = math.sqrt(weights**2 @ variances[pairs])
    weights *= max(32, 4 * math.sqrt(len(pairs))) / max(deviation, weights.max())

    together = flips.rare_together
    total, needed = np.ones(1), 0  # `total[k]` is the chance of k more than the lowest score kept.
    for i, weight in zip(pairs, weights, strict=True):
        j = i + distance
        counts, chances = _coincidences(flips.shots, together[i, i], together[j, j])
        scores = np.rint(weight * counts).astype(np.int64)
        total = np.convolve(total, np.bincount(scores - scores[0], chances))
        kept = np.flatnonzero(total > _NEGLIGIBLE)
        total = total[kept[0] : kept[-1] + 1]
        needed += round(weight * together[i, j]) - scores[0] - kept[0]
    return float(total[needed:].sum()) if needed > 0 else 1.0


def _coincidences(shots: int, a: float, b: float) -> tuple[Floats, Floats]:
    """Return the hypergeometric distribution, for qubits that flip in a, b <= shots / 2 shots."""
    mean = a * b / shots
    deviation = math.sqrt(mean * (1 - a / shots) * (1 - b / shots))
    if deviation > _NORMAL_FROM:
        counts = mean + deviation * np.linspace(-_REACH, _REACH, 30_001)
        logs = -0.5 * ((counts - mean) / deviation) ** 2
    else:
        reach = _REACH * deviation + 60
        counts = np.arange(max(math.floor(mean - reach), 0), min(mean + reach, a, b) + 1)
        k = counts[:-1]
        ratios = (a - k) * (b - k) / ((k + 1) * (shots - a - b + k + 1))
        logs = np.concatenate([[0], np.cumsum(np.log(ratios))])
    chances = np.exp(logs - logs.max())
    return counts, chances / chances.sum()
