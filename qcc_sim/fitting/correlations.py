"""Measured correlations beside fitted ones, and when a gap between them is worth a warning."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qcc_sim.algebra.packing import Bits, Floats

FALSE_ALARMS = 0.01  # For each kind of warning, over all its pairs, distances or qubits.

_STRONG = 0.01
_MOST_NAMED = 5


@dataclass(frozen=True)
class MeanCorrelation:
    """Pearson's coefficient, averaged over the pairs at one distance, and its standard error."""

    distance: int
    measured: float
    error: float
    fitted: float


@dataclass(frozen=True)
class PairCorrelation:
    """Pearson's coefficient of two qubits or detectors, and the places or rounds between them."""

    qubits: tuple[int, int]
    distance: int
    measured: float
    fitted: float


def differ_strongly(measured: Floats, fitted: Floats) -> Bits:
    """Tell which correlations are off by at least 0.01, and by a quarter of the fitted one."""
    return np.asarray(abs(measured - fitted) >= np.maximum(_STRONG, abs(fitted) / 4))


def some(items: Iterable[object]) -> str:
    """Name the first few."""
    texts = list(map(str, items))
    rest = len(texts) - _MOST_NAMED
    return ", ".join(texts[:_MOST_NAMED]) + f" and {rest:,} more" * (rest > 0)
