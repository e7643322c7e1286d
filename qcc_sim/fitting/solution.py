"""The rates of a mixture of bursts, from as many weighted sums of couplings as it has forms."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.margins import FittedRate, Uncertain
from qcc_sim.fitting.mixture import Prediction

# Near 1/2, bursts alone can make every detector a fair coin, and couplings are undefined.
MAX_RATE = 0.4


class Sums(NamedTuple):
    """As measured, with the covariance of their errors, and what one more event would add."""

    values: Floats
    covariance: Floats
    steps: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """`predicted` gives the sums at any rates."""

    measured: Sums
    predicted: Callable[[Floats], Prediction]

    @cached_property
    def rates(self) -> Floats:
        """The generalised least-squares fit in which no rate is negative, by Gauss and Newton."""
        measured, covariance, steps = self.measured
        # This keeps the covariance invertible when a few distinct outcomes make up many shots.
        jitter = 1e-10 * np.trace(covariance)
        root = linalg.cholesky(covariance + np.diag(steps**2 + jitter), lower=True)
        rates = np.zeros(len(measured))
        for _ in range(50):
            values, slopes = self.predicted(rates)
            wanted = measured - values + slopes @ rates
            whitened = (linalg.solve_triangular(root, x, lower=True) for x in (slopes, wanted))
            before, rates = rates, optimize.nnls(*whitened, maxiter=100 * len(rates))[0]
            rates *= MAX_RATE / max(rates.sum(), MAX_RATE)
            if abs(rates - before).sum() <= 1e-9 * rates.sum():
                break
        return rates

    def rate(self, chosen: Floats) -> FittedRate:
        """Return the total rate of the forms that are chosen by a 1."""
        return self.sum_of_rates(chosen).as_rate(float(self.rates @ chosen))

    def sum_of_rates(self, weights: Floats) -> Uncertain:
        """Return `weights @ rates` for rates that may be negative.

        Intervals stand on these, which have no bias and no pile-up at zero.
        """
        by_sum = weights @ self.inverse
        steps = by_sum * self.measured.steps
        return Uncertain(
            float(weights @ (self.rates + self.release)),
            float(by_sum @ self.measured.covariance @ by_sum),
            max(-steps.min(), 0),
            max(steps.max(), 0),
        )

    @cached_property
    def inverse(self) -> Floats:
        """The derivatives of the rates by the sums."""
        return np.asarray(np.linalg.pinv(self._fitted.slopes), float)

    @cached_property
    def release(self) -> Floats:
        """How the rates would move if they could be negative."""
        return self.inverse @ (self.measured.values - self._fitted.values)

    @cached_property
    def _fitted(self) -> Prediction:
        return self.predicted(self.rates)
