"""Causes that reach the whole line at once, and a test of bursts that they cannot fool.

A rare event that may flip any qubit, or rates that differ from shot to shot, correlate every pair.
The covariance is then u_i u_j, whatever the distance, where u_i mixes the qubit's polarisation (for
an event) and its rate (for drift). Bursts differ in that near pairs coincide more than far ones.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from qcc_sim.algebra.packing import Bits, Floats, Integers
from qcc_sim.fitting.correlations import FALSE_ALARMS
from qcc_sim.fitting.flips.coincidences import Flips

SHORTEST_LINE = 8
"""On a shorter line few pairs are far apart, and a burst is much like a common cause."""


@dataclass(frozen=True, eq=False)
class CommonCause:
    """Arrays hold one entry for each pair of qubits that both change."""

    flips: Flips
    max_length: int

    @cached_property
    def is_seen_far_apart(self) -> bool:
        """Whether pairs that no burst reaches coincide beyond chance."""
        return int(self._far.sum()) >= 3 and self._excess(self._far) < FALSE_ALARMS

    @property
    def is_seen_in_all_pairs(self) -> bool:
        return self._excess(np.ones_like(self._far)) < FALSE_ALARMS

    @cached_property
    def local_p_value(self) -> float:
        """The p-value of a common cause alone, against near pairs that coincide more."""
        near = np.where(self._distances < self.max_length, self._distances**-2.0, 0)
        wanted = near * self._profiles[:, 0]
        inverse = self._inverse(np.ones_like(self._far))
        noise = self._chance + abs(self._profiles @ (inverse @ self._measured))
        weights = (wanted - self._profiles @ (inverse @ wanted)) / self._floored
        if abs(weights @ wanted) <= 1e-9 * (wanted**2 @ (1 / self._floored)):
            return 1.0
        shots = self.flips.shots
        return poisson_tail(weights, shots * noise, shots * float(weights @ self._measured))

    @cached_property
    def covariances(self) -> Floats:
        """What the cause gives each pair of qubits, judging by the far pairs."""
        return self._as_matrix(self._profiles @ (self._inverse(self._far) @ self._measured))

    def pooled(self, shares: list[Floats]) -> tuple[Floats, Floats]:
        """Return its part of the pooled coupling at each distance, and their errors' covariance."""
        (first, second), means = self._pairs, self.flips.polarisations
        scaled = self._profiles / (means[first] * means[second])[:, np.newaxis]
        at = [np.flatnonzero(self._distances == d) for d in range(1, len(shares) + 1)]
        parts = np.array([s[first[i]] @ scaled[i] for s, i in zip(shares, at, strict=True)])
        inverse = self._inverse(self._far)
        noise = (self._chance + abs(self.covariances[first, second])) / self.flips.shots
        return parts @ inverse @ self._measured, parts @ ((inverse * noise) @ inverse.T) @ parts.T

    @cached_property
    def _pairs(self) -> tuple[Integers, Integers]:
        changes = self.flips.variances > 0
        first, second = np.nonzero(np.triu(np.outer(changes, changes), 1))
        return first, second

    @cached_property
    def _distances(self) -> Integers:
        return self._pairs[1] - self._pairs[0]

    @cached_property
    def _measured(self) -> Floats:
        return self.flips.covariances[self._pairs]

    @cached_property
    def _chance(self) -> Floats:
        """The variance, in one shot, of the coincidences of independent qubits."""
        return np.outer(self.flips.variances, self.flips.variances)[self._pairs]

    @cached_property
    def _floored(self) -> Floats:
        """As `_chance`, but such that a few quiet qubits do not outweigh the rest."""
        variances = np.maximum(self.flips.variances, np.median(self.flips.variances) / 4)
        return np.asarray(np.outer(variances, variances)[self._pairs] + 1 / self.flips.shots)

    @cached_property
    def _profiles(self) -> Floats:
        """Three columns, of which any u_i u_j is a combination."""
        event = self.flips.polarisations
        drift = np.sign(event) * np.minimum(self.flips.rates, 1 - self.flips.rates)
        drift /= abs(drift).max() or 1
        i, j = self._pairs
        mixed = event[i] * drift[j] + drift[i] * event[j]
        return np.column_stack([event[i] * event[j], drift[i] * drift[j], mixed])

    @cached_property
    def _far(self) -> Bits:
        """The pairs beyond any burst, without the few that stand out, as crosstalk does."""
        far = self._distances >= max(self.max_length, self.flips.n // 2)
        if far.any():
            scores = abs(self._measured) / np.sqrt(self._floored / self.flips.shots)
            far &= scores <= 5 * max(float(np.median(scores[far])), 1) + 2
        return far

    def _inverse(self, chosen: Bits) -> Floats:
        """The weighted least-squares map from the chosen pairs to the profiles' coefficients."""
        weighted = self._profiles.T * (chosen / self._floored)
        return np.asarray(
            np.linalg.pinv(weighted @ self._profiles, 1e-9, hermitian=True) @ weighted
        )

    def _excess(self, chosen: Bits) -> float:
        """The p-value of no excess in the chosen pairs, while bursts join the near ones."""
        weights = chosen * self._profiles[:, 0] / self._floored
        if not (alone := float(weights**2 @ self._chance)):
            return 1.0
        near = np.where(self._distances < self.max_length, self._measured * ~chosen, 0)
        product = self._as_matrix(weights) @ (self._as_matrix(near) + np.diag(self.flips.variances))
        spread = max(float((product * product.T).sum()) / 2 / alone, 1)
        shots = self.flips.shots / spread
        return poisson_tail(weights, shots * self._chance, shots * float(weights @ self._measured))

    def _as_matrix(self, by_pair: Floats) -> Floats:
        upper = np.zeros((self.flips.n, self.flips.n))
        upper[self._pairs] = by_pair
        return upper + upper.T


def poisson_tail(weights: Floats, means: Floats, excess: float) -> float:
    """Return the chance that a weighted sum of Poisson counts is so far above its mean.

    This is the saddlepoint approximation, in Barndorff-Nielsen's form. The exact tail here is
    between 0.0016 and 0.0035, by whether 20 itself is counted:

    >>> round(poisson_tail(np.ones(2), np.array([4.0, 6.0]), 10), 4)
    0.0024
    """
    deviation = math.sqrt(weights**2 @ means)
    if excess <= 0.1 * deviation or weights.max() <= 0:
        return float(special.ndtr(-excess / deviation))
    steps, target = weights / deviation, excess / deviation

    def gap(tilt: float) -> float:
        return float(means @ (steps * np.expm1(tilt * steps))) - target

    if gap(steepest := min(50 / steps.max(), 1e3)) < 0:
        return 0.0
    tilt = optimize.brentq(gap, 0, steepest, rtol=1e-9)
    grown = np.expm1(tilt * steps)
    root = math.sqrt(2 * max(tilt * target - means @ (grown - tilt * steps), 1e-12))
    curvature = math.sqrt(means @ (steps**2 * (grown + 1)))
    return float(special.ndtr(-root - math.log(tilt * curvature / root) / root))
