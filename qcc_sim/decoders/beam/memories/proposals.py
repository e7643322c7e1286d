"""Data errors for the beam to try in a block that it found hard.

The beam joins a long burst to one other event, and dense events to few misread bits. For more, the
search of one syndrome runs on a longer code, in which each detector has a qubit that flips just it.
"""

import numpy as np

from qcc_sim.algebra import gf4, packing
from qcc_sim.algebra.columns import rows_of
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.likely_errors.choosing import Found
from qcc_sim.decoders.likely_errors.error_search import ErrorSearch
from qcc_sim.decoders.likely_errors.prior import Prior, prior_of
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.randomness import random_state, uniforms

MAX_PROPOSED_QUBITS = 512
_KEPT, _MARGIN = 4, 8
_MOST_PILOT_FLIPS = 8
_SHARE_OF_EFFORT = 0.25


class Proposer:
    """Finds likely errors behind detectors, each of which may also be wrong with a probability."""

    def __init__(self, code: StabilizerCode, noise: Channel, wrong: float, effort: float) -> None:
        n, checks = code.n, code.n - code.k
        self._data = data = prior_of(noise, n)
        self._quiet = float(np.nan_to_num(data.costs(packing.to_words([0], 2 * n))[0], posinf=0))
        self._per_flip = float(np.log((1 - wrong) / wrong))
        self._data_mask = packing.to_words([4**n - 1], 2 * n)
        view = data.coordinates[0]
        added = [1 << 2 * (n + i) for i in range(checks)]
        # An added qubit flips its detector by the major Pauli, and takes no other.
        self._flips = LinearMap([view.major * qubit for qubit in added], bits=2 * (n + checks))
        self._flip_mask = packing.to_words([4 ** (n + checks) - 4**n], 2 * (n + checks))
        self._anticommuting = packing.to_words(
            [sum(added) * gf4.swap_planes(view.major)], 2 * (n + checks)
        )
        longer = tuple(c | view.minor * qubit for c, qubit in zip(code.checks, added, strict=True))

        state, count = random_state(0, 1), len(data.pilots)
        rates = uniforms(state, count)[:, np.newaxis] ** 2 * _MOST_PILOT_FLIPS / checks
        pilots = self._flips(
            packing.pack(uniforms(state, count * checks).reshape(count, -1) < rates)
        )
        pilots[:, : data.pilots.shape[1]] ^= data.pilots
        usual = np.outer([0, view.rates.mean()], np.ones(checks))
        view = view._replace(n=n + checks, rates=np.hstack([view.rates, usual]))
        self._search = ErrorSearch(
            StabilizerCode(n + checks, longer, code.signs),
            Prior(self._costs, pilots, [view]),
            degenerate=False,
            effort=_SHARE_OF_EFFORT * effort,
        )

    def __call__(self, detectors: Words) -> Found:
        """Return a few data errors for each row, with their costs against no error."""
        found = self._search.candidates(detectors.view(np.uint8))
        found = rows_of(found, np.lexsort((found.costs.round(6), found.shots)))
        errors = self._on_data(found.errors)
        keys = np.column_stack([found.shots.view(np.uint64), errors])
        rows = np.sort(np.unique(keys, axis=0, return_index=True)[1])
        found = rows_of(found._replace(errors=errors), rows)
        best = np.searchsorted(found.shots, found.shots)
        close = (np.arange(len(best)) - best < _KEPT) & (found.costs < found.costs[best] + _MARGIN)
        found = rows_of(found, close & found.errors.any(axis=1))
        return found._replace(costs=self._data.costs(found.errors) - self._quiet)

    def _on_data(self, errors: Words) -> Words:
        return errors[:, : self._data_mask.shape[1]] & self._data_mask

    def _costs(self, errors: Words) -> Floats:
        added = errors & self._flip_mask
        hit = np.bitwise_count((added | added >> 1) & np.uint64(0x5555555555555555)).sum(axis=1)
        tested = added & self._anticommuting
        other_paulis = ((tested ^ tested >> 1) & np.uint64(0x5555555555555555)).any(axis=1)
        costs = self._data.costs(self._on_data(errors)) + self._per_flip * hit
        return np.where(other_paulis, np.inf, costs)
