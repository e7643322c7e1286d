"""The rates of bursts that give the pooled couplings, and the background that is then left."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, optimize

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.line.coincidences import Flips, pair_products
from qcc_sim.fitting.line.model import BurstModel, Prediction
from qcc_sim.fitting.line.pooling import Pooled
from qcc_sim.fitting.margins import Uncertain

# Near 1/2, bursts alone can make every qubit a fair coin, and couplings are undefined.
MAX_RATE = 0.4


@dataclass(frozen=True, eq=False)
class Solution:
    """One rate for each length from 2, from one coupling for each distance from 1.

    `common` is the covariance that a common cause gives each pair, which `pooled` is without.
    """

    flips: Flips
    pooled: Pooled
    model: BurstModel
    common: Floats | float = 0

    @cached_property
    def rates(self) -> Floats:
        """The generalised least-squares fit in which no rate is negative, by Gauss and Newton."""
        steps = self.pooled.steps[self._near]
        root = linalg.cholesky(self._covariance + np.diag(steps**2 + self._jitter), lower=True)
        rates = np.zeros(self.model.max_length - 1)
        for _ in range(50):
            values, slopes = self._couplings(rates)
            wanted = self.pooled.couplings[self._near] - values + slopes @ rates
            whitened = (linalg.solve_triangular(root, x, lower=True) for x in (slopes, wanted))
            before, rates = rates, optimize.nnls(*whitened, maxiter=100 * len(rates))[0]
            rates *= MAX_RATE / max(rates.sum(), MAX_RATE)
            if abs(rates - before).sum() <= 1e-9 * rates.sum():
                break
        return rates

    def sum_of_rates(self, chosen: Floats) -> Uncertain:
        """Return `chosen @ rates` for rates that may be negative.

        Intervals stand on these, which have no bias and no pile-up at zero.
        """
        by_coupling = chosen @ self._inverse
        steps = by_coupling * self.pooled.steps[self._near]
        return Uncertain(
            float(chosen @ (self.rates + self._release)),
            float(by_coupling @ self._covariance @ by_coupling),
            max(-steps.min(), 0),
            max(steps.max(), 0),
        )

    @cached_property
    def background_flips(self) -> Floats:
        """The flip rates which, on top of the bursts, give the measured ones."""
        return (1 - (1 - 2 * self.flips.rates) / self._polarisations.values) / 2

    def background_flip(self, qubit: int) -> Uncertain:
        """Return one of `background_flips`, for rates that may be negative."""
        flips, left = self.flips, self._polarisations.values[qubit]
        rate = flips.rates[qubit]
        by_rate = (0.5 - rate) / left**2 * self._polarisations.slopes[qubit]
        bursts = self.sum_of_rates(by_rate)
        cross = by_rate @ self._inverse @ self.pooled.with_rates[qubit, self._near] / left
        step = 1 / (flips.shots * left)
        return Uncertain(
            float(self.background_flips[qubit] + by_rate @ self._release),
            float(flips.variances[qubit] * step / left + bursts.variance + 2 * cross),
            max(rate * step, bursts.step_down),
            max((1 - rate) * step, bursts.step_up),
        )

    def coupling(self, distance: int) -> float:
        """Return what the fit gives for the pooled coupling at any distance."""
        couplings = self.model.couplings(self.rates, self.flips.n, distance).values
        return float(self.pooled.shares[distance - 1] @ couplings)

    @cached_property
    def covariances(self) -> Floats:
        """What the fit gives for each pair of qubits."""
        n, means = self.flips.n, 1 - 2 * self.flips.rates
        upper = np.zeros((n, n))
        for d in range(1, self.model.max_length):
            couplings = self.model.couplings(self.rates, n, d).values
            np.fill_diagonal(upper[:, d:], couplings * pair_products(means, d))
        return upper + upper.T + self.common

    @property
    def _near(self) -> slice:
        return slice(self.model.max_length - 1)

    @property
    def _covariance(self) -> Floats:
        return self.pooled.covariance[self._near, self._near]

    @property
    def _jitter(self) -> float:
        """Keeps the covariance invertible when a few distinct outcomes make up many shots."""
        return 1e-10 * float(np.trace(self._covariance))

    @cached_property
    def _polarisations(self) -> Prediction:
        return self.model.polarisations(self.rates, self.flips.n)

    @cached_property
    def _inverse(self) -> Floats:
        """The derivatives of the rates by the couplings."""
        return np.asarray(np.linalg.inv(self._couplings(self.rates).slopes), float)

    @cached_property
    def _release(self) -> Floats:
        """How the rates would move if they could be negative."""
        left = self.pooled.couplings[self._near] - self._couplings(self.rates).values
        return self._inverse @ left

    def _couplings(self, rates: Floats) -> Prediction:
        shares = self.pooled.shares[self._near]
        pairs = [self.model.couplings(rates, self.flips.n, d + 1) for d in range(len(shares))]
        return Prediction(
            np.array([share @ pair.values for share, pair in zip(shares, pairs, strict=True)]),
            np.array([share @ pair.slopes for share, pair in zip(shares, pairs, strict=True)]),
        )
