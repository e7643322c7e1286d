"""Bare qubits as an experiment in which each is a detector, so that all their pairs are free."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import stim

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.errors import ArgumentError
from qcc_sim.fitting.footprints import Footprints
from qcc_sim.fitting.mixture import Mixture, Prediction
from qcc_sim.fitting.wanted import Wanted
from qcc_sim.model.effects import Effects, Rows
from qcc_sim.model.error_model import ErrorModel
from qcc_sim.model.grid import Grid
from qcc_sim.noise.layout import Layout

BASES = ("X", "Y", "Z")


@dataclass(frozen=True)
class BareLine:
    """n qubits that are read in one basis. `rates` are those of the lengths from 2.

    Bursts start at the same rates everywhere, so past the longest all places are alike.
    """

    n: int
    basis: str
    wanted: Wanted

    def __post_init__(self) -> None:
        if self.visibility < 1e-6:
            raise ArgumentError(
                f"With this bias every error is {self.basis}, which basis {self.basis} cannot see."
            )

    @property
    def longest(self) -> int:
        return min(self.wanted.max_length, self.n)

    @property
    def visibility(self) -> float:
        """The probability that a hit flips the readout: its Pauli is not that of the basis."""
        return 1 - self.wanted.bias[BASES.index(self.basis)] / sum(self.wanted.bias)

    def signs(self, rates: Floats) -> Prediction:
        """Return <s> for each qubit, under the bursts alone."""
        values, slopes = self._mixture.signs(rates)
        return Prediction(values[self._places], slopes[self._places])

    def couplings(self, rates: Floats) -> list[Prediction]:
        """Return those of the pairs (i, i + d), for each d from 1 that a burst spans."""
        values, slopes = self._mixture.couplings(rates)
        rows = (self._places[:-d] + (d - 1) * self.longest for d in range(1, self.longest))
        return [Prediction(values[row], slopes[row]) for row in rows]

    @property
    def _places(self) -> Integers:
        return np.minimum(np.arange(self.n), self.longest - 1)

    @property
    def _mixture(self) -> Mixture:
        return _short_line(self.basis, self.wanted, self.longest)


@lru_cache(maxsize=4)
def _short_line(basis: str, wanted: Wanted, longest: int) -> Mixture:
    """Return a line with room for each distance at each of the first `longest` places."""
    n = 2 * longest - 1
    fired = [[qubit] * (pauli != basis) for qubit in range(n) for pauli in "XZ"]
    effects = Effects(Rows.from_lists(fired), Rows.from_lists([[]] * len(fired)))
    grid = Grid(Layout(n, tuple(range(n))), 1, effects)
    no_faults = stim.DetectorErrorModel(f"detector D{n - 1}")
    forms = wanted.line_forms(range(2, longest + 1))
    pairs = [(i, i + d) for d in range(1, longest) for i in range(longest)]
    return Mixture([Footprints(ErrorModel(no_faults, f, [grid])) for f in forms], np.array(pairs))
