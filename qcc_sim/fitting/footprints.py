"""What bursts do to detectors that share no fault.

Write s = -1 for a detector that fires and +1 for one that does not. For two or three detectors of
which no two share a fault, the *coupling*

    < product of (s_i / <s_i> - 1) / -2 >

is exactly 0 under the circuit's own faults, at any rates. A burst of probability p that fires
detector i with probability f_i adds p times the product of the f_i, up to terms in p squared.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from qcc_sim.algebra.packing import Bits, Floats, Integers
from qcc_sim.model.error_model import ErrorModel

_TUPLES_AT_ONCE = 2**13
_NEVER_ZERO = 1e-100


@dataclass(frozen=True, eq=False)
class Footprints:
    """The bursts of a model, as its detectors see them: all, or those that are `used`."""

    model: ErrorModel
    used: Bits | None = None

    @property
    def probabilities(self) -> Floats:
        return self.model.bursts.probabilities

    @cached_property
    def fired(self) -> csr_array:
        """The probability that each burst (rows) fires each detector (columns)."""
        table, effects = self.model.bursts, self.model.effects.detectors
        # A detector answers to an X on a site (way 1), to a Z (way 2), or to both and so not to Y.
        by_pauli = effects.matrix(self.model.detector_count)
        ways = (by_pauli[0::2] + 2 * by_pauli[1::2]).tocoo()
        cells = 3 * ways.row + ways.data - 1, ways.col
        shape = 3 * self.model.site_count, self.model.detector_count
        seen = np.ones(len(ways.col)) if self.used is None else self.used[ways.col].astype(float)
        answers = csr_array((seen, cells), shape)
        signs = 1 - 2 * (table.letters[:, [1, 2, 1]] + table.letters[:, [3, 3, 2]])
        logs = np.emath.log(np.where(signs == 0, _NEVER_ZERO, signs))[table.kinds]
        columns = 3 * table.sites[:, np.newaxis] + np.arange(3)
        size = len(table.groups), shape[0]
        fired = csr_array((logs.ravel(), columns.ravel(), 3 * table.starts), size) @ answers
        chances = (1 - np.exp(fired.data).real) / 2
        return csr_array((chances, fired.indices, fired.indptr), fired.shape)

    def couplings(self, tuples: Integers) -> Floats:
        """Return the coupling of each row of detectors, to first order."""
        pieces = np.array_split(tuples, len(tuples) // _TUPLES_AT_ONCE + 1)
        products = (reduce(_times, (self._by_detector[i] for i in rows.T)) for rows in pieces)
        return np.concatenate([product @ self.probabilities for product in products])

    def exact_couplings(self, tuples: Integers) -> Floats:
        """Return the same to all orders."""
        flips = [self._by_detector[detectors] for detectors in tuples.T]
        alone = [self._log_mean_sign(flip) for flip in flips]
        total = np.full(len(tuples), (-1.0) ** len(flips) * (1 - len(flips)))
        for size in range(2, len(flips) + 1):
            for some in itertools.combinations(range(len(flips)), size):
                log = self._log_mean_sign(reduce(_either, (flips[i] for i in some)))
                total += (-1) ** (len(flips) - size) * np.exp(log - sum(alone[i] for i in some))
        return np.asarray(total / (-2.0) ** len(flips))

    def losses(self) -> Floats:
        """Return -log <s> for each detector, under these bursts alone."""
        return -self._log_mean_sign(self._by_detector)

    @cached_property
    def _by_detector(self) -> csr_array:
        return csr_array(self.fired.T)

    def _log_mean_sign(self, flips: csr_array) -> Floats:
        """Each row holds the chance that each burst flips some parity."""
        groups = self.model.bursts.groups
        by_group = flips @ csr_array((self.probabilities, (np.arange(len(groups)), groups)))
        by_group.data = np.log(np.maximum(1 - 2 * by_group.data, _NEVER_ZERO))
        return np.asarray(by_group.sum(axis=1))


def _times(one: Any, other: Any) -> Any:
    return one.multiply(other)


def _either(one: Any, other: Any) -> Any:
    """The chance of exactly one of two independent flips."""
    return one + other - 2 * one.multiply(other)
