"""The pairs of each distance pooled into one number, and the sampling errors of those numbers.

One burst moves many pairs at once, so the errors are not those of independent pairs. They come
from the spread, over the shots, of each shot's first-order influence on each number.
"""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.flips.coincidences import Flips, pair_products


@dataclass(frozen=True, eq=False)
class Pooled:
    """Entry d - 1 is about the pairs at distance d.

    Attributes:
        shares: The weight of each pair in its distance's coupling. They add up to 1.
        couplings: The weighted mean coupling; see `footprints.py`.
        covariance: That of the errors of `couplings`.
        with_rates: The covariance of each qubit's flip rate (rows) with `couplings`.
        steps: By how much one more coincidence would raise `couplings`.
        correlations: The plain mean of Pearson's coefficients; NaN if no pair has one.
        correlation_errors: Their standard errors.
    """

    shares: list[Floats]
    couplings: Floats
    covariance: Floats
    with_rates: Floats
    steps: Floats
    correlations: Floats
    correlation_errors: Floats

    def without(self, couplings: Floats, covariance: Floats) -> Self:
        """Take off couplings that have another cause, and add the errors of those."""
        return dataclasses.replace(
            self, couplings=self.couplings - couplings, covariance=self.covariance + covariance
        )


class _Mean(NamedTuple):
    """A weighted sum of covariances, and its derivatives by them and by the flip rates."""

    value: float
    by_pair: Floats
    by_qubit: Floats


def pool(flips: Flips, farthest: int) -> Pooled:
    """Pool the pairs at each distance from 1 to `farthest`."""
    distances = range(1, farthest + 1)
    couplings = [_coupling(flips, d) for d in distances]
    correlations = [_correlation(flips, d) for d in distances]
    covariance, with_rates = _errors(flips, list(zip(couplings, correlations, strict=True)))
    shares = [
        mean.by_pair * pair_products(flips.polarisations, d) for d, mean in enumerate(couplings, 1)
    ]
    return Pooled(
        shares,
        np.array([mean.value for mean in couplings]),
        covariance[::2, ::2],
        with_rates[:, ::2],
        np.array([share @ share / flips.shots for share in shares]),
        np.array([mean.value for mean in correlations]),
        np.sqrt(np.diagonal(covariance)[1::2]),
    )


def _coupling(flips: Flips, distance: int) -> _Mean:
    covariances = np.diagonal(flips.covariances, distance)
    signals = pair_products(flips.polarisations, distance)
    shared = max(float(np.mean(covariances * signals)), 0)
    weights = flips.pair_weights(distance, shared)
    weights /= weights @ signals
    value = float(weights @ covariances)
    by_qubit = 2 * _on_qubits(value * weights * signals, distance) / flips.polarisations
    return _Mean(value, weights, by_qubit)


def _correlation(flips: Flips, distance: int) -> _Mean:
    inverses = np.divide(1, flips.variances, out=np.zeros(flips.n), where=flips.variances > 0)
    weights = np.sqrt(pair_products(inverses, distance))
    weights /= max(np.count_nonzero(weights), 1)
    terms = weights * np.diagonal(flips.covariances, distance)
    by_qubit = _on_qubits(terms, distance) * (flips.rates - 0.5) * inverses
    return _Mean(float(terms.sum()) if weights.any() else np.nan, weights, by_qubit)


def _on_qubits(by_pair: Floats, distance: int) -> Floats:
    """Return, for each qubit, the sum over the one or two pairs that it is in."""
    return np.pad(by_pair, (0, distance)) + np.pad(by_pair, (distance, 0))


def _errors(flips: Flips, means: list[tuple[_Mean, _Mean]]) -> tuple[Floats, Floats]:
    """Return the covariance of the means, two for each distance, and that with the flip rates."""
    by_pair = [np.array([mean.by_pair for mean in both]) for both in means]
    by_qubit = np.array([mean.by_qubit for both in means for mean in both])
    sums, squares = np.zeros(len(by_qubit)), np.zeros((len(by_qubit),) * 2)
    with_rates = np.zeros((flips.n, len(by_qubit)))
    for block, repeats in flips.blocks("Estimating the errors"):
        block -= flips.rates[:, np.newaxis]
        quadratic = [weights @ pair_products(block, d) for d, weights in enumerate(by_pair, 1)]
        influences = np.concatenate(quadratic) + by_qubit @ block
        repeated = influences * repeats
        sums += repeated.sum(axis=1)
        squares += repeated @ influences.T
        with_rates += block @ repeated.T
    shots = float(flips.shots)
    covariance = (squares - np.outer(sums, sums) / shots) / shots**2

    # Chance coincidences may be too rare to have been seen, but their variance is known.
    by_chance = [w**2 @ pair_products(flips.variances, d) for d, w in enumerate(by_pair, 1)]
    floors = np.concatenate(by_chance) / shots
    np.fill_diagonal(covariance, np.maximum(np.diagonal(covariance), floors))
    return covariance, with_rates / shots**2
