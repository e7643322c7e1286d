"""The couplings of bursts that come in several sizes, exactly and at any rates.

Each site starts at most one burst, so it adds one factor to the mean of a product of s. Only a
site that can reach both detectors of a pair has a factor that does not cancel in their coupling.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.fitting.footprints import Footprints
from qcc_sim.model.effects import Rows

_NUMBERS_AT_ONCE = 2**20


class Prediction(NamedTuple):
    """Some values, and their derivatives by each rate in the last axis."""

    values: Floats
    slopes: Floats


class Mixture:
    """Forms that have a rate each, as seen by all detectors and by some free pairs of them.

    A *cell* is a detector and a site that starts bursts which can fire it.
    """

    def __init__(self, forms: Sequence[Footprints], pairs: Integers) -> None:
        model, self._pair_count = forms[0].model, len(pairs)
        keys, chances = zip(*map(_by_cell, forms), strict=True)
        cells = np.unique(np.concatenate(keys))
        self._fired = np.zeros((len(cells), len(forms)))
        for form, (own, chance) in enumerate(zip(keys, chances, strict=True)):
            self._fired[np.searchsorted(cells, own), form] = chance
        detectors, sites = np.divmod(cells, model.site_count)
        self._sum_by_detector = _summing(detectors, model.detector_count)

        starts = np.searchsorted(detectors, np.arange(model.detector_count + 1))
        firsts = Rows(starts, np.arange(len(cells))).chosen(pairs[:, 0])
        owners = np.repeat(np.arange(len(pairs)), firsts.sizes)
        wanted = pairs[owners, 1] * model.site_count + sites[firsts.targets]
        seconds = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
        shared = np.column_stack([owners, firsts.targets, seconds])[cells[seconds] == wanted]
        pieces = np.array_split(shared, len(shared) * len(forms) // _NUMBERS_AT_ONCE + 1)
        self._pieces = [(_summing(p[:, 0], len(pairs)), p[:, 1], p[:, 2]) for p in pieces]

    def signs(self, rates: Floats) -> Prediction:
        """Return <s> for each detector, under these bursts alone."""
        return _exponential(self._sum_by_detector @ _log_factors(self._fired, rates))

    def couplings(self, rates: Floats) -> Prediction:
        """Return the coupling of each pair."""
        alone, logs = _log_factors(self._fired, rates), np.zeros((self._pair_count, len(rates) + 1))
        for sum_by_pair, first, second in self._pieces:
            one, other = self._fired[first], self._fired[second]
            either = _log_factors(one + other - 2 * one * other, rates)
            logs += sum_by_pair @ (either - alone[first] - alone[second])
        return Prediction(np.expm1(logs[:, 0]) / 4, _exponential(logs).slopes / 4)


def _by_cell(form: Footprints) -> tuple[Integers, Floats]:
    """Return a number for each cell of one form, and the chance that its burst fires there."""
    table, fired = form.model.bursts, form.fired.tocoo()
    first_sites = table.sites[table.starts[fired.row]]
    return fired.col.astype(np.int64) * form.model.site_count + first_sites, fired.data


def _log_factors(flips: Floats, rates: Floats) -> Floats:
    """Each row holds the chance that each form flips a parity. Give log <s>, then its slopes."""
    change = -2 * (flips @ rates)[:, np.newaxis]
    return np.hstack([np.log1p(change), -2 * flips / (1 + change)])


def _exponential(logs: Floats) -> Prediction:
    values = np.exp(logs[:, 0])
    return Prediction(values, values[:, np.newaxis] * logs[:, 1:])


def _summing(owners: Integers, count: int) -> csr_array:
    entries = np.ones(len(owners)), (owners, np.arange(len(owners)))
    return csr_array(entries, (count, len(owners)))
