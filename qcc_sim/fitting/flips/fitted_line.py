"""The bursts that give the pooled couplings of a line, and the background that is then left."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.flips.bare_line import BareLine
from qcc_sim.fitting.flips.coincidences import Flips, pair_products
from qcc_sim.fitting.flips.pooling import Pooled
from qcc_sim.fitting.margins import Uncertain
from qcc_sim.fitting.mixture import Prediction
from qcc_sim.fitting.solution import Solution, Sums


@dataclass(frozen=True, eq=False)
class FittedLine:
    """One rate for each length from 2, from one coupling for each distance from 1.

    `common` is the covariance that a common cause gives each pair, which `pooled` is without.
    """

    flips: Flips
    pooled: Pooled
    line: BareLine
    common: Floats | float = 0

    @cached_property
    def bursts(self) -> Solution:
        pooled, near = self.pooled, self._near
        sums = Sums(pooled.couplings[near], pooled.covariance[near, near], pooled.steps[near])
        return Solution(sums, self._pooled_couplings)

    @cached_property
    def couplings(self) -> Floats:
        """What the fit gives for the pooled coupling at each distance."""
        near = self._pooled_couplings(self.bursts.rates).values
        return np.pad(near, (0, len(self.pooled.couplings) - len(near)))

    @cached_property
    def covariances(self) -> Floats:
        """What the fit gives for each pair of qubits."""
        means, upper = 1 - 2 * self.flips.rates, np.zeros((self.flips.n,) * 2)
        for d, couplings in enumerate(self.line.couplings(self.bursts.rates), start=1):
            np.fill_diagonal(upper[:, d:], couplings.values * pair_products(means, d))
        return upper + upper.T + self.common

    @cached_property
    def background_flips(self) -> Floats:
        """The flip rates which, on top of the bursts, give the measured ones."""
        return (1 - (1 - 2 * self.flips.rates) / self._signs.values) / 2

    def background_flip(self, qubit: int) -> Uncertain:
        """Return one of `background_flips`, for rates that may be negative."""
        flips, left = self.flips, self._signs.values[qubit]
        rate = flips.rates[qubit]
        by_rate = (0.5 - rate) / left**2 * self._signs.slopes[qubit]
        bursts = self.bursts.sum_of_rates(by_rate)
        cross = by_rate @ self.bursts.inverse @ self.pooled.with_rates[qubit, self._near] / left
        step = 1 / (flips.shots * left)
        return Uncertain(
            float(self.background_flips[qubit] + by_rate @ self.bursts.release),
            float(flips.variances[qubit] * step / left + bursts.variance + 2 * cross),
            max(rate * step, bursts.step_down),
            max((1 - rate) * step, bursts.step_up),
        )

    @property
    def _near(self) -> slice:
        return slice(self.line.longest - 1)

    @cached_property
    def _signs(self) -> Prediction:
        return self.line.signs(self.bursts.rates)

    def _pooled_couplings(self, rates: Floats) -> Prediction:
        by_distance = list(zip(self.pooled.shares, self.line.couplings(rates), strict=False))
        return Prediction(
            np.array([shares @ pairs.values for shares, pairs in by_distance]),
            np.array([shares @ pairs.slopes for shares, pairs in by_distance]),
        )
