"""Stand-ins for codes in a race, whose true rates are known."""

from types import SimpleNamespace

from qcc_sim.ranking.estimate import Estimate
from qcc_sim.ranking.journal import Journal
from qcc_sim.rates.intervals import binomial_interval


class Coin(Estimate):
    """A code that fails at a known rate."""

    def __init__(self, truth, rng):
        memory = SimpleNamespace(code=SimpleNamespace(k=1), noise=None, rounds=None)
        super().__init__(memory, Journal(0), effort=1)
        self.truth, self.rng, self.failures = truth, rng, 0

    def afresh(self):
        return Coin(self.truth, self.rng)

    def refine(self, most):
        count = min(self.shots or 8, most)
        self.shots += count
        self.failures += int(self.rng.binomial(count, self.truth))
        self.rate = self.failures / self.shots
        self.interval = binomial_interval(self.failures, self.shots)
