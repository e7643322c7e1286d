"""The error from drift that is not quite alike at every lag, and so cannot be projected out.

The first and last detectors of a check compare other things than the rest do, and drift in their
own ways. So the drift of each class is taken to be off by some share, which falls with the rounds.
"""

from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.events.regression import Regression
from qcc_sim.noise.channel import BasicChannel

FEW_ROUNDS = 5

# Measured on repetition and surface codes of 1 to 10 rounds, in which each qubit drifts.
_BETWEEN_CHECKS, _WITHIN_A_CHECK = 0.05, 0.3


def drift_errors(regression: Regression, probes: Sequence[BasicChannel]) -> Floats:
    """Return how far off each class may be. The probes' bursts are no drift."""
    structure, pairs = regression.structure, regression.structure.pairs
    rates = regression.best_rates(probes)
    bursts = sum(rate * structure.template(form) for rate, form in zip(rates, probes, strict=True))
    left = regression.batches.mean(axis=0) - bursts / regression.errors
    is_own = pairs.first == pairs.second
    shares = np.where(is_own, _WITHIN_A_CHECK, _BETWEEN_CHECKS) / max(pairs.rounds.max(), 1)
    return np.asarray(shares * (left - regression.without_drift(left)))
