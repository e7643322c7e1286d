"""How often the fit's intervals cover planted bursts, and how often it raises a false alarm."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import qcc_sim as qcc
from experiments.outputs import report
from qcc_sim.algebra import packing
from qcc_sim.display import Table

TRIALS = 1000
UNEQUAL = np.array([2, 40, 9, 100, 5, 25, 3, 60, 15, 7, 80, 30]) / 1000
EXTREME = np.array([0, 1, 0.02, 1e-4, 0, 0.75, 0.1, 1, 1e-3, 0.02, 0, 0.3])


@dataclass(frozen=True)
class Case:
    """Planted noise. `bursts` are the rates of the lengths from 2."""

    shots: int
    background: Sequence[float]
    bursts: Sequence[float] = (0, 0, 0)
    inverted: Sequence[int] = ()  # Qubits whose reading is turned over, so that they mostly flip.
    events: float = 0  # The share of shots in which every qubit also flips with probability 0.3.
    drift: float = 0  # The background of each shot is this much higher or lower, as a share.

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        noise, n = qcc.Depolarizing(0 if self.drift else self.background), len(self.background)
        if rate := sum(self.bursts):
            noise += qcc.IndependentBursts(rate, len(self.bursts) + 1, lengths=[0, *self.bursts])
        flips = packing.unpack(noise.sample_errors(n, self.shots, rng), 2 * n)[:, ::2]
        if self.events:
            flips ^= (rng.random((self.shots, 1)) < self.events) & (rng.random(flips.shape) < 0.3)
        if self.drift:
            scales = 1 + self.drift * rng.choice([-1, 1], (self.shots, 1))
            flips ^= rng.random(flips.shape) < 2 / 3 * scales * self.background
        return flips ^ np.isin(range(n), self.inverted)


PLANTED = {
    "unequal background": Case(20_000, UNEQUAL, [0.003, 0.002, 0.001]),
    "frequent bursts": Case(5000, UNEQUAL, [0.1, 0.05, 0.05]),
    "one length, no background": Case(5000, 0 * UNEQUAL, [0, 0, 0.004]),
    "lengths to 8, 36 qubits": Case(5000, np.tile(UNEQUAL, 3), [0.002] * 7),
    "two qubits nearly always flip": Case(20_000, UNEQUAL, [0.003, 0.002, 0.001], inverted=[0, 6]),
    "few shots": Case(300, UNEQUAL, [0.01, 0.005, 0.005]),
    "two bursts in all": Case(1000, UNEQUAL / 100, [1e-4, 0, 1e-4]),
}
INDEPENDENT = {
    "unequal rates": Case(20_000, UNEQUAL),
    "qubits that never or nearly always flip": Case(5000, EXTREME, inverted=[3, 8, 10]),
    "rare flips": Case(20_000, UNEQUAL / 10),
    "few shots": Case(20, 7 * UNEQUAL),
    "100 qubits": Case(1000, np.resize(UNEQUAL, 100)),
}
COMMON = {
    "rare events": Case(4096, [0.03] * 13, events=0.002),
    "rare events, unequal rates": Case(100_000, UNEQUAL, events=0.002),
    "drift": Case(4096, [0.03] * 13, drift=0.5),
    "drift, unequal rates": Case(100_000, UNEQUAL, drift=0.5),
    "rare events and bursts": Case(50_000, [0.03] * 13, [0.001, 0.001, 0], events=0.002),
    "faint bursts of 2": Case(4096, [0.03] * 13, [5e-4, 0, 0]),
    "faint bursts of 2 to 4": Case(4096, [0.03] * 13, [2e-4] * 3),
}


class Shares(NamedTuple):
    """The shares of intervals that cover the truth, and of fits that reject or warn."""

    rate: float
    worst_length: float
    background: float
    below_5_percent: float
    below_1_percent: float
    warned: float
    dependent: float
    common_cause: float


def shares(case: Case, trials: int, seed: int) -> Shares:
    rng, longest = np.random.default_rng(seed), len(case.bursts) + 1
    upright = np.delete(range(len(case.background)), list(case.inverted))
    fits = [qcc.fit_bursts(case.draw(rng), longest) for _ in range(trials)]

    def covered(rates: Sequence[Sequence[Any]], truth: Sequence[float]) -> np.ndarray:
        low, high = np.moveaxis([[rate.interval for rate in row] for row in rates], -1, 0)
        return ((low <= truth) & (truth <= high)).mean(axis=0)

    p_values = np.array([fit.p_value for fit in fits])
    return Shares(
        covered([[fit] for fit in fits], [sum(case.bursts)]).item(),
        covered([list(fit.by_length.values()) for fit in fits], case.bursts).min(),
        covered([fit.background for fit in fits], case.background)[upright].mean(),
        np.mean(p_values <= 0.05),
        np.mean(p_values <= 0.01),
        np.mean([any(not text.startswith("Qubit") for text in fit.warnings) for fit in fits]),
        np.mean([fit.independence_p_value <= 0.05 for fit in fits]),
        np.mean([fit.common_cause for fit in fits]),
    )


def table(title: str, cases: dict[str, Case]) -> Table:
    rows = [
        [name, case.shots, *(f"{share:.1%}" for share in shares(case, TRIALS, seed))]
        for seed, (name, case) in enumerate(cases.items())
    ]
    covered = ["rate covered", "worst length", "background"]
    alarms = ["p <= 5%", "p <= 1%", "correlation warning", "not independent", "common cause"]
    return Table([title, "shots", *covered, *alarms], rows)


if __name__ == "__main__":
    logging.getLogger("qcc_sim").setLevel(logging.ERROR)  # The warnings are counted.
    report(
        "fit_honesty",
        table("planted bursts", PLANTED),
        table("no bursts", INDEPENDENT),
        table("common causes", COMMON),
    )
