"""What `IndependentBursts` look like in one basis, exactly.

Write s = +1 for no flip and -1 for a flip. Independent causes multiply in the mean of any product
of s. So the mean of s_i is a factor from the background times one from the bursts, and in

    coupling(i, j) = (<s_i s_j> / (<s_i> <s_j>) - 1) / 4 = covariance(i, j) / (<s_i> <s_j>)

the background cancels. For rare bursts this is the probability that one burst flips both qubits.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.noise.channel import Bias

BASES = ("X", "Y", "Z")


class Prediction(NamedTuple):
    """A value for each qubit or pair, and its derivative by each rate (in the last axis)."""

    values: Floats
    slopes: Floats


@dataclass(frozen=True)
class BurstModel:
    """The shape that bursts are assumed to have. `rates` are those of the lengths from 2."""

    max_length: int
    basis: str
    bias: Bias
    density: float

    @property
    def visibility(self) -> float:
        """The probability that a hit flips the readout: its Pauli is not that of the basis."""
        return 1 - self.bias[BASES.index(self.basis)] / sum(self.bias)

    def polarisations(self, rates: Floats, n: int) -> Prediction:
        """Return <s_i> under the bursts alone."""
        return self._over_starts(*self._one_start(rates, self._signs), n)

    def couplings(self, rates: Floats, n: int, distance: int) -> Prediction:
        """Return the coupling of each pair (i, i + distance)."""
        first = self._signs
        second = np.pad(first, [(0, distance), (0, 0)], constant_values=1)[distance:]
        both, left, right = (self._one_start(rates, s) for s in (first * second, first, second))
        logs, slopes = (b - i - j for b, i, j in zip(both, left, right, strict=True))
        ratios = self._over_starts(logs, slopes, n - distance)
        return Prediction((ratios.values - 1) / 4, ratios.slopes / 4)

    @cached_property
    def _signs(self) -> Floats:
        """The mean of s at each offset (rows) from the start of a burst of each length."""
        offset, length = np.ogrid[: self.max_length, 2 : self.max_length + 1]
        hit = np.where((offset == 0) | (offset == length - 1), 1, self.density) * (offset < length)
        return np.asarray(1 - 2 * self.visibility * hit)

    @staticmethod
    def _one_start(rates: Floats, signs: Floats) -> Prediction:
        """Return the logarithm of the factor from a qubit that may start a burst, by offset."""
        change = (signs - 1) @ rates
        return Prediction(np.log1p(change), (signs - 1) / (1 + change)[:, np.newaxis])

    def _over_starts(self, logs: Floats, slopes: Floats, count: int) -> Prediction:
        """Multiply over the qubits that can start a burst which reaches qubit i, for i < count."""
        farthest = np.minimum(np.arange(count), self.max_length - 1)
        values = np.exp(np.cumsum(logs))[farthest]
        return Prediction(values, values[:, np.newaxis] * np.cumsum(slopes, axis=0)[farthest])
